"""The best that can be made of a span in which no refresh can be told: it is taken to hold whole ones."""

from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean, median, median_low
from typing import NamedTuple

from .empty_planes import find_empty_planes
from .repeats import are_alike
from .slots import Slot

#: With more turns than this for each row, one more or less leaves them even.
_MANY_TURNS = 10


class _Turn(NamedTuple):
    row: int
    enabled_ps: float


def without_first_clearing(slots: Sequence[Slot]) -> Sequence[Slot]:
    """A host may begin by lighting zeros. That counts only as far as the first turn has room for it."""
    turns, first = _turns(slots), next((at for at, slot in enumerate(slots) if slot.enabled_ps), 0)
    if len(turns) < 3 or not slots[first].is_empty:
        return slots
    too_long = max(turns[0].enabled_ps - median(turn.enabled_ps for turn in turns[1:-1]), 0)
    return [slots[first]._replace(enabled_ps=max(slots[first].enabled_ps - too_long, 0)), *slots[first + 1 :]]


def without_cut_turns(slots: Sequence[Slot]) -> list[Slot]:
    """Part of a turn would give a row only some of its bit planes.

    So if the turns are alike, the rows at the span's ends forget their oldest light, down to whole turns.
    """
    turns = _turns(slots)
    whole = [turn.enabled_ps for turn in turns[1:-1]]
    if not whole or not are_alike(min(whole), max(whole)):
        return list(slots)
    usual, jitter = median(whole), max(whole) - min(whole)
    surplus: dict[int, float] = {}
    for row in {turns[0].row, turns[-1].row}:
        cut = sum(turn.enabled_ps for turn in (turns[0], turns[-1]) if turn.row == row)
        has_a_whole_turn = cut >= usual or any(turn.row == row for turn in turns[1:-1])
        if has_a_whole_turn and jitter < cut % usual < usual - jitter:
            surplus[row] = cut % usual
    kept = []
    for slot in slots:
        forgotten = min(surplus.get(slot.row, 0), slot.enabled_ps)
        surplus[slot.row] = surplus.get(slot.row, 0) - forgotten
        kept.append(slot._replace(enabled_ps=slot.enabled_ps - forgotten))
    return kept


def as_one_refresh(slots: Sequence[Slot], rows: int, sample_ps: int, now: int) -> Sequence[Slot]:
    """The slots with what the span's ends have taken from a row, or added to it, put right."""
    turns = _turns(slots)
    if (empty_planes := find_empty_planes(slots, rows, sample_ps)) and empty_planes.were_latched:
        return slots
    own: dict[int, list[float]] = defaultdict(list)
    whole: dict[int, list[float]] = defaultdict(list)
    for number, turn in enumerate(turns):
        own[turn.row].append(turn.enabled_ps)
        whole[turn.row] += [turn.enabled_ps] if 0 < number < len(turns) - 1 else []
    usual_length = median_low([turn.enabled_ps for turn in turns[1:-1] or turns])
    if min(map(len, own.values())) > _MANY_TURNS:
        return slots
    usual_count = median_low(map(len, own.values()))
    # A row that is still lit may only be waiting for the test to end.
    still_lit = turns[-1].row if slots[-1].enabled_until == now else None
    factors = {}
    for row, lengths in own.items():
        at_an_end = usual_length if row == still_lit else max(usual_length, *lengths)
        count = median([len(lengths) - 1, usual_count, len(lengths) + 1])
        factors[row] = fmean(whole[row] or [at_an_end]) * count / sum(lengths)
    return [slot._replace(enabled_ps=slot.enabled_ps * factors.get(slot.row, 0)) for slot in slots]


def _turns(slots: Sequence[Slot]) -> list[_Turn]:
    lengths: dict[tuple[int, int], float] = defaultdict(float)
    for slot in slots:
        if slot.enabled_ps:
            lengths[slot.turn, slot.row] += slot.enabled_ps
    return [_Turn(row, ps) for (_number, row), ps in lengths.items()]
