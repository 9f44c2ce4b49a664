"""Frames: what each LE pulse left in the latch."""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..parts import layout
from ..parts.chain import Chain
from ..parts.layout import Colours
from ..traffic.edges import LE_RISES
from ..traffic.trace import LONG_AGO, delayed, held
from .activity import Activity, Latches


@dataclass(frozen=True, slots=True)
class Frame:
    """The latch once LE has fallen.

    Attributes:
        time_ps: When LE rose.
        clocks: The rising CLK edges since the frame before.
        data: The whole chain's word as it was sent, with the farthest chip in the top bits.
        channels: The same word by output. It differs from `data` on STP24DP05 only.
        unknown: The channels whose bit cannot be known. A bit that was X, or that went in before the
            trace began, shows as 0. If LE fell too soon after a clock, the shifted word is shown.
    """

    time_ps: int
    clocks: int
    data: int
    channels: int
    unknown: int
    _chain: Chain = field(repr=False)

    @property
    def words(self) -> list[int]:
        """Each chip's outputs, nearest chip first."""
        return layout.split(self._chain, self.channels)

    @property
    def colours(self) -> list[Colours]:
        """Each STP24DP05's outputs, nearest chip first."""
        return [Colours(*word.to_bytes(3, "little")) for word in self.words]


class LatchPulse(NamedTuple):
    """An LE pulse. It is the same for every lane."""

    #: When LE rose and fell, and the numbers of the last rising CLK edge before each.
    opened_at_ps: int
    closed_at_ps: int
    opened: int
    closed: int
    #: The rising CLK edges since the pulse before.
    clocks: int
    #: Its last row among the block's `Latches`, and whether LE fell too soon after a clock in the pulse.
    row: int
    closed_too_soon: bool


class PulseFinder:
    """Gathers the latch's rows into LE pulses. `sample_ps` is the trace's sample period, or 0."""

    def __init__(self, chain: Chain, sample_ps: int) -> None:
        self._surely_too_soon_ps = max(chain.profile.minimums.t_setup_l - max(sample_ps, 1), 0)
        #: For the pulse in hand: when it began, after which clock, and whether with a rising edge.
        self._opening: tuple[int, int, bool] | None = None
        #: The time and the clock of the latest row, and when a clock last came through the open latch.
        self._latest, self._clocked_at = (0, 0), LONG_AGO
        self._clocks_at_last_pulse = 0

    def follow(self, activity: Activity) -> list[LatchPulse]:
        """Returns the pulses that ended in this block."""
        le_rises, latches = set(activity.edges.times(LE_RISES).tolist()), activity.latches
        columns = (latches.time, latches.clock, latches.by_clock, latches.closed)
        pulses = []
        for row, (time, clock, by_clock, closed) in enumerate(
            zip(*(each.tolist() for each in columns), strict=True)
        ):
            self._latest = time, clock
            if self._opening is None:
                self._opening = time, clock, time in le_rises
            elif by_clock:
                self._clocked_at = time
            if closed:
                pulses += self.close(row, too_soon=time - self._clocked_at <= self._surely_too_soon_ps)
        return pulses

    def open_pulse(self) -> list[LatchPulse]:
        """What `close` would give now."""
        return copy(self).close()

    def close(self, row: int = -1, too_soon: bool = False) -> list[LatchPulse]:
        """End the pulse in hand, if there is one. At the end of a trace, an open latch gives a last frame."""
        if self._opening is None:
            return []
        (opened_at, opened, had_an_edge), self._opening = self._opening, None
        closed_at, closed = self._latest
        if not had_an_edge and opened == closed:
            return []  # LE was only waiting for the host's reset.
        clocks, self._clocks_at_last_pulse = closed - self._clocks_at_last_pulse, closed
        return [LatchPulse(opened_at, closed_at, opened, closed, clocks, row, too_soon)]


class FrameColumns(NamedTuple):
    """Many frames, as a list for each field of `Frame`."""

    time_ps: list[int]
    clocks: list[int]
    data: list[int]
    channels: list[int]
    unknown: list[int]

    def frames(self, chain: Chain) -> Iterator[Frame]:
        return map(Frame, *self, [chain] * len(self.time_ps))


class FrameReader:
    """Looks up what each LE pulse left in one lane's latch."""

    def __init__(self) -> None:
        #: The rows of the last block that had any. For each: the channels that the latest clock changed.
        self._latches: Latches | None = None
        self._changed_by_clock = np.zeros(1, np.int64)

    def follow(self, latches: Latches) -> None:
        if len(latches.time):
            changed = latches.value ^ delayed(self._latches.value[-1] if self._latches else 0, latches.value)
            self._changed_by_clock = held(changed, latches.by_clock, self._changed_by_clock.item(-1))
            self._latches = latches

    def read(self, pulses: list[LatchPulse]) -> FrameColumns:
        if not pulses or self._latches is None:
            return FrameColumns([], [], [], [], [])
        opened_at, _, _, _, clocks, rows, too_soon = map(list, zip(*pulses, strict=True))
        unknown = self._latches.unknown[rows] | np.where(too_soon, self._changed_by_clock[rows], 0)
        wire, value = self._latches.wire[rows], self._latches.value[rows]
        return FrameColumns(opened_at, clocks, wire.tolist(), value.tolist(), unknown.tolist())
