"""Turns, as they come: for how long each row is lit, and whether the scan is still going."""

from collections.abc import Iterable
from dataclasses import dataclass

from .slots import Slot

#: Where the refresh is not known, it is taken to have at most so many passes over the rows.
_MOST_PASSES = 16


@dataclass
class Turn:
    number: int
    row: int
    #: From OE's first fall to its last rise, and for how much of that any LED was on.
    start: int
    end: int
    lit_ps: float = 0


class Turns:
    """Those in which OE is low. The first may include a start-up, so the later ones set the pace."""

    def __init__(self) -> None:
        self.latest: Turn | None = None
        self.count = 0
        self._pace_since = self._longest_spacing = 0

    def follow(self, slots: Iterable[Slot]) -> list[Turn]:
        """Returns the turns that another has followed."""
        ended = []
        for slot in slots:
            if not slot.enabled_ps:
                continue
            if self.latest is None or self.latest.number != slot.turn:
                ended += [self.latest] if self.latest else []
                self._note_start(slot.enabled_from)
                self.latest = Turn(slot.turn, slot.row, slot.enabled_from, slot.enabled_until)
            self.latest.end = slot.enabled_until
            self.latest.lit_ps += slot.enabled_ps if slot.is_lit else 0
        return ended

    def _note_start(self, time: int) -> None:
        self.count += 1
        if self.latest and self.count <= 3:
            self._pace_since, self._longest_spacing = self.latest.start, 0
        if self.latest:
            self._longest_spacing = max(self._longest_spacing, time - self.latest.start)

    def has_stopped(self, now: int, rows: int, refresh_ps: float | None) -> bool:
        """Whether no turn has begun for a whole refresh, and for twice as long as ever before."""
        if self.latest is None or self.count < 2:
            return False
        if refresh_ps is None:
            spacing = (self.latest.start - self._pace_since) / max(self.count - 2, 1)
            refresh_ps = spacing * min(max(self.count, rows), _MOST_PASSES * rows)
        return now - self.latest.start > max(refresh_ps, 2 * self._longest_spacing)
