"""Whether a controller shows its picture, going by the light itself. It uses `Chip` alone."""

from bisect import bisect_right
from itertools import pairwise

import numpy as np

from stpdp05 import Chip

from controllers.scanned.style import COLUMNS

#: The eye takes rows within a tenth of each other for even.
TOLERANCE = 0.11


def light(controller, bounds):
    """For each stretch between the `bounds`: each LED's on-time, by row, lane and column."""
    style, rows = controller.style, RowDecoder(controller.style)
    chips = [Chip() for _ in range(style.lanes)]
    on_ps = np.zeros((len(bounds) + 1, style.rows, style.lanes, COLUMNS))
    before = {}
    for (time, pins), (next_time, _) in pairwise(controller.at_the_chips.items()):
        for lane, chip in enumerate(chips):
            for name in ("clk", "sdi", "le", "oe_n"):
                if pins[name] != before.get(name):
                    chip.set(name, pins[name] >> lane & 1 if name == "sdi" else pins[name])
        selected = rows.follow(before or pins, pins)
        for lane, chip in enumerate(chips):
            if chip.outputs:
                ones = [chip.outputs >> channel & 1 for channel in reversed(range(COLUMNS))]
                on_ps[bisect_right(bounds, time), selected, lane] += (next_time - time) * np.array(ones)
        before = pins
    return on_ps[1:-1]


class RowDecoder:
    def __init__(self, style):
        self._style, self._register, self._latched = style, [0] * (COLUMNS + 8), [0] * 8

    def follow(self, before, pins):
        """The rows that are selected now."""
        drive, rows = self._style.row_drive, range(self._style.rows)
        if drive == "row":
            return [pins["row"]]
        if drive.startswith("row_select"):
            return [row for row in rows if pins[drive] >> row & 1 != drive.endswith("_n")]
        clock, data = ("row_clk", "row_data") if drive == "register" else ("clk", "sdi")
        if pins[clock] > before[clock]:
            self._register = [before[data], *self._register[:-1]]
        if drive == "register" or pins["le"] > before["le"]:
            self._latched = self._register if drive == "register" else self._register[COLUMNS:]
        return [row for row in rows if self._latched[row]]


def is_broken(controller):
    """In each refresh, the light must be the picture. So it must be in whatever time follows the last."""
    starts, meant = controller.refresh_starts, controller.style.levels / controller.style.levels.max()
    longest = max(later - earlier for earlier, later in pairwise(starts))
    bounds = [*starts, controller.time + 1] if controller.time - starts[-1] > 3 * longest else starts
    for (start, end), on_ps in zip(pairwise(bounds), light(controller, bounds), strict=True):
        if any(start < time < end for time in controller.steps_in_brightness):
            continue
        if not on_ps.any() or on_ps[meant == 0].any() or end - start > 3 * longest:
            return True
        brightness = on_ps[meant > 0] / meant[meant > 0]
        if brightness.max() > (1 + TOLERANCE) * brightness.min():
            return True
    return False
