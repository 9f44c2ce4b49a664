"""What `stpdp05 run` does around a host that has no test: its progress, its folder and its reports."""

import sys
import time
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

from stpdp05.results.record import Record

from ..autobench import sweep
from ..question import save_pictures
from ..report import forget_reports, present, save_views
from ..report.console import harmless
from ..report.progress import show_progress
from ..sim import folders, processes
from ..sim.watcher import Watcher

HANG_SECONDS, _SECONDS_BETWEEN_LINES = 30, 15


class Console(Watcher):
    """With JSON on the standard output, all else goes to the standard error."""

    def __init__(self, verbose: bool, is_json: bool) -> None:
        self._verbose, self._file = verbose, sys.stderr if is_json else sys.stdout
        self._last_line = time.monotonic()

    def say(self, line: str) -> None:
        show_progress(None)
        print(harmless(line), file=self._file, flush=True)
        self._last_line = time.monotonic()

    def progress(self, share: float, words: str) -> None:
        if sys.stderr.isatty() and not self._verbose:
            show_progress(share, words)
        elif time.monotonic() - self._last_line > _SECONDS_BETWEEN_LINES:
            self.say(f"  at {words}")

    def compiling(self, files_done: int, files: int, with_library: bool) -> None:
        show_progress(min(files_done / files, 1), "compiling")

    def output(self, text: str) -> None:
        if self._verbose:
            print(harmless(text), end="", file=self._file, flush=True)


def run_and_report(args: Namespace, source: Path, run: Callable[[Path, Console], tuple[Record, bool]]) -> int:
    """`run` is given a folder for its files. It returns the record, and whether Ctrl-C cut it short."""
    console = Console(args.verbose, is_json=args.json)
    with folders.claimed(args.out) as out, processes.stopping_on_signals():
        forget_reports(out, args.junit, args.html)
        try:
            record, was_interrupted = run(out / "runs", console)
        finally:
            show_progress(None)
        save_pictures(sweep.shown(record), args)
        report = save_views(record, out)
    status = present(record, source, args.json, args.junit, args.html)
    console.say(f"Report: {report}")
    if was_interrupted:
        raise KeyboardInterrupt
    return status
