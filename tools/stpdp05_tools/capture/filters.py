"""What may be done to a trace between the reader and the rules."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from stpdp05.traffic.samples import Samples
from stpdp05.traffic.trace import LONG_AGO, Ints, delayed, held, preceded


class Span:
    """The stretch of a trace from `start` to `end`, both included. None leaves that side open."""

    def __init__(self, start: int | None, end: int | None) -> None:
        self.start, self.end = start, end
        #: Whether the trace goes on after `end`. It is final once every batch has been read.
        self.cuts_the_end = False

    def apply(self, batches: Iterable[Samples]) -> Iterator[Samples]:
        for batch in self._from_start(batches):
            if self.end is not None and batch.time[-1] > self.end:
                self.cuts_the_end = True
                batch = batch.rows(batch.time <= self.end)
            if len(batch.time):
                yield batch
            if self.cuts_the_end:
                return

    def _from_start(self, batches: Iterable[Samples]) -> Iterator[Samples]:
        """The levels at `start` become the first row."""
        remaining = iter(batches)
        if self.start is not None:
            earlier = Samples.none(0)
            for batch in remaining:
                if batch.time[-1] >= self.start:
                    batch = earlier.then(batch)
                    in_force = max(int(np.searchsorted(batch.time, self.start, "right")) - 1, 0)
                    batch = batch.rows(slice(in_force, None))
                    yield batch._replace(time=np.maximum(batch.time, self.start))
                    break
                earlier = batch.rows(slice(-1, None))
        yield from remaining


class _WireState(NamedTuple):
    """At the end of what has been passed on: since when a wire has had its raw value, and its clean one."""

    since: int
    raw: int
    clean: int


class GlitchFilter:
    """Drops each wire's levels that last `longest_ps` or less. The level before them goes on instead."""

    def __init__(self, longest_ps: int) -> None:
        self._longest = longest_ps
        self.dropped = 0
        self._states: dict[int, _WireState] = {}

    def apply(self, batches: Iterable[Samples]) -> Iterator[Samples]:
        waiting = Samples.none(0)
        for batch in batches:
            waiting = waiting.then(batch)
            # A level is decided once it has ended, or has outlasted a glitch.
            if decided := int(np.searchsorted(waiting.time, waiting.time[-1] - self._longest)):
                yield self._clean(waiting, decided)
                waiting = waiting.rows(slice(decided, None))
        if len(waiting.time):
            yield self._clean(waiting, len(waiting.time))

    def _clean(self, batch: Samples, count: int) -> Samples:
        """The first `count` rows without their glitches. The later rows only show how long a level lasts."""
        wires = [self._clean_wire(wire, batch.time, raw, count) for wire, raw in enumerate(batch.symbols)]
        return Samples(batch.time[:count], np.array(wires))

    def _clean_wire(self, wire: int, times: Ints, raw: Ints, count: int) -> Ints:
        """Cut the wire's values into runs, and let each row hold the value of the latest run that lasted."""
        state = self._states.get(wire) or _WireState(LONG_AGO, int(raw[0]), int(raw[0]))
        begins_a_run = raw != delayed(state.raw, raw)
        run_starts = preceded(state.since, times[begins_a_run])
        run_lasts = np.append(np.diff(run_starts) > self._longest, True)
        run_of_row, raw = np.cumsum(begins_a_run)[:count], raw[:count]
        clean = held(raw, run_lasts[run_of_row], state.clean)
        self.dropped += int(np.count_nonzero(begins_a_run[:count] & (clean != raw)))
        self._states[wire] = _WireState(int(run_starts[run_of_row[-1]]), int(raw[-1]), int(clean[-1]))
        return clean
