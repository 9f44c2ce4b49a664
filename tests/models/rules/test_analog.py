"""The rules on signals in volts. The levels are 0.7 and 0.3 of VDD, and CLK's edges may take 5,000 ns."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from stpdp05 import Chain, InputError
from stpdp05.rules.plumbing.findings import Log
from stpdp05.rules.signals import digitizer
from stpdp05.traffic.samples import Readings, Samples

import scope
from support import NS, US, host, rows_of

NAMES = ("clk", "sdi", "le")


def traffic(clock_hz=1e7):
    program = host(clock_hz=clock_hz)
    program.timing = replace(program.timing, latch_width=program.timing.period)
    for word in (0xA5C3, 0x1234):
        program.write(word)
    program.wait(2 * program.timing.period)
    return rows_of(program)


def judged(times, volts, chain=None, batch=10**7):
    chain = chain or Chain()
    log = Log(chain.profile)
    converter = digitizer.Digitizer(chain, NAMES, NAMES, log)
    batches = (
        Readings(times[at : at + batch], volts[:, at : at + batch]) for at in range(0, len(times), batch)
    )
    samples = Samples.none(0)
    for each in converter.apply(batches):
        samples = samples.then(each)
    return log, samples, converter.sample_ps


def found(log):
    return {rule: count for (rule, _severity), count in log.counts.items()}


@pytest.mark.parametrize(
    ("sigma", "step"), [(0, 1e-9), (0.005, 0.04), (0.03, 0.04), (0.08, 0.08), (0.02, 0.16)]
)
@pytest.mark.parametrize(("period_ps", "edge_ps"), [(200, 4 * NS), (NS, 30 * NS), (7 * NS, NS)])
def test_noise_and_coarse_steps_raise_nothing_and_edges_are_on_time(sigma, step, period_ps, edge_ps):
    rows = traffic()
    times, volts = scope.sampled(rows, NAMES, period_ps, edge_ps)
    log, samples, uncertainty = judged(times, scope.through_a_converter(volts, sigma, step))
    clock_edges = samples.time[1:][np.diff(samples.symbols[0].astype(int)) != 0]
    true_edges = [later[0] for earlier, later in pairwise(rows) if (earlier[1] ^ later[1]) & 1]
    assert (found(log), len(clock_edges)) == ({}, 64)
    assert np.abs(clock_edges - true_edges).max() <= uncertainty


def test_an_edge_is_timed_between_samples():
    rows = traffic(1e12 / 100_600)
    _log, samples, uncertainty = judged(*scope.sampled(rows, NAMES, 4 * NS, 12 * NS))
    rises = samples.time[1:][np.diff(samples.symbols[0].astype(int)) > 0]
    assert np.abs(np.diff(rises)[:15] - 100_600).max() <= 2
    assert uncertainty < 2 * NS


@pytest.mark.parametrize(
    ("levels", "vdd", "words"),
    [
        ({"high": 3.3}, 5.0, "rises only to 3.3 V, and V_IH is 3.5 V"),
        ({"high": 1.8}, 5.0, "rises only to 1.8 V"),
        ({"high": 1.2}, 5.0, "rises only to 1.2 V"),
        ({"high": 0.33}, 3.3, "rises only to 0.33 V, and V_IH is 2.31 V"),
        ({"low": 1.2}, 3.3, "falls only to 1.2 V, and V_IL is 0.99 V"),
    ],
)
@pytest.mark.parametrize("pin", range(3))
def test_a_level_that_is_not_reached(levels, vdd, words, pin):
    times, volts = scope.sampled(traffic(), NAMES, high=vdd)
    volts[pin] = scope.sampled(traffic(), NAMES, **({"high": vdd} | levels))[1][pin]
    log, _, _ = judged(times, volts, Chain(vdd=vdd))
    assert set(found(log)) == {"logic_level"}
    assert log.findings[0].message.startswith(f"{NAMES[pin]} {words}")


@pytest.mark.parametrize(("high", "expected"), [(3.42, {"logic_level"}), (3.62, set())])
def test_a_level_near_the_threshold_is_judged_through_its_noise_and_overshoot(high, expected):
    times, volts = scope.sampled(traffic(), NAMES, high=high)
    volts = scope.through_a_converter(np.array([scope.with_ringing(each, 0.1) for each in volts]))
    assert set(found(judged(times, volts, Chain(vdd=5))[0])) == expected


# The limit is for 10% to 90%, which is 0.8 of a straight edge.
@pytest.mark.parametrize(("edge_ps", "expected"), [(6240 * NS, {}), (6260 * NS, {"t_rise_fall": 64})])
def test_slow_clock_edges(edge_ps, expected):
    rows = [(time + 10 * US * (time > 0), level, x) for time, level, x in traffic(2e4)]
    log, _, _ = judged(*scope.sampled(rows, NAMES, 100 * NS, edge_ps))
    assert found(log) == expected
    assert all("takes 5.008 us to" in finding.message for finding in log.findings)


@pytest.mark.parametrize(
    ("part", "levels", "words"),
    [
        ("stp16dp05", {"high": 5.0}, "goes to 5 V, above the absolute maximum rating of 3.3 V"),
        ("stp16dp05", {"low": -0.7}, "goes to -0.7 V, below the absolute maximum rating of -0.4 V"),
        ("stp16dp05", {"high": 3.38, "low": -0.39}, None),
    ],
)
def test_overshoot(part, levels, words):
    log, _, _ = judged(*scope.sampled(traffic(), NAMES, **levels), Chain(part))
    assert [words in each.message for each in log.findings[:1]] == ([True] if words else [])


def test_a_brief_overshoot_in_noise():
    times, volts = scope.sampled(traffic(), NAMES)
    volts[0] = scope.with_ringing(volts[0], 0.5)
    log, _, _ = judged(times, scope.through_a_converter(volts))
    assert found(log) == {"rating": 64}


@pytest.mark.parametrize(
    ("depth", "words"), [(2.4, None), (1.8, "crosses back over V_IH, 2.31 V, to 1.8 V"), (0.5, "turns back")]
)
def test_ringing(depth, words):
    times, volts = scope.sampled(traffic(), NAMES, edge_ps=2 * NS)
    first_rise = np.argmax(volts[0] > 3.2)
    volts[0, first_rise + 3 : first_rise + 6] = depth
    log, _, _ = judged(times, volts)
    assert [(each.rule, words in each.message) for each in log.findings] == (
        [("ringing", True)] if words else []
    )
    assert all(each.volts["thresholds"] == pytest.approx([0.99, 2.31]) for each in log.findings)


def test_ringing_on_sdi_only_delays_its_level():
    times, volts = scope.sampled(traffic(), NAMES, edge_ps=2 * NS)
    first_rise = np.argmax(volts[1] > 3.2)
    volts[1, first_rise + 3 : first_rise + 6] = 1.8
    log, samples, _ = judged(times, volts)
    assert (found(log), samples.changes().symbols[1, :5].tolist()) == ({}, [0, 1, 2, 1, 1])


def test_windows_change_nothing(monkeypatch):
    times, volts = scope.sampled(traffic(), NAMES, edge_ps=20 * NS)
    volts = scope.through_a_converter(volts)
    whole = judged(times, volts)[1].changes()
    monkeypatch.setattr(digitizer, "WINDOW_SAMPLES", 300)
    log, cut, _ = judged(times, volts, batch=37)
    assert (found(log), cut.changes().time.tolist()) == ({}, whole.time.tolist())


def test_a_record_may_begin_and_end_on_an_edge():
    times, volts = scope.sampled(traffic(), NAMES, edge_ps=30 * NS)
    on_an_edge = np.flatnonzero((volts[0] > 1.5) & (volts[0] < 1.8))
    cut = slice(on_an_edge[0], on_an_edge[-1])
    assert found(judged(times[cut], volts[:, cut])[0]) == {}


def test_a_sample_off_the_screen_is_refused():
    times, volts = scope.sampled(traffic(), NAMES)
    volts[1, 500] = 9.9e37
    with pytest.raises(InputError, match="a sample at 500 ns is no voltage"):
        judged(times, volts)
