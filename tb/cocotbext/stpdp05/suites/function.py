"""Normal mode."""

import random
from typing import Any

import cocotb

from stpdp05 import Board, Fault
from stpdp05.parts.datasheet import ENTER_KEY, RESUME_KEY
from stpdp05.pins import ALL_ENABLES, BY_NAME, CLK, DM_N, LE, OE_N, SDI

from ..bench import SOME
from ..simtime import sleep
from .common import (
    BITS,
    LEDS,
    NS,
    ONES,
    PROFILE,
    US,
    bench_on,
    margin,
    on_channels,
    on_wire,
    random_word,
    show,
    skip,
)


@cocotb.test()
async def power_on(dut: Any) -> None:
    """Zeros, normal mode and no key begun. It comes first, so that this is the chip's true first state."""
    async with bench_on(dut, hostile=True) as bench:
        bench.program().set(ALL_ENABLES | SDI, SDI, US)
        bench.program().samples(ENTER_KEY[1:2])
        await bench.idle()
        assert bench.sinking == 0, "the latch is closed on zeros"
        program = bench.program()
        program.samples(ENTER_KEY[2:])
        program.samples([(0, 0)] * 3)
        program.read_out()
        assert await bench.samples() & ONES == (1 << 8) - 1, "seven ones went in before the read-out"


@cocotb.test()
async def truth_table(dut: Any) -> None:
    """The five rows, in order, each starting from the one before."""
    async with bench_on(dut, expect={"clock_while_latch_open": 2, "frame_length": SOME}) as bench:
        register = latch = on_wire(random_word())
        await show(bench, on_channels(latch))
        for rising, le, oe in ((1, 1, 0), (1, 0, 0), (1, 1, 0), (0, 0, 0), (0, 0, 1)):
            bit, program = random.getrandbits(1), bench.program()
            program.set(CLK | SDI | LE | ALL_ENABLES, bit * SDI | le * LE | oe * ALL_ENABLES, 300 * NS)
            program.set(CLK, rising * CLK, 300 * NS)
            program.set(CLK, 0, 300 * NS)
            await bench.host.wait()
            register = (register << 1 | bit) & ONES if rising else register
            latch = register if le else latch
            assert on_wire(bench.sinking) == (0 if oe else latch)
            assert int(dut.host_sdo.value) == register >> BITS - 1


@cocotb.test()
async def walking_bits(dut: Any) -> None:
    async with bench_on(dut) as bench:
        for bit in range(BITS):
            await show(bench, 1 << bit)
            await show(bench, ONES ^ 1 << bit)


@cocotb.test()
async def random_frames(dut: Any) -> None:
    """Back to back at the highest clock."""
    words = [random_word() for _ in range(60)]
    async with bench_on(dut) as bench:
        await show(bench, words[0])
        for word in words[1:]:
            bench.host.write_nowait(word)
        await bench.idle()
        assert bench.sinking == words[-1]
    assert [frame.channels for frame in bench.lane.frames] == words


@cocotb.test()
async def dimming(dut: Any) -> None:
    shortest = PROFILE.minimums.t_wen
    async with bench_on(dut) as bench:
        await bench.host.write(random_word() | 1)
        await bench.host.dim(0.1, 10 * shortest, cycles=3)
        await bench.host.dim(0.75, 8 * shortest, cycles=2)
    pulses = margin(bench, "t_wen")
    assert (pulses.worst_ps, pulses.count) == (shortest, 5 * len(PROFILE.enables))


@cocotb.test()
async def thermal_shutdown(dut: Any) -> None:
    """Off at 170 °C, on again at 155 °C; shifting and latching go on meanwhile."""
    async with bench_on(dut) as bench:
        await show(bench, ONES)
        for celsius, lit in ((-40, True), (169, True), (170, False), (156, False), (155, True), (169, True)):
            word = random_word() | 1
            bench.heat(celsius)
            await bench.host.write(word)
            await bench.idle()
            assert bench.sinking == (word if lit else 0), f"at {celsius} °C"


@cocotb.test()
async def pin_storm(dut: Any) -> None:
    """Random edges, many at one instant or 1 ps apart, with keys, faults and heat among them."""
    inputs = [BY_NAME[name] for name in PROFILE.pin_names if name != "sdo"] + [CLK] * 6 + [SDI] * 2
    gaps = (0, 0, 1, 2, 3 * NS, 5 * NS, 10 * NS, 20 * NS, 50 * NS, 200 * NS)
    async with bench_on(dut, board=Board(tolerance_seed=1), hostile=True) as bench:
        for _ in range(60):
            bench.inject(
                {led: random.choice(list(Fault)) for led in random.sample(LEDS, random.choice((0, 1, 6)))}
            )
            bench.heat(random.choice((25, 25, 25, 160, 175)))
            program = bench.program()
            program.set(CLK | LE, 0, 100 * NS)
            program.write(random.choice((random_word(), ONES, 1 << random.randrange(BITS), 0)))
            if key := random.choice((ENTER_KEY, RESUME_KEY, None)):
                program.samples(key)
            program.set(ALL_ENABLES, random.getrandbits(10) & ~OE_N, random.choice((0, US - 1, US, 2 * US)))
            for _ in range(25):
                program.set(random.choice(inputs), ~program.level, random.choice(gaps))
            program.wait(NS)
            program.set(CLK | ALL_ENABLES | DM_N, ALL_ENABLES | DM_N * random.getrandbits(1), 50 * NS)
            program.shift(random_word(), BITS)
            await bench.host.wait()


def _needs_four_states() -> None:
    if "icarus" not in cocotb.SIM_NAME.lower():
        skip("this simulator has no X or Z")


@cocotb.test()
@cocotb.parametrize(pin=["clk", "sdi", "le", "oe_n"], level=["X", "Z"])
async def unknown_inputs(dut: Any, pin: str, level: str) -> None:
    """LE and OE have pulls, so they may float. SDI only matters at a clock edge."""
    _needs_four_states()
    pulled = level == "Z" and pin in ("le", "oe_n")
    async with bench_on(dut, expect={} if pulled else {"unknown_level": 1}, frame_level=False) as bench:
        await show(bench, ONES)
        handle = getattr(bench.bus, pin)
        earlier, handle.value = handle.value, level
        await sleep(US)
        if pin == "sdi":
            bench.program().samples([(0, 0)])
        await bench.idle()
        assert bench.sinking & 1 == ((pin, level) != ("oe_n", "Z"))
        handle.value = earlier
        await bench.idle()
