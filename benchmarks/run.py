"""`make bench`. Each figure is a ratio to its peer, measured in turns within this run; medians of five."""

import json
import os
import platform
import shutil
import subprocess
import sys
import time
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from flows.task import OUT, run_task
from stpdp05 import Chain, InputError
from stpdp05.results.record import PASSED
from stpdp05_tools.report import console
from stpdp05_tools.sim import launch, regression
from stpdp05_tools.sim.simulators import choose

HERE = Path(__file__).resolve().parent
FOLDER = OUT / "bench"
ROUNDS = 5
CLOCKS = 1024
STPDP05 = [sys.executable, "-m", "stpdp05_tools"]


class Figure(NamedTuple):
    work: str
    ours: float
    peer: float
    unit: str
    ratio: float


def compare(work: str, unit: str, pairs: list[tuple[float, float]]) -> Figure:
    """Each pair is our measurement and the peer's, from one round."""
    ours, peer = zip(*pairs, strict=True)
    return Figure(work, median(ours), median(peer), unit, median(a / b for a, b in pairs))


def simulate(
    simulator: str, test: str, amount: int, frame_level: bool = True, chips: int = 1, rounds: int = 1
) -> dict[str, Any]:
    job = regression.job_for(
        regression.Run(Chain(chips=chips), frame_level=frame_level), choose(simulator), OUT
    )
    env = {**job.env, "BENCH_AMOUNT": str(amount), "BENCH_ROUNDS": str(rounds)}
    result = launch.run(
        replace(
            job,
            modules=["workload"],
            python_path=[HERE],
            test_filter=test,
            env=env,
            folder=FOLDER / "run",
            timeout_s=3600,
        )
    )
    if result.verdict != PASSED:
        raise InputError(console.render(result))
    return result.children[0].setup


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


def measure(*command: str | Path) -> tuple[float, float]:
    """Seconds and peak MB. Status 1 is a verdict, not a failure to run."""
    began = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode not in (0, 1):
        raise InputError(f"{command[0]} failed")
    return time.perf_counter() - began, usage.ru_maxrss / 1024


def simulation_figures() -> Iterator[Figure]:
    spi = peer()
    for work, simulator, frames, frame_level in (
        ("pin by pin, Icarus / SPI master", "icarus", 1500, False),
        ("frame level, Icarus / SPI master", "icarus", 6000, True),
        ("frame level, Verilator / SPI master", "verilator", 15_000, True),
    ):
        pairs = [
            (16 * frames / simulate(simulator, "frames", frames, frame_level)["laps_s"][0], spi())
            for _ in range(ROUNDS)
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
        "256 chips / 16 chips, Icarus",
        "us per chip and clock",
        list(zip(long, short, strict=True)),
    )
    runs = [[simulate("verilator", "frames", frames) for frames in (50_000, 5000)] for _ in range(ROUNDS)]
    yield compare(
        "ten times the frames: time",
        "s",
        [(many["laps_s"][0], few["laps_s"][0]) for many, few in runs],
    )
    yield compare(
        "ten times the frames: memory",
        "MB",
        [(many["peak_mb"], few["peak_mb"]) for many, few in runs],
    )


def capture_figures(capture: Path) -> Iterator[Figure]:
    longer = FOLDER / "ten-times.sr"
    with zipfile.ZipFile(capture) as source, zipfile.ZipFile(longer, "w", zipfile.ZIP_DEFLATED) as target:
        for name in ("version", "metadata"):
            target.writestr(name, source.read(name))
        for number, name in enumerate(
            [name for name in source.namelist() if name.startswith("logic")] * 10, 1
        ):
            target.writestr(f"logic-1-{number}", source.read(name))
    check = [*STPDP05, "check", "--chips", "4", "--pins", "clk=CLK,sdi=R1,le=LAT,oe_n=OE"]
    decode = [
        "sigrok-cli",
        "-i",
        str(capture),
        "-P",
        "spi:clk=CLK:mosi=R1:wordsize=16",
        "-A",
        "spi=mosi-data",
    ]
    runs = [(measure(*check, capture), measure(*check, longer), measure(*decode)) for _ in range(ROUNDS)]
    yield compare(
        "sigrok-cli's SPI decode / check",
        "s",
        [(theirs[0], once[0]) for once, _, theirs in runs],
    )
    yield compare(
        "check, ten times the file: time",
        "s",
        [(tenfold[0], once[0]) for once, tenfold, _ in runs],
    )
    yield compare(
        "check, ten times the file: memory",
        "MB",
        [(tenfold[1], once[1]) for once, tenfold, _ in runs],
    )


def figures() -> Iterator[Figure]:
    starts = [(measure(*STPDP05, "limits")[0], measure(sys.executable, "-c", "")[0]) for _ in range(9)]
    yield compare("limits / Python doing nothing", "s", starts)
    if os.environ.get("CAPTURE") and shutil.which("sigrok-cli"):
        yield from capture_figures(Path(os.environ["CAPTURE"]))
    else:
        print("Left out: `stpdp05 check`, which needs sigrok-cli and CAPTURE=icn2053_panel.sr")
    yield from simulation_figures()


def main() -> int:
    shutil.rmtree(FOLDER, ignore_errors=True)
    FOLDER.mkdir(parents=True)
    found = []
    for each in figures():
        print(
            f"{each.work:<38} {each.ratio:6.2f} x  ({each.ours:.4g} / {each.peer:.4g} {each.unit})",
            flush=True,
        )
        found.append(each._asdict())
    machine = {"platform": platform.platform(), "cores": os.cpu_count(), "python": platform.python_version()}
    (FOLDER / "results.json").write_text(json.dumps({"machine": machine, "figures": found}, indent=1))
    return 0


if __name__ == "__main__":
    run_task(main)
