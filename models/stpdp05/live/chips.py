"""Simulated chips behind the rules: their LEDs, and what their detections found."""

from collections.abc import Iterable, Mapping, Sequence

from ..circuit.board import Board
from ..results.inspection import Inspection
from ..results.record import Record
from ..traffic.samples import Glitch, Samples
from .lane_leds import LaneLeds


class Chips:
    """They are powered from `now` on. Measuring each LED's duty takes time, so it is a choice."""

    def __init__(self, inspection: Inspection, board: Board | None, now: int, measures_duty: bool) -> None:
        self.inspection, self.checker, self._measures_duty = inspection, inspection.checker, measures_duty
        self.leds = [LaneLeds(inspection.chain, board or Board(), lane, now) for lane in self.checker.lanes]

    def feed(self, samples: Samples, glitches: Iterable[Glitch]) -> None:
        self.inspection.feed(samples, glitches)
        for leds in self.leds:
            leds.follow_detections()
            if self._measures_duty:
                leds.follow_duty()

    @property
    def has_detected(self) -> bool:
        return self.checker.lanes[0].window_count > 0

    def record(self, names: Mapping[str, Sequence[str]], strict: bool) -> Record:
        """As `Inspection.record`, with the detections."""
        record = self.inspection.record(names, strict)
        for lane_record, leds in zip(record.children or [record], self.leds, strict=True):
            lane_record.detections = list(leds.detections)
        return record
