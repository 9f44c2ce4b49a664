"""The options that `sim` and `run` share, and running their jobs side by side with progress."""

import os
import random
import re
import sys
from argparse import Namespace
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

from stpdp05.errors import not_one_of
from stpdp05.record import Record

from ..commands.options import whole
from ..report import OUTPUTS
from ..report.progress import show_progress
from . import launch
from .launch import Job
from .simulators import Simulator, choose


@dataclass(frozen=True)
class Settings:
    simulator: Simulator
    seed: int
    waves: bool
    timeout_s: int
    #: A regular expression for the names of the tests to run.
    wanted: str | None

    @staticmethod
    def read(args: Namespace) -> "Settings":
        if args.waves not in ("0", "1"):
            raise not_one_of("WAVES value", args.waves, "01")
        seed = random.randrange(10**6) if args.seed is None else whole(args.seed, "seed", 0, 2**63)
        wanted = "|".join(re.escape(text.strip()) for text in (args.test or "").split(",") if text.strip())
        return Settings(
            choose(args.sim),
            seed,
            args.waves == "1",
            whole(args.timeout, "timeout", 1, 10**6),
            wanted or None,
        )

    def apply(self, job: Job) -> Job:
        return replace(
            job, seed=self.seed, timeout_s=self.timeout_s, design=replace(job.design, waves=self.waves)
        )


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
            waves = f", waves in {job.folder / 'waves.vcd'}" * job.design.waves
            sys.stdout.write(f"  {job.name}: {tally} in {result.seconds:.1f} s{waves}\n")
            sys.stdout.flush()
        return result

    print(f"Building and running on {jobs[0].simulator.name}, seed {jobs[0].seed}", flush=True)
    pool = ThreadPoolExecutor(os.cpu_count())
    try:
        return list(pool.map(run, range(len(jobs))))
    finally:
        pool.shutdown(cancel_futures=True)
