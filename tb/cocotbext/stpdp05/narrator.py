"""What a `LedChain` writes to cocotb's log."""

import logging
from itertools import islice

from stpdp05.results import verdict
from stpdp05.results.record import FAILED, Record
from stpdp05.rules.checker import Checker
from stpdp05.rules.plumbing.rule import ERROR
from stpdp05.units import show_time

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
        logs = dict.fromkeys([checker.log, *(lane.log for lane in checker.lanes)])
        for finding in (finding for log in logs for finding in log.findings):
            if not self._is_new((finding.time_ps, finding.message)):
                continue
            if finding.waived:
                self._logger.info("waived: %s", finding)
            else:
                self._logger.log(
                    logging.ERROR if finding.severity == ERROR else logging.WARNING, "%s", finding
                )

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
