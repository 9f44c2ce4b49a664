"""A trace in which nothing happened must not pass."""

from ..plumbing.check import Check, End, Setting, Step
from ..plumbing.rule import ERROR, Rule

NO_ACTIVITY = Rule(
    "no_activity",
    ERROR,
    fires_when="CLK never rose, so nothing was checked.",
    cure="Check which signal is bound to CLK, and that the run is long enough.",
)


class ActivityRule(Check):
    rules = (NO_ACTIVITY,)

    def __init__(self, setting: Setting) -> None:
        self._log, self._start = setting.log, setting.start

    def follow(self, step: Step) -> None:
        """The reference counts the clocks."""

    def finish(self, end: End) -> None:
        if end.shared.clocks.total > self._start.clocks_before:
            self._log.passed.add(NO_ACTIVITY)
        else:
            self._log.report(NO_ACTIVITY, end.time, "CLK never rose, so nothing was checked")
