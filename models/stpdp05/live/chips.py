"""Simulated chips behind the rules: their LEDs, and what their detections found."""

from collections.abc import Iterable, Mapping, Sequence

from ..circuit.board import Board
from ..results.inspection import Inspection
from ..results.record import Record
from ..rules.plumbing.findings import Log
from ..rules.plumbing.recording import Recording
from ..traffic.samples import Glitch, Samples
from ..traffic.wiring import Wiring
from .lane_leds import KEPT, LaneLeds
from .options import Options


class Chips(Inspection):
    """They are powered from `now` on. Measuring each LED's duty takes time, so it is a choice."""

    def __init__(
        self, options: Options, wiring: Wiring, recording: Recording, now: int, measures_duty: bool
    ) -> None:
        chain, self._measures_duty = options.chain, measures_duty
        super().__init__(
            chain, wiring, recording, Log(chain.profile, options.waivers), options.placement, KEPT
        )
        self.leds = [LaneLeds(chain, options.board or Board(), lane, now) for lane in self.checker.lanes]

    def feed(self, samples: Samples, glitches: Iterable[Glitch] = ()) -> None:
        super().feed(samples, glitches)
        for leds in self.leds:
            leds.follow_detections()
            if self._measures_duty:
                leds.follow_duty()

    @property
    def has_detected(self) -> bool:
        return self.checker.lanes[0].window_count > 0

    def record(self, names: Mapping[str, Sequence[str]], strict: bool) -> Record:
        record = super().record(names, strict)
        for lane_record, leds in zip(record.children or [record], self.leds, strict=True):
            lane_record.detections = list(leds.detections)
        return record
