"""Finding the whole refreshes among the slots, from the order of the rows and the repeat of the words."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby, pairwise
from statistics import fmean
from typing import NamedTuple

import numpy as np

from .brightness import brightness
from .repeats import are_erratic, period_of_lengths
from .slots import Slot, Word
from .steps import (
    Repeat,
    ScanStep,
    repeat_at_the_end,
    repeat_throughout,
    repeat_with_breaks,
    steps_of,
    swallowed_words,
)

#: Passes that differ by this factor may be bit planes.
_PLANE_STEP = 1.4
_A_HANDFUL = 5
#: Assumed: the eye averages over this time, so that it sees flicker below 40 Hz.
GLANCE_PS = 25 * 10**9
#: Assumed: an LED that is on for less than this share of the time looks dark.
BARELY_LIT = 0.001
#: Assumed: an animation's loop takes longer than this, and shows each of its words so many times.
_SHORTEST_LOOP_PS, _HELD_TURNS = 2 * GLANCE_PS, 3


class Refreshes(NamedTuple):
    #: The slots of the latest whole refreshes, with every change of the panel's brightness taken out.
    each: list[list[Slot]]
    period_ps: float
    #: Whether the words repeat, or only the rows.
    words_repeat: bool
    #: Whether these are known to be refreshes. If not, each may be one pass of a longer one.
    are_certain: bool
    #: Whether the scan repeats from the start of the span; and after a break, from when it is steady.
    fill_the_span: bool = True
    break_ps: int | None = None
    #: Whether they are too few to show a habit: barely two, or a handful of passes of changing length.
    are_too_few: bool = False
    #: The period of an animation that comes again.
    loop_ps: float | None = None


def find_refreshes(slots: Sequence[Slot], rows: int, sample_ps: int) -> Refreshes | None:
    """`rows` is the number that the panel scans, or 0 if that is not known."""

    def words_are_a_scan(steps: Sequence[ScanStep], period: int) -> bool:
        """A row's own planes may repeat too, so a lone turn must have had all rows' words three times."""
        row_is_stuck = period >= max(rows, 4) and len(steps) >= 3 * period
        return steps[-1].slot.turn != steps[-1 - period].slot.turn or row_is_stuck

    def rows_are_a_scan(_steps: Sequence[ScanStep], period: int) -> bool:
        return period > 1 or rows == 1

    words = steps_of(slots, lambda slot: (slot.row, slot.word), sample_ps)
    found = None
    if dark := swallowed_words(slots):
        with_dark = steps_of(slots, lambda slot: (slot.row, slot.word), sample_ps, dark)
        found = repeat_throughout(with_dark, words_are_a_scan)
    found = found or repeat_throughout(words, words_are_a_scan)
    by_words = found and _cut(slots, found, sample_ps, words_repeat=True)
    if by_words and not _is_an_animation(by_words):
        return by_words
    # The picture changes, or the span is too short for it to repeat. The order of the rows still may.
    turns = steps_of(slots, lambda slot: slot.row, sample_ps)
    found = repeat_throughout(turns, rows_are_a_scan)
    by_rows = found and _cut(slots, found, sample_ps, words_repeat=False)
    if by_words and by_rows and by_rows.period_ps < by_words.period_ps / 2:
        return by_rows._replace(loop_ps=by_words.period_ps)
    if by_words:
        # The rows take part in the animation, as when a digit blinks because its row is left off.
        return by_words._replace(loop_ps=by_words.period_ps, are_certain=False, are_too_few=True)
    if by_rows:
        return by_rows
    for steps, is_a_scan in ((words, words_are_a_scan), (turns, rows_are_a_scan)):
        if found := repeat_with_breaks(steps, is_a_scan):
            break_ps = found.stretches[-1][0].slot.start
            return _cut(slots, found, sample_ps, words_repeat=steps is words)._replace(break_ps=break_ps)
    if found := repeat_at_the_end(turns, rows_are_a_scan):
        return _cut(slots, found, sample_ps, words_repeat=False)._replace(
            fill_the_span=False, are_certain=False
        )
    return None


def _is_an_animation(found: Refreshes) -> bool:
    """Whether the words repeat so slowly that the eye follows, and each row holds them for several turns."""
    if found.period_ps <= _SHORTEST_LOOP_PS:
        return False
    by_row: dict[int, list[tuple[Word, ...]]] = defaultdict(list)
    enabled = (slot for slot in found.each[-1] if slot.enabled_ps)
    for (_turn, row), own in groupby(enabled, lambda slot: (slot.turn, slot.row)):
        by_row[row].append(tuple(slot.word for slot in own))
    return all(len(turns) >= _HELD_TURNS * len(set(turns)) for turns in by_row.values())


def _cut(slots: Sequence[Slot], repeat: Repeat, sample_ps: int, words_repeat: bool) -> Refreshes:
    longest = max(repeat.stretches, key=len)
    lengths = np.array([step.enabled_ps for step in longest[:-1]], float)
    is_erratic = are_erratic(lengths, repeat.period, sample_ps)
    period = repeat.period if is_erratic else period_of_lengths(lengths, repeat.period, sample_ps)
    # Where only the lengths tell the passes apart, two stretches may begin with different ones.
    stretches = repeat.stretches if period == repeat.period else [longest]
    if len(stretches) == 1:
        stretches = [_ending_between_turns(longest, period)]
    steps = [pair for stretch in stretches for pair in pairwise(stretch)]
    lengths = np.array([step.enabled_ps for step, _next in steps], float)
    rows = [step.slot.row for step, _next in steps]
    gains = np.ones(len(steps)) if is_erratic else brightness(lengths, rows, period, sample_ps)

    each, periods_ps = [], []
    # A second refresh tells jitter from a habit, even if the span's ends leave it a little short.
    overlap = 1.7 * period <= len(steps) < 2 * period
    for first in [0] * overlap + list(range(len(steps) % period, len(steps), period)):
        own = steps[first : first + period]
        periods_ps.append(own[-1][1].slot.start - own[0][0].slot.start)
        each.append(
            [
                slot if gain == 1 else slot._replace(enabled_ps=slot.enabled_ps / gain)
                for (step, following), gain in zip(own, gains[first : first + period].tolist(), strict=True)
                for slot in slots[step.place : following.place]
            ]
        )
    shows_planes = period > repeat.period or _has_a_turn_with_planes(each[-1])
    # Passes that keep changing in length may be the first bit planes of a longer refresh.
    jumps = np.count_nonzero(np.abs(np.diff(np.log(gains))) > np.log(_PLANE_STEP))
    is_certain = shows_planes or (words_repeat and 2 * int(jumps) < len(each) - overlap)
    passes_differ = is_erratic or bool((gains != 1).any())
    are_too_few = overlap or (passes_differ and not is_certain and len(each) <= _A_HANDFUL)
    return Refreshes(each, fmean(periods_ps), words_repeat, is_certain, are_too_few=are_too_few)


def _ending_between_turns(steps: Sequence[ScanStep], period: int) -> Sequence[ScanStep]:
    """That keeps each row's bit planes together. A short span cannot spare the steps."""
    earlier = sum(step.slot.turn != steps[-1].slot.turn for step in steps)
    return steps[: earlier + 1] if earlier >= 2 * period else steps


def _has_a_turn_with_planes(slots: list[Slot]) -> bool:
    lit = {(slot.turn, slot.frame) for slot in slots if slot.is_lit}
    return len(lit) > len({turn for turn, _frame in lit})
