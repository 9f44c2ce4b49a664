"""The file lists of `stpdp05 run -f`."""

from pathlib import Path

import pytest

from stpdp05 import InputError
from stpdp05_tools.sim.designs.file_list import FileList


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("IP", "ip")
    for name in ("a.v", "my file.v", "ip/a.v", "ip/b.v", "ip/inc/c.vh"):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).touch()
    Path("ip/inner.f").write_text("a.v\n")

    def write_and_read(text, encoding="utf-8"):
        Path("list.f").write_bytes(text.encode(encoding))
        found = FileList()
        found.read(Path("list.f"))
        return found

    return write_and_read


@pytest.mark.parametrize(
    ("text", "sources"),
    [
        ("# one\n// two\n/* three\nfour */ a.v // five\n\n", ["a.v"]),
        ("a.v ip//b.v", ["a.v", "ip/b.v"]),
        ('my file.v\n"my file.v" a.v', ["my file.v", "my file.v", "a.v"]),
        ("$IP/a.v ${IP}/b.v $(IP)/a.v", ["ip/a.v", "ip/b.v", "ip/a.v"]),
        ("-f ip/inner.f\n-F ip/inner.f", ["a.v", "ip/a.v"]),
        ("-sv +libext+.v+.sv -v a.v", ["a.v"]),
    ],
)
def test_sources(read, text, sources):
    assert read(text).sources == list(map(Path, sources))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_options_in_any_editors_text(read, encoding, newline):
    lines = [
        "+incdir+ip+ip/inc",
        "# é",
        "-I ip",
        "-Iip/inc",
        "+define+A+B=2",
        "-DC=x",
        "-D D=",
        "-y ip",
        "a.v",
    ]
    assert read(newline.join(lines), encoding) == FileList(
        sources=[Path("a.v")],
        include_folders=[Path("ip"), Path("ip/inc")] * 2,
        library_folders=[Path("ip")],
        defines={"A": "1", "B": "2", "C": "x", "D": ""},
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("/*\n*/\ngone.v", "list.f, line 3: there is no file 'gone.v'"),
        ("+incdir+gone", "no folder 'gone'"),
        ("--timing", "not supported"),
        ("-y", "needs a value"),
        ("$NOT_SET/a.v", "NOT_SET is not set"),
        ("-f list.f", "includes itself"),
        ('"a.v', "not closed"),
        ("\0", "not a file list"),
    ],
)
def test_refused(read, text, words):
    with pytest.raises(InputError, match=words):
        read(text)
