"""Measuring the time from one kind of edge to the next of another, and judging it against a minimum."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...traffic.trace import LONG_AGO, NO_INTS, Bools, Ints, delayed, last_of_equals, preceded
from ...units import PS_PER_SECOND, show_rate, show_time
from .findings import Log
from .rule import Rule


class Intervals(NamedTuple):
    starts: Ints = NO_INTS
    ends: Ints = NO_INTS

    @staticmethod
    def of(pairs: list[tuple[int, int]]) -> "Intervals":
        starts, ends = np.array(pairs, np.int64).reshape(-1, 2).T
        return Intervals(starts, ends)

    @property
    def lengths(self) -> Ints:
        return self.ends - self.starts

    def only(self, which: Bools) -> "Intervals":
        return self if which.all() else Intervals(self.starts[which], self.ends[which])

    def each(self) -> list[tuple[int, int]]:
        return list(zip(self.starts.tolist(), self.ends.tolist(), strict=True))


class Pairing:
    """Pairs each end with the latest start before it. A start is used once, and waits across blocks.

    With `tie_counts`, a start at the very instant of an end comes before it, and the interval is zero.
    The plain statement is `intervals` in tests/plain/timing.py.
    """

    def __init__(self, tie_counts: bool = False) -> None:
        self._tie_counts = tie_counts
        self._waiting = LONG_AGO

    def pair(self, starts: Ints, ends: Ints) -> Intervals:
        if not len(ends):
            if len(starts):
                self._waiting = int(starts[-1])
            return Intervals()
        unused = starts if self._waiting == LONG_AGO else preceded(self._waiting, starts)
        if self._take_turns(unused, ends):
            self._waiting = int(unused[-1]) if len(unused) > len(ends) else LONG_AGO
            return Intervals(unused[: len(ends)], ends)
        # Looking up the rarer kind among the commoner one is the faster way round.
        if len(unused) < len(ends):
            next_end = np.searchsorted(ends, unused, "left" if self._tie_counts else "right")
            paired = np.flatnonzero(last_of_equals(next_end) & (next_end < len(ends)))
            pairs = Intervals(unused.take(paired), ends.take(next_end.take(paired)))
        else:
            latest_start = np.searchsorted(unused, ends, "right" if self._tie_counts else "left") - 1
            paired = np.flatnonzero(latest_start != delayed(-1, latest_start))
            pairs = Intervals(unused.take(latest_start.take(paired)), ends.take(paired))
        last_is_paired = not len(unused) or (len(paired) and pairs.starts[-1] == unused[-1])
        self._waiting = LONG_AGO if last_is_paired else int(unused[-1])
        return pairs

    def _take_turns(self, starts: Ints, ends: Ints) -> bool:
        """Whether the order is start, end, start, end and so on, as for any pulse. That needs no search."""
        if len(starts) - len(ends) not in (0, 1):
            return False
        comes_before = np.less_equal if self._tie_counts else np.less
        own_starts, next_starts = starts[: len(ends)], starts[1:]
        return bool(
            comes_before(own_starts, ends).all()
            and not comes_before(next_starts, ends[: len(next_starts)]).any()
        )


def surely_shorter(lengths: Ints, limit: int, sample_ps: int) -> Bools:
    """Each edge of a sampled trace is late by up to a sample, so an interval is known to one sample."""
    return lengths + max(sample_ps, 1) <= limit


def maybe_shorter(lengths: Ints, limit: int, sample_ps: int) -> Bools:
    return lengths - sample_ps < limit


@dataclass(frozen=True)
class Minimum:
    """A shortest allowed interval. A value exactly at the limit passes."""

    rule: Rule
    #: It reads as "<what> is 9 ns".
    what: str
    limit: int
    chip: int = 1
    #: A delay between the pins that were seen and the chip, which is taken off each interval.
    delay: int = 0
    #: That delay's typical value, if `delay` is a worst case.
    typical_delay: int | None = None
    #: In place of the rule's usual one.
    cure: str = ""
    #: The row of the margins table, if this is a datasheet parameter.
    parameter: str = ""

    def judge(self, log: Log, intervals: Intervals, sample_ps: int) -> None:
        if not len(intervals.ends):
            return
        lengths = intervals.lengths - self.delay
        worst = int(lengths.min())
        if self.parameter:
            log.measure(self.parameter, self.limit, worst, len(lengths))
        if worst - sample_ps >= self.limit:
            log.passed.add(self.rule)
            return
        broken = surely_shorter(lengths, self.limit, sample_ps)
        undecided = maybe_shorter(lengths, self.limit, sample_ps) & ~broken
        self._report(log, intervals.only(broken), sample_ps, undecided=False)
        self._report(log, intervals.only(undecided), sample_ps, undecided=True)

    def _report(self, log: Log, short: Intervals, sample_ps: int, undecided: bool) -> None:
        predicted = self.delay != 0
        room = log.count(self.rule, len(short.ends), chip=self.chip, undecided=undecided, predicted=predicted)
        for start, end in Intervals(short.starts[:room], short.ends[:room]).each():
            length = end - start - self.delay
            cure = self.cure or self.rule.cure
            if undecided:
                text, cure = self._undecided(length, sample_ps), f"If it is short: {cure}"
            else:
                shortfall = show_time(self.limit - length)
                text = f"{self.what} is {show_time(length)}, {shortfall} short of {show_time(self.limit)}"
            log.keep(
                self.rule,
                end,
                text + self._with_typical_delay(end - start, sample_ps),
                start=start,
                measured=length,
                limit=self.limit,
                chip=self.chip,
                undecided=undecided,
                cure=cure,
            )

    def _undecided(self, length: int, sample_ps: int) -> str:
        # An interval that is exactly at its limit stays undecided at any rate; a tenth of it is the aim then.
        distance = abs(length - self.limit) or self.limit // 10
        needed_ps = max(min(distance, sample_ps) // 2, 1)
        return (
            f"{self.what} is {show_time(length)} give or take {show_time(sample_ps)}, against a minimum of"
            f" {show_time(self.limit)}; sample at {show_rate(PS_PER_SECOND / needed_ps)} or more to decide"
        )

    def _with_typical_delay(self, seen: int, sample_ps: int) -> str:
        if self.typical_delay is None:
            return ""
        length = seen - self.typical_delay
        if length - sample_ps >= self.limit:
            return f"; typical delays would pass, with {show_time(length)}"
        if length + max(sample_ps, 1) <= self.limit:
            return f"; typical delays would fail too, with {show_time(length)}"
        return "; the sample rate cannot tell whether typical delays would pass"
