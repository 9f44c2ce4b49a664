"""cocotb tests of the controller. Only the kit's public interface watches it, and any warning fails."""

import json
import os
import random

import cocotb
from cocotb.triggers import ClockCycles, FallingEdge, RisingEdge, Timer

from cocotbext.stpdp05 import LedChain

SETUP = json.loads(os.environ["HOST_SETUP"])
CHIPS, WIDTH = SETUP["chips"], 24 if "24" in SETUP["part"] else 16
NAMES = [f"{colour}{n}" for colour in "RGB" for n in range(1, 9)] if WIDTH == 24 else list(range(16))
corners = cocotb.parametrize(corner=[0, 1, 2])


async def start(dut, corner=0):
    """Tests share one simulation, so each begins with the controller idle and dark, and a reset."""
    dut.brightness.value, dut.open.value = 0, 0
    await idle(dut)
    dut.corner.value = corner
    leds = LedChain(
        dut,
        "led",
        **SETUP,
        reset=dut.rst,
        strict=True,
        waive=["cascade_hold"] * SETUP["part"].startswith("stp16dp05-r"),
    )
    await reset(dut)
    await idle(dut)
    dut.brightness.value = 255
    return leds


async def idle(dut):
    await Timer(3 + CHIPS * 2, "us")
    await ClockCycles(dut.clk, 40 * WIDTH * CHIPS // 8)
    while dut.busy.value:
        await FallingEdge(dut.busy)
        await ClockCycles(dut.clk, 60)
    await FallingEdge(dut.clk)


async def pulse(dut, signal, cycles=1):
    await FallingEdge(dut.clk)
    signal.value = 1
    await ClockCycles(dut.clk, cycles, FallingEdge)
    signal.value = 0


async def reset(dut):
    await pulse(dut, dut.rst, random.choice((1, 1, 30)))


async def send(dut, words, stall=0):
    for word in reversed(words):
        await ClockCycles(dut.clk, 1 + random.randint(0, stall), FallingEdge)
        while not dut.word_ready.value:
            await RisingEdge(dut.word_ready)
            await FallingEdge(dut.clk)
        dut.word.value, dut.word_valid.value = word, 1
        await FallingEdge(dut.clk)
        dut.word_valid.value = 0


def picture():
    return [random.getrandbits(WIDTH) | 1 for _ in range(CHIPS)]


def assert_shown(dut, words):
    assert int(dut.lit.value) == sum(word << WIDTH * at for at, word in enumerate(words))
    assert int(dut.errors.value) == 0


async def fault_words(dut):
    await pulse(dut, dut.detect)
    words = {}
    for chip in range(CHIPS, 0, -1):
        await RisingEdge(dut.fault_valid)
        await FallingEdge(dut.clk)
        assert int(dut.fault_chip.value) == chip
        words[chip] = int(dut.fault_word.value)
    return [words[chip] for chip in sorted(words)]


async def fault_map(dut):
    words = await fault_words(dut)
    await idle(dut)
    return words


@cocotb.test(timeout_time=20, timeout_unit="ms")
@corners
async def frames_and_detection(dut, corner):
    leds = await start(dut, corner)
    assert_shown(dut, [0])
    known, pictures = len(leds.frames()), [[word] * CHIPS for word in (2**WIDTH - 1,) * 2 + (0, 0)]
    pictures += [picture() for _ in range(3)]
    for words in pictures:
        await send(dut, words, stall=random.choice((0, 0, 150)))
    await idle(dut)
    await idle(dut)
    assert [frame.words for frame in leds.frames()[known:]] == pictures
    assert_shown(dut, pictures[-1])

    for faults in (picture(), [0] * CHIPS):
        dut.open.value = sum(word << WIDTH * at for at, word in enumerate(faults))
        for chip, word in enumerate(faults, 1):
            for bit, name in enumerate(NAMES):
                leds.inject(chip, name, "open" if word >> bit & 1 else None)
        found = await fault_map(dut)
        assert found == faults
        leds.expect_faults(found)
        assert_shown(dut, pictures[-1])


@cocotb.test(timeout_time=20, timeout_unit="ms")
async def detection_during_a_stalled_frame(dut):
    """Half a frame is never shown, and is completed afterwards."""
    leds, old, new = await start(dut), picture(), picture()
    await send(dut, old)
    await idle(dut)
    await send(dut, new[1:])
    assert await fault_map(dut) == [0] * CHIPS
    assert_shown(dut, old)
    await send(dut, new[:1])
    await idle(dut)
    leds.expect_frame(new)


@cocotb.test(timeout_time=50, timeout_unit="ms")
async def dimming(dut):
    """The duty is right while frames flow, and no sample of OE is ever a lone low."""
    leds, samples = await start(dut), []

    async def traffic():
        while True:
            await send(dut, [word | 1 for word in picture()], stall=20)

    async def sample():
        while True:
            await RisingEdge(dut.led_clk)
            samples.append(str(dut.led_oe_n.value))

    tasks = [cocotb.start_soon(traffic()), cocotb.start_soon(sample())]
    for level in (1, 2, 100, 254):
        dut.brightness.value = level
        await FallingEdge(dut.led_oe_n)
        await FallingEdge(dut.led_oe_n)
        leds.restart_duty()
        await FallingEdge(dut.led_oe_n)
        assert abs(leds.duty()[1, NAMES[0]] - level / 255) < 1e-4
    tasks[0].cancel()
    await reset(dut)
    assert "0" in samples and "101" not in "".join(samples)
    await idle(dut)


@cocotb.test(timeout_time=100, timeout_unit="ms")
async def reset_at_any_moment(dut):
    """Throughout a detection and the frame after it. Strictness fails a chip left in detection mode."""
    leds = await start(dut)
    await send(dut, picture())
    await idle(dut)
    await pulse(dut, dut.detect)
    await RisingEdge(dut.busy)
    length = 0
    while dut.busy.value:
        await FallingEdge(dut.clk)
        length += 1
    for delay in range(1, length + 20, max(length // int(os.environ["HOST_RESETS"]), 1)):
        await pulse(dut, dut.detect)
        await ClockCycles(dut.clk, delay)
        await reset(dut)
        await idle(dut)
        assert dut.led_oe_n.value == 1 and leds.frames()[-1].data == 0
        words = picture()
        await send(dut, words)
        await idle(dut)
        assert_shown(dut, words)
    assert await fault_map(dut) == [0] * CHIPS


@cocotb.test(timeout_time=20, timeout_unit="ms")
async def reset_after_a_power_up_to_zeros(dut):
    """The one-hot registers are empty, as in a flow without initial values. A proof tries every state."""
    leds = await start(dut)
    dut.host.sequencer.state_q.value, dut.host.sequencer.step_q.value = 0, 0
    await pulse(dut, dut.rst, 2)
    await idle(dut)
    words = picture()
    await send(dut, words)
    await idle(dut)
    leds.expect_frame(words)
    assert_shown(dut, words)
