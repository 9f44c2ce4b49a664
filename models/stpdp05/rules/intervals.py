"""Measuring the time from one kind of edge to the next of another, and judging it against a minimum."""

from dataclasses import dataclass

import numpy as np

from ..traffic.trace import LONG_AGO, NO_INTS, Bools, Ints, preceded
from ..units import PS_PER_SECOND, show_rate, show_time
from .catalog import RULES
from .findings import Log


class Pairing:
    """Pairs each end with the latest start before it. A start is used once, and waits across blocks."""

    def __init__(self, tie_counts: bool = False) -> None:
        self._tie_counts = tie_counts
        self._waiting = LONG_AGO

    def pairs(self, starts: Ints, ends: Ints) -> tuple[Ints, Ints]:
        if not len(ends):
            self._waiting = int(starts[-1]) if len(starts) else self._waiting
            return NO_INTS, NO_INTS
        starts = preceded(self._waiting, starts)
        latest = np.searchsorted(starts, ends, "right" if self._tie_counts else "left") - 1
        fresh = latest != preceded(0 if self._waiting == LONG_AGO else -1, latest[:-1])
        self._waiting = int(starts[-1]) if latest[-1] < len(starts) - 1 else LONG_AGO
        return (starts[latest], ends) if fresh.all() else (starts[latest[fresh]], ends[fresh])


@dataclass(frozen=True)
class Minimum:
    """A shortest allowed interval. A value exactly at the limit passes."""

    rule: str
    #: Reads as "<what> is 9 ns".
    what: str
    limit: int
    chip: int = 1
    #: Added to each measured interval: minus a delay that lies between the pins seen and the chip.
    offset: int = 0
    cure: str = ""
    #: The row of the margins table, if this is a datasheet parameter.
    parameter: str = ""

    def suspect(self, starts: Ints, ends: Ints, sample_ps: int) -> Bools:
        """Each edge of a sampled trace is late by up to a sample, so an interval is good to one sample."""
        return ends - starts < self.limit - self.offset + sample_ps

    def judge(self, log: Log, starts: Ints, ends: Ints, sample_ps: int) -> None:
        if not len(ends):
            return
        values = ends - starts + self.offset
        worst = int(values.min())
        if self.parameter:
            log.measure(self.parameter, self.limit, worst, len(values))
        if worst - sample_ps >= self.limit:
            log.passed.add(self.rule)
            return
        broken = values + max(sample_ps, 1) <= self.limit
        for undecided, which in ((False, broken), (True, ~broken & (values - sample_ps < self.limit))):
            count = int(np.count_nonzero(which))
            room = log.room(self.rule, count, chip=self.chip, undecided=undecided, foretold=self.offset != 0)
            for at in np.flatnonzero(which)[:room] if room else ():
                value = int(values[at])
                text = self._undecided(value, sample_ps) if undecided else self._broken(value)
                cure = f"If it is short: {self.cure or RULES[self.rule].cure}" if undecided else self.cure
                log.keep(
                    self.rule, int(ends[at]), text, start=int(starts[at]), measured=value, limit=self.limit,
                    chip=self.chip, undecided=undecided, cure=cure,
                )  # fmt: skip

    def _broken(self, value: int) -> str:
        short = show_time(self.limit - value)
        return f"{self.what} is {show_time(value)}, {short} short of {show_time(self.limit)}"

    def _undecided(self, value: int, sample_ps: int) -> str:
        # An interval that is exactly at its limit stays undecided at any rate; a tenth of it is the aim then.
        needed = min(abs(value - self.limit) or self.limit // 10, sample_ps) // 2
        return (
            f"{self.what} is {show_time(value)} give or take {show_time(sample_ps)}, against a minimum of"
            f" {show_time(self.limit)}; sample at {show_rate(PS_PER_SECOND / max(needed, 1))} or more to"
            " decide"
        )
