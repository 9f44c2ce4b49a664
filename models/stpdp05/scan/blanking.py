"""A host whose OE stays low may blank by latching zeros. That word is no part of the picture."""

from collections.abc import Sequence
from itertools import pairwise

from .slots import Slot


def without_blanking(slots: Sequence[Slot]) -> Sequence[Slot]:
    """Such a word lies across every change of the row, where an empty bit plane lies on one row."""
    enabled = [slot for slot in slots if slot.enabled_ps]
    blanking = set()
    for old, new in pairwise(enabled):
        if old.row != new.row:
            if old.frame != new.frame or not old.is_empty:
                return slots
            blanking.add(old.frame)
    # The span may end before the row has changed.
    if blanking and enabled[-1].is_empty:
        blanking.add(enabled[-1].frame)
    kept = [slot for slot in slots if slot.frame not in blanking]
    return kept if any(slot.is_lit for slot in kept) else slots
