"""Damaged files give a result or one line, and the bulk readers equal the plain ones on whatever they get."""

import json
import os
import random
import subprocess
import sys
import zipfile
from functools import reduce

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stpdp05 import InputError
from stpdp05.traffic.samples import Samples
from stpdp05_tools.capture import open_capture, text
from stpdp05_tools.capture.base import Hints, Source
from stpdp05_tools.capture.tables import rows as csv_rows

import writers
from formats import WRITERS, saved, traffic
from plain import vcd
from random_traffic import seeds, some_seeds

ROUNDS = int(os.environ.get("STPDP05_FUZZ", 12))
TOKENS = [
    b"-1",
    b"0",
    b"1e999",
    b"nan",
    b"9" * 30,
    b"\xff\xff\xff\x7f",
    b"\0",
    b",",
    b"\n",
    b'"',
    b" ",
    b"$end",
    b"#",
    b"x",
    b".",
]
#: It reads a list of command lines, and answers each with its status and its lines of errors.
UNDER_A_CAP = """
import contextlib, io, json, resource, signal, sys, warnings
resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
from stpdp05_tools import cli
warnings.simplefilter("error", RuntimeWarning)
for arguments in json.load(sys.stdin):
    signal.alarm(60)
    print(arguments, file=sys.stderr)
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()) as errors:
        status = cli.main(arguments)
    print(json.dumps([status, errors.getvalue().splitlines()]))
"""


def damaged(data, draw):
    for _ in range(draw.choice([1, 1, 2, 5])):
        # Half of the damage goes to the header.
        at, length = (
            draw.randrange(min(len(data), draw.choice([400, len(data)])) + 1),
            draw.choice([0, 1, 1, 4, 50]),
        )
        filling = draw.choice([b"", draw.randbytes(length), draw.choice(TOKENS), 2 * data[at : at + length]])
        data = data[:at] + filling + (b"" if draw.random() < 0.1 else data[at + length :])
    return data


def damage_file(path, draw):
    """In a zip, damage to a member gets past the checksum."""
    if path.is_dir():
        path = draw.choice(sorted(path.iterdir()))
    if zipfile.is_zipfile(path) and draw.random() < 0.8:
        with zipfile.ZipFile(path) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
        name = draw.choice([*list(members)[:2], draw.choice(list(members))])
        writers.zipped(path, members | {name: damaged(members[name], draw)})
    else:
        path.write_bytes(damaged(path.read_bytes(), draw))


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory needs Linux")
@pytest.mark.seeded
def test_any_input_gives_a_result_or_one_line(tmp_path):
    commands, rows = [], traffic([0xBEEF])
    for number, (kind, write) in enumerate(WRITERS.items()):
        for seed in some_seeds(ROUNDS // 3 if kind.endswith("fst") else ROUNDS):
            (folder := tmp_path / f"{number}-{seed}").mkdir()
            path, options = write(folder, rows)
            damage_file(path, random.Random(f"{kind} {seed}"))
            commands.append(["check", str(path), *options, "--html", str(folder / "a.html")])
    done = subprocess.run(
        [sys.executable, "-c", UNDER_A_CAP], input=json.dumps(commands), capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr[-3000:]
    answers = [json.loads(line) for line in done.stdout.splitlines()]
    assert {(status, len(errors)) for status, errors in answers} <= {(0, 0), (1, 0), (2, 1)}
    assert len(answers) == len(commands)
    assert not [errors for _, errors in answers if "out of memory" in str(errors)]


def read(path, wires):
    """The table of changes, or the message."""
    try:
        capture = open_capture(path, Hints())
        sources = [Source(capture.signals[signal], place) for signal, place in wires]
        whole = reduce(Samples.then, capture.samples(sources), Samples.none(len(wires))).changes()
    except InputError as error:
        return str(error)
    return dict(zip(whole.time.tolist(), whole.symbols.T.tolist(), strict=True))


def only_changes(by_time):
    rows, last = {}, [2] * 4
    for time, symbols in by_time.items():
        if symbols != last:
            rows[time] = last = symbols
    return rows


IDENTIFIERS = ["!", "b", "$", "#1", "r0", "$abc", "a_very_long_identifier"]
WORDS = [
    *(f"{bit}{each}" for bit in "01zH" for each in IDENTIFIERS),
    *(f"{value} {each}" for value in ("b1", "b0110", "bx1", "Bz", "b10") for each in IDENTIFIERS),
    *["#"] * 30,
    *(
        "$dumpall",
        "$end",
        "$comment b 1! #0 b $end",
        "$comment\n$dumpoff\n$end",
        "$dumpoff x! bx b $end $dumpon",
        "r1.5 r0",
    ),
]
DAMAGE = ["b1", "1?", "b12 b", "#1x", "#0", "what", "$comment", "b !", "1a_very_long_identifies", "1"]


@settings(max_examples=150)
@given(seeds, st.sampled_from([7, 60, 10**6]), st.booleans())
def test_the_vcd_scanner_equals_the_plain_reader(tmp_path_factory, draw, piece_bytes, is_damaged):
    declared = IDENTIFIERS[: draw.choice([5, 7])]
    words = [
        word
        for word in draw.choices(WORDS, k=80)
        if len(declared) == 7 or ("ab" not in word and "_" not in word)
    ]
    words = [
        f"#{10 ** draw.randrange(3) + 1000 * at}" if word == "#" else word for at, word in enumerate(words)
    ]
    if is_damaged:
        words.insert(draw.randrange(len(words) + 1), draw.choice(DAMAGE))
    body = "".join(word + draw.choice(["\n", "\n", " ", "\r\n", " \n\t"]) for word in " ".join(words).split())
    header = "".join(f"$var wire 4 {each} s{at} $end\n" for at, each in enumerate(declared))
    path = saved(tmp_path_factory.mktemp("vcd"), f"$timescale 1ps $end\n{header}$enddefinitions $end\n{body}")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(text, "PIECE_BYTES", piece_bytes)
        ours = read(path, [(0, 3), (1, 3), (1, 0), (len(declared) - 4, 2)])
    try:
        plain = vcd.levels(body, declared, [("!", 0), ("b", 0), ("b", 3), (declared[-4], 1)])
    except vcd.Damaged:
        assert isinstance(ours, str)
    else:
        assert only_changes(ours) == only_changes(plain)


@settings(max_examples=120)
@given(
    seeds, st.sampled_from([",", ";", "\t"]), st.sampled_from(["{:.9f}", "{:.6e}", "{:.13f}"]), st.booleans()
)
def test_the_bulk_csv_reader_equals_the_plain_one(tmp_path_factory, draw, delimiter, form, is_damaged):
    def seconds(ps):
        return form.format(ps / 1e12).replace(".", "," if delimiter == ";" else ".")

    header, _, body = writers.csv(traffic(), time=seconds, separator=delimiter).encode().partition(b"\n")
    path = tmp_path_factory.mktemp("csv") / "a.csv"
    path.write_bytes(header + b"\n" + body[:200] + (damaged(body[200:], draw) if is_damaged else body[200:]))
    wires, in_bulk, bulk_reader = [(0, 0), (1, 0), (2, 0)], [], csv_rows.RowReader.read_in_bulk
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(text, "PIECE_BYTES", 300)
        patch.setattr(
            csv_rows.RowReader,
            "read_in_bulk",
            lambda *given: in_bulk.append(bulk_reader(*given)) or in_bulk[-1],
        )
        fast = read(path, wires)
        patch.setattr(csv_rows.RowReader, "read_in_bulk", lambda *_: None)
        assert fast == read(path, wires)
    assert is_damaged or all(in_bulk)
