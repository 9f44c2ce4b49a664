"""`LedChain` on a scanned panel, against coroutines that only record the pins."""

import json
from collections.abc import Iterator
from statistics import mean

from flows.task import OUT
from stpdp05_tools.sim.building.simulators import choose
from stpdp05_tools.sim.designs.design import Design
from stpdp05_tools.sim.running.job import Job

from .measuring import FOLDER, HERE, ROUNDS, SHORT_ROUNDS, Cost, Figure, compare, growth, passed

#: One refresh of 256 chips has so many clocks, and so have 64 refreshes of four.
_CLOCKS = 16 * 4 * 4096


def cost(simulator: str, test: str, clocks: int, lanes: int = 6, columns: int = 64) -> Cost:
    refresh_ns = 16 * (4 * (80 * columns + 320) + 6000)
    run_ns, cost_file = refresh_ns * clocks // (16 * 4 * columns), FOLDER / "cost.json"
    design = Design("scanned_panel", [HERE / "scanned_panel.v"], {"LANES": lanes, "COLUMNS": columns})
    env = {"BENCH_NS": str(run_ns), "BENCH_COST": str(cost_file)}
    job = Job(
        "panel",
        choose(simulator),
        design,
        ["panel_workload"],
        FOLDER / "run",
        OUT / "builds",
        python_path=[HERE],
        test_filter=test,
        env=env,
        needs_records=False,
    )
    passed(job)
    return Cost(*json.loads(cost_file.read_text()))


def _mean_of_ten(clocks: int) -> Cost:
    """Ten short runs last as long as one long run, so a busy machine slows both alike."""
    costs = [cost("verilator", "checking", clocks) for _ in range(10)]
    return Cost(mean(each.seconds for each in costs), mean(each.peak_mb for each in costs))


def figures() -> Iterator[Figure]:
    short = _CLOCKS // 4
    for simulator in ("verilator", "icarus"):
        pairs = [
            (cost(simulator, "checking", short).seconds, cost(simulator, "recording", short).seconds)
            for _ in range(SHORT_ROUNDS)
        ]
        yield compare(f"six lanes / recording alone, {simulator.title()}", "s", pairs)
    lanes = [
        (cost("verilator", "checking", short, lanes=24).seconds, cost("verilator", "checking", short).seconds)
        for _ in range(SHORT_ROUNDS)
    ]
    yield compare("24 lanes / 6 lanes, Verilator", "s", lanes)
    chips = [
        (
            cost("verilator", "checking", _CLOCKS, columns=4096).seconds,
            cost("verilator", "checking", _CLOCKS).seconds,
        )
        for _ in range(ROUNDS)
    ]
    yield compare("256 chips / 4 chips, Verilator", "s", chips)
    runs = [(cost("verilator", "checking", 10 * short), _mean_of_ten(short)) for _ in range(ROUNDS)]
    yield from growth("panel, ten times the run", runs)
