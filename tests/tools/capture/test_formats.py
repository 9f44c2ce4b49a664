"""One trace gives one result in every format, and a time base that is in doubt is never guessed."""

import gzip
import struct
import subprocess
import sys
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stpdp05.pins import CLK, LE, SDI
from stpdp05_tools.capture import text
from stpdp05_tools.capture.tables.time_unit import scale_in
from stpdp05_tools.capture.time_base import stated_rate

import scope
import writers
from formats import PERIOD, RATE, WRITERS, as_fst, saved, traffic
from support import NS, check, command, frames, refusal


@pytest.mark.parametrize("kind", WRITERS)
@settings(max_examples=3)
@given(words=st.lists(st.integers(0, 0xFFFF), min_size=2, max_size=3), short_le=st.booleans())
def test_one_trace_gives_one_result(tmp_path_factory, kind, words, short_le):
    rows = traffic(words)
    if short_le:  # The last frame is latched a clock early.
        last_clock = [time for time, level, _ in rows if level & CLK][-1]
        rows = [(time, level & ~CLK if time == last_clock else level, x) for time, level, x in rows]
        words = [*words[:-1], (words[-2] << 15 | words[-1] >> 1) & 0xFFFF]
    path, options = WRITERS[kind](tmp_path_factory.mktemp("format"), rows)
    result = check(path, *options)
    assert (frames(result), result["counts"]) == (
        [f"{word:04X}" for word in words],
        {"frame_length": 1} if short_le else {},
    )
    assert [frame["time_ps"] for frame in result["frames"]] == [time for time, level, _ in rows if level & LE]


@pytest.mark.parametrize("kind", ["ila vcd", "marked ila fst", "ila csv, HEX", "signaltap in steps of 1"])
def test_an_fpga_tools_capture_needs_its_clock(tmp_path, kind):
    path, options = WRITERS[kind](tmp_path, traffic())
    assert "--sample-rate" in refusal("check", path, *options[2:])
    assert "f_clk" in check(path, *options[2:], "--sample-rate", "500MHz")["counts"]


@pytest.mark.parametrize(
    ("header", "hertz"),
    [
        ("; Sample rate: 250,000,000 Hz", 250e6),
        ("; Sample rate: 250.000.000 Hz", 250e6),
        ("; Sample rate: 250 000 000 Hz", 250e6),
        ("Sample rate;2,5 MHz", 2.5e6),
        ("Sample Rate (MHz): 24", 24e6),
        ("Sampling rate,1.0E+09", 1e9),
        ("Sample rate = 1 GSa/s", 1e9),
        ("Acquisition with 4/8 channels at 500 kHz", 5e5),
        ("Sample rate: 2,500 MHz", None),
        ("Sample rate: 100", None),
        ("Sample rate: 100 Megasamples", None),
        ("Sample rate: 100 x 10^6", None),
        ("Sample rate: 1/8 MHz", None),
    ],
)
def test_a_rate_is_read_whole_or_not_at_all(header, hertz):
    assert stated_rate(f"{header}\nclk,sdi,le") == (hertz and Fraction(hertz))


@pytest.mark.parametrize(
    ("heading", "scale"),
    [
        ("Time [s]", 1),
        ("t0 (ns)", 1),
        ("Time (100 ps)", 100),
        ("time_10ns", None),
        ("Time [0.5us]", 0.5),
        ("t/10ns", None),
        ("Time (ns) x10", None),
        ("Time (10^-9 s)", None),
    ],
)
def test_a_unit_is_read_whole_or_not_at_all(heading, scale):
    assert scale_in(heading) == scale


def test_bits_that_move_in_the_clocks_sample_are_unknown(tmp_path):
    rows = traffic([0xA5C3])
    at_the_clock = [
        (time, level & ~SDI | rows[at - (not level & CLK)][1] & SDI * (at > 0), x)
        for at, (time, level, x) in enumerate(rows)
    ]
    result = check(saved(tmp_path, writers.sample_csv(at_the_clock, PERIOD, [])), *RATE)
    assert ([frame["unknown_bits"] for frame in result["frames"]], result["verdict"]) == ([9], "inconclusive")


BUS = """$timescale 1ns $end $scope module t $end
$var wire 1 ! clk $end $var wire 1 # le $end
{}
$upscope $end $enddefinitions $end
"""


@pytest.mark.parametrize("options", [[], ["--fastpack"], ["--zlibpack"], ["--compress"]])
@pytest.mark.parametrize(
    ("declared", "change", "name"),
    [
        ("$var wire 3 v rgb [3:1] $end", "b10{} v", "rgb[1]"),
        ("$var wire 3 v rgb [0:2] $end", "b{}01 v", "rgb[0]"),
        ("$var wire 1 u rgb [5] $end $var wire 1 v rgb [4] $end", "1u\n{}v", "rgb[4]"),
    ],
)
def test_an_fst_numbers_a_vectors_bits_as_its_vcd_does(tmp_path, declared, change, name, options):
    dump = BUS.format(declared).replace("$end $", "$end\n$")
    for time, level, _ in traffic():
        dump += f"#{time // NS}\n{level & CLK}!\n{level >> 2 & 1}#\n{change.format(level >> 1 & 1)}\n"
    for path in (as_fst(tmp_path, dump, *options), tmp_path / "capture"):
        assert frames(check(path, "--pins", f"clk=clk,sdi={name},le=le")) == ["BEEF", "1234"]


def test_an_fst_whose_dumping_was_off(tmp_path):
    off = '#2950000\n$dumpoff\nx!\nx"\nx#\nx$\n$end\n#2960000\n$dumpon\n0!\n0"\n0#\n0$\n$end\n'
    before, after = ([row for row in traffic() if (row[0] < 2_950_000) == side] for side in (True, False))
    dump = writers.vcd(before) + off + writers.vcd(after).partition("$enddefinitions $end\n")[2]
    for path in (as_fst(tmp_path, dump), tmp_path / "capture"):
        assert "dumping was off from 2.95 us" in refusal("check", path)
        assert frames(check(path, "--to", "2.95us")) == ["BEEF"]


def test_an_fst_about_which_pywellen_prints_a_remark(tmp_path):
    dump = writers.vcd(traffic()).replace(
        "$upscope", "$attrbegin misc 02 CHARACTER 1039 $end\n$var string 1 c letter $end\n$upscope"
    )
    assert frames(check(as_fst(tmp_path, dump))) == ["BEEF", "1234"]


def two_channels(folder):
    """The arguments that check a scope's capture of CLK and SDI, from a host at 3.3 V."""
    times, volts = scope.sampled(traffic(), ("clk", "sdi"))
    path = saved(folder, writers.scope_csv("rigol", times, scope.through_a_converter(volts)))
    return ["check", path, "--pins", "clk=CH1,sdi=CH2", "--html", folder / "a.html"]


def test_a_scope_with_two_channels_says_what_it_did_not_check(tmp_path):
    status, out, _ = command(*two_channels(tmp_path))
    assert status == 0, out
    assert "t_setup_d" in out
    assert "not checked: LE and the frames" in out
    assert "nothing was lit" not in out
    assert "V_IH 2.31 V" in (tmp_path / "a.html").read_text()


def test_a_host_that_is_too_weak_for_the_supply_is_drawn(tmp_path):
    status, out, _ = command(*two_channels(tmp_path), "--vdd", 5)
    assert (status, "logic_level" in out) == (1, True)
    assert (tmp_path / "a.html").read_text().count("<polyline") >= 3


def test_a_scopes_unknown_level_is_told_in_volts(tmp_path):
    times, volts = scope.sampled(traffic(), ("clk", "sdi"))
    volts[1] *= 0.6  # SDI now rises to 2 V, and V_IH is 2.31 V.
    path = saved(tmp_path, writers.scope_csv("rigol", times, scope.through_a_converter(volts)))
    status, out, _ = command("check", path, "--pins", "clk=CH1,sdi=CH2")
    assert status == 1
    assert "sdi is between V_IL and V_IH at a rising CLK edge. Check that the pin is driven" in out


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        (
            "a.sal",
            None,
            "Saleae Logic 2 capture (.sal), which cannot be read here; in Logic 2, choose File, Export",
        ),
        ("a.logicdata", b"\x7f\x01\x00\x02", "Saleae Logic 1"),
        ("renamed", b"GHDLwave\n\x10\x00\x01", "--vcd=FILE"),
        ("a.stp", b"<session jtag_chain=''>\n", "in SignalTap, choose File, Export"),
        ("a.vcd.xz", b"\xfd7zXZ\x00\x00", "pack it with gzip"),
        ("a.sr.gz", gzip.compress(b"PK\x03\x04\x00"), "only a text format"),
        ("a.vcd.gz", gzip.compress(writers.vcd(traffic()).encode())[:-9], "gzip file is truncated"),
        ("analog_0.bin", b"<SALEAE>" + struct.pack("<ii", 0, 1), "export those as CSV"),
        ("digital_0.bin", b"<SALEAE>" + struct.pack("<iiIddQ", 0, 0, 0, 0, 1, 5), "fewer than the 5 edges"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 20 else "",
)
def test_refused_by_name(tmp_path, name, content, words):
    if content is None:
        writers.zipped(tmp_path / name, {"meta.json": "{}"})
    else:
        (tmp_path / name).write_bytes(content)
    assert words in refusal("check", tmp_path / name)


def test_a_gzip_that_unpacks_to_too_much(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "MAX_BYTES", 3 << 20)
    path = saved(tmp_path, writers.vcd(traffic()) + "\n" * (4 << 20), packed=True)
    assert "more than the limit of 3 MiB" in refusal("check", path)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="it needs ulimit -v")
@pytest.mark.parametrize("kilobytes", [140_000, 250_000])
def test_too_little_memory_gives_a_result_or_one_line(tmp_path, kilobytes):
    path = saved(
        tmp_path,
        writers.vcd(traffic()) + "".join(f"#{time}0000000\n{time % 2}!\n" for time in range(1, 600_000)),
    )
    script = f'ulimit -v {kilobytes}; exec "$0" -m stpdp05_tools check "$1"'
    done = subprocess.run(["sh", "-c", script, sys.executable, path], capture_output=True, text=True)
    assert (done.returncode, len(done.stderr.splitlines())) in ((0, 0), (2, 1)), done.stderr
