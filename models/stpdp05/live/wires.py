"""Wires that a program moves one change at a time, and what it reads on SDO in between."""

from bisect import bisect_right
from collections import deque
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..rules.checker import Checker
from ..rules.detection.read_out import ReadOutRule
from ..traffic.samples import Glitch, Merger, Samples, take_glitches
from ..traffic.trace import LONG_AGO
from ..traffic.wiring import Wiring
from .sdo import WATCHED_PINS, SdoLookahead

_BATCH_CHANGES = 1 << 16


class _Level(NamedTuple):
    """What SDO has from a time on, after so many clocks. It is not steady if a real chip's may yet move."""

    time: int
    is_high: bool
    clocks: int
    is_steady: bool


class LiveWires:
    """It gathers the changes, and passes them to `feed` in batches, which must reach the `checker`."""

    def __init__(
        self,
        wiring: Wiring,
        checker: Checker,
        feed: Callable[[Samples, Sequence[Glitch]], None],
        has_sdo: bool,
        tries_both_ends: bool,
    ) -> None:
        self._feed, self.width = feed, sum(map(len, wiring.wires.values()))
        self._merger, self._fed_until = Merger([range(self.width)]), LONG_AGO
        #: The changes that have not been fed, and the latest symbol of each wire.
        self._times: list[int] = []
        self._rows: list[bytes] = []
        self._latest = bytes([255]) * self.width
        self._checker, self._lookahead = checker, SdoLookahead(checker, tries_both_ends)
        #: The pins that it follows, each with its wire and with what the chip makes of the wire's symbols.
        self._watched = [
            (pin, wiring.wires[pin][0], "10XX" if wiring.labels[pin][0].startswith("~") else "01XX")
            for pin in WATCHED_PINS
            if has_sdo and pin in wiring.wires
        ]
        self._unnoted = deque[tuple[int, str, str]]()
        self._clk_moved_at = LONG_AGO
        self._clk_that_moves_sdo = "0" if checker.chain.profile.sdo_on_falling_edge else "1"
        self._longest_delay_ps = checker.chain.sdo_unsure_ps[1]
        #: For each lane: its last stage, and SDO's latest levels, in the order in which they were launched.
        self._bits = [False] * wiring.lanes
        self._levels = [[_Level(LONG_AGO, False, 0, True)] for _ in range(wiring.lanes)]

    def add(self, time: int, symbols: bytes) -> None:
        """Each wire has its symbol from `time` on."""
        for pin, wire, characters in self._watched:
            if symbols[wire] != self._latest[wire]:
                is_a_glitch = pin == "clk" and time == self._clk_moved_at
                self._clk_moved_at = time if pin == "clk" else self._clk_moved_at
                self._unnoted.append((time, pin, characters[symbols[wire]]))
                if is_a_glitch:
                    self._unnoted.append((time, pin, "X"))
        self._times.append(time)
        self._rows.append(symbols)
        self._latest = symbols
        if len(self._times) % _BATCH_CHANGES == 0:
            self.flush(time - 1)

    def flush(self, until: int) -> None:
        """Feed the instants up to and including `until`."""
        self._follow_clock(until)
        self._feed_until(until)

    def sdo(self, lane: int, time: int) -> bool:
        """Every change before `time` must have been added."""
        self._follow_clock(time - 1)
        levels = self._levels[lane]
        level = next((each for each in reversed(levels) if each.time <= time), levels[0])
        self._checker.running(ReadOutRule).note_read(lane, level.clocks, level.is_steady)
        return level.is_high

    def _follow_clock(self, until: int) -> None:
        """Of the edges that move SDO, only those matter whose delay is not over, and one before them."""
        edges = [
            time
            for time, pin, character in self._unnoted
            if time <= until and (pin, character) == ("clk", self._clk_that_moves_sdo)
        ]
        settled = bisect_right(edges, until - self._longest_delay_ps)
        for time in edges[max(settled - 1, 0) :]:
            self._note_until(time)
            if self._lookahead.is_spent:
                self._feed_until(time)
            for lane in range(len(self._levels)):
                self._launch(lane, time)
        self._note_until(until)

    def _launch(self, lane: int, time: int) -> None:
        levels, lookahead = self._levels[lane], self._lookahead
        while len(levels) > 1 and levels[1].time < time:
            del levels[0]
        changes = lookahead.changes(lane, self._bits[lane])
        for change in changes:
            levels.append(
                _Level(time + change.delay_ps, change.is_high, lookahead.clocks, change is changes[-1])
            )
        self._bits[lane] = lookahead.bit(lane)

    def _note_until(self, until: int) -> None:
        while self._unnoted and self._unnoted[0][0] <= until:
            _time, pin, character = self._unnoted.popleft()
            self._lookahead.note(pin, character)

    def _feed_until(self, until: int) -> None:
        if until <= self._fed_until:
            return
        count = bisect_right(self._times, until)
        symbols = np.frombuffer(b"".join(self._rows[:count]), np.uint8).reshape(count, self.width)
        self._merger.add(0, Samples(np.array(self._times[:count], np.int64), symbols.T))
        del self._times[:count], self._rows[:count]
        self._merger.mark(until)
        self._fed_until = until
        self._feed(self._merger.take(until), take_glitches(self._merger.glitches, until))
        self._lookahead.restart()
