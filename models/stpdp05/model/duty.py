"""For how long each LED was told to be on, going by LE and OE at the pins.

tests/models/model/test_reference.py holds it equal to the time for which a `Chip` has the output on.
"""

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
        self._last_time: int | None = None
        self.restart()

    def restart(self) -> None:
        self._on_ps = np.zeros(self._chain.bits, np.int64)
        self._elapsed_ps = 0

    def follow(self, activity: Activity) -> None:
        """Cut the block where the latch changes, and credit each word's ones with its time under a low OE."""
        edges, latches = activity.edges, activity.latches
        times = preceded(edges.time[0] if self._last_time is None else self._last_time, edges.time)
        words = [self._latch, *latches.value.tolist()]
        word_bounds = np.searchsorted(times, [times[0], *latches.time, times[-1]])
        bits_of_words = np.array([self._bits(word) for word in words])
        for pin, bank in self._banks.items():
            low_for = np.where(edges.before & pin, 0, np.diff(times))
            low_so_far = preceded(0, np.cumsum(low_for))
            low_for_each_word = np.diff(low_so_far[word_bounds])
            self._on_ps += (low_for_each_word @ bits_of_words) * bank
        self._elapsed_ps += int(times[-1] - times[0])
        self._latch, self._last_time = words[-1], int(times[-1])

    def duty(self, bit: int) -> float:
        return int(self._on_ps[bit]) / self._elapsed_ps if self._elapsed_ps else 0.0

    def _bits(self, word: int) -> np.ndarray:
        """An array with a 0 or a 1 for each channel."""
        octets = np.frombuffer(word.to_bytes((self._chain.bits + 7) // 8, "little"), np.uint8)
        return np.unpackbits(octets, count=self._chain.bits, bitorder="little")
