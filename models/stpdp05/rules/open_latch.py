"""Clock edges that come while LE is high. Only the enter key has a reason for one."""

import numpy as np

from .. import pins
from ..model.clocking import Clocks
from ..traffic.trace import NO_INTS, Ints, delayed
from .findings import Log


class OpenLatchRule:
    """LE is high at the enter key's last clock but one, so each edge is judged at the edge after it."""

    def __init__(self, log: Log) -> None:
        self._log = log
        self._last_time, self._last_was_under_le = 0, False

    def check(self, clocks: Clocks) -> None:
        if not len(clocks.time):
            return
        under_le = clocks.sampled & pins.LE != 0
        unexplained = delayed(self._last_was_under_le, under_le) & ~clocks.enter
        self._report(delayed(self._last_time, clocks.time)[unexplained])
        self._last_time, self._last_was_under_le = int(clocks.time[-1]), bool(under_le[-1])
        if not under_le.all():
            self._log.passed.add("clock_while_latch_open")

    def finish(self) -> None:
        self._report(np.array([self._last_time]) if self._last_was_under_le else NO_INTS)

    def _report(self, times: Ints) -> None:
        text = "CLK rose while LE was high, so the outputs took the shifted word"
        self._log.report_each("clock_while_latch_open", times, text)
