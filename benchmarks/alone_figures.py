"""examples/hub75 without a test, against the cocotb test and against the bare Verilated design."""

import json
import shutil
import subprocess
import time
from collections.abc import Iterator

from flows.task import OUT
from stpdp05_tools.sim.building.simulators import choose
from stpdp05_tools.sim.designs.design import Design
from stpdp05_tools.sim.running.job import Job
from stpdp05_tools.sources import ROOT

from .measuring import FOLDER, HERE, ROUNDS, STPDP05, Cost, Figure, compare, growth, measure, passed

_SOURCE = ROOT / "examples" / "hub75" / "hub75.v"
_LONG_MS, _ICARUS_MS, _CYCLES_PER_MS = 500, 20, 40_000


def alone(simulator: str, milliseconds: int) -> Cost:
    """Every rule and the picture. The time is the result's own, which leaves the build out."""
    options = ["--clock", "40MHz", "--panel", "hub75:64x32", "--for", f"{milliseconds}ms", "--strict"]
    cost = measure(*STPDP05, "run", _SOURCE, *options, "--sim", simulator, "--out", FOLDER / "alone")
    result = json.loads((FOLDER / "alone" / "results.json").read_text())
    assert result["verdict"] == "passed"
    return cost._replace(seconds=result["seconds"])


def under_cocotb(simulator: str, milliseconds: int) -> float:
    cost_file = FOLDER / "cost.json"
    job = Job(
        "hub75",
        choose(simulator),
        Design("hub75", [_SOURCE], is_users=True),
        ["panel_workload"],
        FOLDER / "run",
        OUT / "builds",
        python_path=[HERE],
        test_filter="the_example",
        env={"BENCH_NS": str(milliseconds * 10**6), "BENCH_COST": str(cost_file)},
        timeout_s=3600,
        needs_records=False,
    )
    passed(job)
    return float(json.loads(cost_file.read_text())[0])


def _build_bare() -> None:
    verilator, main = choose("verilator"), shutil.copy(HERE / "bare_hub75.cpp", FOLDER)
    options = ["--cc", "--exe", "--build", "-MAKEFLAGS", "OPT_FAST=-O2", "-Mdir", FOLDER / "bare"]
    command = [verilator.program, *map(str, [*options, _SOURCE, main])]
    subprocess.run(command, env=verilator.environment(), check=True, capture_output=True)


def bare(milliseconds: int) -> float:
    began = time.perf_counter()
    command = [str(FOLDER / "bare" / "Vhub75"), str(milliseconds * _CYCLES_PER_MS)]
    subprocess.run(command, cwd=_SOURCE.parent, check=True)
    return time.perf_counter() - began


def figures() -> Iterator[Figure]:
    _build_bare()
    rounds = [
        (alone("verilator", _LONG_MS), under_cocotb("verilator", _LONG_MS), bare(_LONG_MS))
        for _ in range(ROUNDS)
    ]
    yield compare("cocotb test / no test, Verilator", "s", [(peer, ours.seconds) for ours, peer, _ in rounds])
    yield compare(
        "no test / the bare design, Verilator", "s", [(ours.seconds, peer) for ours, _, peer in rounds]
    )
    pairs = [(under_cocotb("icarus", _ICARUS_MS), alone("icarus", _ICARUS_MS).seconds) for _ in range(ROUNDS)]
    yield compare("cocotb test / no test, Icarus", "s", pairs)
    yield from growth("no test, ten times the run", [(alone("verilator", 10 * _LONG_MS), rounds[-1][0])])
