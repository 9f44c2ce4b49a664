"""How a `LedChain` binds, begins and ends. Those named `fails_` must fail; test_led_chain.py reads them."""

import cocotb
import pytest
from cocotb.clock import Clock
from cocotb.regression import SimFailure
from cocotb.triggers import ClockCycles, FallingEdge, ReadOnly, RisingEdge, Timer

from cocotbext.stpdp05 import InputError, LedChain

earlier_chains = []


async def reset(dut):
    dut.rst.value = 1
    await ClockCycles(dut.clk, 3)
    dut.rst.value = 0


async def start(dut, period_ns=20, flash=0, gate_badly=0):
    dut.picture.value, dut.flash.value, dut.gate_badly.value, dut.quit.value = 0xBEEF, flash, gate_badly, 0
    Clock(dut.clk, period_ns, "ns").start(start_high=False)
    await reset(dut)


async def run_frames(leds, count=2):
    for _ in range(count):
        await leds.next_frame()
    leds.expect_frame(0xBEEF)


@cocotb.test()
@cocotb.parametrize(last=["led_oe_n", "done"])
async def fails_on_the_edge_that_it_ends_on(dut, last):
    await start(dut, flash=1)
    LedChain(dut, "led")
    await FallingEdge(dut.led_oe_n)
    await RisingEdge(dut[last])


@cocotb.test()
async def fails_on_the_edge_that_it_begins_on(dut):
    await start(dut, flash=1)
    await RisingEdge(dut.led_le)
    await ClockCycles(dut.clk, 4)  # OE is about to fall, later in this instant.
    await run_frames(LedChain(dut, "led"), count=1)


@cocotb.test(expect_fail=True)
async def expects_its_failure(dut):
    await start(dut, flash=1)
    leds = LedChain(dut, "led", save_as="expected.json")
    await run_frames(leds)
    leds.expect_frame(0)


@cocotb.test()
async def made_in_the_read_only_phase_of_a_helper(dut):
    async def make():
        await ReadOnly()
        return LedChain(dut, "led", strict=True)

    await start(dut)
    earlier_chains.append(await cocotb.start_soon(make()))
    await run_frames(earlier_chains[0])


@cocotb.test()
async def a_chain_of_an_earlier_test_is_refused(dut):
    with pytest.raises(InputError, match="make a new one in each test"):
        earlier_chains[0].expect_frame(0xBEEF)


@cocotb.test()
@cocotb.parametrize(steps=[5, 21, 34, 36, 47, 60, 79])
async def attached_late(dut, steps):
    await start(dut)
    await ClockCycles(dut.clk, steps)
    leds = LedChain(dut, "led", strict=True)
    first = await leds.next_frame()
    assert (first.unknown, first.data) == (0xFFFF >> first.clocks << first.clocks, 0xBEEF & ~first.unknown)
    await run_frames(leds)


async def reset_in_mid_frame(dut, leds):
    """The test before has left OE low, and the slow clock takes longer than t_wEN to reset it."""
    await start(dut, period_ns=400)
    await run_frames(leds)
    await ClockCycles(dut.clk, 20)
    await reset(dut)
    await run_frames(leds)


@cocotb.test()
async def fails_on_a_reset_that_it_is_not_told_of(dut):
    await reset_in_mid_frame(dut, LedChain(dut, "led", strict=True))


@cocotb.test()
async def told_of_the_reset(dut):
    await reset_in_mid_frame(dut, LedChain(dut, "led", strict=True, reset="rst"))


@cocotb.test()
async def starts_checking_later(dut):
    leds = LedChain(dut, "led", strict=True)
    await reset_in_mid_frame(dut, leds)
    assert leds.findings()
    leds.start_checking()
    await run_frames(leds)


@cocotb.test()
async def fails_on_what_comes_after_start_checking(dut):
    leds = LedChain(dut, "led")
    await start(dut, flash=1)
    leds.start_checking()
    await run_frames(leds)


@cocotb.test()
@cocotb.parametrize(by=["name", "handle"])
async def bits_of_vectors(dut, by):
    dut.inputs.value = 0b1001
    await start(dut)
    bits = {
        "clk": ("gpio", 1),
        "sdi": ("gpio", 2),
        "le": ("gpio", 3),
        "oe_n": ("gpio", 4),
        "sdo": ("inputs", 6),
    }
    signals = {pin: f"{name}[{bit}]" if by == "name" else dut[name][bit] for pin, (name, bit) in bits.items()}
    await run_frames(LedChain(dut, strict=True, **signals))
    assert dut.inputs.value == 0b1101
    with pytest.raises(InputError, match="gpio has no bit 0"):
        LedChain(dut, "led", le="gpio[0]")


@cocotb.test()
async def a_signal_is_never_bound_twice(dut):
    await start(dut)
    with pytest.raises(InputError, match="both sdi and sdo"):
        LedChain(dut, "own", sdi="own_sdo", sdo=dut.own_sdo)
    await run_frames(LedChain(dut, "own", sdi="own_sdo", strict=True))


@cocotb.test()
async def fails_on_an_oe_called_oe_b(dut):
    await start(dut, flash=1)
    await run_frames(LedChain(dut, "bar"))


@cocotb.test()
async def fails_once_for_all_lanes(dut):
    await start(dut, flash=1)
    leds = LedChain(dut, "led", sdi="lanes", sdo=None)
    await run_frames(leds)
    with pytest.raises(AssertionError, match=r"^lane 2: the frame"):
        leds.expect_frame(0xBEEF, lane=2)
    assert [sorted({each.rule for each in leds.findings(lane)}) for lane in (0, 1)] == [
        ["t_wen"],
        ["t_hold_d", "t_wen"],
    ]


@cocotb.test()
async def gated_clock(dut):
    await start(dut, gate_badly=1)
    await run_frames(LedChain(dut, "led"))


@cocotb.test()
@cocotb.parametrize(wanted=[0x1234, 0xBEEF])
async def saved_together(dut, wanted):
    await start(dut)
    leds = LedChain(dut, "led", save_as="saved/together.json")
    assert (await leds.next_frame()).data == wanted


@cocotb.test(expect_error=SimFailure)
async def fails_though_the_design_ends_the_simulation(dut):
    await start(dut, flash=1)
    await run_frames(LedChain(dut, "led"))
    dut.quit.value = 1
    await Timer(1, "us")
