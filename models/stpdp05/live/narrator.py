"""What a chain writes to the log while a test runs."""

import logging
from collections.abc import Iterator
from itertools import islice

from ..results import verdict
from ..results.record import FAILED, Record
from ..rules.checker import Checker
from ..rules.plumbing.findings import Finding
from ..rules.plumbing.rule import ERROR
from ..units import show_time

_TOLD_MODE_CHANGES = 10


class Narrator:
    """It says each thing once."""

    def __init__(self, logger: logging.Logger) -> None:
        self._logger = logger
        self._said: set[object] = set()

    def tell(self, checker: Checker) -> None:
        """Log the mode changes and the findings that are new."""
        if len(checker.modes) != checker.modes.maxlen:
            for change in islice(checker.modes, _TOLD_MODE_CHANGES):
                if self._is_new(change):
                    mode = "detection" if change.detecting else "normal"
                    self._logger.info("%s mode from %s, by %s", mode, show_time(change.time_ps), change.by)
        for finding in self._findings_to_tell(checker):
            if not self._is_new((finding.time_ps, finding.message)):
                continue
            if finding.waived:
                self._logger.info("waived: %s", finding)
            else:
                self._logger.log(
                    logging.ERROR if finding.severity == ERROR else logging.WARNING, "%s", finding
                )

    def _findings_to_tell(self, checker: Checker) -> Iterator[Finding]:
        """Of a rule that every lane breaks, only the first lane's."""
        yield from checker.log.findings
        if len(checker.lanes) == 1:
            return
        first, *later = (lane.log for lane in checker.lanes)
        yield from first.findings
        common = {rule for rule, _ in set(first.counts).intersection(*(log.counts for log in later))}
        yield from (finding for log in later for finding in log.findings if finding.rule not in common)
        for rule in sorted(common):
            if self._is_new(rule):
                self._logger.info("every lane has %s, and only lane 0's are shown", rule)

    def tell_verdict(self, record: Record) -> None:
        for note in dict.fromkeys(note for each in record.walk() for note in each.notes):
            self._logger.warning("%s", note)
        if record.verdict == FAILED:
            level = logging.ERROR
        else:
            level = logging.WARNING if verdict.caveats(record) else logging.INFO
        self._logger.log(level, "%s", verdict.verdict_line(record))

    def _is_new(self, thing: object) -> bool:
        is_new = thing not in self._said
        self._said.add(thing)
        return is_new
