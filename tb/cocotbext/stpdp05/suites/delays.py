"""The switching table. The scoreboard times every output change of every suite; these aim at the arcs."""

from typing import Any

import cocotb

from stpdp05.parts.datasheet import ARCS, CORNERS, SUPPLIES
from stpdp05.pins import ALL_ENABLES, CLK, LE
from stpdp05.traffic.host_timing import HostTiming

from ..bench import SOME
from .common import (
    BITS,
    CHAIN,
    FOUR_IN_EIGHT,
    NS,
    ONE_IN_TWO,
    ONES,
    SWEEP,
    TWO_IN_FOUR,
    US,
    bench_on,
    margin,
    show,
    variant,
)

_everywhere = cocotb.parametrize(
    vdd=list(SUPPLIES) if SWEEP else [CHAIN.vdd], corner=list(CORNERS) if SWEEP else [CHAIN.corner]
)


@cocotb.test()
@_everywhere
async def arcs(dut: Any, vdd: float, corner: str) -> None:
    chain = variant(vdd=vdd, corner=corner)
    timing = HostTiming.for_chain(chain, clock_hz=4e6)
    async with bench_on(dut, chain, timing=timing, expect={"clock_while_latch_open": BITS}) as bench:
        await show(bench, ONE_IN_TWO)
        await show(bench, ONES ^ ONE_IN_TWO)
        bench.program().set(LE, LE, US)
        bench.program().shift(TWO_IN_FOUR, BITS)
        bench.program().set(LE, 0, US)
        await bench.host.enable(False)
    for arc in ARCS:
        cell = chain.switching[arc]
        assert (
            margin(bench, arc).worst_ps
            == {"min": cell.min or cell.typ, "typ": cell.typ, "max": cell.max}[corner]
        )


@cocotb.test()
@_everywhere
async def several_in_flight(dut: Any, vdd: float, corner: str) -> None:
    """With LE open at full speed, new changes start before earlier ones have reached the pins."""
    async with bench_on(
        dut, variant(vdd=vdd, corner=corner), expect={"clock_while_latch_open": SOME, "frame_length": 1}
    ) as bench:
        await show(bench, 0)
        bench.program().set(LE, LE, US)
        for word in (ONE_IN_TWO, TWO_IN_FOUR, FOUR_IN_EIGHT, ONES):
            bench.program().shift(word, BITS)
        bench.program().set(LE, 0, US)
        await bench.host.wait()
        assert bench.sinking == ONES


@cocotb.test()
@_everywhere
async def overtaking(dut: Any, vdd: float, corner: str) -> None:
    """OE's fast turn-off overtakes LE's slow turn-on, so the channels never light."""
    chain = variant(vdd=vdd, corner=corner)
    async with bench_on(dut, chain) as bench:
        await show(bench, 0)
        program = bench.program()
        program.shift(ONES, BITS)
        program.wait(US)
        program.set(LE, LE, NS)
        program.set(ALL_ENABLES, ALL_ENABLES, chain.delay_ps("t_plh2"))
        await bench.host.wait()
        assert bench.sinking == 0
        bench.program().set(LE, 0, US)
    assert bench.chips[0].scoreboard.prediction.channels.overtaken
    assert "t_plh2" not in {parameter for parameter, _ in bench.log.margins}


@cocotb.test()
async def overtaking_on_sdo(dut: Any) -> None:
    """Clocks 100 ps apart make pulses that the difference of SDO's two delays closes."""
    async with bench_on(dut, hostile=True) as bench:
        await show(bench, 0)
        program = bench.program()
        program.shift(ONE_IN_TWO, BITS)
        for _ in range(2 * BITS):
            program.set(CLK, ~program.level, 50)
    overtaken = bench.chips[0].scoreboard.prediction.sdo.overtaken
    assert bool(overtaken) == (CHAIN.delay_ps("t_plh") != CHAIN.delay_ps("t_phl"))
