"""A pytest plugin that shows a line of progress in place of a field of dots.

A terminal gets one line that is rewritten. A log gets a new line every half minute. Each failure is named
as soon as it happens.
"""

import time
from collections.abc import Generator
from typing import Any

import pytest

_SECONDS_BETWEEN_LOG_LINES = 30
_WIPE_LINE = "\r\033[K"


class ProgressLine:
    def __init__(self, terminal: pytest.TerminalReporter) -> None:
        self._terminal = terminal
        self._total = 0
        self._done = 0
        self._failed: set[str] = set()
        self._began = self._last_shown = time.monotonic()

    def pytest_collection_finish(self, session: pytest.Session) -> None:
        self._total = len(session.items)

    @pytest.hookimpl(optionalhook=True)
    def pytest_xdist_node_collection_finished(self, ids: list[str]) -> None:
        self._total = len(ids)

    @pytest.hookimpl(wrapper=True)
    def pytest_report_teststatus(self) -> Generator[None, Any, tuple[str, str, Any]]:
        category, _letter, word = yield
        return category, "", word

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if report.failed and report.nodeid not in self._failed:
            self._failed.add(report.nodeid)
            self._show(f"FAILED {report.nodeid}", stays=True)

    def pytest_runtest_logfinish(self, nodeid: str) -> None:
        self._done += 1
        now, is_last = time.monotonic(), self._done == self._total
        if self._terminal.isatty() or is_last or now - self._last_shown >= _SECONDS_BETWEEN_LOG_LINES:
            self._last_shown = now
            minutes, seconds = divmod(int(now - self._began), 60)
            counts = f"{self._done} of {self._total} tests done, {len(self._failed)} failed"
            self._show(f"{minutes}:{seconds:02}  {counts}  {nodeid.partition('::')[0]}", stays=is_last)

    def _show(self, line: str, stays: bool) -> None:
        if self._terminal.isatty():
            self._terminal.write(_WIPE_LINE + line + ("\n" if stays else ""), flush=True)
        else:
            self._terminal.write(line + "\n", flush=True)


@pytest.hookimpl(trylast=True)
def pytest_configure(config: pytest.Config) -> None:
    is_worker = hasattr(config, "workerinput")
    terminal = config.pluginmanager.get_plugin("terminalreporter")
    if terminal and not is_worker:
        config.pluginmanager.register(ProgressLine(terminal))
