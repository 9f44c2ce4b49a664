"""What docs/fpga.md promises of the controller, to the cycle. These tests judge its mutants too.

They see only its ports, and the LED pins only through the public `LedChain`. Every wait has an end, so that a
controller that hangs fails an assertion.
"""

import random

import cocotb
from cocotb.simtime import get_sim_time
from cocotb.triggers import FallingEdge, First, Timer

from cocotbext.stpdp05 import LedChain

CHIPS, BITS, ONES = 3, 48, [0xFFFF] * 3
CYCLE = 20_000
TICK = 8 * CYCLE
# In ticks. A frame is fetched in one, shifted in thirteen, and latched in one.
FRAME, KEY = 15, 5
RECOVERY = FRAME - 1 + KEY
DETECTION = KEY + FRAME - 1 + 8 + BITS + 1 + 1 + KEY


def now():
    return int(get_sim_time("ps"))


def next_tick(time):
    """When the controller acts on an input that was set at this time. Its ticks end at 170 ns, and so on."""
    seen_at = time + CYCLE // 2
    return seen_at + CYCLE + (170_000 - seen_at - CYCLE) % TICK


async def cycles(count):
    """Inputs move, and outputs are read, on the falling edges of the clock."""
    await Timer(count * CYCLE - now() % CYCLE, "ps")


async def until(signal, level, ticks):
    """Returns when the signal took that level."""
    if signal.value != level:
        await First(signal.value_change, Timer(ticks * TICK, "ps"))
    assert signal.value == level, f"{signal._name} is not {level} after {ticks} ticks"
    return now()


class Rig:
    def __init__(self, dut):
        self.dut = dut
        self.leds = LedChain(dut, "led", chips=CHIPS, vdd=5, reset=dut.rst, strict=True)
        #: Each cycle in which `fault_valid` was high, as (chip, word); and the times at which `busy` moved.
        self.fault_words, self.busy_moved = [], []
        cocotb.start_soon(self._collect_faults())
        cocotb.start_soon(self._follow_busy())

    async def _collect_faults(self):
        while True:
            await self.dut.fault_valid.rising_edge
            await FallingEdge(self.dut.clk)
            while self.dut.fault_valid.value:
                self.fault_words.append((int(self.dut.fault_chip.value), int(self.dut.fault_word.value)))
                assert len(self.fault_words) < 1000
                await FallingEdge(self.dut.clk)

    async def _follow_busy(self):
        while True:
            await self.dut.busy.value_change
            self.busy_moved.append(now())

    async def pulse(self, signal, length=1):
        """Returns when it began."""
        await cycles(1)
        signal.value, began = 1, now()
        await cycles(length)
        signal.value = 0
        return began

    async def send(self, words, stall=0):
        """Returns when the last word was offered and taken. Between words, the port has rubbish on it."""
        dut = self.dut
        for word in reversed(words):
            await cycles(1 + random.randint(0, stall))
            dut.word.value, dut.word_valid.value = word, 1
            if not dut.word_ready.value:
                await until(dut.word_ready, 1, DETECTION + 3 * FRAME)
                await cycles(1)
            taken_at = now()
            await cycles(1)
            dut.word.value, dut.word_valid.value = random.getrandbits(16), 0
        return taken_at

    async def rest(self, ticks=FRAME + 2):
        await Timer(ticks * TICK, "ps")
        await cycles(1)

    async def show(self, words):
        await self.send(words)
        await self.rest()
        self.leds.expect_frame(words)

    async def lit_share(self, ticks):
        """Of chip 1's first LED, which `picture` always has on."""
        self.leds.restart_duty()
        await Timer(ticks * TICK, "ps")
        return self.leds.duty()[1, 0]

    def frames_since(self, time):
        return [frame for frame in self.leds.frames() if frame.time_ps > time]

    async def recover(self):
        """Wait until a reset's work is done. Nothing may then be left of what came before it."""
        await self.rest(DETECTION + RECOVERY + 3)
        assert (self.dut.busy.value, self.dut.word_ready.value, self.dut.led_oe_n.value) == (0, 1, 1)
        self.leds.expect_frame(0)


async def start(dut):
    """The tests share one simulation, so each but the first begins with a reset."""
    dut.rst.value, dut.brightness.value = 1, 255
    await cycles(20)
    rig = Rig(dut)
    await cycles(1)
    dut.rst.value = 0
    await rig.rest(RECOVERY + 2)
    rig.busy_moved.clear()
    return rig


def picture():
    return [random.getrandbits(16) | (chip == 0) for chip in range(CHIPS)]


@cocotb.test()
async def after_configuration(dut):
    rig = Rig(dut)
    await cycles(1)
    assert (dut.busy.value, dut.word_ready.value) == (1, 1)
    assert await until(dut.busy, 0, RECOVERY + 2) == next_tick(0) + RECOVERY * TICK
    await rig.rest()
    assert [(frame.data, frame.clocks) for frame in rig.leds.frames()] == [(0, BITS)]
    assert (dut.led_oe_n.value, dut.led_sdi.value, rig.fault_words) == (1, 0, [])
    await rig.show(picture())
    assert rig.leds.frames()[-1].clocks == KEY + BITS


@cocotb.test()
async def frames(dut):
    rig = await start(dut)
    for offset in range(8):
        await cycles(offset + 1)
        words = picture()
        taken_at = await rig.send(words, stall=random.choice((0, 30)))
        assert dut.word_ready.value == 0
        began = next_tick(taken_at)
        assert await until(dut.word_ready, 1, 2) == began + CYCLE
        await rig.rest()
        [frame] = rig.frames_since(taken_at)
        assert (frame.words, frame.time_ps) == (words, began + FRAME * TICK - TICK // 2 + CYCLE)
        assert (dut.led_sdi.value, await rig.lit_share(2)) == (0, 1)

    began, pictures = now(), [ONES, [0] * CHIPS, *(picture() for _ in range(6))]
    for words in pictures:
        await rig.send(words)
    await rig.rest(3 * FRAME)
    seen = rig.frames_since(began)
    assert [(frame.words, frame.clocks) for frame in seen] == [(words, BITS) for words in pictures]
    assert seen[-1].time_ps - seen[0].time_ps == (len(pictures) - 1) * (FRAME + 1) * TICK
    assert (rig.busy_moved, rig.fault_words) == ([], [])


@cocotb.test()
async def the_first_picture_lights_once_it_is_latched(dut):
    rig = await start(dut)
    began = next_tick(await rig.send(picture()))
    assert await until(dut.led_oe_n, 0, FRAME + 3) == began + FRAME * TICK + CYCLE
    await rig.rest(1)


@cocotb.test()
async def detections(dut):
    rig, shown = await start(dut), None
    for faults in (picture(), [0] * CHIPS, ONES, picture(), picture()):
        for chip, word in enumerate(faults, 1):
            for channel in range(16):
                rig.leds.inject(chip, channel, "open" if word >> channel & 1 else None)
        rig.fault_words.clear()
        rig.busy_moved.clear()
        await cycles(random.randint(1, 8))
        began = next_tick(await rig.pulse(dut.detect))
        await until(dut.busy, 1, 2)
        # It shows nothing but the two keys' pulses, the window, and then the picture again.
        rig.leds.restart_duty()
        ticks = DETECTION + (FRAME if shown else 0)
        await until(dut.busy, 0, ticks + 1)
        assert abs(rig.leds.duty()[1, 0] * ticks - (8 + (1 + 1 / 8 if shown else 0))) < 0.01
        await rig.rest(3)
        assert rig.busy_moved == [began, began + ticks * TICK]
        assert rig.fault_words == [(chip, faults[chip - 1]) for chip in (3, 2, 1)]
        rig.leds.expect_faults(faults)
        assert [frame.words for frame in rig.frames_since(began)][1:] == [
            ONES,
            [0] * CHIPS,
            *([shown] if shown else []),
        ]
        assert (dut.led_oe_n.value, dut.led_sdi.value) == (0 if shown else 1, 0)
        await rig.show(shown := picture())


@cocotb.test()
async def a_detection_waits_for_the_frame_in_hand_and_comes_before_the_next(dut):
    rig, first, second = await start(dut), picture(), picture()
    for delay in range(0, 24):
        began = now()
        await rig.send(first)
        await rig.rest(1)
        await rig.send(second)
        await cycles(8 * (FRAME - 5) + delay)
        await rig.pulse(dut.detect)
        await rig.rest(DETECTION + 4 * FRAME)
        latched = [frame.words for frame in rig.frames_since(began)]
        assert (latched[0], latched[2:]) == (first, [ONES, [0] * CHIPS, first, second])


@cocotb.test()
async def a_request_during_a_detection_brings_another(dut):
    rig = await start(dut)
    for delay in (*range(1, 18), 8 * 40):
        rig.fault_words.clear()
        await cycles(1 + (next_tick(now()) - now()) // CYCLE)
        began = next_tick(await rig.pulse(dut.detect))
        await cycles(delay)
        again = await rig.pulse(dut.detect) + CYCLE // 2 >= began
        await rig.rest(2 * DETECTION + 4)
        assert len(rig.fault_words) == CHIPS * (2 if again else 1)


@cocotb.test()
async def dimming(dut):
    rig = await start(dut)
    await rig.show(picture())
    for level in (0, 1, 2, 127, 128, 254, 255, *random.sample(range(256), 40)):
        dut.brightness.value = level
        await rig.rest(3)
        assert abs(await rig.lit_share(255) - level / 255) < 1e-4
    # The LEDs are on in the first steps of every 255 since configuration.
    for level in (*(1 << bit for bit in range(8)), *random.sample(range(1, 255), 20)):
        dut.brightness.value = level
        await rig.rest(3)
        await until(dut.led_oe_n, 1, 255)
        assert (await until(dut.led_oe_n, 0, 255) - next_tick(0) - CYCLE) % (255 * TICK) == 0
        await cycles(1)
    for offset in range(8):
        await cycles(offset + 1)
        dut.brightness.value = 255
        await rig.rest(3)
        dut.brightness.value, dark_at = 0, next_tick(now()) + CYCLE
        assert await until(dut.led_oe_n, 1, 3) == dark_at


@cocotb.test()
async def dimming_while_frames_flow(dut):
    rig = await start(dut)
    for level in (1, 100, 254):
        dut.brightness.value = level
        for _ in range(18):
            await rig.send(words := picture())
    await rig.rest(3 * FRAME)
    rig.leds.expect_frame(words)


@cocotb.test()
async def a_reset_drops_what_waits(dut):
    rig = await start(dut)
    for words_sent in (1, 2, 3, 4, 5, 6):
        await rig.show(picture())
        for word in (picture() + picture())[:words_sent]:
            await rig.send([word])
        await rig.pulse(dut.detect)
        dut.rst.value, dut.detect.value, dut.word_valid.value = 1, 1, 1
        await Timer(1, "ns")
        assert dut.word_ready.value == 0
        await cycles(random.choice((1, 1, 30)))
        dut.rst.value, dut.detect.value, dut.word_valid.value = 0, 0, 0
        await rig.recover()
        assert rig.fault_words == []
    await rig.show(picture())
    began = await rig.pulse(dut.rst, 200)
    assert rig.frames_since(began) == []
    await rig.recover()


@cocotb.test()
async def a_reset_at_any_moment_of_a_frame(dut):
    rig = await start(dut)
    for delay in (*range(20), *range(8 * (FRAME - 2), 8 * (FRAME + 2))):
        await rig.show(picture())
        await cycles(1 + (next_tick(now()) - now()) // CYCLE)
        frame_begins = next_tick(await rig.send(words := picture()))
        await cycles(delay + 1)
        rig.busy_moved.clear()
        reset_at = await rig.pulse(dut.rst)
        assert await until(dut.led_oe_n, 1, 2) == next_tick(reset_at) + CYCLE
        await rig.rest(FRAME + RECOVERY + 3)
        is_sent = reset_at + CYCLE // 2 > frame_begins
        assert [frame.words for frame in rig.frames_since(frame_begins - TICK)] == [words] * is_sent + [
            [0] * CHIPS
        ]
        recovery_begins = max(next_tick(reset_at), frame_begins + (FRAME + 1) * TICK * is_sent)
        assert rig.busy_moved == [recovery_begins, recovery_begins + RECOVERY * TICK]
        assert dut.led_oe_n.value == 1


@cocotb.test()
async def a_reset_at_any_moment_of_a_detection(dut):
    """Strictness fails a chip that is left in detection mode. No window opens that had not begun."""
    rig = await start(dut)
    await rig.pulse(dut.detect)
    began = await until(dut.busy, 1, 2)
    first_word = (await until(dut.fault_valid, 1, DETECTION) - began) // CYCLE
    await rig.recover()
    ones_latched, over = 8 * (KEY + FRAME - 1), 8 * DETECTION
    borders = (
        *range(first_word - 3, first_word + 2),
        *range(ones_latched - 3, ones_latched + 2),
        *range(over - 4, over + 2),
    )
    for delay in (*range(1, over + 8 * FRAME, 19), *borders):
        await rig.show(picture())
        await rig.pulse(dut.detect)
        began = await until(dut.busy, 1, 2)
        await cycles(delay)
        await rig.pulse(dut.rst)
        await Timer(1, "ns")
        rig.fault_words.clear()
        await rig.recover()
        assert rig.fault_words == []
        windows = [
            frame for frame in rig.frames_since(began) if frame.data == 0 and frame.clocks > BITS + KEY - 2
        ]
        is_read = any(frame.clocks == BITS + 4 for frame in windows)
        assert is_read == (delay >= ones_latched - 1), delay
    await rig.show(picture())
