"""What each rising clock edge means to a chip: a key, a status load, a hold or a shift.

This is `Chip._clock_rose` for a whole block at once. tests/models/model/test_reference.py holds them equal.
"""

from collections.abc import Sequence

import numpy as np

from .. import pins
from ..parts.datasheet import ENTER_KEY, KEY_LENGTH, RESUME_KEY
from ..traffic.edges import CLK_RISES, Edges
from ..traffic.trace import LONG_AGO, Bools, Ints, count_until, delayed, held, preceded

#: What one edge samples, as a number: the sum of those of OE and LE that are high.
_OE_HIGH, _LE_HIGH = 2, 1


def key_code(samples: Sequence[tuple[int, int]]) -> int:
    """Pack the (OE, LE) of several edges into one number, with the oldest in the top bits."""
    code = 0
    for oe, le in samples:
        code = code << 2 | oe * _OE_HIGH | le * _LE_HIGH
    return code


class Clocks:
    """Arrays with one entry for each rising CLK edge of a block. `previous` is for the block before it.

    An edge sees the levels from before its instant. Edges are numbered from 1, across all blocks.
    """

    def __init__(
        self, edges: Edges, previous: "Clocks | None", from_power_on: bool = True, has_keys: bool = True
    ) -> None:
        self._has_keys = has_keys
        self.rows = edges.rows(CLK_RISES)
        self.time = edges.times(CLK_RISES)
        self.sampled = edges.before[self.rows]
        #: How many edges came before this block, and how many by its end.
        self.earlier: int = previous.total if previous else 0
        self.total: int = self.earlier + len(self.rows)
        two_before = previous._recent_times[-2:] if previous else [LONG_AGO, LONG_AGO]
        self._recent_times: Ints = np.concatenate((two_before, self.time))

        self._samples: np.ndarray = self._sample(previous, from_power_on)
        #: The `key_code` of the five samples that end at each edge.
        self.last_five = np.zeros(len(self.rows), np.uint16)
        for age in range(KEY_LENGTH):
            self.last_five = self.last_five << 2 | self._samples[age : age + len(self.rows)]
        self.enter: Bools = (self.last_five == key_code(ENTER_KEY)) & has_keys
        self.resume: Bools = (self.last_five == key_code(RESUME_KEY)) & has_keys

        was_entered = previous.still_entered if previous else False
        #: Whether the last key was the enter key. It has one entry more, for the time before the first edge.
        self.entered: Bools = preceded(was_entered, held(self.enter, self.enter | self.resume, was_entered))
        self.changes_mode: Bools = self.entered[1:] != self.entered[:-1]

        detecting = self.entered[:-1] | (self.sampled & pins.DM_N == 0)
        oe_low = self.sampled & pins.OE_N == 0
        oe_low_before = self._samples[KEY_LENGTH - 2 : -1] & _OE_HIGH == 0
        self.load: Bools = detecting & oe_low & oe_low_before
        had_loaded = previous.has_loaded if previous else False
        self.hold: Bools = delayed(had_loaded, self.load) & ~oe_low
        self.has_loaded: bool = bool(self.load[-1]) if len(self.rows) else had_loaded
        #: How many edges have shifted or loaded: before the first, and after each.
        self.moves_so_far: Ints = preceded(0, np.cumsum(~self.hold))

    @property
    def still_entered(self) -> bool:
        return bool(self.entered[-1])

    @property
    def last_time(self) -> int:
        """When CLK last rose, in this block or before it."""
        return int(self._recent_times[-1])

    @property
    def may_enter_next(self) -> bool:
        """Whether the enter key is in force, or the next edge may complete it."""
        return self.still_entered or bool(self._samples[-1] & _LE_HIGH)

    def ends_with(self, samples: Sequence[tuple[int, int]]) -> bool:
        """Whether the last edges, four at most, sampled these (OE, LE) of a key."""
        latest: list[int] = self._samples[-len(samples) :].tolist()
        return self._has_keys and latest == [key_code([sample]) for sample in samples]

    def numbers(self, which: Bools) -> Ints:
        """The numbers of the marked edges."""
        return self.earlier + 1 + np.flatnonzero(which)

    def number_at(self, times: Ints) -> Ints:
        """The number of the last edge at or before each of these times, which lie in this block."""
        return self.earlier + count_until(self.time, times)

    def entered_at(self, times: Ints) -> Bools:
        """Whether the enter key was the last key, at each of these times in this block."""
        return self.entered[count_until(self.time, times)]

    def count_inside(self, starts: Ints, ends: Ints) -> Ints:
        """How many edges sampled each pulse that ended in this block: 0, 1, or 2 for any more."""
        last = count_until(self._recent_times, ends) - 1
        last_is_inside = self._recent_times[last] > starts
        one_before_is_inside = self._recent_times[last - 1] > starts
        count: Ints = last_is_inside.astype(np.int64) + one_before_is_inside
        return count

    def _sample(self, previous: "Clocks | None", from_power_on: bool) -> np.ndarray:
        """The four samples before this block, followed by its own."""
        if previous:
            before = previous._samples[1 - KEY_LENGTH :]
        else:
            # At power-on no key has begun. A trace that begins later is taken to follow idle clocks.
            idle = _OE_HIGH | _LE_HIGH if from_power_on else _OE_HIGH
            before = np.full(KEY_LENGTH - 1, idle, np.uint16)
        oe = np.where(self.sampled & pins.OE_N, _OE_HIGH, 0)
        le = np.where(self.sampled & pins.LE, _LE_HIGH, 0)
        return np.concatenate((before, (oe | le).astype(np.uint16)))
