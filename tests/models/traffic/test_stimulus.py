from dataclasses import replace

import pytest

from stpdp05 import Chain, InputError
from stpdp05.pins import CLK, DM_N, IDLE, LE, SDI
from stpdp05.traffic.host_timing import HostTiming
from stpdp05.traffic.stimulus import Program

from support import rows_of

TIMING = replace(
    HostTiming.for_chain(Chain()), period=100, clock_high=40, data_setup=60, latch_setup=50, latch_width=7
)


@pytest.mark.parametrize("setup", [30, 60, 90], ids=["after the fall", "with the fall", "before the fall"])
@pytest.mark.parametrize("count", [1, 2, 51, 52, 130])
def test_each_edge_of_a_shift_is_where_the_timing_says(count, setup):
    bits = [at % 3 != 1 for at in range(count)]
    program = Program(Chain(), replace(TIMING, data_setup=setup))
    program.shift(int("".join("01"[bit] for bit in bits), 2), count, latch=True)
    last = setup + 100 * (count - 1)
    wanted = {(last + 50, LE), (last + 57, LE)}
    wanted |= {(setup + 100 * at + after, CLK) for at in range(count) for after in (0, 40)}
    wanted |= {(100 * at, SDI) for at in range(count) if bits[at] != (at > 0 and bits[at - 1])}
    moves, before = set(), IDLE
    for time, level, _ in rows_of(program):
        moves |= {(time, 1 << bit) for bit in range(10) if (level ^ before) >> bit & 1}
        before = level
    assert moves == wanted


def test_a_pin_that_the_part_lacks_stays_idle():
    levels = []
    for part in ("stp16dp05", "stp24dp05"):
        program = Program(Chain(part), TIMING)
        program.set(DM_N, 0, 1)
        levels.append(program.level)
    assert levels == [IDLE, IDLE & ~DM_N]


def test_a_wait_may_be_written_as_a_float():
    program = Program(Chain(), TIMING)
    program.wait(2e6)
    assert rows_of(program) == [(0, IDLE, 0), (2_000_000, IDLE, 0)]


@pytest.mark.parametrize("ps", [-1, 2**51])
def test_a_wait_that_does_not_fit_is_refused(ps):
    program = Program(Chain(), TIMING)
    with pytest.raises(InputError, match="cannot wait"):
        program.wait(ps)
    assert (program.words, program.duration) == ([], 0)
