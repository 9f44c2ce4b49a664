"""Changes on their way to a group of output pins.

The plain statement, one cause and one bit at a time, is in tests/models/model/test_transport.py.
"""

from typing import NamedTuple

import numpy as np

from ..traffic.trace import FOREVER, NO_INTS, Bools, Ints, last_of_equals, preceded

#: For a change that shows no delay of the switching table.
NO_ARC = -1


class Causes(NamedTuple):
    """What happened at `time` gives `bits` their `value` at `due`, or lets them be `either`.

    That shows the delay of `arc`, which is an index of ARCS, from `start`. A number stands for an array.
    """

    time: Ints
    due: Ints
    bits: Ints | int
    value: Ints | int
    either: Ints | int = 0
    arc: Ints | int = NO_ARC
    start: Ints | int = 0


class Changes(NamedTuple):
    """The whole group from each `due` on. The `arc` fields list the delays that these changes show."""

    due: Ints = NO_INTS
    value: Ints = NO_INTS
    either: Ints = NO_INTS
    arc_due: Ints = NO_INTS
    arc: Ints = NO_INTS
    arc_start: Ints = NO_INTS


class _Pending(NamedTuple):
    """`Causes` with an array in every field."""

    time: Ints = NO_INTS
    due: Ints = NO_INTS
    bits: Ints = NO_INTS
    value: Ints = NO_INTS
    either: Ints = NO_INTS
    arc: Ints = NO_INTS
    start: Ints = NO_INTS

    def only(self, which: Bools | Ints) -> "_Pending":
        return _Pending(*(column[which] for column in self))


class Transport:
    """A later cause overtakes whatever is due at the same bits at the same time or after it."""

    def __init__(self, width: int, value: int = 0) -> None:
        self._all_bits = (1 << width) - 1
        self._value, self._either = value, 0
        #: They are in the order of their causes.
        self._pending = _Pending()
        self.overtaken = 0

    def schedule(self, *groups: Causes) -> None:
        """Of causes at one time, those of an earlier group come first."""
        filled = [np.broadcast_arrays(*group) for group in groups]
        pending = _Pending(*(np.concatenate(columns) for columns in zip(self._pending, *filled, strict=True)))
        real = np.flatnonzero(pending.bits)
        self._pending = pending.only(real[np.argsort(pending.time[real], kind="stable")])
        self._overtake()

    def due_by(self, time: int) -> Changes:
        """Take out the changes that reach the pins up to and including this time."""
        is_ripe = self._pending.due <= time
        if not is_ripe.any():
            return Changes()
        rows = np.flatnonzero(is_ripe)
        ripe = self._pending.only(rows[np.argsort(self._pending.due[rows], kind="stable")])
        self._pending = self._pending.only(~is_ripe)

        value = self._written(self._value, ripe.bits, ripe.value)
        either = self._written(self._either, ripe.bits, ripe.either)
        self._value, self._either = int(value[-1]), int(either[-1])
        flipped = value[:-1] ^ value[1:]
        moves = np.flatnonzero(flipped | (either[:-1] ^ either[1:]))
        moves = moves[last_of_equals(ripe.due[moves])]
        # A change out of "either" may not show on the pins, so it measures nothing.
        shown = ripe.only((ripe.arc != NO_ARC) & (flipped & ripe.bits & ~either[:-1] != 0))
        return Changes(
            ripe.due[moves], value[1:][moves], either[1:][moves], shown.due, shown.arc, shown.start
        )

    def _overtake(self) -> None:
        """Take from each cause the bits that a later cause reaches no later.

        Few causes are in danger: only those with any later cause that is due as soon. Each of them meets
        the cause after it, then the one after that, and so on for as long as the danger lasts.
        """
        due, bits = self._pending.due, self._pending.bits
        soonest_from_here = np.minimum.accumulate(due[::-1])[::-1]
        soonest_after = np.append(soonest_from_here[1:], FOREVER)[: len(due)]
        victims = rivals = np.flatnonzero(soonest_after <= due)
        while len(victims):
            rivals = rivals + 1
            lost = np.where(due[rivals] <= due[victims], bits[victims] & bits[rivals], 0)
            bits[victims] ^= lost
            self.overtaken += int(np.count_nonzero(lost))
            still_in_danger = (soonest_after[rivals] <= due[victims]) & (bits[victims] != 0)
            victims, rivals = victims[still_in_danger], rivals[still_in_danger]

    def _written(self, first: int, masks: Ints, values: Ints) -> Ints:
        """A word that starts as `first`, and the same after each write of `values` to its `masks`.

        Each entry begins with only the bits that its own write gave it. In each round it fills the others
        from an earlier entry, and looks twice as far back as in the round before.
        """
        words, known = preceded(first, values & masks), preceded(self._all_bits, masks)
        reach = 1
        while (known != self._all_bits).any():
            words[reach:] |= words[:-reach] & ~known[reach:]
            known[reach:] |= known[:-reach]
            reach *= 2
        return words
