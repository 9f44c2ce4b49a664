"""Frames: what each LE pulse latched, and whether it came at the right place."""

from bisect import bisect_right
from dataclasses import dataclass, field

import numpy as np

from .. import layout, pins
from ..chain import Chain
from ..findings import Log
from ..layout import Colours
from ..reference import Activity, Latched
from ..trace import Ints
from .excuses import AFTER_LATCH, Excusable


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
        self._opened: Latched | None = None
        self._latest: Latched | None = None
        self._idled_high = False
        #: The clock number at the last frame, and the numbers of key and hold edges since then.
        self._framed_at = 0
        self._keys: list[int] = []
        self._holds: list[int] = []
        self._cut_short = not from_power_on
        self._ever_latched = False

    def check(self, activity: Activity) -> list[Frame]:
        clocks = activity.clocks
        during = clocks.sampled & pins.LE != 0
        self._open_clocks.judge(
            clocks, clocks.time[during], clocks.time[during], clocks.numbers(during) + AFTER_LATCH
        )
        self._keys = self._keys[-1:] + clocks.numbers(clocks.enter | clocks.resume).tolist()
        self._holds = self._holds[-1:] + clocks.numbers(clocks.hold).tolist()
        frames, wrong = [], []
        for latch in activity.latches:
            self._latest = latch
            if self._opened is None:
                self._opened = latch
                self._idled_high = not self._ever_latched and latch.time not in activity.edges.times(
                    pins.LE, True
                )
                self._ever_latched = True
            if latch.closed:
                opened, self._opened = self._opened, None
                if self._idled_high and latch.clock == opened.clock:
                    continue
                frames.append(self._frame(opened, latch))
                if not self._length_is_right(opened, latch):
                    wrong.append(
                        (
                            frames[-1].clocks,
                            opened.time,
                            (latch.clock + AFTER_LATCH) * (latch.clock > opened.clock),
                        )
                    )
                self._framed_at, self._cut_short = latch.clock, False
        if len(frames) > len(wrong):
            self._log.passed.update(("frame_length", "clock_while_latch_open"))
        self._lengths.judge(clocks, *np.array(wrong, np.int64).reshape(-1, 3).T)
        return frames

    def finish(self, time: int, clocks: int) -> list[Frame]:
        """A latch that is still open gives a last frame."""
        self._open_clocks.finish()
        self._lengths.finish()
        if not self._ever_latched and clocks >= 2 * self._chain.bits:
            self._log.report(
                "frame_length",
                time,
                f"{clocks} clocks and no LE pulse at all",
                None,
                clocks,
                self._chain.bits,
            )
        opened, latest = self._opened, self._latest
        if opened is None or latest is None or (self._idled_high and latest.clock == opened.clock):
            return []
        if not self._length_is_right(opened, latest):
            self._warn_of_lengths(np.array([latest.clock - self._framed_at]), np.array([opened.time]))
        return [self._frame(opened, latest)]

    def _frame(self, opened: Latched, latch: Latched) -> Frame:
        return Frame(
            opened.time, latch.clock - self._framed_at, latch.wire, latch.value, latch.unknown, self._chain
        )

    def _length_is_right(self, opened: Latched, latch: Latched) -> bool:
        bits, since = self._chain.bits, self._framed_at
        # No clocks at all only latches the same word again. Clocks under LE have a rule of their own.
        if latch.clock - since in (0, bits) or opened.clock - since == bits:
            return True
        if self._cut_short and latch.clock < bits:
            return True
        # Keys and read-out add clocks. It is enough then that a whole word followed them.
        key, hold = (
            max([0, *numbers[: bisect_right(numbers, latch.clock)][-1:]])
            for numbers in (self._keys, self._holds)
        )
        return max(key, hold) > since and latch.clock - max(since, hold) >= bits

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
