"""STP24DP05's three banks, colour orders, gradual delay, DM pin and flags."""

import random
from typing import Any

import cocotb

from stpdp05 import Board, Colours, Fault, Led, Load
from stpdp05.model.prediction import ERROR_FLAG, THERMAL_FLAG
from stpdp05.pins import ALL_ENABLES, DF0, DF1, DM_N, LE, OE_G_N

from .common import BITS, CHAIN, LEDS, NS, ONES, PROFILE, US, bench_on, random_word, show

#: Table 14, typed again: (DF0, DF1) to the colours from SDI toward SDO.
_ORDERS = {(1, 1): "BGR", (0, 1): "BRG", (1, 0): "RGB", (0, 0): "GBR" if PROFILE.revision == 4 else "GRB"}
_each_order = cocotb.parametrize(df0=[0, 1], df1=[0, 1])


def _led_at(stage: int, order: str) -> Led:
    if PROFILE.revision == 4:
        return Led(1, f"{order[stage % 3]}{stage // 3 + 1}")
    return Led(1, f"{order[stage // 8]}{stage % 8 + 1}")


@cocotb.test()
@_each_order
async def data_order(dut: Any, df0: int, df1: int) -> None:
    async with bench_on(dut) as bench:
        bench.program().set(DF0 | DF1, df0 * DF0 | df1 * DF1, US)
        await show(bench, 0)
        for stage in range(BITS):
            bench.program().shift(1 << stage, BITS, latch=True)
            await bench.idle()
            assert bench.sinking == 1 << LEDS.index(_led_at(stage, _ORDERS[df0, df1]))
        await bench.host.write(Colours(red=0x81, green=0x42, blue=0x24))
        await bench.idle()
        assert bench.sinking == 0x244281


@cocotb.test()
@_each_order
async def read_out_order(dut: Any, df0: int, df1: int) -> None:
    """Five words, one for each bit of a stage's number, and their inverses place every stage."""
    order = _ORDERS[df0, df1]
    async with bench_on(dut) as bench:
        await bench.host.configure(order=order)
        for weight in range(5):
            for side in (0, 1):
                stages = [stage for stage in range(BITS) if stage >> weight & 1 == side]
                bench.inject({_led_at(stage, order): Fault.OPEN for stage in stages})
                await bench.detect(by_pin=bool(side))
                assert await bench.samples() & ONES == ONES ^ sum(1 << stage for stage in stages)


@cocotb.test()
async def straps_move_as_le_falls(dut: Any) -> None:
    """The latch keeps the word as the earlier order had it, on every simulator."""
    async with bench_on(dut) as bench:
        await show(bench, 0x0000FF)
        bench.program().set(LE, LE, US)
        bench.program().set(LE | DF1, 0, US)
        await bench.host.wait()
        assert bench.sinking == 0x0000FF


@cocotb.test()
async def separate_enables(dut: Any) -> None:
    async with bench_on(dut) as bench:
        await bench.host.write(ONES)
        for bank, colour in enumerate(("red", "green", "blue")):
            await bench.host.enable(colours=[colour])
            assert bench.sinking == 0xFF << 8 * bank
            await bench.host.enable(False)


@cocotb.test()
@_each_order
async def gradual_delay(dut: Any, df0: int, df1: int) -> None:
    """Table 9: 30 ns for each channel after OE falls. Turn-off and the latch are not delayed."""
    async with bench_on(dut) as bench:
        await bench.host.configure(order=_ORDERS[df0, df1], gradual=True)
        await bench.host.write(ONES)
        bench.program().set(ALL_ENABLES, 0, CHAIN.delay_ps("t_plh3") - 1)
        for index in range(8):
            await bench.host.wait()
            assert bench.sinking == 0x010101 * ((1 << index) - 1)
            await bench.idle(2)
            assert bench.sinking == 0x010101 * ((2 << index) - 1)
            bench.program().wait(30 * NS - 2)
        await show(bench, random_word())
        bench.program().set(ALL_ENABLES, ALL_ENABLES, CHAIN.delay_ps("t_phl3") + 1)
        await bench.host.wait()
        assert bench.sinking == 0


@cocotb.test()
async def three_resistors(dut: Any) -> None:
    """Each colour's open threshold follows its own R_EXT: 10 mA is plenty of 5 and too little of 50."""
    async with bench_on(dut, board=Board(r_ext=(4210, 1000, 400))) as bench:
        bench.inject({Led(1, name): Load(1000, 10_000) for name in ("R1", "G1", "B1")})
        assert (await bench.detect()).faults == [Led(1, "B1")]
        bench.inject({Led(1, name): Load(1000, 4000) for name in ("R8", "G8", "B8")})
        assert (await bench.detect()).faults == [Led(1, "G8"), Led(1, "B8")]


@cocotb.test()
async def disabled_colour(dut: Any) -> None:
    async with bench_on(dut, expect={"detect_not_all_on": 1}) as bench:
        await bench.host.write(ONES)
        program = bench.program()
        program.set(ALL_ENABLES | DM_N, OE_G_N, US)
        program.samples([(0, 0)] * 3)
        program.set(ALL_ENABLES | DM_N, -1, US)
        program.read_out()
        assert (await bench.samples() & ONES).bit_count() == 16
    assert bench.lane.windows[-1].status == 0xFF00FF


@cocotb.test()
@cocotb.parametrize(is_early=[False, True])
async def dm_ends_a_window_while_oe_stays_low(dut: Any, is_early: bool) -> None:
    expected = {"test_pattern_shown": 1} | ({"detect_window": 1} if is_early else {})
    async with bench_on(dut, expect=expected) as bench:
        await bench.host.write(ONES)
        program = bench.program()
        program.set(ALL_ENABLES | DM_N, 0, 100 * NS if is_early else US)
        program.samples([(0, 0)] * 3)
        program.set(DM_N, DM_N, US)
    assert bench.lane.windows[-1].status == (0 if is_early else ONES)


@cocotb.test()
async def error_flag(dut: Any) -> None:
    """Rev 4: low while a window finds a fault on a driven channel. Rev 5: low for the whole window."""
    # The flag needs no clock, so none of these windows loads a status.
    async with bench_on(dut, expect={"detect_no_status": 2 * len(LEDS)}) as bench:
        chip = bench.chips[0]
        for bit, led in enumerate(LEDS):
            bench.inject({led: random.choice(list(Fault))})
            for word, detecting, found in (
                (ONES, False, False),
                (ONES, True, True),
                (ONES ^ 1 << bit, True, False),
            ):
                bench.program().write(word)
                bench.program().set(ALL_ENABLES | DM_N, 0 if detecting else DM_N, 2 * US)
                await bench.host.wait()
                is_pulled_low = found if PROFILE.revision == 4 else detecting
                assert chip.flags == (ERROR_FLAG if is_pulled_low else 0)
                await bench.host.enable(False)
                assert chip.flags == 0
                bench.program().set(DM_N, DM_N, US)


@cocotb.test()
async def thermal_flag(dut: Any) -> None:
    async with bench_on(dut) as bench:
        await show(bench, ONES)
        for celsius, flags in ((170, THERMAL_FLAG), (156, THERMAL_FLAG), (155, 0)):
            bench.heat(celsius)
            await bench.idle()
            assert bench.chips[0].flags == flags
