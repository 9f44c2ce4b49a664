"""Changes on their way to a group of output pins."""

from typing import NamedTuple

import numpy as np

from ..traffic.trace import NO_INTS, Ints, last_of_equals, preceded

#: For a change that shows no delay of the switching table.
NO_ARC = -1
_EITHER_AT = 32


class Causes(NamedTuple):
    """What happened at `time` gives `bits` their `value` at `due`, or lets them be `either`. That shows the
    delay of `arc`, an index of ARCS, from `start`."""

    time: Ints
    due: Ints
    bits: Ints | int
    value: Ints | int
    either: Ints | int = 0
    arc: Ints | int = NO_ARC
    start: Ints | int = 0


class Changes(NamedTuple):
    """The whole group from each `due` on; and the delays that it shows, each with its change's time."""

    due: Ints = NO_INTS
    value: Ints = NO_INTS
    either: Ints = NO_INTS
    arc_due: Ints = NO_INTS
    arc: Ints = NO_INTS
    arc_start: Ints = NO_INTS


class Transport:
    """A later cause overtakes what is due at the same bits at the same time or after."""

    def __init__(self, width: int, value: int = 0) -> None:
        self._unused = ~(((1 << width) - 1) * (1 | 1 << _EITHER_AT))
        self._state = value
        #: A row for each field of `Causes`, and a column for each cause, oldest first.
        self._pending: Ints = np.zeros((len(Causes._fields), 0), np.int64)
        self.overtaken = 0

    def schedule(self, *groups: Causes) -> None:
        """Of causes at one time, those of an earlier group come first."""
        tables = [self._pending]
        for group in groups:
            tables.append(np.empty((len(group), len(group.time)), np.int64))
            for row, field in zip(tables[-1], group, strict=True):
                row[:] = field
        table = np.concatenate(tables, axis=1)
        time, _, bits = table[:3]
        real = np.flatnonzero(bits)
        self._pending = table.take(real[np.argsort(time[real], kind="stable")], axis=1)
        self._overtake(*self._pending[1:3])

    def due_by(self, time: int) -> Changes:
        ripe = np.flatnonzero(self._pending[1] <= time)
        if not len(ripe):
            return Changes()
        ripe = ripe[np.argsort(self._pending[1, ripe], kind="stable")]
        due, bits, value, either, arc, start = self._pending[1:].take(ripe, axis=1)
        self._pending = self._pending.compress(self._pending[1] > time, axis=1)
        states = self._apply(bits | bits << _EITHER_AT, value | either << _EITHER_AT)
        before, after, self._state = states[:-1], states[1:], int(states[-1])
        # A change out of "either" may not show on the pins, so it measures nothing.
        shown = (arc != NO_ARC) & ((before ^ after) & bits & ~(before >> _EITHER_AT) != 0)
        moved = np.flatnonzero(before != after)
        moved = moved[last_of_equals(due[moved])]
        either, value = np.divmod(after[moved], 1 << _EITHER_AT)
        return Changes(due[moved], value, either, due[shown], arc[shown], start[shown])

    def _overtake(self, due: Ints, bits: Ints) -> None:
        """Each threatened cause meets its next, then its next but one, while any is left that is as soon."""
        soonest_after = np.append(np.minimum.accumulate(due[::-1])[-2::-1], np.iinfo(np.int64).max)
        victim = rival = np.flatnonzero(soonest_after[: len(due)] <= due)
        while len(victim):
            rival = rival + 1
            lost = bits[victim] & bits[rival] * (due[rival] <= due[victim])
            bits[victim] ^= lost
            self.overtaken += int(np.count_nonzero(lost))
            threatened = (soonest_after[rival] <= due[victim]) & (bits[victim] != 0)
            victim, rival = victim[threatened], rival[threatened]

    def _apply(self, masks: Ints, values: Ints) -> Ints:
        """The state before and after each write. Each round looks twice as far back for unwritten bits."""
        states, known = preceded(self._state, values & masks), preceded(-1, masks | self._unused)
        reach = 1
        while (known != -1).any():
            states[reach:] |= states[:-reach] & ~known[reach:]
            known[reach:] |= known[:-reach]
            reach *= 2
        return states
