"""How the scan of a display repeats. A *turn* is a row's time under a low OE, until another row is lit.

A row may get all its bit planes in one turn, or one plane in each of several turns. Either way, a refresh is
over when the lengths of its turns repeat. A display that has no rows takes a turn with each frame.
"""

from statistics import fmean, median
from typing import NamedTuple

import numpy as np

from ..traffic.trace import delayed
from .spells import Spells

#: Bit planes differ by a factor of two, and a host's jitter is much less.
_ALIKE = 0.2
_TURNS_LOOKED_AT = 64


class _Turn(NamedTuple):
    start: int
    length: int


class Refresh(NamedTuple):
    """Each is None, or empty, if the spells are too few or too irregular to tell."""

    period_ps: float | None
    #: By the code of a row: for how long it is enabled in one refresh.
    enabled_ps: dict[int, float]


def find_refresh(spells: Spells, has_rows: bool, rows: int) -> Refresh:
    turns = _whole_turns(spells, has_rows)
    in_order = sorted(turn for own in turns.values() for turn in own)
    all_alike = len(in_order) > 1 and all(_alike(turn, in_order[-1]) for turn in in_order)
    periods, enabled_ps = [], {}
    for row, own in turns.items():
        if count := 1 if all_alike else _turns_in_a_refresh(own):
            refreshes = len(own) // count
            enabled_ps[row] = sum(turn.length for turn in own[-refreshes * count :]) / refreshes
            periods += [later.start - turn.start for turn, later in zip(own, own[count:], strict=False)]
    if not enabled_ps:
        return Refresh(None, {})
    # The rows that were lit first and last may have too few whole turns to tell by themselves.
    seen = np.unique(spells.row).tolist()
    enabled_ps = dict.fromkeys(seen, median(enabled_ps.values())) | enabled_ps
    if not periods and len(seen) == rows:
        periods = [rows * (in_order[-1].start - in_order[0].start) // (len(in_order) - 1)]
    return Refresh(fmean(periods) if periods else None, enabled_ps)


def _whole_turns(spells: Spells, has_rows: bool) -> dict[int, list[_Turn]]:
    """Each row's latest turns. The very first and the very last are left out, as they may be cut short."""
    key = spells.row if has_rows else spells.frame
    firsts = np.flatnonzero(key != delayed(-1, key))
    columns = (spells.row[firsts], spells.start[firsts], np.add.reduceat(spells.length, firsts))
    turns: dict[int, list[_Turn]] = {}
    for row, start, length in zip(*(column[1:-1].tolist() for column in columns), strict=True):
        turns.setdefault(row, []).append(_Turn(start, length))
    return {row: own[-_TURNS_LOOKED_AT:] for row, own in turns.items()}


def _turns_in_a_refresh(turns: list[_Turn]) -> int | None:
    """The fewest turns after which the lengths repeat."""
    for count in range(1, len(turns)):
        if all(map(_alike, turns, turns[count:])):
            return count
    return None


def _alike(one: _Turn, other: _Turn) -> bool:
    return abs(one.length - other.length) <= _ALIKE * max(one.length, other.length)
