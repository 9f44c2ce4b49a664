"""Where the host rests between its clocks. A word's clocks come together, and the rest comes around LE."""

from itertools import pairwise

import numpy as np

from ...model.clocking import Clocks
from ...model.frames import LatchPulse
from ...traffic.trace import NO_INTS
from ...units import show_time
from ..plumbing.findings import Log
from ..plumbing.rule import WARNING, Rule

FRAME_LENGTH = Rule(
    "frame_length",
    WARNING,
    fires_when=(
        "LE comes after more or fewer clocks than the chain has bits, or whole words are never latched."
    ),
    cure="Pulse LE once, after the whole chain's bits.",
    table="truth",
    in_verilog="the latter, at the end",
)
LATCH_INSIDE_BURST = Rule(
    "latch_inside_burst",
    WARNING,
    fires_when=(
        "In two frames running, LE comes inside a burst of clocks, and part of the word waits through the"
        " rest."
    ),
    cure="Wait until the last byte has left the SPI peripheral before you pulse LE.",
    table="truth",
)

#: A pause is a rest if it is so many times as long as the one that LE comes in.
_REST_FACTOR = 10
#: On a shared bus, a pause parts two devices' bursts if it is so many times as long as one within a burst.
_HANDOVER_FACTOR = 3
_BYTE = 8


class Rhythm:
    """Finds an LE that is early by a fixed number of bits: every frame then has the right length."""

    def __init__(self, word_bits: int, shared_bus: bool, log: Log) -> None:
        self._bits, self._shared_bus, self._log = word_bits, shared_bus, log
        #: The times of this block's clock edges, after a word's worth from before; and the first's number.
        self._times = NO_INTS
        self._first_number = 1
        #: How many bits of the last frame came before a rest within it, if it had one.
        self._last_split: int | None = None
        #: The longest time so far from a word's last clock to its LE.
        self.longest_wait_for_le = 0

    def follow(self, clocks: Clocks) -> None:
        kept = self._times[-self._bits - _BYTE - 1 :]
        self._times, self._first_number = np.concatenate((kept, clocks.time)), clocks.earlier + 1 - len(kept)

    def judge(self, pulse: LatchPulse, since: int) -> None:
        """`since` is the number of the last clock edge of the frame before."""
        if pulse.closed == since:
            return
        last = pulse.closed - self._first_number
        self.longest_wait_for_le = max(self.longest_wait_for_le, pulse.opened_at_ps - self._times.item(last))
        split_before, self._last_split = self._last_split, None
        if self._shared_bus and pulse.closed - since > self._bits:
            self._judge_shared_word(pulse, last, split_before)
        if pulse.closed - since != self._bits or last < self._bits:
            return
        times = self._times[last - self._bits : last + 1].tolist()
        around_le = times[1] - times[0]
        if times[-1] - times[1] > _REST_FACTOR * around_le:
            pauses = [later - earlier for earlier, later in pairwise(times)]
            if (rest := max(pauses)) > _REST_FACTOR * around_le:
                self._last_split = pauses.index(rest)
                # One such rest may be an interrupt. A second at the same bit is the host's habit.
                if self._last_split == split_before:
                    self._warn(pulse, self._last_split, rest)
                    return
        self._log.passed.add(LATCH_INSIDE_BURST)

    def _judge_shared_word(self, pulse: LatchPulse, last: int, split_before: int | None) -> None:
        """A word with a handover in it is partly another device's, or else an interrupt has come in it.

        The pins show the former if the word begins inside a burst, or if the frame before was split alike.
        """
        first = last - self._bits
        before_word, *inside_word = np.diff(self._times[first : last + 1]).tolist()
        handovers = [at for at, pause in enumerate(inside_word) if pause > _HANDOVER_FACTOR * before_word]
        if not handovers:
            return
        own = self._last_split = len(inside_word) - max(handovers, key=inside_word.__getitem__)
        in_the_byte_before = np.diff(self._times[max(first - _BYTE, 0) : first + 1]).max(initial=0)
        if before_word <= 1.25 * in_the_byte_before or own == split_before:
            text = (
                f"LE came after a burst of {own} of {self._bits} clocks, so the word has other traffic in it"
            )
            self._log.report(FRAME_LENGTH, pulse.opened_at_ps, text, measured=own, limit=self._bits)
        else:
            self._log.leave_unchecked("a frame with a pause in it (an interrupt, or another device's bits)")

    def _warn(self, pulse: LatchPulse, split: int, rest: int) -> None:
        text = (
            f"LE comes inside a burst of clocks, and {split} of {self._bits} bits wait through each rest of"
            f" {show_time(rest)}, so every frame mixes two words"
        )
        self._log.report(LATCH_INSIDE_BURST, pulse.opened_at_ps, text, measured=split, limit=self._bits)
