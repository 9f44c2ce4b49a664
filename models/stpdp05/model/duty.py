"""For how long each LED was told to be on, going by LE and OE at the pins."""

import numpy as np

from ..parts import layout
from ..parts.chain import Chain
from ..traffic.trace import preceded
from .activity import Activity


class DutyMeter:
    def __init__(self, chain: Chain) -> None:
        self._chain = chain
        self._banks = {pin: self._bits(mask) for pin, mask in layout.bank_masks(chain).items()}
        self._latch = 0
        self._last: int | None = None
        self.restart()

    def restart(self) -> None:
        self._on_ps = np.zeros(self._chain.bits, np.int64)
        self._elapsed_ps = 0

    def follow(self, activity: Activity) -> None:
        edges = activity.edges
        times = preceded(edges.time[0] if self._last is None else self._last, edges.time)
        words = [self._latch, *activity.latches.value.tolist()]
        cuts = np.searchsorted(times, [times[0], *activity.latches.time, times[-1]])
        lit = np.array([self._bits(word) for word in words])
        for pin, bank in self._banks.items():
            enabled = preceded(0, np.cumsum(np.diff(times) * (edges.before & pin == 0)))
            self._on_ps += np.diff(enabled[cuts]) @ lit * bank
        self._elapsed_ps += int(times[-1] - times[0])
        self._latch, self._last = words[-1], int(times[-1])

    def duty(self, bit: int) -> float:
        return int(self._on_ps[bit]) / self._elapsed_ps if self._elapsed_ps else 0.0

    def _bits(self, word: int) -> np.ndarray:
        return np.unpackbits(
            np.frombuffer(word.to_bytes(self._chain.bits // 8, "little"), np.uint8), bitorder="little"
        )
