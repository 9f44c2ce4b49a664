"""What each rising clock edge means to a chip: a key, a status load, a hold or a shift."""

import numpy as np

from .. import pins
from ..parts.datasheet import ENTER_KEY, RESUME_KEY
from ..traffic.trace import LONG_AGO, Bools, Edges, Ints, held, preceded

_KEY_LENGTH = len(ENTER_KEY)


def key_code(samples: tuple[tuple[int, int], ...]) -> int:
    """Five (OE, LE) samples as one number, oldest in the top bits."""
    return sum((2 * oe + le) << 2 * age for age, (oe, le) in enumerate(reversed(samples)))


class Clocks:
    """One entry for each rising CLK edge of a block. An edge sees the levels from before its instant."""

    def __init__(self, edges: Edges, previous: "Clocks | None") -> None:
        self.rows = edges.rows(pins.CLK, rising=True)
        self.time = edges.times(pins.CLK, rising=True)
        self.sampled = edges.before[self.rows]
        count = len(self.rows)
        #: Edges are numbered from 1 across blocks: `passed` came before this block, `total` includes it.
        self.passed: int = previous.total if previous else 0
        self.total: int = self.passed + count
        #: This block's edge times after the two before them.
        self.recent: Ints = np.concatenate((previous.recent[-2:] if previous else [LONG_AGO] * 2, self.time))
        self.was_entered: bool = previous.still_entered if previous else False

        oe_high = self.sampled & pins.OE_N != 0
        samples = (2 * oe_high + (self.sampled & pins.LE != 0)).astype(np.uint16)
        # At power-on the window holds OE and LE high, which is no part of a key and no reason to load.
        earlier = previous._history[1 - _KEY_LENGTH :] if previous else np.full(_KEY_LENGTH - 1, 3, np.uint16)
        self._history: np.ndarray = np.concatenate((earlier, samples))
        #: The `key_code` of the five samples that end at each edge.
        self.window = np.zeros(count, np.uint16)
        for start in range(_KEY_LENGTH):
            self.window = self.window << 2 | self._history[start : start + count]
        self.enter: Bools = self.window == key_code(ENTER_KEY)
        self.resume: Bools = self.window == key_code(RESUME_KEY)

        #: Whether the last key was the enter key: before the first edge, then after each edge.
        self.entered: Bools = preceded(
            self.was_entered, held(self.enter, self.enter | self.resume, self.was_entered)
        )
        detecting = self.entered[:-1] | (self.sampled & pins.DM_N == 0)
        self.load: Bools = detecting & (self.window & 0b1010 == 0)
        self._loaded: Bools = preceded(previous._loaded[-1] if previous else False, self.load)
        self.hold: Bools = self._loaded[:-1] & oe_high

    @property
    def still_entered(self) -> bool:
        return bool(self.entered[-1])

    @property
    def only_shifts_next(self) -> bool:
        """Whether coming edges are sure to shift, until one samples LE high or DM low."""
        return not (self.still_entered or self._loaded[-1] or self._history[-1] & 1)

    def numbers(self, which: Bools) -> Ints:
        return self.passed + 1 + np.flatnonzero(which)

    def number_at(self, times: Ints) -> Ints:
        """The number of the last edge at or before each of these times, which lie in this block."""
        return self.passed + np.searchsorted(self.time, times, "right")

    def inside(self, starts: Ints, ends: Ints) -> Ints:
        """How many edges sampled each pulse that ended in this block: 0, 1, or 2 for any more."""
        last = np.searchsorted(self.recent, ends, "right") - 1
        count: Ints = (self.recent[last] > starts).astype(np.int64) + (self.recent[last - 1] > starts)
        return count
