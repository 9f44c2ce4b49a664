"""What `check` says of a file's edges, and what its verdict rests on, in each view."""

import re
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from stpdp05 import Chain
from stpdp05.parts.datasheet import ENTER_KEY
from stpdp05.pins import ALL_ENABLES, CLK, SDO

import writers
from plain.history import Cascade, levels_of
from support import NS, US, check, command, frames, host, rows_of


def lit(*words):
    program = host(clock_hz=1e7)
    for word in words:
        program.write(word)
    program.enable(ALL_ENABLES, True)
    return program


def detecting(faulty):
    """A detection, with the SDO of a `Chip` that has these faulty channels."""
    program, chips, rows, now = lit(1), Cascade(Chain()), [], 0
    program.detect(1)
    chips.surround(faulty)
    for time, level, _ in rows_of(program):
        chips.wait(time - now)
        chips.apply(levels_of(level))
        rows.append((now := time, level | SDO * chips.sdo, 0))
    return writers.vcd(rows, (*writers.NAMES, "sdo"))


def dark():
    program = host()
    program.write(1)
    program.write(2)
    return writers.vcd(rows_of(program))


@pytest.mark.parametrize(
    ("text", "line"),
    [
        (lambda: writers.vcd(rows_of(lit(1))), "no findings"),
        (dark, "1 never_lit; 1 warning; nothing was lit"),
        (
            lambda: writers.vcd(rows_of(lit(1)), writers.NAMES[:3]),
            "no findings; not checked: OE (no signal is bound to it)",
        ),
        (lambda: detecting(0x0120), "no findings; 2 faulty LEDs"),
        (
            lambda: detecting(0xFFFF),
            "no findings; 16 faulty LEDs, and a whole chain reads faulty: check the LED supply",
        ),
    ],
    ids=["clean", "dark", "no OE", "two faults", "all faulty"],
)
def test_every_view_says_what_the_verdict_rests_on(tmp_path, text, line):
    path, page, xml = (tmp_path / name for name in ("a.vcd", "a.html", "a.xml"))
    path.write_text(text())
    status, out, _ = command("check", path, "--html", page, "--junit", xml)
    is_plain = line == "no findings"
    assert (status, out.splitlines()[-1]) == (0, f"PASSED: {line}")
    assert f'class="verdict {"passed" if is_plain else "qualified"}">PASSED: {line}<' in page.read_text()
    assert is_plain or ElementTree.parse(xml).findtext(".//system-out").startswith(f"PASSED: {line}")


@pytest.mark.parametrize(("period_fs", "counts"), [(33_333_334, {}), (33_332_000, {"f_clk": 15})])
def test_rounding_to_a_picosecond_makes_no_violation(tmp_path, period_fs, counts):
    rows = [(10**8 + edge * period_fs // 2, CLK * (edge % 2), 0) for edge in range(33)]
    rows += [(10**9, 0b100, 0), (2 * 10**9, 0, 0)]
    (tmp_path / "a.vcd").write_text(writers.vcd(rows, writers.NAMES[:3]).replace("1ps", "1fs"))
    csv = writers.csv(rows, writers.NAMES[:3], "Time [ns]", lambda fs: f"{fs / 10**6:.6f}")
    (tmp_path / "a.csv").write_text(csv)
    assert check(tmp_path / "a.vcd")["counts"] == counts
    assert check(tmp_path / "a.csv", "--sample-rate", "exact")["counts"] == counts


def test_a_glitch_within_an_instant_is_named(tmp_path):
    rows = rows_of(lit(0xBEEF))
    time, level, _ = rows[-1]
    (tmp_path / "a.vcd").write_text(writers.vcd([*rows, (time + US, level | CLK, 0), (time + US, level, 0)]))
    result = check(tmp_path / "a.vcd")
    assert (result["counts"], result["setup"]["clocks"]) == ({"glitch": 1}, 16)
    assert result["findings"][0]["message"].startswith("clk has a glitch")
    assert check(tmp_path / "a.vcd", "--glitch", "1ns")["setup"]["glitches_dropped"] == 1
    assert check(tmp_path / "a.vcd", "--to", f"{time}ps")["counts"] == {}


def test_to_excuses_an_end_only_if_the_file_goes_on(tmp_path):
    program = lit(1)
    program.samples(ENTER_KEY)
    program.wait(US)
    (tmp_path / "a.vcd").write_text(writers.vcd(rows_of(program)))
    cut, whole = (check(tmp_path / "a.vcd", "--to", f"{program.duration + more}ps") for more in (-NS, NS))
    assert (cut["counts"], whole["counts"]) == ({}, {"detect_not_resumed": 1})
    assert cut["setup"]["not_checked"] == ["the last detection (the trace ends inside it)"]


@pytest.mark.parametrize(("hold", "is_noted"), [(8 * NS, True), (50 * NS, False)])
def test_sdi_that_only_follows_rising_clk_gets_a_note(tmp_path, hold, is_noted):
    program = host(clock_hz=1e7)
    program.timing = replace(program.timing, data_setup=100 * NS - hold)
    program.write(0x25C3)
    (tmp_path / "a.vcd").write_text(writers.vcd(rows_of(program)))
    result = check(tmp_path / "a.vcd")
    assert (result["counts"], "SPI mode 1" in " ".join(result["notes"])) == ({}, is_noted)


def test_oe_b_is_oe_on_a_part_without_colours(tmp_path):
    (tmp_path / "a.vcd").write_text(dark().replace("oe_n", "oe_b"))
    result = check(tmp_path / "a.vcd")
    assert (frames(result), result["setup"]["pins"]["oe_n"]) == (["0001", "0002"], "top.oe_b")
    assert "both sdi and sdo" in command("check", tmp_path / "a.vcd", "--pins", "clk=1,sdi=2,le=3,sdo=2")[2]


@pytest.mark.parametrize("part", ["stp16dp05", "stp16dp05-r4", "stp16dpps05", "stp24dp05"])
@pytest.mark.parametrize("skew", ["0ns", "3ns", "30ns"])
def test_limits_and_check_agree_at_the_clock_that_limits_prints(tmp_path, part, skew):
    board = ["--part", part, "--chips", "2", "--skew", skew]
    offered = re.search(r"Highest clock +([\d.]+) MHz", command("limits", *board)[1])
    program = host(Chain(part, 2, skew_ps=int(skew[:-2]) * NS), float(offered[1]) * 1e6 if offered else 1e6)
    program.write(1)
    (tmp_path / "a.vcd").write_text(writers.vcd(rows_of(program)))
    for strictness in ([], ["--strict"]):
        by_limits, by_check = (
            command(*words, *board, *strictness)[0] for words in (["limits"], ["check", tmp_path / "a.vcd"])
        )
        assert by_limits == by_check
        assert strictness or by_limits == (offered is None)
