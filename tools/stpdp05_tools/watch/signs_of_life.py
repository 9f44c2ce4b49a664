"""Which pins have moved, and whether the frames still come. It explains a run in which little happened."""

from itertools import pairwise

import numpy as np

from stpdp05.rules.checker import Checker
from stpdp05.traffic.samples import FLOATING, HIGH, LOW, UNKNOWN, Samples
from stpdp05.traffic.wiring import Wiring

#: Frames have ceased if none has come for so many of their longest gaps, and for a tenth of the run.
_SILENT_GAPS = 4


class SignsOfLife:
    def __init__(self, checker: Checker, wiring: Wiring, reset_ps: int) -> None:
        self._checker, self._wiring, self._reset_ps = checker, wiring, reset_ps
        self.now = self._rows_moved_ps = 0
        #: The latest symbol of each wire; and for those of the pins, whether each has been low and high.
        self.latest = np.full(pin_wires := sum(map(len, wiring.wires.values())), UNKNOWN, np.uint8)
        self._has_been = np.zeros((2, pin_wires), bool)
        self.has_floated = False

    def follow(self, samples: Samples) -> None:
        """Take in what the checker has just been fed."""
        self.now, self.latest = int(samples.time[-1]), samples.symbols[:, -1]
        self.has_floated |= bool(samples.symbols.max() == FLOATING)
        if (slots := self._checker.slots) and slots[0].turn != slots[-1].turn:
            self._rows_moved_ps = slots[-1].start
        if not self._has_been.all():
            after_reset = samples.symbols[: self._has_been.shape[1], samples.time >= self._reset_ps]
            self._has_been |= [(after_reset == level).any(axis=1) for level in (LOW, HIGH)]

    def still_pins(self) -> list[str]:
        """One sentence, or none."""
        still = [
            f"{pin} ({self._wiring.labels[pin][0]}, at {'01XZ'[self.latest[wires[0]]]})"
            for pin, wires in self._wiring.wires.items()
            if not self._has_been[:, wires].all(axis=0).any()
        ]
        return [f"These pins never moved: {', '.join(still)}."] if still else []

    def frames_ceased_at(self) -> int | None:
        """Only the user knows whether a chain may rest."""
        times = [frame.time_ps for frame in self._checker.lanes[0].frames]
        longest_gap_ps = max((later - earlier for earlier, later in pairwise(times)), default=0)
        has_ceased = self.now - times[-1] > max(_SILENT_GAPS * longest_gap_ps, self.now // 10)
        return times[-1] if has_ceased else None

    def scan_stopped_after(self, last_frame_ps: int) -> bool:
        """A design that shows only one row has no scan to stop."""
        return self._checker.recording.scans_rows and 0 < self._rows_moved_ps < (last_frame_ps + self.now) / 2
