"""Frames: what each LE pulse latched, and whether it came at the right place."""

from dataclasses import dataclass, field
from itertools import repeat

import numpy as np

from .. import pins
from ..model.reference import Activity, Latches
from ..parts import layout
from ..parts.chain import Chain
from ..parts.layout import Colours
from ..traffic.trace import NO_INTS, Bools, Ints, preceded
from .excuses import AFTER_LATCH, Excusable
from .findings import Log


@dataclass(frozen=True, slots=True)
class Frame:
    """The latch once LE has fallen."""

    #: When LE rose.
    time_ps: int
    #: Rising CLK edges since the frame before.
    clocks: int
    #: The whole chain as it was sent: the farthest chip is in the top bits.
    data: int
    #: The same by output. It differs from `data` on STP24DP05 only.
    channels: int
    #: The channels whose bit cannot be known, such as one shifted in before a capture began. They show as 0.
    unknown: int
    _chain: Chain = field(repr=False)

    @property
    def words(self) -> list[int]:
        """Each chip's outputs, nearest chip first."""
        return layout.split(self._chain, self.channels)

    @property
    def colours(self) -> list[Colours]:
        """Each STP24DP05's outputs, nearest chip first."""
        return [Colours(word & 255, word >> 8 & 255, word >> 16) for word in self.words]


class FrameRules:
    def __init__(self, chain: Chain, log: Log, from_power_on: bool) -> None:
        self._chain, self._log = chain, log
        self._open_clocks = Excusable(self._warn_of_clocks)
        self._lengths = Excusable(self._warn_of_lengths)
        #: The first and the latest row of an LE pulse that is still going on.
        self._open: Latches | None = None
        self._idled_high = False
        #: The clock number at the last frame, and the numbers of key and hold edges since then.
        self._framed_at = 0
        self._keys = self._holds = np.zeros(1, np.int64)
        self._cut_short = not from_power_on
        self._ever_latched = False

    def check(self, activity: Activity) -> list[Frame]:
        clocks = activity.clocks
        during = clocks.sampled & pins.LE != 0
        self._open_clocks.judge(
            clocks, clocks.time[during], clocks.time[during], clocks.numbers(during) + AFTER_LATCH
        )
        self._keys = preceded(self._keys[-1], clocks.numbers(clocks.enter | clocks.resume))
        self._holds = preceded(self._holds[-1], clocks.numbers(clocks.hold))
        frames, wrong = list[Frame](), (NO_INTS, NO_INTS, NO_INTS)
        if len(activity.latches.time):
            frames, wrong = self._frames(*self._pulses(activity))
        if len(frames) > len(wrong[0]):
            self._log.passed.update(("frame_length", "clock_while_latch_open"))
        self._lengths.judge(clocks, *wrong)
        return frames

    def finish(self, time: int, clocks: int) -> list[Frame]:
        """A latch that is still open gives a last frame."""
        self._open_clocks.finish()
        self._lengths.finish()
        if not self._ever_latched and clocks >= 2 * self._chain.bits:
            text = f"{clocks} clocks and no LE pulse at all"
            self._log.report("frame_length", time, text, None, clocks, self._chain.bits)
        if self._open is None:
            return []
        frames, wrong = self._frames(self._open, np.array([0]), np.array([1]))
        self._warn_of_lengths(*wrong[:2])
        return frames

    def _pulses(self, activity: Activity) -> tuple[Latches, Ints, Ints]:
        """The latch's rows, and the first and last of each pulse that has ended."""
        latches = activity.latches
        if not self._ever_latched:
            self._ever_latched = True
            self._idled_high = latches.time[0] not in activity.edges.times(pins.LE, rising=True)
        if self._open is not None:
            latches = Latches._make(map(np.concatenate, zip(self._open, latches, strict=True)))
        lasts = np.flatnonzero(latches.closed)
        firsts = preceded(0, lasts + 1)
        self._open = (
            None if latches.closed[-1] else Latches._make(column[[firsts[-1], -1]] for column in latches)
        )
        return latches, firsts[:-1], lasts

    def _frames(
        self, latches: Latches, firsts: Ints, lasts: Ints
    ) -> tuple[list[Frame], tuple[Ints, Ints, Ints]]:
        """These pulses' frames. For each wrong length: it, its time, and where a key would have to end."""
        if self._idled_high and len(lasts):
            self._idled_high = False
            if latches.clock[firsts[0]] == latches.clock[lasts[0]]:
                firsts, lasts = firsts[1:], lasts[1:]
        times, opened, closed = latches.time[firsts], latches.clock[firsts], latches.clock[lasts]
        marks = preceded(self._framed_at, closed)
        since, self._framed_at = marks[:-1], int(marks[-1])
        columns = (times, closed - since, latches.wire[lasts], latches.value[lasts], latches.unknown[lasts])
        frames = list(map(Frame, *(column.tolist() for column in columns), repeat(self._chain)))
        wrong = ~self._length_is_right(since, opened, closed)
        return frames, (
            (closed - since)[wrong],
            times[wrong],
            ((closed + AFTER_LATCH) * (closed > opened))[wrong],
        )

    def _length_is_right(self, since: Ints, opened: Ints, closed: Ints) -> Bools:
        bits = self._chain.bits
        # No clocks at all only latches the same word again. Clocks under LE have a rule of their own.
        right: Bools = (closed == since) | (closed - since == bits) | (opened - since == bits)
        if self._cut_short and len(closed):
            self._cut_short = False
            right[0] |= closed[0] < bits
        # Keys and read-out add clocks. It is enough then that a whole word followed them.
        key, hold = (
            numbers[np.searchsorted(numbers, closed, "right") - 1] for numbers in (self._keys, self._holds)
        )
        return right | (np.maximum(key, hold) > since) & (closed - np.maximum(since, hold) >= bits)

    def _warn_of_clocks(self, times: Ints, _same: Ints) -> None:
        for time in times[: self._log.room("clock_while_latch_open", len(times))].tolist():
            self._log.keep(
                "clock_while_latch_open",
                time,
                "CLK rose while LE was high, so the outputs took the shifted word",
            )

    def _warn_of_lengths(self, lengths: Ints, times: Ints) -> None:
        bits, width = self._chain.bits, self._chain.profile.channels
        room = self._log.room("frame_length", len(times))
        for length, time in zip(lengths[:room].tolist(), times[:room].tolist(), strict=True):
            hint = f", which would suit a chain of {length // width}" * (length % width == 0)
            self._log.keep(
                "frame_length",
                time,
                f"LE came after {length} of {bits} clocks{hint}",
                measured=length,
                limit=bits,
            )
