"""Every limit met exactly and missed by 1 ps. The bench holds Python and Verilog to the same count."""

from dataclasses import replace
from typing import Any

import cocotb

from stpdp05.parts.datasheet import ENTER_KEY, RESUME_KEY
from stpdp05.pins import CLK, LE
from stpdp05.traffic.host_timing import HostTiming

from ..bench import SOME
from .common import (
    BITS,
    CHAIN,
    NS,
    ONE_IN_TWO,
    ONES,
    PROFILE,
    US,
    bench_on,
    margin,
    on_channels,
    random_word,
    show,
)

_SLOW = 200 * NS
_RELAXED = replace(HostTiming.for_chain(CHAIN, clock_hz=5e6), latch_width=_SLOW)
_LEAST = PROFILE.minimums
#: One SDI change in the frame: its last bit, whatever the colour order.
_LAST_BIT = on_channels(1)


def _tightened(interval: str, miss: int) -> tuple[str, dict[str, int], int]:
    """The rule, the host timing that puts it at its limit less `miss`, and how often a frame has it."""
    period = _LEAST.f_clk - miss
    return {
        "period": (
            "f_clk",
            {"period": period, "clock_high": period // 2, "data_setup": max(_LEAST.t_setup_d, period // 2)},
            BITS - 1,
        ),
        "clock_high": ("t_wclk", {"clock_high": _LEAST.t_wclk - miss}, BITS),
        "clock_low": ("t_wclk", {"clock_high": _SLOW - _LEAST.t_wclk + miss}, BITS - 1),
        "le_width": ("t_wlat", {"latch_width": _LEAST.t_wlat - miss}, 1),
        "data_setup": ("t_setup_d", {"data_setup": _LEAST.t_setup_d - miss}, 1),
        "data_hold": ("t_hold_d", {"data_setup": _SLOW - _LEAST.t_hold_d + miss}, 1),
        "le_setup": ("t_setup_l", {"latch_setup": _LEAST.t_setup_l - miss}, 1),
    }[interval]


@cocotb.test()
@cocotb.parametrize(
    interval=["period", "clock_high", "clock_low", "le_width", "data_setup", "data_hold", "le_setup"],
    miss=[0, 1],
)
async def frame_limit(dut: Any, interval: str, miss: int) -> None:
    rule, changes, count = _tightened(interval, miss)
    limit, timing = getattr(_LEAST, rule), replace(_RELAXED, **changes)
    expect = {rule: count} if miss else {}
    # Up to rev 4, STP16DP05's own minimums do not fit in its shortest period.
    if timing.period < 2 * _LEAST.t_wclk:
        expect["t_wclk"] = SOME
    if timing.period - timing.data_setup < _LEAST.t_hold_d and rule == "f_clk":
        expect["t_hold_d"] = 1
    async with bench_on(dut, timing=timing, expect=expect) as bench:
        await show(bench, _LAST_BIT)
    assert margin(bench, rule).worst_ps == limit - miss


@cocotb.test()
@cocotb.parametrize(miss=[0, 1])
async def enable_width(dut: Any, miss: int) -> None:
    async with bench_on(dut, expect={"t_wen": len(PROFILE.enables)} if miss else {}) as bench:
        await bench.host.write(ONES)
        for pin in PROFILE.enables:
            bench.program().set(pin, 0, _LEAST.t_wen - miss)
            bench.program().set(pin, pin, US)
    assert margin(bench, "t_wen").worst_ps == _LEAST.t_wen - miss


@cocotb.test()
@cocotb.parametrize(miss=[0, 1])
async def key_pulse(dut: Any, miss: int) -> None:
    """A key's short OE pulse is a warning. The same pulse outside a key is an error."""
    timing = replace(HostTiming.for_chain(CHAIN), key_period=_LEAST.t_wen - miss)
    async with bench_on(dut, timing=timing, expect={"key_pulse": 2, "t_wen": 1} if miss else {}) as bench:
        await bench.detect()
        bench.program().samples([(1, 0), (0, 0), (1, 0), (1, 0), (0, 0), (0, 0), (1, 0)])


@cocotb.test()
async def key_in_normal_mode(dut: Any) -> None:
    """A dimming pulse over one clock spells the resume key. That changes no mode, and excuses nothing."""
    timing = replace(HostTiming.for_chain(CHAIN), key_period=_LEAST.t_wen - 1)
    async with bench_on(dut, timing=timing, expect={"t_wen": 1}) as bench:
        await bench.host.write(ONES)
        bench.program().samples(RESUME_KEY)


@cocotb.test()
@cocotb.parametrize(stalls=[False, True])
async def key_cut_off(dut: Any, stalls: bool) -> None:
    """A test may end inside a fast key. If the rest of the key is long overdue, the pulse was no key's."""
    timing = replace(HostTiming.for_chain(CHAIN), key_period=_LEAST.t_wen - 1)
    async with bench_on(dut, timing=timing, expect={"t_wen" if stalls else "key_cut_off": 1}) as bench:
        await bench.host.write(ONES)
        bench.program().samples(ENTER_KEY[:3])
        bench.closing_idle_ps = 2 * US if stalls else US // 2


@cocotb.test()
@cocotb.parametrize(miss=[0, 1])
async def latch_closes_after_a_clock(dut: Any, miss: int) -> None:
    expect = {"clock_while_latch_open": 1, "t_setup_l": 1} if miss else {"clock_while_latch_open": 1}
    async with bench_on(dut, expect=expect) as bench:
        await show(bench, ONES)
        program = bench.program()
        program.shift(0, BITS - 1)
        program.wait(US)
        program.timeline(
            [(0, LE, LE), (US, CLK, CLK), (US + _LEAST.t_setup_l - miss, LE, 0), (2 * US, CLK, 0)]
        )


@cocotb.test()
@cocotb.parametrize(miss=[0, 1])
async def detection_time(dut: Any, miss: int) -> None:
    timing = replace(HostTiming.for_chain(CHAIN), detect_window=US - miss)
    async with bench_on(dut, timing=timing, expect={"detect_window": 1} if miss else {}) as bench:
        assert (await bench.host.detect()).status == (0 if miss else ONES)


#: What each profile's own table makes of an even 30 MHz clock.
_AT_30_MHZ = {
    "stp16dp05": [],
    "stp16dpps05": [],
    "stp16dp05-r4": ["t_wclk", "t_setup_d"],
    "stp16dp05-r3": ["t_wclk", "t_setup_d"],
    "stp16dp05-r1": ["f_clk", "t_wclk", "t_setup_d"],
    "stp24dp05": ["f_clk"],
    "stp24dp05-r4": ["f_clk"],
}


@cocotb.test()
@cocotb.parametrize(mhz=[25, 30])
async def full_speed(dut: Any, mhz: int) -> None:
    """All are clean at 25 MHz. At 30 MHz all still shift, and the checks name exactly the limits broken."""
    expect = dict.fromkeys(_AT_30_MHZ[PROFILE.name] if mhz == 30 else [], SOME)
    timing = HostTiming.for_chain(CHAIN, clock_hz=mhz * 1e6)
    assert timing.period == {25: 40_000, 30: 33_334}[mhz]
    async with bench_on(dut, timing=timing, expect=expect) as bench:
        for word in (ONE_IN_TWO, random_word(), random_word()):
            await show(bench, word)
