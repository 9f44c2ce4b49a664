"""The time base of a CSV. Its rows are either counted samples, or have printed times.

A row's *stamp* is its number in the first case, and its time in picoseconds in the second.
"""

import math
import re
from fractions import Fraction
from itertools import pairwise
from statistics import fmean

import numpy as np

from stpdp05 import units
from stpdp05.errors import InputError
from stpdp05.traffic.trace import Ints

from ..base import Hints
from ..time_base import sample_period, stated_interval, stated_rate, to_ps
from .layout import Layout
from .printed_clock import PrintedClock
from .time_unit import are_surely_seconds, lacks_unit, stated_unit
from .times import Times

_FEWEST_FALLING_ROWS = 8


class CountedClock:
    """Without a `column` of sample numbers, the rows themselves are counted."""

    def __init__(
        self, column: int | None, start_ps: int, tick_ps: Fraction, sample_ps: int, rounding_ps: int = 0
    ) -> None:
        self.column, self._start_ps, self._tick_ps = column, start_ps, tick_ps
        self.sample_ps, self.rounding_ps, self.rounded = sample_ps, rounding_ps, False

    def stamp(self, cell: str) -> int:
        if not re.fullmatch("-?[0-9]{1,18}", cell):
            raise InputError(f"cannot read the sample number {cell[:40]!r}")
        return int(cell)

    def stamps(self, numbers: np.ndarray, _decimal_mark: str) -> Ints | None:
        """As `stamp`, for a whole column that was read as floats. It is None if they will not do."""
        are_counts = np.abs(numbers).max() < 2**53 and (numbers == np.rint(numbers)).all()
        return numbers.astype(np.int64) if are_counts else None

    def picoseconds(self, stamps: Ints) -> Ints:
        return self._start_ps + to_ps(stamps, self._tick_ps)

    def show(self, stamp: int) -> str:
        return f"sample {stamp}"


Clock = CountedClock | PrintedClock


def open_clock(layout: Layout, hints: Hints, notes: list[str], doubts: list[str]) -> Clock:
    """What the user should know about the choice is added to `notes`, or for the verdict to `doubts`."""
    rate = hints.sample_rate if hints.sample_rate is not None else layout.rate or stated_rate(layout.preamble)
    interval = stated_interval(layout.preamble)
    # An interval is trusted less than a rate, since a scope may save only some of its samples.
    claimed = rate or layout.rate or (1 / interval if interval else None)
    if layout.time_column is None or layout.counts_samples:
        return _counting(layout, layout.time_column, rate, claimed, doubts)

    cells = [row[layout.time_column] for row in layout.rows]
    unit, scale = stated_unit(cells, layout.names[layout.time_column], hints.time_unit)
    if not unit and any(map(lacks_unit, cells)):
        if not are_surely_seconds(cells, layout.preamble, claimed):
            doubts.append("the unit of the times (they are taken as seconds, so see --time-unit)")
        notes.append("The time column names no unit, so it is taken as seconds; --time-unit changes that.")
    times = Times(cells, unit or "s", scale)
    if _count_down(times.first, hints):
        return _counting(layout, None, rate, claimed, doubts)
    if even := hints.even_times:
        shown = units.show_rate(float(units.PS_PER_SECOND / even.step_ps))
        notes.append(f"Its times have too few digits, so they are rebuilt as even samples at {shown}.")
        sample_ps = 0 if rate == 0 else max(math.ceil(even.step_ps), sample_period(rate or Fraction(0)))
        return CountedClock(None, even.start_ps, even.step_ps, sample_ps + even.error_ps, even.error_ps)
    return PrintedClock(layout, times, rate, claimed, notes)


def _counting(
    layout: Layout, column: int | None, rate: Fraction | None, claimed: Fraction | None, doubts: list[str]
) -> CountedClock:
    if not claimed:
        raise InputError(
            "it counts samples, and states no sample rate that can be read; give one, as in --sample-rate"
            " 24MHz"
        )
    if layout.rate and layout.rate != claimed:
        doubts.append(
            f"the rate (the file states {units.show_rate(float(layout.rate))}, and --sample-rate another)"
        )
    tick_ps = units.PS_PER_SECOND / claimed / layout.count_step
    return CountedClock(column, layout.start_ps, tick_ps, sample_period(claimed if rate is None else rate))


def _count_down(times: list[int], hints: Hints) -> bool:
    """Some scopes print the time that is left. Only the user can tell that from rows in reverse."""
    steps = [earlier - later for earlier, later in pairwise(times)]
    if len(steps) < _FEWEST_FALLING_ROWS or min(steps) <= 0:
        return False
    if not hints.sample_rate:
        rate = units.show_rate(units.PS_PER_SECOND / fmean(steps)).replace(" ", "")
        raise InputError(
            f"its times count down. If its first row is the earliest, give --sample-rate {rate}; or else"
            " reverse its rows"
        )
    return True
