"""What many tests share: the simulators at hand, running cocotb on a design, and making traces."""

import subprocess
import sys
from pathlib import Path

import pytest

from stpdp05 import Chain, pins
from stpdp05.checker import Checker
from stpdp05.findings import Log
from stpdp05.stimulus import HostTiming, Program, steps
from stpdp05.trace import Block
from stpdp05_tools.report import console
from stpdp05_tools.sim import launch, simulators
from stpdp05_tools.sim.build import Design

ROOT = Path(__file__).resolve().parents[1]
OUT = ROOT / "sim_build"
BUILDS = OUT / "builds"
NS, US = 1000, 1_000_000


def simulator(name):
    found = simulators.survey()[name]
    if isinstance(found, str):
        pytest.skip(found)
    return found


def run_cocotb(sim, top, sources, module, folder, parameters=None, waves=False, **job_options):
    """`module` is the path of a file of cocotb tests."""
    design = Design(top, sources, parameters or {}, waves)
    job_options = {"needs_records": False, "timeout_s": 120, **job_options}
    return launch.run(launch.Job(top, sim, design, [module.stem], folder / "run", BUILDS, python_path=[module.parent], **job_options))


def assert_passed(record):
    assert record.verdict == "passed", console.render(record)


def stpdp05(*arguments, **options):
    command = [sys.executable, "-m", "stpdp05_tools", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, **options)


def host(chain=None, clock_hz=None):
    chain = chain or Chain()
    program = Program(chain, HostTiming.for_chain(chain, clock_hz))
    program.wait(US)
    return program


def rows_of(program):
    """(time, levels, unknown) for each instant of a program, and for its end."""
    rows, time = {}, 0
    for level, wait, _ in steps(program.operations, pins.IDLE):
        rows[time] = level
        time += wait
    rows[time] = program.level
    return [(time, level, 0) for time, level in rows.items()]


def checked(rows, chain=None, block_rows=10**6, cut_short=False, **options):
    chain = chain or Chain()
    checker = Checker(chain, Log(chain.profile), chain.profile.pin_names, **options)
    for at in range(0, len(rows), block_rows):
        checker.feed(Block.of(rows[at : at + block_rows]))
    checker.finish(cut_short)
    return checker


def counts(checker):
    return {rule if severity != "inconclusive" else f"{rule}?": n for (rule, severity), n in checker.log.counts.items()}
