"""The rules that no other suite provokes, and chips that the bench must catch."""

from dataclasses import replace
from typing import Any

import cocotb

from stpdp05 import Board
from stpdp05.parts.datasheet import CORNERS, ENTER_KEY, RESUME_KEY
from stpdp05.pins import ALL_ENABLES, LE

from ..bench import SOME
from ..bench.chip import CURRENT_BITS
from .common import BITS, CHAIN, LEDS, ONES, PROFILE, US, bench_on, show, skip


@cocotb.test()
async def enable_too_soon(dut: Any) -> None:
    async with bench_on(dut, expect={"enable_before_first_latch": 1}) as bench:
        await bench.host.enable()
        await show(bench, ONES)


@cocotb.test()
@cocotb.parametrize(miss=[0, 1])
async def ghosting(dut: Any, miss: int) -> None:
    turn_off = CHAIN.switching["t_phl2"].max
    async with bench_on(dut, expect={"ghosting": 1} if miss else {}) as bench:
        await bench.host.write(ONES)
        program = bench.program()
        program.shift(1, BITS)
        program.wait(US)
        program.timeline([(0, LE, LE), (turn_off - miss, ALL_ENABLES, 0), (US, LE, 0)])


@cocotb.test()
@cocotb.parametrize(clocks=[0, 1, 2])
async def too_few_window_clocks(dut: Any, clocks: int) -> None:
    async with bench_on(dut, expect={"detect_clocks": 1, "detect_not_resumed": 1}) as bench:
        program = bench.program()
        program.samples(ENTER_KEY)
        program.write(ONES)
        program.set(ALL_ENABLES, 0, US)
        program.samples([(0, 0)] * clocks)
        program.enable(ALL_ENABLES, False)


@cocotb.test()
async def never_resumed(dut: Any) -> None:
    async with bench_on(dut, expect={"detect_no_status": 1, "detect_not_resumed": 1}) as bench:
        bench.program().samples([*ENTER_KEY, *RESUME_KEY, *ENTER_KEY])
        await show(bench, ONES)


@cocotb.test()
async def no_clock(dut: Any) -> None:
    async with bench_on(dut, expect={"no_activity": 1}) as bench:
        await bench.idle()


@cocotb.test()
async def no_latch(dut: Any) -> None:
    async with bench_on(dut, expect={"no_frame": 1}) as bench:
        bench.program().shift(ONES, 2 * BITS)


@cocotb.test()
async def latch_stops(dut: Any) -> None:
    async with bench_on(dut, expect={"frame_length": 1}) as bench:
        await show(bench, 1)
        bench.program().shift(ONES, BITS)


@cocotb.test()
async def frames_stay_dark(dut: Any) -> None:
    async with bench_on(dut, expect={"never_lit": 1}) as bench:
        await bench.host.write(ONES)
        await bench.host.write(1)


@cocotb.test()
async def latch_a_byte_early(dut: Any) -> None:
    if BITS <= 8:
        skip("the word has only one byte")
    async with bench_on(dut, expect={"frame_length": 1, "latch_inside_burst": 2}) as bench:
        await show(bench, 0)
        program = bench.program()
        for _ in range(4):
            program.shift(ONES >> 8, BITS - 8, latch=True)
            program.shift(0, 8)
            program.wait(10 * US)


@cocotb.test()
async def pattern_shown_after_a_detection(dut: Any) -> None:
    async with bench_on(dut, expect={"test_pattern_shown": 1}) as bench:
        program = bench.program()
        program.samples(ENTER_KEY)
        program.write(bench.chain.all_channels)
        program.window()
        program.read_out()
        program.samples(RESUME_KEY)
        await bench.host.enable()


@cocotb.test()
async def glitch(dut: Any) -> None:
    """The chip and the reference both pass over a clock of no width, so the same word is latched again."""
    async with bench_on(dut, expect={"glitch": 1}, frame_level=False) as bench:
        await show(bench, 1)
        for level in (1, 0):
            dut.host_clk.value = level
            await dut.stage[0].pins.value_change
        await bench.idle()
        bench.program().latch()
        await bench.idle()
        assert bench.sinking == 1


@cocotb.test()
async def bad_board(dut: Any) -> None:
    """Too high an LED supply makes healthy LEDs read as shorted."""
    board = Board(led_supply=21, host_high=0.69 * CHAIN.vdd)
    expect = dict.fromkeys(("rating", "logic_level", "led_supply", "junction_temperature"), 1)
    if PROFILE.analog.junction_absolute_c:
        expect["rating"] += 1  # Only STP16DPPS05 has an absolute maximum for its junction.
    async with bench_on(dut, board=board, expect=expect) as bench:
        assert (await bench.host.detect()).faults == LEDS


@cocotb.test()
async def slow_chip_is_caught(dut: Any) -> None:
    """The chip runs at its max corner while the reference expects typical."""
    chain = replace(CHAIN, corner="typ")
    async with bench_on(dut, chain, expect={"propagation": 2, "frame_length": 1}) as bench:
        await bench.host.write(0)
        dut.corner.value = CORNERS.index("max")
        bench.program().shift(ONES, BITS)
        await bench.idle()
        bench.program().shift(0, BITS)


@cocotb.test()
async def wrong_status_is_caught(dut: Any) -> None:
    """One pin loses its current, and the reference is not told."""
    expect = {"sdo_mismatch": SOME}
    if PROFILE.flag_needs_fault:
        expect["output_mismatch"] = SOME  # EF shows the fault too.
    async with bench_on(dut, expect=expect) as bench:
        stage = dut.stage[0]
        current_of_channel_5 = (2**CURRENT_BITS - 1) << (5 * CURRENT_BITS)
        stage.pin_ua.value = int(stage.pin_ua.value) & ~current_of_channel_5
        assert (await bench.host.detect()).faults == [LEDS[5]]


@cocotb.test()
async def dark_chip_is_caught(dut: Any) -> None:
    """The chip overheats, and the reference is not told: the expected change is left over."""
    async with bench_on(dut, expect={"output_mismatch": SOME}) as bench:
        dut.stage[0].junction_c.value = 200
        await bench.host.write(ONES)
        await bench.host.enable()
