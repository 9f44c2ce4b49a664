"""`make soak`: the regression's random tests on every simulator at hand, and pytest's, under fresh seeds."""

import argparse
import os
import random
import shlex
import shutil
import subprocess
import sys
from dataclasses import replace

from stpdp05 import Chain
from stpdp05.parts.datasheet import CORNERS, SUPPLIES
from stpdp05.parts.profiles import PROFILES
from stpdp05.results.record import PASSED
from stpdp05_tools.options import whole
from stpdp05_tools.parallel import in_parallel
from stpdp05_tools.report import console, summary
from stpdp05_tools.sim.building.simulators import usable
from stpdp05_tools.sim.running import launch, regression
from stpdp05_tools.sources import ROOT

from .task import OUT, run_task

_RANDOM_TESTS = "truth_table|random_|pin_storm|healthy_board|thresholds|frames_and_faults"
#: Each run of pytest draws many examples for each test.
_SEEDS_TO_A_PYTEST_RUN = 40


def _passes(seed: int) -> bool:
    # The lengths of these lists share no factor, so the seeds go through every combination.
    part, chips = list(PROFILES)[seed % len(PROFILES)], 3 if seed % 5 == 0 else 1
    chain = Chain(part, chips, SUPPLIES[seed % len(SUPPLIES)], CORNERS[seed % len(CORNERS)])
    run = regression.Run(chain, frame_level=True)
    traces, folder = [], OUT / "soak" / str(seed)
    for simulator in usable():
        job = replace(regression.job_for(run, simulator, OUT, seed), test_filter=_RANDOM_TESTS, folder=folder)
        result = launch.run(job)
        if result.verdict != PASSED:
            repeat = regression.repeat_command(run, job, None, True)
            print(console.render(result), f"repeat with: {repeat}", sep="\n")
            return False
        traces.append(summary.fingerprint(result))
    shutil.rmtree(folder)
    same = all(trace == traces[0] for trace in traces)
    print(
        f"seed {seed}: {run.chain}: {'passed' if same else 'THE SIMULATORS DIFFER'} on {len(traces)}"
        " simulators",
        flush=True,
    )
    return same


def _python_tests_pass(seed: int) -> bool:
    options = ["-q", "-n", "auto", "-m", "hypothesis or seeded", f"--hypothesis-seed={seed}"]
    env = os.environ | {"STPDP05_FIRST_SEED": str(seed)}
    if subprocess.run([sys.executable, "-m", "pytest", *options], cwd=ROOT, env=env).returncode:
        print(f"repeat with: STPDP05_FIRST_SEED={seed} .venv/bin/pytest {shlex.join(options)}", flush=True)
        return False
    return True


def main() -> int:
    parser = argparse.ArgumentParser()
    parser.add_argument("--seeds", default="200")
    parser.add_argument("--seed", default=str(random.randrange(1, 10**6)))
    args = parser.parse_args()
    first = whole(args.seed, "seed", 1, 10**9)
    seeds = range(first, first + whole(args.seeds, "number of seeds", 1, 10**6))
    results = in_parallel(_passes, seeds)
    results += map(_python_tests_pass, seeds[::_SEEDS_TO_A_PYTEST_RUN])
    print(f"soak from seed {first}: {sum(results)} passed, {results.count(False)} failed")
    return int(not all(results))


if __name__ == "__main__":
    run_task(main)
