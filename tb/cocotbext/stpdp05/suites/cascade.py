"""Chips in series. Every chip's pins are checked and scored."""

import random
from dataclasses import replace
from typing import Any

import cocotb

from stpdp05 import Chain, Fault
from stpdp05.parts import layout
from stpdp05.traffic.host_timing import HostTiming

from ..bench import Bench
from .common import (
    BITS,
    CHAIN,
    LEDS,
    NS,
    ONE_IN_TWO,
    ONES,
    PROFILE,
    bench_on,
    on_channels,
    on_wire,
    random_word,
    show,
    skip,
    variant,
)

# The cost of a frame grows with the square of the length.
_LONG = CHAIN.chips > 16
#: In these editions SDO can move inside the next chip's hold time.
_CONFLICT = {"cascade_hold": 1} if PROFILE.name in ("stp16dp05-r3", "stp16dp05-r4") else {}
_ALTERNATING = on_channels(ONE_IN_TWO)


def _short_chain_bench(dut: Any, chain: Chain, **options: Any) -> Bench:
    if _LONG:
        skip("independent of the length, so it runs on chains of up to 16 chips")
    return bench_on(dut, chain, **options)


@cocotb.test()
async def frames_and_faults(dut: Any) -> None:
    """At the highest safe clock, the first word sent lands in the farthest chip, and faults are named."""
    async with bench_on(dut, expect=_CONFLICT) as bench:
        for _ in range(1 if _LONG else 6):
            words = layout.split(CHAIN, random_word())
            bench.program().shift(on_wire(layout.pack(CHAIN, words)), BITS, latch=True)
            await bench.host.enable()
            await bench.idle()
            assert [chip.sinking for chip in bench.chips] == words
            faults = {led: random.choice(list(Fault)) for led in (LEDS[0], LEDS[-1], *random.sample(LEDS, 3))}
            bench.inject(faults)
            assert set((await bench.detect()).faults) == set(faults)


@cocotb.test()
@cocotb.parametrize(faster=[0, 1])
async def highest_clock(dut: Any, faster: int) -> None:
    """At the max corner the driver's clock passes, and one that is 1 ps faster does not."""
    chain = variant(corner="max")
    timing = HostTiming.for_chain(chain)
    timing = replace(timing, period=timing.period - faster, data_setup=timing.data_setup - faster)
    async with _short_chain_bench(dut, chain, timing=timing, hostile=True) as bench:
        await show(bench, _ALTERNATING)
    assert bool(bench.log.errors()) == bool(faster)
    if "SDO" in chain.shortest_period.cause:
        assert bool(bench.log.at_pins[2, "t_setup_d"]) == bool(faster)


@cocotb.test()
async def bits_are_lost(dut: Any) -> None:
    """When SDO takes longer than a period, the second chip gets the wrong bits."""
    chain = variant(corner="max")
    period = chain.sdo_latest_ps - NS
    timing = replace(
        HostTiming.for_chain(chain), period=period, clock_high=period // 2, data_setup=period // 2
    )
    async with _short_chain_bench(dut, chain, timing=timing, hostile=True) as bench:
        await bench.host.write(_ALTERNATING)
        await bench.host.enable()
        await bench.idle()
        sent = layout.split(chain, _ALTERNATING)
        assert bench.chips[0].sinking == sent[0]
        assert bench.chips[1].sinking != sent[1]
    # At its pins chip 2 may see nothing amiss, because the data is a whole clock late.
    at_pins = sum(count for (_, rule), count in bench.log.at_pins.items() if rule == "t_setup_d")
    assert bench.log.counts["t_setup_d", "error"] >= at_pins + BITS - 1


@cocotb.test()
@cocotb.parametrize(miss=[0, 1])
async def clock_skew(dut: Any, miss: int) -> None:
    """Skew may use up what the fastest SDO leaves of the hold time, and no more."""
    fastest = variant(corner="min")
    chain = replace(fastest, skew_ps=fastest.sdo_earliest_ps - fastest.cascade_hold_ps + miss)
    async with _short_chain_bench(dut, chain, hostile=True) as bench:
        await show(bench, _ALTERNATING)
        bench.inject({LEDS[-1]: Fault.OPEN})
        await bench.detect()
    assert set(bench.log.at_pins) == {(chip, "t_hold_d") for chip in range(2, CHAIN.chips + 1) if miss}
    assert bool(bench.log.errors()) == bool(miss)


@cocotb.test()
async def one_hot_chip(dut: Any) -> None:
    async with _short_chain_bench(dut, CHAIN, expect=_CONFLICT) as bench:
        await show(bench, ONES)
        bench.heat(170, chip=2)
        await bench.idle()
        assert [number for number, chip in enumerate(bench.chips, 1) if not chip.sinking] == [2]
