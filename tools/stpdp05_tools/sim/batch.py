"""Running jobs side by side, with progress."""

import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from stpdp05.results.record import Record

from ..parallel import in_parallel
from ..report import OUTPUTS
from ..report.progress import show_progress
from . import launch
from .launch import Job


def run_all(jobs: Sequence[Job], out: Path) -> list[Record]:
    # An old pass must not outlive a run that breaks off.
    for name in OUTPUTS:
        (out / name).unlink(missing_ok=True)
    shares = [0.0] * len(jobs)

    def run(at: int) -> Record:
        def progress(done: int, total: int) -> None:
            shares[at] = done / total
            show_progress(sum(shares) / len(jobs))

        job = jobs[at]
        result = launch.run(job, progress)
        shares[at] = 1
        show_progress(None)
        if result.children:
            tally = ", ".join(
                f"{n} {verdict}" for verdict, n in Counter(test.verdict for test in result.children).items()
            )
            waves = f", waves in {job.folder / 'waves.vcd'}" if job.design.waves else ""
            sys.stdout.write(f"  {job.name}: {tally} in {result.seconds:.1f} s{waves}\n")
            sys.stdout.flush()
        return result

    print(f"Building and running on {jobs[0].simulator.name}, seed {jobs[0].seed}", flush=True)
    return in_parallel(run, range(len(jobs)))
