"""Finding the whole refreshes among the slots, from the order of the rows and the repeat of the words."""

from collections.abc import Callable, Hashable, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from .brightness import brightness
from .repeats import are_alike, overlaps, period_of_lengths
from .slots import Slot

#: The first turns need not repeat, since many hosts begin with a word from before their picture.
_START_UP_TURNS = 2
#: Passes that differ by this factor may be bit planes.
_PLANE_STEP = 1.4


class Refreshes(NamedTuple):
    #: The slots of the latest whole refreshes, with every change of the panel's brightness taken out.
    each: list[list[Slot]]
    period_ps: float
    #: Whether the scan repeats from the start of the span, and whether its words do or only its rows.
    fill_the_span: bool
    words_repeat: bool
    #: Whether these are known to be refreshes. If not, each may be one pass of a longer one.
    are_certain: bool


class _Step(NamedTuple):
    """Neighbouring slots that count as one in a repeat: a turn, or the part of it that has one word."""

    #: The first of them that is enabled, and its place among all slots.
    slot: Slot
    place: int
    enabled_ps: float


def find_refreshes(slots: Sequence[Slot], rows: int, sample_ps: int) -> Refreshes | None:
    """`rows` is the number that the panel scans, or 0 if that is not known."""
    return _by_words(slots, rows, sample_ps) or _by_rows(slots, rows, sample_ps)


def _by_words(slots: Sequence[Slot], rows: int, sample_ps: int) -> Refreshes | None:
    steps = _steps(slots, lambda slot: (slot.turn, slot.word), sample_ps)
    repeated = overlaps([(step.slot.row, step.slot.word) for step in steps])
    start_up = _start_up(steps)
    for period, overlap in enumerate(repeated):
        first = len(steps) - period - overlap
        if first > start_up or overlap < 2 or not _shows_the_repeat(steps, period, overlap):
            continue
        if steps[-1].slot.turn != steps[-1 - period].slot.turn or _row_is_stuck(period, overlap, rows):
            return _cut(slots, steps[max(first, 1) :], period, sample_ps, words_repeat=True)
    return None


def _by_rows(slots: Sequence[Slot], rows: int, sample_ps: int) -> Refreshes | None:
    """The picture changes, or the span is too short for it to repeat. The order of the rows still may."""
    steps = _steps(slots, lambda slot: slot.turn, sample_ps)
    repeated, start_up = overlaps([step.slot.row for step in steps]), _start_up(steps)
    firsts = {
        period: len(steps) - period - overlap
        for period, overlap in enumerate(repeated)
        if overlap >= 2 and (period > 1 or rows == 1)
    }
    throughout = [period for period, first in firsts.items() if first <= start_up]
    at_the_end = [period for period in firsts if repeated[period] > 3 * period]
    if not throughout and not at_the_end:
        return None
    period = min(throughout or at_the_end, key=lambda period: max(firsts[period], start_up))
    found = _cut(slots, steps[max(firsts[period], 1) :], period, sample_ps, words_repeat=False)
    return found if throughout else found._replace(fill_the_span=False, are_certain=False)


def _steps(slots: Sequence[Slot], key: Callable[[Slot], Hashable], sample_ps: int) -> list[_Step]:
    """A slot of one sample is left out: row pins that move together may be caught half way."""
    enabled = [(place, slot) for place, slot in enumerate(slots) if slot.enabled_ps > sample_ps]
    steps = []
    for _key, group in groupby(enabled, lambda each: key(each[1])):
        places, own = zip(*group, strict=True)
        steps.append(_Step(own[0], places[0], sum(slot.enabled_ps for slot in own)))
    return steps


def _start_up(steps: list[_Step]) -> int:
    """How many of the first steps need not repeat. They are less than a pass over the rows."""
    turns = list(dict.fromkeys(step.slot.turn for step in steps))
    forgiven = turns[: min(_START_UP_TURNS, len({step.slot.row for step in steps}) - 1)]
    return sum(step.slot.turn in forgiven for step in steps)


def _shows_the_repeat(steps: list[_Step], period: int, overlap: int) -> bool:
    """Whether it is enough that the last `overlap` steps have come before.

    One lit word shows the repeat of a single pass. But several passes may be alike and still belong to a
    longer refresh, so their repeat must take in a change of some row's word, or of the length.
    """
    if overlap >= period:
        return True
    refresh, again = steps[-period - 1 :], steps[-overlap:]
    turns, rows = {step.slot.turn for step in refresh}, {step.slot.row for step in refresh}
    if len(turns) - 1 == len(rows):
        return any(step.slot.is_lit for step in again)
    lengths = [step.enabled_ps for step in again[:-1]]
    words = {(step.slot.row, step.slot.word) for step in again}
    return len(words) > len({row for row, _word in words}) or not are_alike(min(lengths), max(lengths))


def _row_is_stuck(period: int, overlap: int, rows: int) -> bool:
    """Whether one turn has had the words of all rows three times. A row's own bit planes may repeat too."""
    return period >= max(rows, 4) and overlap >= 2 * period


def _cut(
    slots: Sequence[Slot], steps: list[_Step], period: int, sample_ps: int, words_repeat: bool
) -> Refreshes:
    """The `steps` repeat after `period`. The last may be cut short, so it only marks the end."""
    # An end between two turns keeps each row's planes together. A short span cannot spare the steps.
    last_turn = sum(step.slot.turn == steps[-1].slot.turn for step in steps)
    if len(steps) - last_turn >= 2 * period:
        steps = steps[: len(steps) - last_turn + 1]
    lengths = np.array([step.enabled_ps for step in steps[:-1]], float)
    with_lengths = period_of_lengths(lengths, period, sample_ps)
    gains = brightness(lengths, [step.slot.row for step in steps[:-1]], with_lengths, sample_ps)
    by_step = [
        _dimmed(slots[step.place : following.place], gain)
        for (step, following), gain in zip(pairwise(steps), gains.tolist(), strict=True)
    ]
    bounds = range(len(lengths) % with_lengths, len(steps), with_lengths)
    each = [[slot for own in by_step[first:last] for slot in own] for first, last in pairwise(bounds)]
    elapsed_ps = steps[-1].slot.enabled_from - steps[bounds[0]].slot.enabled_from

    shows_planes = with_lengths > period or _has_a_turn_with_planes(each[-1])
    # Passes that keep changing in length may be the first bit planes of a longer refresh.
    jumps = np.abs(np.diff(np.log(gains))) > np.log(_PLANE_STEP)
    is_certain = shows_planes or (words_repeat and 2 * np.count_nonzero(jumps) < len(each))
    return Refreshes(each, elapsed_ps / len(each), True, words_repeat, bool(is_certain))


def _dimmed(slots: Sequence[Slot], gain: float) -> Sequence[Slot]:
    return slots if gain == 1 else [slot._replace(enabled_ps=slot.enabled_ps / gain) for slot in slots]


def _has_a_turn_with_planes(slots: list[Slot]) -> bool:
    lit = {(slot.turn, slot.frame) for slot in slots if slot.is_lit}
    return len(lit) > len({turn for turn, _frame in lit})
