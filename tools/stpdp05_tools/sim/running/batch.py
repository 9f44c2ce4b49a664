"""Running jobs side by side, with progress."""

import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from stpdp05.results.record import Record

from ...parallel import in_parallel
from ...report import forget_reports
from ...report.console import harmless
from ...report.progress import show_progress
from .. import processes
from ..building.cocotb_runner import WAVES
from ..watcher import Watcher
from . import launch
from .job import Job


def run_all(jobs: Sequence[Job], out: Path, verbose: bool = False) -> list[Record]:
    """With `verbose`, the simulators' output is shown as it comes, so the jobs run one at a time."""
    forget_reports(out)
    batch = _Batch(jobs, verbose)
    _say(f"Building and running on {jobs[0].simulator.name}, seed {jobs[0].seed}")
    with processes.stopping_on_signals():
        try:
            return in_parallel(batch.run, jobs, workers=1 if verbose else None)
        finally:
            show_progress(None)


class _Batch:
    def __init__(self, jobs: Sequence[Job], verbose: bool) -> None:
        self.verbose = verbose
        self.has_announced_library = False
        self._share_done = {job.folder: 0.0 for job in jobs}

    def run(self, job: Job) -> Record:
        result = launch.run(job, _JobWatcher(self, job))
        self._share_done[job.folder] = 1
        if result.children:
            verdicts = Counter(test.verdict for test in result.children)
            tally = ", ".join(f"{count} {verdict}" for verdict, count in verdicts.items())
            waves = f", waves in {job.folder / WAVES}" if job.design.waves else ""
            _say(f"  {job.name}: {tally} in {result.seconds:.1f} s{waves}")
        return result

    def advance(self, job: Job, share_done: float) -> None:
        self._share_done[job.folder] = share_done
        if not self.verbose:
            show_progress(sum(self._share_done.values()) / len(self._share_done))


class _JobWatcher(Watcher):
    def __init__(self, batch: _Batch, job: Job) -> None:
        self._batch, self._job = batch, job

    def compiling(self, files_done: int, files: int, with_library: bool) -> None:
        if with_library and not self._batch.has_announced_library:
            self._batch.has_announced_library = True
            _say("  Compiling Verilator's run-time library, which is kept for later runs")
        show_progress(min(files_done / files, 1), "compiling")

    def testing(self, tests_done: int, tests: int) -> None:
        self._batch.advance(self._job, tests_done / max(tests, tests_done, 1))

    def output(self, text: str) -> None:
        if self._batch.verbose and text:
            print(harmless(text), end="", flush=True)


def _say(line: str) -> None:
    """One write, so that the lines of several threads cannot mix."""
    show_progress(None)
    sys.stdout.write(f"{line}\n")
    sys.stdout.flush()
