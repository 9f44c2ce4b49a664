"""Expected against observed changes of one group of output pins, to the picosecond."""

from collections import Counter, deque
from typing import NamedTuple

import numpy as np

from ...model.transport import Changes, Transport
from ...parts.chain import Chain
from ...parts.datasheet import ARCS
from ...traffic.trace import FOREVER, Ints
from ...units import show_time
from ..plumbing import diagnosis
from ..plumbing.findings import Log
from ..plumbing.rule import ERROR, Rule
from .serial_out import SDO_MISMATCH

OUTPUT_MISMATCH = Rule(
    "output_mismatch",
    ERROR,
    fires_when="A channel or a flag differs from the reference. Only the regression sees these pins.",
    cure="The chip under test differs from the reference.",
    table="truth",
)
PROPAGATION = Rule(
    "propagation",
    ERROR,
    fires_when="A delay differs from the switching table. Only the regression measures these.",
    cure="The chip under test differs from the switching table.",
    table="switching",
)

#: Set in an observed value if any pin of the group is X or floating.
UNKNOWN = 1 << 24
_OVERDUE_PS = 10_000_000


class Observed(NamedTuple):
    """Each change of the group since the last `Observed`, up to and including `until`."""

    time: Ints
    value: Ints
    until: int


class _MeasuredArc(NamedTuple):
    """A delay of the switching table that a change shows: its symbol, and when it began."""

    arc: str
    start: int


class _Expected(NamedTuple):
    """At `due`, the group takes `value`, except that the bits in `either` may be anything."""

    due: int
    value: int
    either: int
    delays: list[_MeasuredArc]

    def allows(self, value: int) -> bool:
        return not (value ^ self.value) & ~self.either


class OutputComparison:
    """`name` is SDO, OUT or flags, and `value` is the group at the start. `number` is the chip's."""

    rules = (SDO_MISMATCH, OUTPUT_MISMATCH, PROPAGATION)

    def __init__(
        self, name: str, value: int, transport: Transport, chip: Chain, number: int, log: Log
    ) -> None:
        self._name, self._transport = name, transport
        self._chip, self._number, self._log = chip, number, log
        self._rule = SDO_MISMATCH if name == "SDO" else OUTPUT_MISMATCH
        self.expected = deque[_Expected]()
        #: The group as it was last seen, and those of its bits that are free to move at any time.
        self._seen, self._either = value, 0
        #: How often each (arc, delay) was measured.
        self.delays = Counter[tuple[str, int]]()
        self.matched = 0

    def follow(self, observed: Observed) -> None:
        wanted = self._transport.due_by(observed.until)
        if self._is_exactly(wanted, observed):
            self._count_in_bulk(wanted)
        else:
            self._expect(wanted)
            for time, value in zip(observed.time.tolist(), observed.value.tolist(), strict=True):
                self._match(time, value)
        if self.matched:
            self._log.passed.update((self._rule, PROPAGATION))
        self._expire(observed.until - _OVERDUE_PS)

    def finish(self) -> None:
        """Whatever is still expected never came."""
        self._expect(self._transport.due_by(FOREVER))
        self._expire(FOREVER)

    def _is_exactly(self, wanted: Changes, observed: Observed) -> bool:
        if self.expected or self._either or wanted.either.any():
            return False
        return np.array_equal(observed.time, wanted.due) and np.array_equal(observed.value, wanted.value)

    def _count_in_bulk(self, wanted: Changes) -> None:
        """A short cut for a block without a fault. It counts what `_match` would."""
        if len(wanted.due):
            self._seen = int(wanted.value[-1])
            self.matched += len(wanted.due)
        lengths = wanted.arc_due - wanted.arc_start
        for arc in np.unique(wanted.arc).tolist():
            delays, counts = np.unique(lengths[wanted.arc == arc], return_counts=True)
            for delay, count in zip(delays.tolist(), counts.tolist(), strict=True):
                self.delays[ARCS[arc], delay] += count

    def _expect(self, changes: Changes) -> None:
        dues, values, eithers, arc_dues, arcs, starts = (column.tolist() for column in changes)
        delays: dict[int, list[_MeasuredArc]] = {due: [] for due in dues}
        for due, arc, start in zip(arc_dues, arcs, starts, strict=True):
            delays[due].append(_MeasuredArc(ARCS[arc], start))
        self.expected += map(_Expected, dues, values, eithers, delays.values())

    def _match(self, time: int, value: int) -> None:
        """Judge one observed change."""
        queue = self.expected
        # A change into or out of "either" need not show.
        while queue and queue[0].due < time and queue[0].allows(self._seen):
            self._either = queue.popleft().either
        needs_a_cause = bool((value ^ self._seen) & ~self._either)
        is_the_next = bool(queue) and queue[0].allows(value)
        if is_the_next and (queue[0].due == time or (needs_a_cause and self._may_be_mistimed(time))):
            self._accept(queue.popleft(), time)
        elif needs_a_cause:
            wanted = self._seen
            while queue and queue[0].due <= time:
                passed_over = queue.popleft()
                wanted, self._either = passed_over.value, passed_over.either
            self._mismatch(time, wanted, value, "changed wrongly")
        self._seen = value

    def _may_be_mistimed(self, time: int) -> bool:
        """Whether a change at this time can be the next one: after its cause, and before its successor."""
        queue = self.expected
        after_its_cause = any(delay.start <= time for delay in queue[0].delays)
        return after_its_cause and (len(queue) < 2 or time < queue[1].due)

    def _accept(self, change: _Expected, time: int) -> None:
        self._either = change.either
        self.matched += 1
        for arc, start in change.delays:
            self.delays[arc, time - start] += 1
        if time != change.due:
            arc, start = change.delays[0]
            took, limit = time - start, change.due - start
            corner = self._chip.corner
            text = f"{arc} is {show_time(took)}, and should be {show_time(limit)} at the {corner} corner"
            self._log.report(
                PROPAGATION,
                time,
                text,
                start=min(start, time),
                measured=took,
                limit=limit,
                chip=self._number,
            )

    def _expire(self, time: int) -> None:
        """Whatever was due by `time` must have come."""
        while self.expected and self.expected[0].due <= time:
            change = self.expected.popleft()
            self._either = change.either
            if not change.allows(self._seen):
                self._mismatch(change.due, change.value, self._seen, "never made an expected change")

    def _mismatch(self, time: int, wanted: int, got: int, what: str) -> None:
        if got & UNKNOWN:
            detail = "it is X or floating"
        elif self._name == "OUT":
            detail = "\n" + diagnosis.explain(self._chip, wanted, got, self._either)
        else:
            detail = f"expected {wanted:b}, observed {got:b}"
        self._log.report(self._rule, time, f"{self._name} {what}: {detail}".rstrip("."), chip=self._number)
