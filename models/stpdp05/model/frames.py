"""Frames: what each LE pulse left in the latch."""

from dataclasses import dataclass, field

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


@dataclass(slots=True)
class LatchPulse:
    """A frame, with the numbers of the last rising CLK edge before LE rose and before it fell."""

    frame: Frame
    opened: int
    closed: int
    closed_at_ps: int


@dataclass(slots=True)
class _Opening:
    """How an LE pulse began."""

    time: int
    clock: int
    #: Whether LE was high from its first known level, and so had no rising edge.
    had_no_edge: bool


class FrameFinder:
    """Gathers the latch's rows into LE pulses. `sample_ps` is the trace's sample period, or 0."""

    def __init__(self, chain: Chain, sample_ps: int) -> None:
        self._chain = chain
        self._surely_too_soon_ps = max(chain.profile.minimums.t_setup_l - max(sample_ps, 1), 0)
        #: The pulse in hand, and the latch's latest row as (time, clock, wire, value, unknown).
        self._opening: _Opening | None = None
        self._latest = (0, 0, 0, 0, 0)
        #: When a clock last came through the open latch, and which channels it changed.
        self._clocked_at, self._changed_by_clock = LONG_AGO, 0
        self._clocks_at_last_frame = 0

    def follow(self, activity: Activity) -> list[LatchPulse]:
        """Returns the pulses that ended in this block."""
        le_rises = set(activity.edges.times(LE_RISES).tolist())
        rows = zip(*(column.tolist() for column in activity.latches), strict=True)
        pulses = []
        for time, wire, value, unknown, _undriven, by_clock, closed, clock in rows:
            if self._opening is None:
                self._opening = _Opening(time, clock, time not in le_rises)
            elif by_clock:
                *_, value_before, _unknown_before = self._latest
                self._clocked_at, self._changed_by_clock = time, value ^ value_before
            if closed and time - self._clocked_at <= self._surely_too_soon_ps:
                unknown |= self._changed_by_clock
            self._latest = time, clock, wire, value, unknown
            if closed:
                pulses += self.close()
        return pulses

    def close(self) -> list[LatchPulse]:
        """End the pulse in hand, if there is one. At the end of a trace, an open latch gives a last frame."""
        opening, self._opening = self._opening, None
        time, clock, wire, value, unknown = self._latest
        if opening is None:
            return []
        if opening.had_no_edge and opening.clock == clock:
            return []  # LE was only waiting for the host's reset.
        clocks, self._clocks_at_last_frame = clock - self._clocks_at_last_frame, clock
        frame = Frame(opening.time, clocks, wire, value, unknown, self._chain)
        return [LatchPulse(frame, opening.clock, clock, time)]
