"""What the benchmark's parts share."""

import os
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from flows.task import OUT
from stpdp05 import InputError
from stpdp05.results.record import PASSED
from stpdp05_tools.report import console
from stpdp05_tools.sim.running import launch
from stpdp05_tools.sim.running.job import Job

HERE = Path(__file__).resolve().parent
FOLDER = OUT / "bench"
#: A run of a few seconds varies more than a long one, so it is repeated more often.
ROUNDS, SHORT_ROUNDS = 3, 7
STPDP05 = [sys.executable, "-m", "stpdp05_tools"]


class Figure(NamedTuple):
    work: str
    ours: float
    peer: float
    unit: str
    ratio: float


class Cost(NamedTuple):
    seconds: float
    peak_mb: float


def compare(work: str, unit: str, pairs: list[tuple[float, float]]) -> Figure:
    """Each pair is our measurement and the peer's, from one round."""
    ours, peer = zip(*pairs, strict=True)
    return Figure(work, median(ours), median(peer), unit, median(a / b for a, b in pairs))


def growth(work: str, pairs: list[tuple[Cost, Cost]]) -> list[Figure]:
    """Each pair is the cost of ten times the work, and of the work."""
    return [
        compare(f"{work}: time", "s", [(many.seconds, few.seconds) for many, few in pairs]),
        compare(f"{work}: memory", "MB", [(many.peak_mb, few.peak_mb) for many, few in pairs]),
    ]


def measure(*command: str | Path) -> Cost:
    """Status 1 is a verdict, not a failure to run. A small process starts it, so the peak is its own."""
    starter = "import os, subprocess, sys; child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL)"
    report = (
        "_, status, use = os.wait4(child.pid, 0); print(os.waitstatus_to_exitcode(status), use.ru_maxrss)"
    )
    # An installed package has its bytecode, so a checkout may keep it too.
    env = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    began = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-S", "-c", f"{starter}; {report}", *command], stdout=subprocess.PIPE, env=env
    )
    status, peak_kb = map(int, done.stdout.split())
    if status not in (0, 1):
        raise InputError(f"this failed: {' '.join(str(word) for word in command)}")
    return Cost(time.perf_counter() - began, peak_kb / 1024)


def passed(job: Job) -> dict[str, Any]:
    """Run a job, which must pass. Returns the `setup` of its first test."""
    result = launch.run(job)
    if result.verdict != PASSED:
        raise InputError(console.render(result))
    return result.children[0].setup
