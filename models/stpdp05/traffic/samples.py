"""The levels of a board's wires, before anything is known about the pins that they go to."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .trace import NO_INTS, Bools, Ints, last_of_equals, preceded

LOW, HIGH, UNKNOWN, FLOATING = range(4)
#: A table with one line for each wire, and one column for each time.
Symbols = NDArray[np.uint8]

#: The symbol that each character of a simulator stands for, by the character's code.
SYMBOL_OF_CHARACTER = np.full(256, UNKNOWN, np.uint8)
SYMBOL_OF_CHARACTER[list(b"0Ll")] = LOW
SYMBOL_OF_CHARACTER[list(b"1Hh")] = HIGH
SYMBOL_OF_CHARACTER[list(b"Zz")] = FLOATING


def inverted(symbols: Symbols) -> Symbols:
    """What an inverter makes of them. The chip's pulls do not reach its input, so floating is unknown."""
    return np.array([HIGH, LOW, UNKNOWN, UNKNOWN], np.uint8)[symbols]


class Samples(NamedTuple):
    """Some wires at rising times. `symbols[wire][n]` is what a wire has from `time[n]` on."""

    time: Ints
    symbols: Symbols

    @staticmethod
    def none(wires: int) -> "Samples":
        return Samples(NO_INTS, np.zeros((wires, 0), np.uint8))

    def rows(self, which: slice | Bools | Ints) -> "Samples":
        return Samples(self.time[which], self.symbols[:, which])

    def changes(self) -> "Samples":
        """Only the first row, the last, and those in which some wire changes."""
        kept = np.zeros(len(self.time), bool)
        for wire in self.symbols:
            kept[1:] |= wire[1:] != wire[:-1]
        kept[:1] = kept[-1:] = True
        return self if kept.all() else self.rows(np.flatnonzero(kept))

    def then(self, later: "Samples") -> "Samples":
        if not len(self.time):
            return later
        return Samples(np.concatenate((self.time, later.time)), np.hstack((self.symbols, later.symbols)))


class Readings(NamedTuple):
    """As `Samples`, in volts."""

    time: Ints
    volts: NDArray[np.float64]

    def rows(self, which: slice | Bools) -> "Readings":
        return Readings(self.time[which], self.volts[:, which])

    def then(self, later: "Readings") -> "Readings":
        return Readings(np.concatenate((self.time, later.time)), np.hstack((self.volts, later.volts)))


class Glitch(NamedTuple):
    """A wire moved twice within one instant. A trace loses that, as it keeps only the last level."""

    time: int
    wire: int


class Merger:
    """Makes one table from signals that each change at times of their own.

    `wires_by_signal` gives the numbers of the wires that each signal carries. Only an instant's last levels
    count, so the order of events within it, which differs between simulators, never matters.
    The plain statement is in tests/models/traffic/test_samples.py.
    """

    def __init__(self, wires_by_signal: Sequence[Sequence[int]]) -> None:
        self._wires = [list(wires) for wires in wires_by_signal]
        self._waiting = [Samples.none(len(wires)) for wires in self._wires]
        #: Each wire at the end of what has been taken.
        self._last = np.full((sum(map(len, self._wires)), 1), UNKNOWN, np.uint8)
        self._marks: list[int] = []
        self.glitches: list[Glitch] = []

    def add(self, signal: int, changes: Samples) -> None:
        """The next changes of one signal. Several of them may have the same time."""
        self._waiting[signal] = self._waiting[signal].then(changes)

    def mark(self, time: int) -> None:
        """Have a row at this time even if nothing changes, as at the beginning and the end of a trace."""
        self._marks.append(time)

    def take(self, until: int) -> Samples:
        """The rows up to and including `until`. Every change up to that time must have been added."""
        ready = [self._take_changes(signal, until) for signal in range(len(self._wires))]
        marks = np.array([time for time in self._marks if time <= until], np.int64)
        self._marks = [time for time in self._marks if time > until]
        times = np.sort(np.concatenate([marks, *(changes.time for changes in ready)]), kind="stable")
        times = times[last_of_equals(times)]

        symbols = np.empty((len(self._last), len(times)), np.uint8)
        for wires, changes in zip(self._wires, ready, strict=True):
            history = np.hstack((self._last[wires], changes.symbols))
            first_rows = preceded(0, np.searchsorted(times, changes.time))
            symbols[wires] = history.repeat(np.diff(first_rows, append=len(times)), axis=1)
            self._last[wires] = history[:, -1:]
            if not last_of_equals(changes.time).all():
                self._find_glitches(wires, changes.time, history)
        self.glitches.sort()
        return Samples(times, symbols)

    def _take_changes(self, signal: int, until: int) -> Samples:
        waiting = self._waiting[signal]
        count = int(np.searchsorted(waiting.time, until, "right"))
        self._waiting[signal] = waiting.rows(slice(count, None))
        return waiting.rows(slice(count))

    def _find_glitches(self, wires: list[int], times: Ints, history: Symbols) -> None:
        before, after = history[:, :-1], history[:, 1:]
        toggles = (before != after) & (before <= HIGH) & (after <= HIGH)
        for wire, own_toggles in zip(wires, toggles, strict=True):
            moved_at = times[own_toggles]
            twice = np.unique(moved_at[~last_of_equals(moved_at)]).tolist()
            # At time zero a simulator is still giving the signals their first values.
            self.glitches += [Glitch(time, wire) for time in twice if time != 0]


def take_glitches(glitches: list[Glitch], until: int) -> list[Glitch]:
    """Remove from a sorted list, and return, the glitches up to and including a time."""
    ready = [glitch for glitch in glitches if glitch.time <= until]
    del glitches[: len(ready)]
    return ready
