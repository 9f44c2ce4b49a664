"""Error detection."""

import random
from dataclasses import replace
from typing import Any

import cocotb

from stpdp05 import Board, Fault, Load
from stpdp05.parts.datasheet import ENTER_KEY, RESUME_KEY
from stpdp05.pins import ALL_ENABLES, CLK, LE, OE_N, SDI
from stpdp05.results.coverage import NEAR_MISSES
from stpdp05.traffic.host_timing import HostTiming

from ..bench import Bench
from .common import BITS, CHAIN, LEDS, NS, ONES, PROFILE, US, bench_on, on_wire, random_word, show, skip

#: Typed again from the "Detection conditions" tables, for 20 mA: faulty below and good above these µA,
#: good up to and faulty from these mV.
_THRESHOLDS = {
    "stp16dp05": (10_000, 10_000, 2200, 2400),
    "stp16dpps05": (10_000, 10_000, 2300, 2600),
    "stp24dp05": (7000, 8000, 2400, 2600),
}
_ALL_OPEN = dict.fromkeys(LEDS, Fault.OPEN)


async def _status(bench: Bench) -> int:
    """A window and a read-out, in whatever mode the chip is."""
    bench.program().window()
    bench.program().read_out()
    return await bench.samples() & ONES


@cocotb.test()
async def healthy_board(dut: Any) -> None:
    """ST's procedure raises nothing, finds nothing and restores the picture."""
    async with bench_on(dut, board=Board(tolerance_seed=random.getrandbits(32))) as bench:
        assert (await bench.detect()).status == ONES
        word = random_word()
        await show(bench, word)
        assert (await bench.detect()).faults == []
        await bench.idle()
        assert bench.sinking == word


@cocotb.test()
@cocotb.parametrize(fault=[str(fault) for fault in Fault])
async def each_channel(dut: Any, fault: str) -> None:
    async with bench_on(dut) as bench:
        for led in LEDS:
            bench.inject({led: Fault(fault)})
            assert (await bench.detect()).faults == [led]


@cocotb.test()
async def random_faults(dut: Any) -> None:
    async with bench_on(dut) as bench:
        for count in (BITS, *random.sample(range(2, BITS), min(8, BITS - 2)), 0):
            faults = {led: random.choice(list(Fault)) for led in random.sample(LEDS, count)}
            bench.inject(faults)
            assert set((await bench.detect()).faults) == set(faults)


@cocotb.test()
async def thresholds(dut: Any) -> None:
    """Both sides of each limit; between them either answer is accepted and the channel is marginal."""
    open_ua, closed_ua, clear_mv, short_mv = _THRESHOLDS[PROFILE.part]
    faulty = [Load(1000, open_ua - 1), Load(short_mv, 20_000)]
    good = [Load(1000, closed_ua + 1), Load(clear_mv, 20_000)]
    marginal = [
        Load(1000, open_ua),
        Load(1000, closed_ua),
        Load(clear_mv + 1, 20_000),
        Load(short_mv - 1, 20_000),
    ]
    leds = random.sample(LEDS, 8)
    async with bench_on(dut) as bench:
        bench.inject(dict(zip(leds, faulty + good + marginal, strict=True)))
        assert set((await bench.detect()).faults) - set(leds[4:]) == set(leds[:2])
        assert {tuple(led.values()) for led in bench.record.detections[-1]["marginal"]} == set(leds[4:])


@cocotb.test()
async def near_miss_keys(dut: Any) -> None:
    """No key with one wrong sample changes the mode."""
    async with bench_on(dut, hostile=True) as bench:
        bench.inject(_ALL_OPEN)
        for name, samples in NEAR_MISSES.items():
            for key, status in ((RESUME_KEY, ONES), (ENTER_KEY, 0)):
                # LE high afterwards keeps the near miss from growing into a key.
                bench.program().samples([*key, *samples, (1, 1), (1, 1), (1, 0)])
                bench.program().write(ONES)
                assert await _status(bench) == status, name


@cocotb.test()
async def short_window(dut: Any) -> None:
    """After 500 ns no channel has settled, so every one reads as faulty."""
    timing = replace(HostTiming.for_chain(CHAIN), detect_window=500 * NS)
    async with bench_on(dut, timing=timing, expect={"detect_window": 1}) as bench:
        assert (await bench.host.detect()).faults == LEDS


@cocotb.test()
async def repeated_window(dut: Any) -> None:
    """ST forbids a second window or enter key without a resume. The model still answers."""
    async with bench_on(dut, expect={"detect_repeat": 2}) as bench:
        bench.program().samples(ENTER_KEY)
        for led in LEDS[:2]:
            bench.inject({led: Fault.OPEN})
            bench.program().write(ONES)
            assert await _status(bench) == on_wire(ONES ^ 1 << LEDS.index(led))
        bench.program().samples([*ENTER_KEY, *RESUME_KEY])


@cocotb.test()
async def dark_channels(dut: Any) -> None:
    """A channel that is not sinking reads as faulty, whether its bit is zero or heat has cut it."""
    async with bench_on(dut, expect={"detect_not_all_on": 3}) as bench:
        word = random_word() & ~1 | 2
        for lit, celsius in ((word, 25), (word ^ ONES, 25), (ONES, 170)):
            bench.heat(celsius)
            bench.program().samples(ENTER_KEY)
            bench.program().write(lit)
            assert await _status(bench) == (on_wire(lit) if celsius < 170 else 0)
            bench.program().samples(RESUME_KEY)


@cocotb.test()
async def fault_during_window(dut: Any) -> None:
    """The last OE-low clock decides: a fault that has cleared by then is not seen, and a new one is."""
    async with bench_on(dut) as bench:
        bench.inject({LEDS[0]: Fault.OPEN})
        program = bench.program()
        program.samples(ENTER_KEY)
        program.write(ONES)
        program.set(ALL_ENABLES, 0, US)
        program.samples([(0, 0)] * 2)
        await bench.host.wait()
        bench.inject({LEDS[1]: Fault.SHORTED_LED})
        program = bench.program()
        program.samples([(0, 0)])
        program.enable(ALL_ENABLES, False)
        program.read_out()
        assert await bench.samples() & ONES == on_wire(ONES ^ 2)
        bench.program().samples(RESUME_KEY)


@cocotb.test()
async def scope_capture(dut: Any) -> None:
    """STP16DP05 rev 7, figure 20, edge for edge: 1 MHz, every channel faulty."""
    if BITS != 16:
        skip("ST's capture shows a 16-channel part")
    oe_low, le_high, sdo_low = {7, 26, 27, 28, 45}, {9}, range(27, 45)
    async with bench_on(dut) as bench:
        bench.inject(_ALL_OPEN)
        await bench.host.write(ONES)
        for edge in range(1, 70):
            program = bench.program()
            if edge == 26:
                program.latch()
            if edge == 28:
                program.wait(8 * US)
            le, oe = LE if edge in le_high else 0, 0 if edge in oe_low else OE_N
            program.set(SDI | LE | OE_N, SDI | le | oe, 250 * NS)
            program.set(CLK, CLK, 500 * NS)
            program.set(CLK, 0, 250 * NS)
            await bench.host.wait()
            assert int(dut.host_sdo.value) == (edge not in sdo_low), f"SDO after edge {edge}"
