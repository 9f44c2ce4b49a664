"""A host may keep OE high for a word without a one. Its rows then get less time, and are no darker."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from .repeats import are_alike
from .slots import Slot


class EmptyPlanes(NamedTuple):
    #: By the code of a row: the time that its empty planes would have had.
    skipped_ps: Mapping[int, float]
    #: Whether their words were latched. If not, the pins cannot tell that they were empty.
    were_latched: bool
    #: The number of planes that are empty in every row, so that their length is never seen.
    unseen: int = 0


def find_empty_planes(slots: Sequence[Slot], rows: int, sample_ps: int) -> EmptyPlanes | None:
    """`slots` are those of one refresh. It is None unless skipped planes explain the rows' times."""
    if any(slot.enabled_ps and slot.is_empty for slot in slots):
        return None
    words: dict[tuple[int, int], float] = defaultdict(float)
    for slot in slots:
        if slot.enabled_ps:
            words[slot.row, slot.frame] += slot.enabled_ps
    empty_words = len({slot.frame for slot in slots if slot.is_empty})
    if not empty_words and len(set(Counter(row for row, _frame in words).values())) <= 1:
        return None

    plane_of = _plane_lengths(list(words.values()), sample_ps)
    planes_by_row: dict[int, Counter[float]] = defaultdict(Counter)
    for (row, _frame), length in words.items():
        planes_by_row[row][plane_of[length]] += 1
    all_planes = Counter[float]()
    for planes in planes_by_row.values():
        all_planes |= planes
    skipped_ps = {row: sum((all_planes - planes).elements()) for row, planes in planes_by_row.items()}

    if not empty_words:
        # Bit planes double in length. A row that comes twice has two of one length.
        lengths = sorted(all_planes.elements())
        doublings = [math.log2(longer / shorter) for shorter, longer in pairwise(lengths)]
        are_planes = all(round(each) >= 1 and abs(each - round(each)) < 0.3 for each in doublings)
        return EmptyPlanes(skipped_ps, were_latched=False) if are_planes else None
    # Lit or not, every row must have had the same number of words.
    for row_count in (rows, len({slot.row for slot in slots}), len(planes_by_row)):
        words_in_a_row, left_over = divmod(len(words) + empty_words, row_count or 1)
        if row_count and not left_over and words_in_a_row >= all_planes.total():
            return EmptyPlanes(skipped_ps, were_latched=True, unseen=words_in_a_row - all_planes.total())
    return None


def _plane_lengths(lengths: list[float], sample_ps: int) -> dict[float, float]:
    """For each length, the mean of those that are like it."""
    groups: list[list[float]] = []
    for length in sorted(lengths):
        if not groups or not (length == groups[-1][-1] or are_alike(length, groups[-1][-1], sample_ps)):
            groups.append([])
        groups[-1].append(length)
    return {length: mean for group in groups for mean in [fmean(group)] for length in group}
