"""A capture's uncertainty holds for all of it, however long it idles and however its times are printed."""

from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stpdp05.rules.signals import digitizer
from stpdp05_tools.capture import text
from stpdp05_tools.capture.tables import export

import scope
import writers
from formats import as_fst, saved, traffic
from support import NS, check, command, frames, refusal

PINS = ["--pins", "clk=CH1,sdi=CH2,le=CH3"]
#: STP16DP05 rev 7, recommended operating conditions.
SETUP_NS = 10


def word(setup_ns):
    """A5C3 at 5 MHz, as rows of CLK, SDI and LE in bits 0 to 2."""
    levels = {0: 0}
    for at in range(16):
        rise, bit = (203 + 200 * at) * NS, (0xA5C3 >> 15 - at & 1) << 1
        levels |= {rise - setup_ns * NS: bit, rise: bit | 1, rise + 100 * NS: bit}
    levels |= {3600 * NS: 6, 3800 * NS: 2, 4000 * NS: 2}
    return [(time, level, 0) for time, level in levels.items()]


def scopes_file(folder, volts, period_ps, start_ps=0, digits=10):
    times = (start_ps + period_ps * np.arange(volts.shape[1])) / 1e12
    rows = [
        f"{time:.{digits - 1}E},{a:.2f},{b:.2f},{c:.2f}"
        for time, (a, b, c) in zip(times, volts.T, strict=True)
    ]
    return saved(folder, "\n".join(["Time(s),CH1(V),CH2(V),CH3(V)", *rows, ""]))


def in_volts(rows, period_ps, edge_ps, before=0, after=0):
    volts = scope.sampled(rows, ("clk", "sdi", "le"), period_ps, edge_ps)[1]
    return np.pad(volts, ((0, 0), (before, after)), "edge")


@pytest.fixture(autouse=True, scope="module")
def small_windows():
    """A short file then has as many windows as a long one."""
    with (
        patch.object(digitizer, "WINDOW_SAMPLES", 400),
        patch.object(export, "ROWS_AT_ONCE", 200),
        patch.object(text, "PIECE_BYTES", 8000),
    ):
        yield


@settings(max_examples=40)
@given(
    setup_ns=st.sampled_from([2, 4, 8, 12, 14, 40]),
    period_ps=st.sampled_from([1250, 4000, 7300, 20_000]),
    edge_ps=st.sampled_from([200, 2000]),
    idle=st.tuples(st.integers(0, 2000), st.integers(0, 2000)),
    start_ps=st.sampled_from([0, -2 * 10**6, 98 * 10**6, -(10**9)]),
    digits=st.integers(4, 10),
)
def test_idle_time_and_digits_never_turn_a_verdict_round(
    tmp_path_factory, setup_ns, period_ps, edge_ps, idle, start_ps, digits
):
    volts = in_volts(word(setup_ns), period_ps, edge_ps, *idle)
    path = scopes_file(tmp_path_factory.mktemp("scope"), volts, period_ps, start_ps, digits)
    status, _, err = command("check", path, *PINS)
    assert status < 2 or "as in --sample-rate" in err
    result = check(path, *PINS, *["--sample-rate", f"{1e12 / period_ps}"] * (status == 2))
    assert result["verdict"] != ("passed" if setup_ns < SETUP_NS else "failed")
    if abs(setup_ns - SETUP_NS) * NS > 2 * period_ps + NS:
        assert result["verdict"] != "inconclusive"


def test_sharp_edges_late_in_the_file_count(tmp_path):
    slow, sharp = in_volts(word(40), 4000, 30 * NS), in_volts(word(8), 4000, 200)
    assert check(scopes_file(tmp_path, slow, 4000), *PINS)["setup"]["sample_ps"] < 2000
    result = check(scopes_file(tmp_path, np.hstack([slow, sharp]), 4000), *PINS)
    assert (result["setup"]["sample_ps"], result["verdict"], len(result["frames"])) == (
        4000,
        "inconclusive",
        2,
    )


def test_noise_that_an_idle_start_does_not_show_raises_nothing(tmp_path):
    volts = scope.through_a_converter(in_volts(word(40), 1000, 30 * NS), sigma=0.12, step=0.08)
    result = check(scopes_file(tmp_path, np.hstack([np.zeros((3, 800)), volts]), 1000), *PINS)
    assert (frames(result), result["counts"]) == (["A5C3"], {})


def test_times_that_repeat_late_in_the_file_are_rebuilt(tmp_path):
    path = scopes_file(tmp_path, in_volts(word(40), 400, 4 * NS), 400, start_ps=8 * 10**6, digits=4)
    result = check(path, *PINS)
    assert (result["verdict"], result["frames"][0]["time_ps"]) == (
        "passed",
        pytest.approx(11_600_000, abs=NS),
    )
    assert any("rebuilt as even samples at 2.5 GHz" in note for note in result["notes"])


def test_a_rate_that_the_times_contradict_is_refused(tmp_path):
    path = scopes_file(tmp_path, in_volts(word(40), 4000, 200), 4000, start_ps=10**8, digits=4)
    assert "do not fit the sample rate" in refusal("check", path, *PINS, "--sample-rate", "100MHz")
    assert frames(check(path, *PINS, "--sample-rate", "250MHz")) == ["A5C3"]


def test_two_segments_are_not_taken_for_even_samples(tmp_path):
    volts = in_volts(word(40), 4000, 200)
    first = scopes_file(tmp_path, volts, 4000).read_text()
    second = scopes_file(tmp_path, volts, 4000, start_ps=10**7).read_text().partition("\n")[2]
    result = check(saved(tmp_path, first + second), *PINS)
    assert [round(frame["time_ps"], -5) for frame in result["frames"]] == [3_600_000, 13_600_000]


def test_a_logic_analyzers_later_times_are_coarser(tmp_path):
    def shifted(setup_ns, by_ps):
        return [(time + by_ps, level, 0) for time, level, _ in word(setup_ns)]

    rows = [row for number in range(8) for row in shifted(40, number * 5 * 10**6)] + shifted(12, 10**9)
    path = saved(tmp_path, writers.csv(rows, ("clk", "sdi", "le"), time=lambda ps: f"{ps / 1e12:.5E}"))
    result = check(path, "--sample-rate", "1GHz")
    assert (result["setup"]["sample_ps"], result["verdict"]) == (11 * NS, "inconclusive")


@pytest.mark.parametrize("save", [saved, as_fst])
def test_timezero_moves_every_time_and_excuses_nothing(tmp_path, save):
    dump = writers.vcd(traffic())
    plain, moved = (check(save(tmp_path, zero + dump)) for zero in ("", "$timezero -5000000 $end\n"))
    assert [frame["time_ps"] + 5_000_000 for frame in moved["frames"]] == [
        frame["time_ps"] for frame in plain["frames"]
    ]
    assert moved["setup"].get("not_checked") == plain["setup"].get("not_checked")


@pytest.mark.parametrize(("timescale", "options"), [("5000ps", []), ("1ps", ["--sample-rate", "100MHz"])])
def test_litescope_writes_each_sample_twice(tmp_path, timescale, options):
    in_half_samples = [(time // 5000 - 300, level, 0) for time, level, _ in traffic() if time >= 1_500_000]
    marks = "$var wire 1 y scope_clk $end $var wire 1 z scope_trig $end $var"
    dump = writers.vcd(in_half_samples).replace("$var", marks, 1).replace("1ps", timescale)
    result = check(saved(tmp_path, dump), *options, "--strict")
    assert (result["verdict"], result["setup"]["sample_ps"], frames(result)[-1]) == (
        "passed",
        10 * NS,
        "1234",
    )
    if options:
        assert "--sample-rate" in refusal("check", saved(tmp_path, dump))


def every_20_ns(folder, above, heading, unit_ps):
    rows = [(20 * NS * at, level, 0) for at, level in enumerate(writers.samples(word(4), 20 * NS).tolist())]
    return saved(
        folder, writers.csv(rows, heading=heading, time=lambda ps: f"{ps / unit_ps:.9f}", above=above)
    )


def test_rows_that_are_further_apart_than_the_stated_rate(tmp_path):
    result = check(every_20_ns(tmp_path, ["Sample rate: 1 GHz"], "Time (s)", 1e12))
    assert (result["setup"]["sample_ps"], result["verdict"]) == (20 * NS, "inconclusive")


def test_times_without_a_unit_that_contradict_the_header(tmp_path):
    path = every_20_ns(tmp_path, ["Sample Interval,2e-08"], "Time", 1e9)
    assert "give --time-unit, which seems to be ms" in refusal("check", path)
    assert check(path, "--time-unit", "ms")["setup"]["sample_ps"] == 20 * NS


def test_a_unit_that_only_the_settings_name_is_asked_about(tmp_path):
    assert "give --time-unit ms" in refusal("check", every_20_ns(tmp_path, ["Time Unit,ms"], "Time", 1e9))


def test_times_that_begin_as_nothing_but_zeros_follow_the_stated_interval(tmp_path):
    rows = [
        f"{n * 1e-9:.6f},{a:.2f},{b:.2f},{c:.2f}"
        for n, (a, b, c) in enumerate(in_volts(word(40), NS, 4 * NS).T)
    ]
    path = saved(tmp_path, "\n".join(["Sample Interval,1e-09", "TIME,CH1,CH2,CH3", *rows]))
    assert frames(check(path, "--pins", "clk=1,sdi=2,le=3")) == ["A5C3"]


def test_a_last_row_long_after_the_traffic_blurs_nothing(tmp_path):
    rows = [*word(40), (5 * 10**12, 2, 0)]
    path = saved(tmp_path, writers.csv(rows, ("clk", "sdi", "le"), time=lambda ps: f"{ps / 1e12:g}"))
    assert check(path, "--sample-rate", "1GHz")["setup"]["sample_ps"] == NS
