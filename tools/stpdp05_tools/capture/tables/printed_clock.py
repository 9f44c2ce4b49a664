"""The time base of a CSV that prints its times, and how far an interval between two of them may be off."""

from fractions import Fraction
from itertools import groupby, pairwise

import numpy as np

from stpdp05 import units
from stpdp05.traffic.samples import Readings
from stpdp05.traffic.trace import Ints

from ..time_base import coarsest_period, refuse_late, sample_period
from .layout import Layout
from .times import Times, even_step

#: So many rows give the sample period, if the file does not.
ROWS_AT_ONCE = 1 << 16
#: Gaps that differ by less than this share only add to the uncertainty, which saves reading the file again.
_SLIGHT_JITTER = 0.05
_FEW_DIGITS = "Its times' last digit is coarser than a sample, so only more digits can make it more certain."


class PrintedClock:
    """`rate` is the user's or the file's. It is 0 for "exact". The `claimed` one is less sure."""

    def __init__(
        self, layout: Layout, times: Times, rate: Fraction | None, claimed: Fraction | None, notes: list[str]
    ) -> None:
        self.column, self.times, self.claimed_rate = layout.time_column, times, claimed
        self._rate, self._notes = rate, notes
        values = [[cell for at, cell in enumerate(row) if at != self.column] for row in layout.rows]
        #: Other files have a row only for each change.
        self._has_a_row_for_each_sample = sum(earlier == later for earlier, later in pairwise(values)) > 2
        #: The first rows' times and the step of their last digit; and the sample period that they show.
        self._first: tuple[Ints, int] | None = None
        self._first_period: int | None = None
        #: By how much the gaps between rows differ through rounding, and whether they differ much.
        self.rounding_ps, self.is_uneven = 0, False

    def stamp(self, cell: str) -> int:
        refuse_late(time := self.times.read(cell))
        return time

    def stamps(self, numbers: np.ndarray, decimal_mark: str) -> Ints | None:
        return self.times.read_many(numbers, decimal_mark)

    def picoseconds(self, stamps: Ints) -> Ints:
        return stamps

    def show(self, stamp: int) -> str:
        return units.show_time(stamp)

    @property
    def rounded(self) -> bool:
        return self.times.rounded

    def follow(self, table: Readings) -> None:
        """Only the digits of the rows in which a pin moves matter."""
        moves = (table.volts[:, 1:] != table.volts[:, :-1]).any(axis=0)
        self.times.follow(np.append(table.time[1:][moves], table.time[0]))
        self._first = self._first or (table.time[:ROWS_AT_ONCE], self.times.digit_ps)
        if len(gaps := np.diff(table.time)):
            jitter_ps = int(gaps.max() - gaps.min())
            self.rounding_ps = max(self.rounding_ps, min(jitter_ps, self.times.digit_ps))
            self.is_uneven |= bool(jitter_ps > _SLIGHT_JITTER * gaps.min())

    @property
    def sample_ps(self) -> int:
        """For logic levels: how far an interval may be off, in all the rows that have been followed."""
        return self._sample_ps_from_times() if self._rate is None else self._sample_ps_at(self._rate)

    def _sample_ps_at(self, rate: Fraction) -> int:
        digit_ps = self.times.digit_ps
        if rate and digit_ps > units.period_ps(rate) and _FEW_DIGITS not in self._notes:
            self._notes.append(_FEW_DIGITS)
        between_rows = (
            even_step(self.times.first, digit_ps) if rate and self._has_a_row_for_each_sample else 0
        )
        return max(sample_period(rate, Fraction(digit_ps)), between_rows)

    def _sample_ps_from_times(self) -> int:
        assert self._first is not None, "a table has been followed"
        (times, first_digit_ps), digit_ps = self._first, self.times.digit_ps
        if self._first_period is None:
            # The first and last rows mark the capture's ends, which need not fall on a sample.
            inner = times[1:-1] if len(times) > 3 else times
            self._first_period = coarsest_period(inner.tolist(), first_digit_ps)
            if self._first_period:
                self._notes.append(
                    "The file states no sample rate, so its times give one; --sample-rate overrides that."
                )
        period = self._first_period
        has_grown_coarser = digit_ps > first_digit_ps and (not period or period % digit_ps != 0)
        return period + digit_ps * has_grown_coarser

    def why_times_repeat(self) -> str:
        """With the way out."""
        rows_of_each = [len(list(run)) for _time, run in groupby(self.times.first)]
        if set(rows_of_each[1:-1]) == {2}:
            return "each time has two rows, as in peak detect or envelope mode: record in sample mode"
        if self._rate:
            return "its rows do not fit the sample rate: mend that, or export the times with more digits"
        return (
            "its digits may have been cut off, and its rows are not even samples: export it with more digits"
        )
