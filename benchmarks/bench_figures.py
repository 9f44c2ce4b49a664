"""The regression's own bench against a cocotb SPI master that checks nothing."""

import subprocess
import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from flows.task import OUT
from stpdp05 import Chain
from stpdp05_tools.sim.building.simulators import choose
from stpdp05_tools.sim.running import regression

from .measuring import FOLDER, HERE, ROUNDS, SHORT_ROUNDS, Cost, Figure, compare, growth, passed

CLOCKS = 1024
#: A lap takes a second or two, in which the machine's speed can change twofold.
LAPS = 3 * SHORT_ROUNDS


def simulate(
    simulator: str, test: str, amount: int, frame_level: bool = True, chips: int = 1, rounds: int = 1
) -> dict[str, Any]:
    job = regression.job_for(
        regression.Run(Chain(chips=chips), frame_level=frame_level), choose(simulator), OUT
    )
    env = {**job.env, "BENCH_AMOUNT": str(amount), "BENCH_ROUNDS": str(rounds)}
    job = replace(job, modules=["workload"], python_path=[HERE], test_filter=test, env=env)
    return passed(replace(job, folder=FOLDER / "run", timeout_s=3600))


def peer() -> Callable[[], float]:
    """Installs the SPI master, which needs an older cocotb. Returns a function that times one run of it."""
    venv, work = OUT / "peer-venv", FOLDER / "peer"
    work.mkdir()
    subprocess.run([sys.executable, "-m", "venv", venv], check=True)
    subprocess.run(
        [venv / "bin/python", "-m", "pip", "install", "-qr", HERE / "peer/requirements.txt"], check=True
    )

    def bits_per_second() -> float:
        (work / "speed").unlink(missing_ok=True)
        subprocess.run(
            [venv / "bin/python", HERE / "peer/spi_peer.py"], cwd=work, check=True, capture_output=True
        )
        return float((work / "speed").read_text())

    return bits_per_second


def _frames_cost(frames: int) -> Cost:
    setup = simulate("verilator", "frames", frames)
    return Cost(setup["laps_s"][0], setup["peak_mb"])


def figures() -> Iterator[Figure]:
    spi = peer()
    for work, simulator, frames, frame_level in (
        ("pin by pin, Icarus / SPI master", "icarus", 1500, False),
        ("frame level, Icarus / SPI master", "icarus", 6000, True),
        ("frame level, Verilator / SPI master", "verilator", 15_000, True),
    ):
        pairs = [
            (16 * frames / simulate(simulator, "frames", frames, frame_level)["laps_s"][0], spi())
            for _ in range(LAPS)
        ]
        yield compare(work, "bit/s", pairs)
    long, short = (
        [
            1e6 * lap / (chips * CLOCKS)
            for lap in simulate("icarus", "clocks", CLOCKS, chips=chips, rounds=ROUNDS)["laps_s"]
        ]
        for chips in (256, 16)
    )
    yield compare(
        "256 chips / 16 chips, Icarus", "us per chip and clock", list(zip(long, short, strict=True))
    )
    yield from growth(
        "ten times the frames", [(_frames_cost(50_000), _frames_cost(5000)) for _ in range(ROUNDS)]
    )
