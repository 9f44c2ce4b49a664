"""The time base of a CSV. Where it is in doubt, the user is asked."""

import math
import re
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import groupby, pairwise
from statistics import fmean

import numpy as np

from stpdp05 import units
from stpdp05.errors import InputError, not_one_of
from stpdp05.traffic.trace import Ints

from ..base import Hints
from ..time_base import coarsest_period, refuse_late, sample_period, stated_interval, stated_rate, to_ps
from .layout import Layout
from .spacing import Digits
from .times import (
    UNITS,
    Times,
    is_time,
    lacks_unit,
    maybe_grouped,
    scale_in,
    unit_in,
    unit_named,
)

#: Rows this far apart in "seconds" are more likely in another unit.
_IMPLAUSIBLE_GAP_PS = 10**10
_FEWEST_FALLING_ROWS, _ANOTHER_UNIT = 8, 999
_FEW_DIGITS = "Its times' last digit is coarser than a sample, so only more digits can make it more certain."


class TimeStandsStill(Exception):
    """Two rows have one time. That is no damage if the file has only printed too few digits."""


class CsvClock:
    """A row's *stamp* is its time in picoseconds, or its number where the file counts samples."""

    def __init__(self, layout: Layout, hints: Hints, notes: list[str]) -> None:
        self._layout, self._notes = layout, notes
        self._rate = hints.sample_rate
        if self._rate is None:
            self._rate = layout.rate or stated_rate(layout.preamble)
        interval = stated_interval(layout.preamble)
        #: It is trusted less, since a scope may save only some of its samples.
        self.claimed_rate = self._rate or layout.rate or (interval and 1 / interval)
        self._times: Times | None = None
        self._first_times: list[int] = []
        #: The period that the first times show, and their last digit.
        self._first_guess: tuple[int, int] | None = None
        self._are_rebuilt = hints.even_times is not None
        #: Whether each row must be later than the one before.
        self.must_advance = True
        self.digits = Digits([])
        if layout.time_column is not None and not layout.counts_samples:
            cells = [row[layout.time_column] for row in layout.rows]
            self._times = Times(*self._unit(cells, layout.names[layout.time_column], hints))
            self.digits = Digits(cells)
            # They give the origin and the digits, which the bulk reader does not see.
            with suppress(InputError):  # It is reported with its line, when the rows are read.
                self._first_times.extend(map(self._times.read, filter(is_time, cells)))
            if not self._counts_down(hints):
                return
            layout.ignored.add(layout.time_column)
            self._times = layout.time_column = None
        counting_rate = self.claimed_rate
        if not counting_rate:
            raise InputError(
                "it counts samples, and states no sample rate that can be read; give one, as in --sample-rate"
                " 24MHz"
            )
        self._rate = counting_rate if self._rate is None else self._rate
        if layout.rate and layout.rate != counting_rate:
            notes.append(
                f"The file states {units.show_rate(float(layout.rate))}, and --sample-rate overrides that."
            )
        self._tick_ps = units.PS_PER_SECOND / counting_rate / layout.count_step

    @property
    def rounded(self) -> bool:
        return self._times is not None and self._times.rounded

    @property
    def prints_times(self) -> bool:
        return self._times is not None

    def digit_ps(self) -> int:
        """The step of the last printed digit, in the times that `digits` has followed."""
        if self._times is None or self._are_rebuilt:
            return 1
        return max(int(10 ** max(self._times.finest, 0)), self.digits.last_ps)

    def stamp(self, cells: list[str], row_number: int) -> int:
        column = self._layout.time_column
        if column is None:
            return row_number
        if self._times:
            refuse_late(time := self._times.read(cells[column]))
            return time
        if not re.fullmatch("-?[0-9]{1,18}", cells[column]):
            raise InputError(f"cannot read the sample number {cells[column][:40]!r}")
        return int(cells[column])

    def stamps(self, numbers: np.ndarray, decimal_mark: str) -> Ints | None:
        """As `stamp`, for a whole time column that was read as floats. It is None if they will not do."""
        if self._times:
            return self._times.read_many(numbers, decimal_mark)
        are_counts = np.abs(numbers).max() < 2**53 and (numbers == np.rint(numbers)).all()
        return numbers.astype(np.int64) if are_counts else None

    def picoseconds(self, stamps: Ints) -> Ints:
        return stamps if self._times else self._layout.start_ps + to_ps(stamps, self._tick_ps)

    def show(self, stamp: int) -> str:
        return units.show_time(stamp) if self._times else f"sample {stamp}"

    def why_times_repeat(self) -> str:
        """With the way out."""
        rows_of_each = [len(list(run)) for _time, run in groupby(self._first_times)]
        if set(rows_of_each[1:-1]) == {2}:
            return "each time has two rows, as in peak detect or envelope mode: record in sample mode"
        if self._rate:
            return "its rows do not fit the sample rate: mend that, or export the times with more digits"
        return (
            "its digits may have been cut off, and its rows are not even samples: export it with more digits"
        )

    def sample_ps(self, times: Ints) -> int:
        """How far an interval may be off, in all the rows so far. The first `times` give the period."""
        digit_ps = self.digit_ps()
        if self._rate and digit_ps > units.period_ps(self._rate) and _FEW_DIGITS not in self._notes:
            self._notes.append(_FEW_DIGITS)
        if self._rate is not None:
            are_samples = self._rate and self._has_a_row_for_each_sample
            between_rows = _even_step(self._first_times, digit_ps) if are_samples else 0
            return max(sample_period(self._rate, Fraction(digit_ps)), between_rows)
        if self._first_guess is None:
            # The first and last rows mark the capture's ends, which need not fall on a sample.
            inner = np.unique(times).tolist()
            self._first_guess = coarsest_period(inner[1:-1] if len(inner) > 3 else inner, digit_ps), digit_ps
            if self._first_guess[0]:
                self._notes.append(
                    "The file states no sample rate, so its times give one; --sample-rate overrides that."
                )
        period, first_digit_ps = self._first_guess
        has_grown_coarser = digit_ps > first_digit_ps and (not period or period % digit_ps != 0)
        return period + digit_ps * has_grown_coarser

    @cached_property
    def _has_a_row_for_each_sample(self) -> bool:
        """Others have a row only for each change."""
        at = self._layout.time_column
        values = [[cell for column, cell in enumerate(row) if column != at] for row in self._layout.rows]
        return sum(earlier == later for earlier, later in pairwise(values)) > 2

    def _refuse_seconds_against_the_header(self, step_ps: int) -> None:
        """`step_ps` is the time between the rows if it is in seconds, or 0 if they are uneven."""
        samples_apart = step_ps * self.claimed_rate / units.PS_PER_SECOND if self.claimed_rate else 0
        stated = re.search(r"(?:time|horizontal) units?\W+([munp]s)\b", self._layout.preamble, re.I)
        if samples_apart >= _ANOTHER_UNIT:
            likely = ("ms", "us", "ns", "ps")[min(round(math.log10(samples_apart) / 3), 4) - 1]
            raise InputError(
                f"in seconds, its rows would be {units.show_time(step_ps)} apart, which does not fit its"
                f" sample rate; give --time-unit, which seems to be {likely}"
            )
        if stated and not samples_apart:
            raise InputError(
                f"its settings name the unit {stated[1]}, and its times none; give --time-unit"
                f" {stated[1]}, or --time-unit s if that is only the screen's"
            )

    def _counts_down(self, hints: Hints) -> bool:
        """Some scopes print the time that is left. Only the user can tell that from rows in reverse."""
        steps = [earlier - later for earlier, later in pairwise(self._first_times)]
        if len(steps) < _FEWEST_FALLING_ROWS or min(steps) <= 0:
            return False
        if not hints.sample_rate:
            rate = units.show_rate(units.PS_PER_SECOND / fmean(steps)).replace(" ", "")
            raise InputError(
                f"its times count down. If its first row is the earliest, give --sample-rate {rate}; or else"
                " reverse its rows"
            )
        return True

    def _unit(self, cells: list[str], heading: str, hints: Hints) -> tuple[str, Decimal]:
        if grouped := maybe_grouped(cells):
            raise InputError(
                f"the mark in the time {grouped!r} may be for decimals or thousands; save it without grouping"
            )
        if hints.time_unit is not None:
            given, scale = unit_in(hints.time_unit), scale_in(hints.time_unit)
            if not given or not scale or not unit_named(hints.time_unit.lstrip("0123456789. ")):
                raise not_one_of("time unit", hints.time_unit, [*UNITS, "or a multiple such as 100ps"])
            return given, scale
        if (scale := scale_in(heading)) is None:
            raise InputError(
                f"cannot tell the unit from the heading {heading[:60]!r}; give --time-unit, such as 100ps"
            )
        if stated := unit_in(heading):
            return stated, scale
        if bare := [cell for cell in cells if lacks_unit(cell)]:
            seconds = sorted({Times("s").read(cell) for cell in cells if is_time(cell)})
            closest = min((later - earlier for earlier, later in pairwise(seconds)), default=0)
            self._refuse_seconds_against_the_header(_even_step(seconds, closest // 10))
            if closest >= _IMPLAUSIBLE_GAP_PS or any(re.search("[a-df-zµμ]", cell) for cell in cells):
                raise InputError(
                    f"the time {bare[0]!r} has no unit; give --time-unit, or --sample-rate and the heading"
                    " 'sample'"
                )
            self._notes.append(
                "The time column names no unit, so it is taken as seconds; --time-unit changes that."
            )
        return "s", scale


def _even_step(times: list[int], tolerance_ps: int) -> int:
    """It is 0 unless the times are evenly spaced."""
    steps = [later - earlier for earlier, later in pairwise(times)]
    return max(steps) if len(steps) > 2 and max(steps) - min(steps) <= tolerance_ps else 0
