"""Timestamped pin changes, from a simulator or a file, in blocks that numpy can work on at once."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import pins

Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Levels = NDArray[np.integer[Any]]

#: Earlier than any time, and still safe to subtract from.
LONG_AGO = -(2**62)
NO_INTS: Ints = np.zeros(0, np.int64)


class Block(NamedTuple):
    """One row for each instant, in strictly rising time: the pins' levels once that instant is over."""

    time: Ints
    level: Levels
    unknown: Levels

    @staticmethod
    def of(rows: Iterable[tuple[int, int, int]]) -> "Block":
        time, level, unknown = np.array(list(rows), np.int64).reshape(-1, 3).T
        return Block(time, level.astype(np.uint64), unknown.astype(np.uint64))

    def rows(self, which: slice | Bools | Ints) -> "Block":
        return Block(self.time[which], self.level[which], self.unknown[which])

    def then(self, later: "Block") -> "Block":
        columns: list[NDArray[Any]] = [np.concatenate(pair) for pair in zip(self, later, strict=True)]
        return Block(*columns)


EMPTY = Block(NO_INTS, np.zeros(0, np.uint16), np.zeros(0, np.uint16))


def preceded(first: Any, values: NDArray[Any]) -> NDArray[Any]:
    """`values` with one more in front."""
    joined = np.empty(len(values) + 1, values.dtype)
    joined[0], joined[1:] = first, values
    return joined


def last_of_equals(values: Ints) -> Bools:
    """Marks the end of each run of one value."""
    last = np.ones(len(values), bool)
    last[:-1] = values[1:] != values[:-1]
    return last


def held(values: NDArray[Any], valid: Bools, first: Any) -> NDArray[Any]:
    """At each position the latest valid value, or `first` before there is one."""
    latest: NDArray[Any] = preceded(first, values[valid])[np.cumsum(valid)]
    return latest


class Edges:
    """A block's inputs as the chip takes them. An unknown pin keeps its last level, and a pin's first
    known level is no edge. Unknown SDI is a level of its own."""

    def __init__(self, block: Block, previous: "Edges | None") -> None:
        self.time = block.time
        self.unknown: Levels = block.unknown.astype(np.uint16) & pins.INPUTS
        level = block.level.astype(np.uint16) & pins.INPUTS
        last, last_unknown = (
            (previous.level[-1], previous.unknown[-1]) if previous else (pins.IDLE, pins.INPUTS)
        )
        #: Pins that have had a known level by the end of the block.
        self.seen: int = previous.seen if previous else 0
        self.unknown_before: Levels = preceded(last_unknown, self.unknown[:-1])
        self.doubtful = bool(last_unknown or self.unknown.any())
        if self.doubtful:
            level &= ~self.unknown
            for pin in pins.BY_NAME.values():
                if pin != pins.SDI and (self.unknown & pin).any():
                    level = level & (pins.INPUTS ^ pin) | held(
                        level & pin, self.unknown & pin == 0, last & pin
                    )
        self.level: Levels = level
        self.before: Levels = preceded(last, level[:-1])
        self.moves: Levels = level ^ self.before
        self.edges = self.moves
        if self.doubtful:
            seen = np.bitwise_or.accumulate(preceded(self.seen, ~self.unknown & pins.INPUTS))
            self.seen = int(seen[-1])
            self.edges = self.moves & seen[:-1] | (self.unknown ^ self.unknown_before) & pins.SDI * (
                seen[:-1] != 0
            ).astype(np.uint16)
        self._moving = int(np.bitwise_or.reduce(self.edges))
        self._rows: dict[tuple[int, bool | None], Ints] = {}
        self._times: dict[tuple[int, bool | None], Ints] = {}

    def rows(self, pin: int, rising: bool | None = None) -> Ints:
        """Where `pin` rose, fell, or with None did either."""
        if not self._moving & pin:
            return NO_INTS
        if (pin, rising) not in self._rows:
            edges = self.edges if rising is None else self.edges & (self.level if rising else self.before)
            self._rows[pin, rising] = np.flatnonzero(edges & pin != 0)
        return self._rows[pin, rising]

    def times(self, pin: int, rising: bool | None = None) -> Ints:
        if (pin, rising) not in self._times:
            self._times[pin, rising] = self.time[self.rows(pin, rising)]
        return self._times[pin, rising]
