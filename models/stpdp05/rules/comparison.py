"""Expected against observed changes of one group of output pins, to the picosecond."""

from collections import Counter, deque
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..model.transport import Changes, Transport
from ..parts.chain import Chain
from ..parts.datasheet import ARCS
from ..traffic.trace import LONG_AGO, Ints
from ..units import show_time
from . import diagnosis
from .findings import Log

#: Set in an observed value if any pin of the group is X or floating.
UNKNOWN = 1 << 24
_OVERDUE_PS = 10_000_000


class Observed(NamedTuple):
    """Each change of the group since the last `Observed`, up to and including `until`."""

    time: Ints
    value: Ints
    until: int


class _Change(NamedTuple):
    """One of `Changes`. `arcs` holds each (symbol, start) whose delay it shows."""

    due: int
    value: int
    either: int
    arcs: list[tuple[str, int]]


class Comparison:
    """`name` is SDO, OUT or flags. Findings go to `log`, for the chip numbered `number`."""

    def __init__(
        self, name: str, value: int, transport: Transport, chip: Chain, number: int, log: Log
    ) -> None:
        self._name, self._transport = name, transport
        self._chip, self._number, self._log = chip, number, log
        self._rule = "sdo_mismatch" if name == "SDO" else "output_mismatch"
        self.expected = deque[_Change]()
        self._seen, self._either = value, 0
        #: How often each (arc, delay) was measured.
        self.delays = Counter[tuple[str, int]]()
        self.matched = 0

    def compare(self, observed: Observed) -> None:
        times, values, wanted = observed.time, observed.value, self._transport.due_by(observed.until)
        certain = not (self.expected or self._either or wanted.either.any())
        if not (certain and np.array_equal(times, wanted.due) and np.array_equal(values, wanted.value)):
            self._expect(wanted)
            self._match_each(zip(times.tolist(), values.tolist(), strict=True))
        elif len(times):
            # All is exactly as expected, so it can be counted in bulk.
            self._seen, self.matched = int(values[-1]), self.matched + len(times)
            codes, counts = np.unique(
                (wanted.arc_due - wanted.arc_start) * len(ARCS) + wanted.arc, return_counts=True
            )
            for code, count in zip(codes.tolist(), counts.tolist(), strict=True):
                self.delays[ARCS[code % len(ARCS)], code // len(ARCS)] += count
        if self.matched:
            self._log.passed.update((self._rule, "propagation"))
        self._expire(observed.until - _OVERDUE_PS)

    def finish(self) -> None:
        """Whatever is still expected never came."""
        self._expect(self._transport.due_by(-LONG_AGO))
        self._expire(-LONG_AGO)

    def _expect(self, changes: Changes) -> None:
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

    def _expire(self, time: int) -> None:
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
        self._log.report(
            "propagation",
            time,
            text,
            start=min(start, time),
            measured=time - start,
            limit=due - start,
            chip=self._number,
        )

    def _mismatch(self, time: int, wanted: int, got: int, what: str) -> None:
        if got & UNKNOWN:
            detail = "it is X or floating"
        elif self._name == "OUT":
            detail = "\n" + diagnosis.explain(self._chip, wanted, got, self._either)
        else:
            detail = f"expected {wanted:b}, observed {got:b}"
        self._log.report(self._rule, time, f"{self._name} {what}: {detail}".rstrip("."), chip=self._number)
