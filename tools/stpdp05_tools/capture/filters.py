"""What may be done to a trace between the reader and the rules."""

from collections.abc import Iterable, Iterator

import numpy as np

from stpdp05.traffic.trace import EMPTY, LONG_AGO, Block, held, preceded


def window(blocks: Iterable[Block], start: int | None, end: int | None) -> Iterator[Block]:
    """Both ends are included. The state at `start` becomes the first row."""
    earlier = EMPTY
    for block in blocks:
        block = earlier.then(block) if len(earlier.time) else block
        earlier, over = EMPTY, end is not None and block.time[-1] >= end
        if start is not None:
            if block.time[-1] < start:
                earlier = block.rows(slice(-1, None))
                continue
            block = block.rows(slice(max(int(np.searchsorted(block.time, start, "right")) - 1, 0), None))
            block, start = block._replace(time=np.maximum(block.time, start)), None
        if end is not None and over:
            block = block.rows(block.time <= end)
        if len(block.time):
            yield block
        if over:
            return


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
