"""`make soak`: the random tests under many seeds, each seed on every simulator at hand."""

import argparse
import shutil
from dataclasses import replace

from stpdp05 import Chain
from stpdp05.parts.datasheet import CORNERS, SUPPLIES
from stpdp05.parts.profiles import PROFILES
from stpdp05.results.record import PASSED
from stpdp05_tools.options import whole
from stpdp05_tools.parallel import in_parallel
from stpdp05_tools.report import console, summary
from stpdp05_tools.sim import launch, regression
from stpdp05_tools.sim.simulators import Simulator, survey

from .task import OUT, run_task

_RANDOM_TESTS = "truth_table|random_|pin_storm|healthy_board|thresholds|frames_and_faults"


def _passes(seed: int) -> bool:
    # The lengths of these lists share no factor, so the seeds go through every combination.
    part, chips = list(PROFILES)[seed % len(PROFILES)], 3 if seed % 5 == 0 else 1
    chain = Chain(part, chips, SUPPLIES[seed % len(SUPPLIES)], CORNERS[seed % len(CORNERS)])
    run = regression.Run(chain, frame_level=True)
    traces, folder = [], OUT / "soak" / str(seed)
    for simulator in survey().values():
        if isinstance(simulator, Simulator):
            job = replace(
                regression.job_for(run, simulator, OUT, seed), test_filter=_RANDOM_TESTS, folder=folder
            )
            result = launch.run(job)
            if result.verdict != PASSED:
                print(
                    console.render(result),
                    "repeat with: " + regression.repeat_command(run, job, None, True),
                    sep="\n",
                )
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


def main() -> int:
    parser = argparse.ArgumentParser()
    parser.add_argument("--seeds", default="200")
    results = in_parallel(
        _passes, range(1, 1 + whole(parser.parse_args().seeds, "number of seeds", 1, 10**6))
    )
    print(f"soak: {sum(results)} passed, {results.count(False)} failed")
    return int(not all(results))


if __name__ == "__main__":
    run_task(main)
