"""The rules on made-up traces, where no simulator is needed: sampling, cut-off ends, floods and waivers."""

import tracemalloc

import pytest

from stpdp05 import Chain, InputError
from stpdp05.parts.datasheet import ENTER_KEY
from stpdp05.pins import ALL_ENABLES, CLK, IDLE, INPUTS, LE, OE_N, SDI
from stpdp05.results.record import Record
from stpdp05.rules import catalog
from stpdp05.rules.checker import Checker
from stpdp05.rules.plumbing.findings import Log
from stpdp05.rules.plumbing.recording import Recording
from stpdp05.traffic.host_timing import HostTiming
from stpdp05.traffic.trace import FOREVER, Block

from support import NS, US, checked, counts, host, rows_of


def with_pulse(width):
    program = host(clock_hz=1e6)
    program.timing = HostTiming(**{**vars(program.timing), "latch_width": US})
    program.write(1)
    program.set(OE_N, 0, width)
    program.set(OE_N, OE_N, US)
    return rows_of(program)


@pytest.mark.parametrize(
    ("width_ns", "found"),
    [(90, {"t_wen": 1}), (91, {"t_wen?": 1}), (100, {"t_wen?": 1}), (109, {"t_wen?": 1}), (110, {})],
)
def test_a_sample_of_doubt_on_either_side(width_ns, found):
    assert counts(checked(with_pulse(width_ns * NS), sample_ps=10 * NS)) == found


def test_inconclusive_names_a_rate_that_decides():
    checker = checked(with_pulse(104 * NS), sample_ps=10 * NS)
    assert "sample at 500 MHz or more" in checker.log.findings[0].message
    assert counts(checked(with_pulse(104 * NS), sample_ps=2 * NS)) == {}
    record = Record("")
    record.take_findings(checker.log)
    assert (record.verdict, record.counts, record.undecided) == (
        "inconclusive",
        {"inconclusive": 1},
        {"t_wen": 1},
    )


def test_a_finding_has_what_it_takes_to_act():
    [finding] = checked(with_pulse(99 * NS), Chain("stp16dpps05")).log.findings
    assert (finding.rule, finding.chip, finding.measured, finding.limit) == ("t_wen", 1, 99_000, 100_000)
    assert (finding.time_ps - finding.start_ps, finding.source) == (99_000, "STP16DPPS05 rev 3, table 6")
    assert "Lengthen" in finding.message
    assert (finding.start_ps, "0") in finding.wave["oe_n"]


@pytest.mark.parametrize(("period", "found"), [(48_000, {}), (47_999, {"t_setup_d": 31})])
def test_cascade_limit_is_foretold_from_the_hosts_pins(period, found):
    chain = Chain(chips=2)
    program = host(chain, 1e12 / period + 1)
    assert program.timing.period == period
    program.write(0)
    assert counts(checked(rows_of(program), chain)) == found


def test_a_trace_may_begin_and_end_anywhere():
    program = host()
    program.write(0xAAAA)
    program.enable(ALL_ENABLES, True)
    program.write(0x5555)
    program.write(0x1234)
    rows = rows_of(program)
    for first in range(0, 50, 3):
        for last in range(first + 8, len(rows) + 1, 5):
            assert counts(checked(rows[first:last], unseen_ps=FOREVER, cut_short=True)) in (
                {},
                {"no_activity": 1},
            )


def test_a_trace_may_end_inside_a_detection_but_not_after_an_abandoned_one():
    program = host()
    program.samples(ENTER_KEY)
    program.write(0xFFFF)
    assert counts(checked(rows_of(program), cut_short=True)) == {}
    assert counts(checked(rows_of(program))) == {"detect_not_resumed": 1}
    program.write(0x1234)
    assert counts(checked(rows_of(program), cut_short=True)) == {"detect_not_resumed": 1}


def test_a_latch_that_is_still_open_gives_the_last_frame():
    program = host()
    program.shift(0xC0DE, 16)
    program.set(LE, LE, US)
    assert [(frame.data, frame.clocks) for frame in checked(rows_of(program)).lanes[0].frames] == [
        (0xC0DE, 16)
    ]


@pytest.mark.parametrize(
    ("low_for", "found"), [(100 * NS - 1, {}), (100 * NS, {"enable_before_first_latch": 1})]
)
@pytest.mark.parametrize("block_rows", [1, 1000])
def test_oe_low_from_the_start(low_for, found, block_rows):
    program = host()
    program.write(1)
    assert counts(checked([(-low_for, IDLE ^ OE_N, 0), *rows_of(program)], block_rows=block_rows)) == found


def test_clocks_without_any_latch():
    program = host()
    program.shift(1, 32)
    assert counts(checked(rows_of(program))) == {"no_frame": 1}


def test_unknown_levels_count_only_after_reset():
    program = host()
    program.write(1)
    before_reset = [(-3 * US, 0, INPUTS), (-2 * US, 0, INPUTS ^ CLK), (-US, 0, INPUTS)]
    rows = before_reset + rows_of(program)
    assert counts(checked(rows)) == {}
    assert counts(checked([*rows, (9 * US, IDLE, SDI), (10 * US, IDLE, 0)])) == {}
    assert counts(checked([*rows, (9 * US, IDLE, LE)])) == {"unknown_level": 1}
    for pin in (LE, OE_N, SDI):
        assert "unknown_level" in counts(checked([(time, level & ~pin, pin) for time, level, _ in rows]))


def test_a_million_findings_keep_five_in_bounded_memory():
    checker = Checker(Chain(), Recording(["clk", "sdi", "le"]), Log(Chain().profile), keep=10)
    block = Block.of((NS * at, IDLE | at % 2, 0) for at in range(10_000))
    tracemalloc.start()
    for repeat in range(101):
        checker.feed(block._replace(time=block.time + repeat * 10_000 * NS))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert counts(checker)["t_wclk"] == 1_009_998
    assert len(checker.log.findings) == 10
    assert peak < 5e6


def test_waivers_pass_and_show():
    log, record = Log(Chain().profile, ["t_wen", "f_clk"]), Record("")
    Checker(Chain(), Recording(Chain().profile.pin_names), log).feed(Block.of(with_pulse(NS)))
    record.take_findings(log)
    assert (record.verdict, record.counts, record.waivers) == ("passed", {}, {"t_wen": 1, "f_clk": 0})
    assert record.findings[0]["waived"]
    with pytest.raises(InputError, match=r"valid: .*t_wen"):
        catalog.waivers(["t_wne"])
