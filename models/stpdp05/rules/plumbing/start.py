"""Whether the start of a trace really explains what its first moments seem to lack."""

from itertools import pairwise

from ...model.activity import Activity
from ...parts.chain import Chain
from ...traffic.trace import FOREVER
from .recording import Recording


class Start:
    """Keeps the first two words' worth of clock edges, and says what they show."""

    def __init__(self, chain: Chain, recording: Recording) -> None:
        self._chain, self._unseen_ps = chain, recording.unseen_ps
        self._word_bits = chain.bits + recording.sharing.extra_bits
        self._enables = sum(recording.enables(chain.profile))
        #: The trace's first instant, and the number of clock edges that came before the rules began.
        self.time: int | None = None
        self.clocks_before = 0
        self._first_low_oe = FOREVER
        self._clock_times: list[int] = []

    def follow(self, activity: Activity) -> None:
        edges, clocks = activity.edges, activity.clocks
        if self.time is None:
            self.time, self.clocks_before = int(edges.time[0]), clocks.earlier
        if not self.has_enough_clocks:
            self._clock_times += clocks.time[: 2 * self._word_bits - len(self._clock_times)].tolist()
            low = edges.time[~edges.level & self._enables != 0]
            self._first_low_oe = min([self._first_low_oe, *low[:1].tolist()])

    @property
    def has_enough_clocks(self) -> bool:
        """Whether its answers are final."""
        return self._unseen_ps == 0 or len(self._clock_times) == 2 * self._word_bits

    @property
    def may_follow_a_frame(self) -> bool:
        """Whether the host may have latched a frame before the trace began.

        It needs the time to have sent one. And a host that rests for that long, with CLK still and OE
        high, is taken for one that has not begun yet.
        """
        if self._unseen_ps in (0, FOREVER) or self.time is None:
            return self._unseen_ps == FOREVER
        frame_ps = self._word_bits * self._period()
        rest_ps = min([self._first_low_oe, *self._clock_times[:1]]) - self.time
        return rest_ps < frame_ps <= self._unseen_ps

    def may_have_cut_a_word(self, seen: int) -> bool:
        """Whether the first frame may be short because the trace began inside it.

        It has `seen` clocks, and the host needs the time to have sent the missing ones. Also, the pause
        before the first clock must be like those within this word or the next.
        """
        missing, period = self._word_bits - seen, self._period()
        if self.time is None or missing <= 0 or missing * period > self._unseen_ps + period // 2:
            return False
        first_frame, second_frame = (
            self._clock_times[:seen],
            self._clock_times[seen : seen + self._word_bits],
        )
        pauses = _gaps(first_frame) + _gaps(second_frame)
        return not (first_frame and pauses) or first_frame[0] - self.time <= 2 * max(pauses)

    def _period(self) -> int:
        return min(_gaps(self._clock_times), default=self._chain.shortest_period[0])


def _gaps(times: list[int]) -> list[int]:
    return [later - earlier for earlier, later in pairwise(times)]
