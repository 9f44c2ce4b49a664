"""Findings that wait a few clocks, because a mode key would explain them."""

from collections.abc import Callable

import numpy as np

from ..model.clocking import Clocks
from ..traffic.trace import NO_INTS, Ints

_Outcome = Callable[[Ints, Ints], None]

#: Clock edges from a key's OE-low sample, and from its LE-high sample, to its last edge.
AFTER_ENABLE, AFTER_LATCH = 3, 1


class Excusable:
    """Holds (start, end) pairs until the edge at which a key would have to complete."""

    def __init__(self, unexcused: _Outcome, excused: _Outcome | None = None) -> None:
        self._unexcused, self._excused = unexcused, excused
        self._held = (NO_INTS, NO_INTS, NO_INTS)

    def judge(self, clocks: Clocks, starts: Ints, ends: Ints, key_at: Ints) -> None:
        """`key_at` is that edge's number, or 0 where no key could be the reason."""
        if len(self._held[0]):
            starts, ends, key_at = (
                np.concatenate(pair) for pair in zip(self._held, (starts, ends, key_at), strict=True)
            )
        if not len(starts):
            return
        keyed = np.zeros(clocks.total - clocks.passed + 2, bool)
        keyed[1:-1] = clocks.enter | clocks.resume
        excused = keyed[np.clip(key_at - clocks.passed, 0, len(keyed) - 1)]
        waiting = key_at > clocks.total
        self._held = (starts[waiting], ends[waiting], key_at[waiting])
        decided = ~(excused | waiting)
        self._unexcused(starts[decided], ends[decided])
        if self._excused:
            self._excused(starts[excused], ends[excused])

    def finish(self) -> None:
        """No key came."""
        self._unexcused(*self._held[:2])
        self._held = (NO_INTS, NO_INTS, NO_INTS)
