"""What may be done to a trace between the reader and the rules."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from stpdp05.traffic.trace import EMPTY, LONG_AGO, Block, Ints, delayed, held, preceded

_LOW, _HIGH, _UNKNOWN = range(3)


class Span:
    """The stretch of a trace from `start` to `end`, both included. None leaves that side open."""

    def __init__(self, start: int | None, end: int | None) -> None:
        self.start, self.end = start, end
        #: Whether the trace goes on after `end`. It is final once every block has been read.
        self.cuts_the_end = False

    def apply(self, blocks: Iterable[Block]) -> Iterator[Block]:
        for block in self._from_start(blocks):
            if self.end is not None and block.time[-1] > self.end:
                self.cuts_the_end = True
                block = block.rows(block.time <= self.end)
            if len(block.time):
                yield block
            if self.cuts_the_end:
                return

    def _from_start(self, blocks: Iterable[Block]) -> Iterator[Block]:
        """The levels at `start` become the first row."""
        remaining = iter(blocks)
        if self.start is not None:
            earlier = EMPTY
            for block in remaining:
                if block.time[-1] >= self.start:
                    block = earlier.then(block)
                    in_force = max(int(np.searchsorted(block.time, self.start, "right")) - 1, 0)
                    block = block.rows(slice(in_force, None))
                    yield block._replace(time=np.maximum(block.time, self.start))
                    break
                earlier = block.last(1)
        yield from remaining


class _PinState(NamedTuple):
    """At the end of what has been passed on: since when a pin has had its raw value, and its clean one."""

    since: int
    raw: int
    clean: int


class GlitchFilter:
    """Drops each pin's levels that last `longest_ps` or less. The level before them goes on instead."""

    def __init__(self, pins: Iterable[int], longest_ps: int) -> None:
        self._longest = longest_ps
        self.dropped = 0
        self._states: dict[int, _PinState | None] = dict.fromkeys(pins)

    def apply(self, blocks: Iterable[Block]) -> Iterator[Block]:
        waiting = EMPTY
        for block in blocks:
            waiting = waiting.then(block)
            # A level is decided once it has ended, or has outlasted a glitch.
            if decided := int(np.searchsorted(waiting.time, waiting.time[-1] - self._longest)):
                yield self._clean(waiting, decided)
                waiting = waiting.rows(slice(decided, None))
        if len(waiting.time):
            yield self._clean(waiting, len(waiting.time))

    def _clean(self, block: Block, count: int) -> Block:
        """The first `count` rows without their glitches. The later rows only show how long a level lasts."""
        level, unknown = block.level[:count].copy(), block.unknown[:count].copy()
        for pin in self._states:
            raw = np.where(block.unknown & pin, _UNKNOWN, np.where(block.level & pin, _HIGH, _LOW))
            clean = self._clean_pin(pin, block.time, raw, count)
            level = np.where(clean == _HIGH, level | pin, level ^ (level & pin))
            unknown = np.where(clean == _UNKNOWN, unknown | pin, unknown ^ (unknown & pin))
        return Block(block.time[:count], level, unknown)

    def _clean_pin(self, pin: int, times: Ints, raw: Ints, count: int) -> Ints:
        """Cut the pin's values into runs, and let each row hold the value of the latest run that lasted."""
        state = self._states[pin] or _PinState(LONG_AGO, int(raw[0]), int(raw[0]))
        begins_a_run = raw != delayed(state.raw, raw)
        run_starts = preceded(state.since, times[begins_a_run])
        run_lasts = np.append(np.diff(run_starts) > self._longest, True)
        run_of_row, raw = np.cumsum(begins_a_run)[:count], raw[:count]
        clean = held(raw, run_lasts[run_of_row], state.clean)
        self.dropped += int(np.count_nonzero(begins_a_run[:count] & (clean != raw)))
        self._states[pin] = _PinState(int(run_starts[run_of_row[-1]]), int(raw[-1]), int(clean[-1]))
        return clean
