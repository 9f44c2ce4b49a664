"""For how long each row is enabled, and so whether the rows are equally bright."""

from collections import defaultdict
from collections.abc import Sequence
from statistics import median_low
from typing import NamedTuple

import numpy as np

from ..traffic.rows import RowPins
from .empty_planes import EmptyPlanes, find_empty_planes
from .repeats import Lengths
from .slots import Slot

#: Rows are even if none is enabled for more than so many times as long as another.
EVEN = 1.1
#: A difference is put down to jitter up to so many times its usual size from one refresh to the next.
_JITTERS = 5
#: Assumed: jitter makes no row half as long again as another.
_MOST_JITTER = 1.5
#: A difference that jitter could make is a habit if it is in every refresh, or in so many.
_OFTEN = 5


class Unevenness(NamedTuple):
    longest_row: int
    shortest_row: int
    ratio: float
    #: Whether the rows' jitter may explain it, and whether it is the host's habit.
    may_be_chance: bool
    is_a_habit: bool


class RowTimes(NamedTuple):
    #: By row: the on-time, over all the refreshes, of an LED that is as bright as can be.
    full_ps: Lengths
    unevenness: Unevenness | None
    empty_planes: EmptyPlanes | None
    #: Whether some refreshes have many more empty words than others, as in a picture that blinks.
    has_dark_spells: bool
    #: The times of the rows that had any LED on, by refresh.
    of_lit_rows: Lengths


def row_times(
    refreshes: Sequence[Sequence[Slot]], row_pins: RowPins, rows: int, sample_ps: int, are_whole: bool = True
) -> RowTimes:
    """`rows` is the number that the panel scans, or 0 if that is not known.

    Unless the refreshes `are_whole`, a row may lack planes only because the span has cut them off.
    """
    times, empty_planes = [], None
    dark_words = [_dark_empty_words(slots) for slots in refreshes]
    has_dark_spells = max(dark_words) - min(dark_words) >= max(rows, 2)
    for slots in refreshes:
        if (found := find_empty_planes(slots, rows, sample_ps)) and (are_whole or found.were_latched):
            empty_planes = found
        by_code: dict[int, float] = defaultdict(float, empty_planes.skipped_ps if empty_planes else {})
        for slot in slots:
            by_code[slot.row] += slot.enabled_ps
        times.append(row_pins.by_row(by_code))
    numbers = range(rows) if rows else sorted({row for by_row in times for row in by_row})
    table = np.array([[by_row.get(row, 0) for row in numbers] for by_row in times], float)

    use = _use_of_rows(refreshes, row_pins)
    is_lit = np.array([row in use for row in numbers], bool)
    if not is_lit.any():
        return RowTimes(table.sum(axis=0), None, empty_planes, has_dark_spells, table[:, is_lit])
    usual = median_low(total for total in table.sum(axis=0) if total) / len(table)
    for column, row in enumerate(numbers):
        # A host may rest on one row with zeros in the latch. That makes the row no brighter.
        mean = table[:, column].mean()
        if row in use and max(use[row].lit_ps, mean - use[row].rest_ps) <= EVEN * usual < mean:
            table[:, column] = usual
    slack = 2 * sample_ps * max(each.slots for each in use.values())
    unevenness = _unevenness(table[:, is_lit], np.array(numbers)[is_lit].tolist(), slack)
    if unevenness and unevenness.ratio < _MOST_JITTER and _is_seen_once(unevenness, refreshes, row_pins):
        unevenness = unevenness._replace(may_be_chance=True, is_a_habit=False)
    totals = table.sum(axis=0)
    full_ps = (
        np.full_like(totals, totals[is_lit].max()) if unevenness and not unevenness.may_be_chance else totals
    )
    return RowTimes(full_ps, unevenness, empty_planes, has_dark_spells, table[:, is_lit])


def _dark_empty_words(slots: Sequence[Slot]) -> int:
    empty = {slot.frame for slot in slots if slot.is_empty}
    return len(empty - {slot.frame for slot in slots if slot.enabled_ps})


def _is_seen_once(found: Unevenness, refreshes: Sequence[Sequence[Slot]], row_pins: RowPins) -> bool:
    """Whether the long row lies where two refreshes overlap, and so counts twice."""
    if len(refreshes) != 2:
        return False
    first, second = ({(slot.start, slot.row) for slot in slots if slot.is_lit} for slots in refreshes)
    return any(found.longest_row in row_pins.selected(code) for _start, code in first & second)


class _Use(NamedTuple):
    """Of a row in one refresh: its time with any LED on, its longest with none, and its enabled slots."""

    lit_ps: float
    rest_ps: float
    slots: float


def _use_of_rows(refreshes: Sequence[Sequence[Slot]], row_pins: RowPins) -> dict[int, _Use]:
    """Only the rows that had any LED on are in it. Nobody can see how long the others are."""
    lit: dict[int, float] = defaultdict(float)
    rest: dict[int, float] = defaultdict(float)
    count: dict[int, float] = defaultdict(float)
    for slots in refreshes:
        for slot in slots:
            if slot.is_lit:
                lit[slot.row] += slot.enabled_ps / len(refreshes)
                count[slot.row] += 1 / len(refreshes)
            else:
                rest[slot.row] = max(rest[slot.row], slot.enabled_ps)
    rests, counts = row_pins.by_row(rest), row_pins.by_row(count)
    return {row: _Use(ps, rests.get(row, 0), counts[row]) for row, ps in row_pins.by_row(lit).items()}


def _unevenness(table: Lengths, rows: list[int], slack_ps: float) -> Unevenness | None:
    """`table` has each row's time, by refresh. `slack_ps` is what sampling may have added to a difference."""
    means = table.mean(axis=0)
    longest, shortest = int(means.argmax()), int(means.argmin())
    if means[longest] - slack_ps <= EVEN * means[shortest]:
        return None
    ratio, count = float(means[longest] / means[shortest]), len(table)
    jitter = float(np.abs(np.diff(table, axis=0)).mean()) if count > 1 else 0
    may_be_chance = ratio < _MOST_JITTER and means[longest] - means[shortest] <= _JITTERS * jitter / np.sqrt(
        count
    )
    seen = np.count_nonzero(table[:, longest] > EVEN * table[:, shortest])
    is_a_habit = not may_be_chance and seen > 1 and (seen >= min(count, _OFTEN) or ratio >= _MOST_JITTER)
    return Unevenness(rows[longest], rows[shortest], ratio, bool(may_be_chance), bool(is_a_habit))
