"""The one place where a text file is decoded."""

import codecs
import io
import re
from collections.abc import Callable, Iterator
from pathlib import Path

from stpdp05.errors import InputError

MAX_LINE = 1 << 20
_SNIFF_BYTES = 1 << 16
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    """Outside names, the only such byte in these files is µ, which the Western code pages agree on."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("stpdp05-windows", _as_windows)


def _encoding(start: bytes) -> str:
    for mark, name in _MARKS:
        if start.startswith(mark):
            return name
    for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > 0.8 * len(high_bytes):
            return name
    return "utf-8-sig"


def first_text(path: Path) -> str:
    with open(path, "rb") as file:
        start = file.read(_SNIFF_BYTES)
    text = start.decode(_encoding(start), "stpdp05-windows")
    if re.search("[\x00-\x08\x0e-\x19]", text):
        raise InputError("not a waveform: it is neither text (VCD, CSV) nor FST nor a sigrok session")
    return text


def numbered_lines(
    path: Path, progress: Callable[[float], None] = lambda _share: None
) -> Iterator[tuple[int, str]]:
    with open(path, "rb") as file:
        size, encoding = max(path.stat().st_size, 1), _encoding(file.read(_SNIFF_BYTES))
        file.seek(0)
        text = io.TextIOWrapper(file, encoding, "stpdp05-windows")
        for number, line in enumerate(iter(lambda: text.readline(MAX_LINE), ""), 1):
            if len(line) == MAX_LINE:
                raise InputError(f"line {number} is longer than the limit of {MAX_LINE} characters")
            if not number & 0x3FFF:
                progress(file.tell() / size)
            yield number, line
