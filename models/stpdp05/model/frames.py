"""Frames: what each LE pulse left in the latch."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ..parts import layout
from ..parts.chain import Chain
from ..parts.layout import Colours
from ..traffic.edges import LE_RISES
from ..traffic.trace import LONG_AGO
from .activity import Activity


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
    """A frame, with the numbers of the last rising CLK edge before LE rose and before it fell."""

    frame: Frame
    opened: int
    closed: int
    closed_at_ps: int


class _Row(NamedTuple):
    """One row of `Latches`."""

    time: int
    wire: int
    value: int
    unknown: int
    undriven: int
    by_clock: bool
    closed: bool
    clock: int


class FrameFinder:
    """Gathers the latch's rows into LE pulses. `sample_ps` is the trace's sample period, or 0."""

    def __init__(self, chain: Chain, sample_ps: int) -> None:
        self._chain = chain
        self._surely_too_soon_ps = chain.profile.minimums.t_setup_l - max(sample_ps, 1)
        #: The first and the latest row of the pulse in hand.
        self._first: _Row | None = None
        self._latest: _Row | None = None
        #: When a clock last came through the open latch, and which channels it changed.
        self._clocked_at, self._changed_by_clock = LONG_AGO, 0
        self._clocks_at_last_frame = 0
        self._began_high = False

    def follow(self, activity: Activity) -> list[LatchPulse]:
        """Returns the pulses that ended in this block."""
        pulses = []
        for row in map(_Row, *(column.tolist() for column in activity.latches)):
            if self._latest is None:
                self._began_high = row.time not in activity.edges.times(LE_RISES)
            elif row.by_clock:
                self._clocked_at, self._changed_by_clock = row.time, row.value ^ self._latest.value
            self._first = self._first or row
            self._latest = row
            if row.closed:
                pulses += self.close()
        return pulses

    def close(self) -> list[LatchPulse]:
        """End the pulse in hand, if there is one. At the end of a trace, an open latch gives a last frame."""
        first, last, began_high = self._first, self._latest, self._began_high
        self._first, self._began_high = None, False
        if first is None or last is None:
            return []
        if began_high and first.clock == last.clock:
            return []  # LE was only waiting for the host's reset.
        unknown = last.unknown
        if last.closed and last.time - self._clocked_at <= self._surely_too_soon_ps:
            unknown |= self._changed_by_clock
        clocks, self._clocks_at_last_frame = last.clock - self._clocks_at_last_frame, last.clock
        frame = Frame(first.time, clocks, last.wire, last.value, unknown, self._chain)
        return [LatchPulse(frame, first.clock, last.clock, last.time)]
