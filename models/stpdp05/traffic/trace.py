"""Timestamped pin changes, from a simulator or a file, in blocks that numpy can work on at once."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
#: Each entry has one bit for each pin, as numbered in `pins`.
Levels = NDArray[np.integer[Any]]

#: Earlier, and later, than any time. Both are still safe to add to and to subtract from.
LONG_AGO, FOREVER = -(2**62), 2**62
NO_INTS: Ints = np.zeros(0, np.int64)


class Block(NamedTuple):
    """A stretch of a trace, as a table with one row for each instant, in strictly rising time."""

    time: Ints
    #: The pins that are high once the instant is over.
    level: Levels
    #: The pins that are X, or that float without a pull.
    unknown: Levels

    @staticmethod
    def of(rows: Iterable[tuple[int, int, int]]) -> "Block":
        """Make a block from rows of (time, level, unknown)."""
        time, level, unknown = np.array(list(rows), np.int64).reshape(-1, 3).T
        return Block(time, level.astype(np.uint64), unknown.astype(np.uint64))

    def rows(self, which: slice | Bools | Ints) -> "Block":
        return Block(self.time[which], self.level[which], self.unknown[which])

    def last(self, count: int) -> "Block":
        return self.rows(slice(-count, None))

    def then(self, later: "Block") -> "Block":
        columns: list[NDArray[Any]] = [np.concatenate(pair) for pair in zip(self, later, strict=True)]
        return Block(*columns)


EMPTY = Block(NO_INTS, np.zeros(0, np.uint16), np.zeros(0, np.uint16))


def preceded(first: Any, values: NDArray[Any]) -> NDArray[Any]:
    """Put one more value in front: `preceded(9, [1, 2])` is `[9, 1, 2]`."""
    joined = np.empty(len(values) + 1, values.dtype)
    joined[0] = first
    joined[1:] = values
    return joined


def delayed(first: Any, values: NDArray[Any]) -> NDArray[Any]:
    """Give each place the value before it, as a flip-flop would: `delayed(9, [1, 2])` is `[9, 1]`."""
    return preceded(first, values)[:-1]


def held(values: NDArray[Any], valid: Bools, first: Any) -> NDArray[Any]:
    """Give each place the latest valid value, as a latch would. Before there is one, give it `first`."""
    latest: NDArray[Any] = preceded(first, values[valid])[np.cumsum(valid)]
    return latest


def count_until(times: Ints, moments: Ints) -> Ints:
    """For each of the `moments`, count the sorted `times` that lie at or before it."""
    return np.searchsorted(times, moments, "right")


def marked(times: Ints, chosen: Ints) -> Bools:
    """Mark the `chosen` ones among the sorted `times`: `marked([3, 5, 8], [5])` is `[False, True, False]`."""
    marks = np.zeros(len(times), bool)
    marks[np.searchsorted(times, chosen)] = True
    return marks


def last_of_equals(values: Ints) -> Bools:
    """Mark the end of each run of one value: `[5, 5, 7]` gives `[False, True, True]`."""
    last = np.ones(len(values), bool)
    last[:-1] = values[1:] != values[:-1]
    return last
