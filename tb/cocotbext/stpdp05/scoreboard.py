"""Scoring one chip's output pins against the reference, to the picosecond."""

from collections import Counter, deque
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from cocotb_bus.monitors import Monitor
from cocotb_bus.scoreboard import Scoreboard

from stpdp05 import Chain, coverage, diagnosis
from stpdp05.datasheet import ARCS
from stpdp05.findings import Log
from stpdp05.prediction import Prediction
from stpdp05.reference import Activity
from stpdp05.trace import Block, Ints, preceded
from stpdp05.transport import Changes, Transport
from stpdp05.units import show_time

#: Where the bench's `pins` vector has each group.
SDO_AT, CHANNELS_AT, FLAGS_AT = 10, 11, 35
_UNKNOWN = 1 << 24
_OVERDUE_PS = 10_000_000


class _Change(NamedTuple):
    """One of `Changes`. `arcs` holds each (symbol, start) whose delay it shows."""

    due: int
    value: int
    either: int
    arcs: list[tuple[str, int]]


class GroupMonitor(Monitor):
    """Picks one group of output pins from each block, and passes on the times and values of its changes."""

    def __init__(self, name: str, low: int, width: int, value: int = 0) -> None:
        self.name = name
        self._low, self._mask = low, (1 << width) - 1
        self.value = value
        super().__init__()

    async def _monitor_recv(self) -> None:
        """Nothing to wait for: the chip's `PinMonitor` does the watching."""

    def take(self, block: Block) -> None:
        values = block.level >> self._low & self._mask
        if block.unknown.any():
            values[block.unknown >> self._low & self._mask != 0] |= _UNKNOWN
        moved = np.flatnonzero(values != preceded(self.value, values[:-1]))
        self.value = int(values[-1])
        self._recv((block.time[moved], values[moved].astype(np.int64)))


class _Comparison:
    """Expected against observed changes of one group."""

    def __init__(
        self, monitor: GroupMonitor, transport: Transport, chip: Chain, number: int, log: Log
    ) -> None:
        self.monitor, self.transport = monitor, transport
        self._chip, self._number, self._log = chip, number, log
        self._rule = "sdo_mismatch" if monitor.name == "SDO" else "output_mismatch"
        self.expected = deque[_Change]()
        self.fresh = Changes()
        self._seen, self._either = monitor.value, 0
        #: How often each (arc, delay) was measured.
        self.delays = Counter[tuple[str, int]]()
        self.matched = 0

    def compare(self, observed: tuple[Ints, Ints]) -> None:
        """Judge a block's changes. `fresh` holds those that fell due in it."""
        (times, values), wanted = observed, self.fresh
        certain = not (self.expected or self._either or wanted.either.any())
        if not (certain and np.array_equal(times, wanted.due) and np.array_equal(values, wanted.value)):
            self.expect(wanted)
            self._match_each(zip(times.tolist(), values.tolist(), strict=True))
        elif len(times):
            self._seen, self.matched = int(values[-1]), self.matched + len(times)
            codes, counts = np.unique(
                (wanted.arc_due - wanted.arc_start) * len(ARCS) + wanted.arc, return_counts=True
            )
            for code, count in zip(codes.tolist(), counts.tolist(), strict=True):
                self.delays[ARCS[code % len(ARCS)], code // len(ARCS)] += count
        if self.matched:
            self._log.passed.update((self._rule, "propagation"))

    def expect(self, changes: Changes) -> None:
        due, value, either, *shown = (column.tolist() for column in changes)
        arcs: dict[int, list[tuple[str, int]]] = {time: [] for time in due}
        for time, arc, start in zip(*shown, strict=True):
            arcs[time].append((ARCS[arc], start))
        self.expected += map(_Change, due, value, either, arcs.values())

    def _match_each(self, changes: Iterable[tuple[int, int]]) -> None:
        queue, delays = self.expected, self.delays
        for time, value in changes:
            # A change into or out of "either" need not show.
            while queue and queue[0].due < time and not (self._seen ^ queue[0].value) & ~queue[0].either:
                self._either = queue.popleft().either
            fits = bool(queue) and not (value ^ queue[0].value) & ~queue[0].either
            if fits and (
                queue[0].due == time or ((value ^ self._seen) & ~self._either and self._is_next(time))
            ):
                due, _, self._either, arcs = queue.popleft()
                self.matched += 1
                for arc, start in arcs:
                    delays[arc, time - start] += 1
                if due != time:
                    self._mistimed(time, due, arcs)
            elif (value ^ self._seen) & ~self._either:
                wanted = self._seen
                while queue and queue[0].due <= time:
                    _, wanted, self._either, _ = queue.popleft()
                self._mismatch(time, wanted, value, "changed wrongly")
            self._seen = value

    def _is_next(self, time: int) -> bool:
        """Whether a mistimed change can still be the next one: after its cause, before its successor."""
        queue = self.expected
        return any(start <= time for _, start in queue[0].arcs) and (len(queue) < 2 or time < queue[1].due)

    def expire(self, time: int) -> None:
        """Whatever was due by `time` must have come."""
        while self.expected and self.expected[0].due <= time:
            due, value, self._either, _ = self.expected.popleft()
            if (self._seen ^ value) & ~self._either:
                self._mismatch(due, value, self._seen, "never made an expected change")

    def _mistimed(self, time: int, due: int, arcs: list[tuple[str, int]]) -> None:
        arc, start = arcs[0]
        text = (
            f"{arc} is {show_time(time - start)}, and should be {show_time(due - start)} at the"
            f" {self._chip.corner} corner"
        )
        self._log.report("propagation", time, text, min(start, time), time - start, due - start, self._number)

    def _mismatch(self, time: int, wanted: int, got: int, what: str) -> None:
        if got & _UNKNOWN:
            detail = "it is X or floating"
        elif self.monitor.name == "OUT":
            detail = "\n" + diagnosis.explain(self._chip, wanted, got, self._either)
        else:
            detail = f"expected {wanted:b}, observed {got:b}"
        self._log.report(
            self._rule, time, f"{self.monitor.name} {what}: {detail}".rstrip("."), chip=self._number
        )


class ChipScoreboard(Scoreboard):
    """The base class's `result` is never read: that would end the test as passed. `finish` does its job."""

    def __init__(self, dut: Any, chain: Chain, number: int, log: Log) -> None:
        super().__init__(dut, fail_immediately=False)
        self._chip, self._findings = replace(chain, chips=1), log
        self.prediction = predicted = Prediction(self._chip)
        self._groups = [
            _Comparison(monitor, transport, self._chip, number, log)
            for monitor, transport in (
                (GroupMonitor("SDO", SDO_AT, 1), predicted.sdo),
                (GroupMonitor("OUT", CHANNELS_AT, chain.profile.channels), predicted.channels),
                (GroupMonitor("flags", FLAGS_AT, 3, predicted.first_flags), predicted.flags),
            )
        ]
        for group in self._groups:
            self.add_interface(group.monitor, group.expected, compare_fn=group.compare)

    def score(self, activity: Activity, block: Block) -> None:
        self.prediction.follow(activity)
        end = int(block.time[-1])
        for group in self._groups:
            group.fresh = group.transport.due_by(end)
            group.monitor.take(block)
            group.expire(end - _OVERDUE_PS)

    def finish(self, bins: Counter[str]) -> int:
        """Report leftover expectations and the delays measured. Returns the number of changes compared."""
        for group in self._groups:
            group.expect(group.transport.due_by(2**62))
            group.expire(2**62)
            for (arc, delay), count in group.delays.items():
                self._findings.measure(arc, self._chip.switching[arc].max, delay, count, is_maximum=True)
                bins[coverage.arc_bin(self._chip, arc)] += count
        return sum(group.matched for group in self._groups)
