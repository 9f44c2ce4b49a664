"""The refreshes among some slots, and the rows' times in them, for both the rules and the picture."""

from collections.abc import Sequence
from typing import NamedTuple

from ..traffic.rows import RowPins
from .refreshes import Refreshes, find_refreshes
from .row_times import RowTimes, row_times
from .slots import Slot


class Scan(NamedTuple):
    refreshes: Refreshes
    times: RowTimes


class ScanFinder:
    """`rows` is the number that the panel scans, or 0 if that is not known."""

    def __init__(self, row_pins: RowPins, rows: int, sample_ps: int) -> None:
        self.row_pins, self.rows, self.sample_ps = row_pins, rows, sample_ps
        self._asked: list[Slot] = []
        self._answer: Scan | None = None

    def find(self, slots: Sequence[Slot]) -> Scan | None:
        """It is None if the scan does not repeat. The same slots twice in a row are worked through once."""
        if (asked := list(slots)) != self._asked:
            self._asked, self._answer = asked, None
            if refreshes := find_refreshes(slots, self.rows, self.sample_ps):
                times = row_times(refreshes.each, self.row_pins, self.rows, self.sample_ps)
                self._answer = Scan(refreshes, times)
        return self._answer
