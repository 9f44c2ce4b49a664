"""`make mutate`: plant bugs, and require that the tests catch each one."""

import argparse
import json
import math
import random
import shutil
from collections import Counter

from stpdp05_tools.options import whole
from stpdp05_tools.parallel import in_parallel
from stpdp05_tools.report import console

from .mutants import host_mutants, rtl_mutants, source_mutants
from .mutants.mutant import EQUIVALENT, KILLED, SURVIVED, TROUBLE, Mutant
from .task import OUT, run_task, warm_up

FULL, _OF_THE_CONTROLLER = 540, 200
_SEED = 1


def _judge(mutant: Mutant) -> tuple[str, str]:
    outcome, detail = mutant.judge()
    if outcome not in (KILLED, EQUIVALENT):
        print(f"{outcome.upper()}: {mutant.group}: {mutant.name}\n  {detail}", flush=True)
    return outcome, detail


def main() -> int:
    parser = argparse.ArgumentParser()
    parser.add_argument(
        "--mutants", default=str(FULL), help="of the chips' RTL; fewer also samples the others"
    )
    count = whole(parser.parse_args().mutants, "number of mutants", 1, 5000)
    folder = OUT / "mutate"
    shutil.rmtree(folder, ignore_errors=True)
    warm_up()
    print("Making mutants, and checking that the tests pass without them", flush=True)
    mutants = rtl_mutants.prepare(count, _SEED, folder)
    mutants += host_mutants.prepare(
        math.ceil(count * _OF_THE_CONTROLLER / FULL), _SEED, folder / "controller"
    )
    others = source_mutants.prepare(folder)
    if count < FULL:
        others = random.Random(_SEED).sample(others, min(math.ceil(count / 3), len(others)))
    mutants += others
    print(f"Judging {len(mutants)} mutants", flush=True)
    results = in_parallel(_judge, mutants)

    rows = [
        {"group": each.group, "mutant": each.name, "outcome": outcome, "detail": detail}
        for each, (outcome, detail) in zip(mutants, results, strict=True)
    ]
    (folder / "results.json").write_text(json.dumps(rows, indent=1))
    tally = Counter((row["group"], row["outcome"]) for row in rows)
    outcomes = (KILLED, EQUIVALENT, SURVIVED, TROUBLE)
    table = [
        (group, *(str(tally[group, outcome]) for outcome in outcomes), "")
        for group in dict.fromkeys(row["group"] for row in rows)
    ]
    print(*console.table([("mutants of", *outcomes, ""), *table]), sep="\n")
    good = sum(outcome in (KILLED, EQUIVALENT) for outcome, _ in results)
    print(f"mutate: {good} passed, {len(results) - good} failed")
    return int(good < len(results))


if __name__ == "__main__":
    run_task(main)
