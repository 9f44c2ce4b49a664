"""The host's waveforms as plain data, for a coroutine or the Verilog player to put on the pins."""

from collections.abc import Iterable
from typing import NamedTuple

from .. import pins
from ..errors import InputError
from ..parts import layout
from ..parts.chain import Chain
from ..parts.datasheet import ENTER_KEY, RESUME_KEY
from ..units import show_time
from .host_timing import HostTiming

#: A program is a list of 64-bit words, which the bench's Verilog reads too. From the top, a word has 3 bits
#: of kind, 10 of argument and 51 of value. These are the kinds:
#:   STEP     Set the pins to the argument, and wait for the value.
#:   SAMPLE   Read SDO, and then do as STEP does.
#:   BURST    Make `argument` clock periods, each from its rising edge. The value's top bit is SDI at the
#:            start, and after each rising edge SDI takes the next bit down.
#:   HIGH, HOLD, PERIOD   The value is CLK's high time, SDI's hold time or the period of the coming bursts.
STEP, SAMPLE, BURST, HIGH, HOLD, PERIOD = range(6)
KIND_AT, ARGUMENT_AT = 61, 51
#: The most clocks in one burst.
BURST_BITS = ARGUMENT_AT - 1


class Change(NamedTuple):
    """At `offset` ps, the pins in `mask` take their bits of `level`."""

    offset: int
    mask: int
    level: int


def _word(kind: int, argument: int, value: int) -> int:
    if not 0 <= value < 1 << ARGUMENT_AT:
        raise InputError(f"cannot wait {value} ps; valid: 0 to {show_time((1 << ARGUMENT_AT) - 1)}")
    return kind << KIND_AT | argument << ARGUMENT_AT | value


class Program:
    """Builds the words of a waveform. `level` is where the pins stand at its end."""

    def __init__(self, chain: Chain, timing: HostTiming, level: int = pins.IDLE) -> None:
        self.chain, self.timing, self.level = chain, timing, level
        self.words: list[int] = []
        self.duration = 0
        self._present = sum(pins.BY_NAME[name] for name in chain.profile.pin_names) & pins.INPUTS
        self._burst_timing: HostTiming | None = None
        self._endings: dict[tuple[int, bool], Program] = {}

    def set(self, mask: int, level: int, wait: float, sample: bool = False) -> None:
        """Give the pins in `mask` their bits of `level`. Those that the part lacks stay idle."""
        mask &= self._present
        level, wait = (self.level & ~mask) | (level & mask), round(wait)
        self.words.append(_word(SAMPLE if sample else STEP, level, wait))
        self.level = level
        self.duration += wait

    def wait(self, ps: int) -> None:
        self.set(0, 0, ps)

    def timeline(self, changes: Iterable[tuple[int, int, int]], length: int = 0) -> None:
        """Apply the changes, each a `Change` or a tuple like it, in time order. Last at least `length`."""
        level, time = self.level, 0
        for offset, mask, to in sorted(changes, key=lambda change: Change(*change).offset):
            if offset > time:
                self.set(pins.INPUTS, level, offset - time)
            level, time = (level & ~mask) | (to & mask), offset
        self.set(pins.INPUTS, level, max(length - time, 0))

    def shift(self, bits: int, count: int, latch: bool = False) -> None:
        """Clock in `count` bits, top bit first, and with `latch` pulse LE after them."""
        self._announce_burst_timing()
        first_bit, last_bit = (bits >> (count - 1)) & 1, bits & 1
        self.set(pins.SDI, first_bit * pins.SDI, self.timing.data_setup)
        # Bursts make every clock but the last. Each holds its own bits and the one that follows them.
        for bits_left in range(count - 1, 0, -BURST_BITS):
            clocks = min(bits_left, BURST_BITS)
            own_bits = (bits >> (bits_left - clocks)) & ((1 << (clocks + 1)) - 1)
            self.words.append(_word(BURST, clocks, own_bits << (BURST_BITS - clocks)))
        ending = self._ending((self.level & ~pins.SDI) | last_bit * pins.SDI, latch)
        self.words += ending.words
        self.level = ending.level
        self.duration += (count - 1) * self.timing.period + ending.duration

    def _announce_burst_timing(self) -> None:
        timing = self.timing
        if timing is not self._burst_timing:
            self._burst_timing, self._endings = timing, {}
            self.words.append(_word(HIGH, 0, timing.clock_high))
            self.words.append(_word(PERIOD, 0, timing.period))
            self.words.append(_word(HOLD, 0, timing.period - timing.data_setup))

    def _ending(self, level: int, latch: bool) -> "Program":
        """A shift's last clock and its LE pulse. It is the same for many frames, so it is made once."""
        if (level, latch) not in self._endings:
            timing = self.timing
            changes = [Change(0, pins.CLK, pins.CLK), Change(timing.clock_high, pins.CLK, 0)]
            length = timing.period - timing.data_setup
            if latch:
                le_falls_at = timing.latch_setup + timing.latch_width
                changes += [Change(timing.latch_setup, pins.LE, pins.LE), Change(le_falls_at, pins.LE, 0)]
                length = max(length, le_falls_at + timing.latch_recovery)
            ending = self._endings[level, latch] = Program(self.chain, timing, level)
            ending.timeline(changes, length)
        return self._endings[level, latch]

    def write(self, channels: int) -> None:
        """Send a whole picture, in the order that the DF pins ask for, and latch it."""
        order = layout.order_of(self.chain.profile, self.level)
        self.shift(layout.to_wire(self.chain, order, channels), self.chain.bits, latch=True)

    def latch(self) -> None:
        self.wait(self.timing.latch_setup)
        self.set(pins.LE, pins.LE, self.timing.latch_width)
        self.set(pins.LE, 0, self.timing.latch_recovery)

    def enable(self, mask: int, on: bool) -> None:
        """It lasts t_wEN, so that no pair of calls can make too short a pulse."""
        self.set(mask, 0 if on else mask, self.chain.profile.minimums.t_wen)

    def samples(self, levels: Iterable[tuple[int, int]]) -> None:
        """One slow clock for each (OE, LE). They move while CLK falls, far from the sampling edge."""
        half = self.timing.key_period // 2
        self.wait(half)
        for oe, le in levels:
            self.set(
                pins.CLK | pins.OE_N | pins.LE, oe * pins.OE_N | le * pins.LE, self.timing.key_period - half
            )
            self.set(pins.CLK, pins.CLK, half)
        self.set(pins.CLK, 0, half)

    def window(self, by_pin: bool = False) -> None:
        """Lower OE, make two clocks and a third at `detect_window`, and raise OE. `by_pin` raises DM too."""
        half = self.timing.key_period // 2
        third = max(self.timing.detect_window, 5 * half)
        rising_at_the_end = pins.ALL_ENABLES | pins.DM_N if by_pin else pins.ALL_ENABLES
        changes = [Change(0, pins.ALL_ENABLES, 0), Change(third + half, rising_at_the_end, pins.IDLE)]
        for rise in (half, 3 * half, third):
            changes += [Change(rise, pins.CLK, pins.CLK), Change(rise + half, pins.CLK, 0)]
        self.timeline(changes, third + 2 * half)

    def read_out(self) -> None:
        """Each result bit is sampled after its rising edge, just before the next."""
        timing = self.timing
        for bit in range(self.chain.bits):
            self.set(pins.CLK, pins.CLK, timing.clock_high, sample=bit > 0)
            self.set(pins.CLK, 0, max(timing.period, timing.read_delay) - timing.clock_high)
        self.set(0, 0, 0, sample=True)

    def detect(self, picture: int, by_pin: bool = False) -> None:
        """ST's whole procedure. It ends with `picture` latched and the enables as they were."""
        enables = self.level
        self.enable(pins.ALL_ENABLES, False)
        if by_pin:
            self.set(pins.DM_N, 0, self.timing.key_period)
        else:
            self.samples(ENTER_KEY)
        self.write((1 << self.chain.bits) - 1)
        self.window(by_pin)
        self.read_out()
        if not by_pin:
            self.samples(RESUME_KEY)
        self.write(picture)
        self.set(pins.ALL_ENABLES, enables, self.chain.profile.minimums.t_wen)
