"""What may be done to a trace between the reader and the rules."""

from collections.abc import Iterable, Iterator

import numpy as np

from stpdp05.traffic.trace import EMPTY, LONG_AGO, Block, held, preceded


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


class GlitchFilter:
    """Drops each pin's levels that last `longest_ps` or less."""

    def __init__(self, pins: Iterable[int], longest_ps: int) -> None:
        self._longest = longest_ps
        self.dropped = 0
        #: By pin: since when it has had its raw value, that value, and its filtered value.
        self._state: dict[int, tuple[int, int, int] | None] = dict.fromkeys(pins)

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
        level, unknown = block.level[:count].copy(), block.unknown[:count].copy()
        for pin, state in self._state.items():
            raw = (block.level & pin != 0) + 2 * (block.unknown & pin != 0)
            since, last, kept = state or (LONG_AGO, int(raw[0]), int(raw[0]))
            moved = raw != preceded(last, raw[:-1])
            starts, run = preceded(since, block.time[moved]), np.cumsum(moved)[:count]
            lasting = np.append(np.diff(starts) > self._longest, True)[run]
            clean = held(raw[:count], lasting, kept)
            self.dropped += int(np.count_nonzero(moved[:count] & (clean != raw[:count])))
            self._state[pin] = (int(starts[run[-1]]), int(raw[count - 1]), int(clean[-1]))
            level ^= (((clean ^ raw[:count]) & 1) * pin).astype(level.dtype)
            unknown ^= (((clean ^ raw[:count]) >> 1) * pin).astype(level.dtype)
        return Block(block.time[:count], level, unknown)
