"""Clock edges that come while LE is high. Only the enter key has a reason for one."""

import numpy as np

from ... import pins
from ...traffic.trace import Ints, delayed
from ..plumbing.check import Check, End, Setting, Step
from ..plumbing.keys import cuts_off_enter_keys_le
from ..plumbing.rule import WARNING, Rule

CLOCK_WHILE_LATCH_OPEN = Rule(
    "clock_while_latch_open",
    WARNING,
    fires_when="CLK rises while LE is high.",
    cure="LE is a level, not an edge as on a 74HC595: idle it low and pulse it while CLK rests.",
    table="truth",
)


class OpenLatchRule(Check):
    """LE is high at the enter key's last clock but one, so each edge is judged at the edge after it."""

    rules = (CLOCK_WHILE_LATCH_OPEN,)

    def __init__(self, setting: Setting) -> None:
        self._log = setting.log
        self._last_time, self._last_was_under_le = 0, False

    def follow(self, step: Step) -> None:
        clocks = step.shared.clocks
        if not len(clocks.time):
            return
        under_le = clocks.sampled & pins.LE != 0
        unexplained = delayed(self._last_was_under_le, under_le) & ~clocks.enter
        self._report(delayed(self._last_time, clocks.time)[unexplained])
        self._last_time, self._last_was_under_le = int(clocks.time[-1]), bool(under_le[-1])
        if not under_le.all():
            self._log.passed.add(CLOCK_WHILE_LATCH_OPEN)

    def finish(self, end: End) -> None:
        if self._last_was_under_le and not cuts_off_enter_keys_le(end):
            self._report(np.array([self._last_time]))

    def _report(self, times: Ints) -> None:
        text = "CLK rose while LE was high, so the outputs took the shifted word"
        self._log.report_each(CLOCK_WHILE_LATCH_OPEN, times, text)
