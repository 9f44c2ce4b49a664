"""The small waveform that each kept finding carries."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from ...traffic.crossings import Volts
from ...traffic.trace import EMPTY, Block, Ints
from .findings import Finding

#: The rows that are shown on either side of a finding, and the most that are shown of its own interval.
_CONTEXT_ROWS, _INTERVAL_ROWS = 6, 80
#: The same for a trace in volts.
_CONTEXT_SAMPLES, _MOST_POINTS = 60, 600


class Illustrator:
    """It remembers the end of the trace so far, since a finding's interval may begin in an earlier block."""

    def __init__(self, bits_by_name: Mapping[str, int]) -> None:
        self._pins = bits_by_name
        self._recent = EMPTY

    def remember(self, block: Block) -> None:
        self._recent = self._recent.then(block.last(_INTERVAL_ROWS)).last(_INTERVAL_ROWS)

    def draw(self, findings: list[Finding], block: Block = EMPTY, with_history: bool = True) -> None:
        """Give each finding the pin changes around it."""
        if findings and with_history:
            older = self._recent.rows(self._recent.time < block.time[0]) if len(block.time) else self._recent
            block = older.then(block)
        for finding in findings:
            first, last = np.searchsorted(block.time, (finding.start_ps, finding.time_ps))
            first = max(first, last - _INTERVAL_ROWS)
            near = block.rows(slice(max(first - _CONTEXT_ROWS, 0), last + _CONTEXT_ROWS))
            if len(near.time):
                finding.wave = {name: _wave(near, pin) for name, pin in self._pins.items()} | finding.wave


def _wave(block: Block, pin: int) -> list[tuple[int, str]]:
    """The pin's first level, each of its changes, and its last level."""
    symbols = np.where(block.unknown & pin, "x", np.where(block.level & pin, "1", "0"))
    points = list(zip(block.time.tolist(), symbols.tolist(), strict=True))
    changes = [(time, level) for (_, before), (time, level) in pairwise(points) if level != before]
    return [points[0], *changes, points[-1]]


def volts_around(
    time: Ints, volts: Volts, first: int, last: int, context: float = 2
) -> list[tuple[int, float]]:
    """The samples from `first` to `last`, with `context` times as many on either side.

    Where they are too many, each group of them is given by its lowest and its highest, so no peak is lost.
    """
    reach = max(int(context * (last - first)), _CONTEXT_SAMPLES)
    shown = np.arange(max(first - reach, 0), min(last + reach + 1, len(time)))
    if len(shown) > _MOST_POINTS:
        groups = np.array_split(shown, _MOST_POINTS // 2)
        shown = np.unique([group[pick(volts[group])] for group in groups for pick in (np.argmin, np.argmax)])
    return list(zip(time[shown].tolist(), np.round(volts[shown], 3).tolist(), strict=True))
