"""What many tests share: the simulators at hand, running cocotb on a design, and making traces."""

import io
import json
import os
import shutil
import subprocess
import sys
import uuid
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import replace
from pathlib import Path

import pytest

from stpdp05 import Chain
from stpdp05.rules.checker import Checker
from stpdp05.rules.plumbing.findings import Log
from stpdp05.rules.plumbing.recording import Recording
from stpdp05.traffic.host_timing import HostTiming
from stpdp05.traffic.stimulus import Program
from stpdp05.traffic.trace import Block
from stpdp05.traffic.waveform import waveform
from stpdp05_tools import cli
from stpdp05_tools.report import console
from stpdp05_tools.sim.building import simulators
from stpdp05_tools.sim.designs.design import Design
from stpdp05_tools.sim.running import launch, regression
from stpdp05_tools.sim.running.job import Job

ROOT = Path(__file__).resolve().parents[1]
OUT = ROOT / "sim_build"
BUILDS = OUT / "builds"
EVIDENCE = os.environ.get("STPDP05_EVIDENCE")
CAPTURES = Path(os.environ.get("STPDP05_CAPTURES", ROOT.parent / "shared" / "captures"))
NS, US = 1000, 1_000_000


def simulator(name):
    if name == "ghdl":
        if not shutil.which("ghdl") and not os.environ.get("STPDP05_REQUIRE_ALL"):
            pytest.skip("GHDL is not installed")
        return simulators.choose_for_vhdl(name)
    found = simulators.survey()[name]
    if isinstance(found, str):
        pytest.skip(found)
    return found


def run_cocotb(
    sim, top, sources, module, folder, parameters=None, waves=False, coverage=False, **job_options
):
    """`module` is the path of a file of cocotb tests."""
    design = Design(top, sources, parameters or {}, waves)
    job_options = {"needs_records": False, "timeout_s": 120, **job_options}
    return run_job(
        Job(
            top,
            sim,
            design,
            [module.stem],
            folder / "run",
            BUILDS,
            python_path=[module.parent],
            **job_options,
        ),
        coverage,
    )


def regression_job(sim, folder, run=None, **changes):
    """A job of `make sim` that writes into `folder`."""
    return replace(
        regression.job_for(run or regression.Run(Chain()), sim, OUT), folder=folder / "run", **changes
    )


def run_job(job, coverage=False):
    """With `coverage`, Verilator's counts for rtl/ are left for the sign-off."""
    coverage = coverage and job.simulator.name == "verilator"
    result = launch.run(replace(job, design=replace(job.design, coverage=coverage)))
    if coverage and EVIDENCE and result.verdict == "passed":
        shutil.copy(job.folder / "coverage.dat", Path(EVIDENCE) / f"{uuid.uuid4().hex}.dat")
    return result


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
    played = waveform(program)
    rows = dict(zip(played.time.tolist(), played.level.tolist(), strict=True)) | {
        program.duration: program.level
    }
    return [(time, level, 0) for time, level in rows.items()]


def checked(rows, chain=None, block_rows=10**6, cut_short=False, **recording):
    chain = chain or Chain()
    checker = Checker(chain, Recording(chain.profile.pin_names, **recording), Log(chain.profile))
    for at in range(0, len(rows), block_rows):
        checker.feed(Block.of(rows[at : at + block_rows]))
    checker.finish(cut_short)
    return checker


def counts(checker):
    return {
        rule if severity != "inconclusive" else f"{rule}?": n
        for (rule, severity), n in checker.log.counts.items()
    }


def command(*arguments):
    """The command, in this process: (status, stdout, stderr)."""
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        return cli.main([*map(str, arguments)]), out.getvalue(), err.getvalue()


def check(path, *options):
    status, out, err = command("check", path, "--json", *options)
    assert status in (0, 1), err
    result = json.loads(out)
    assert status == (result["verdict"] != "passed")
    return result


def refusal(*arguments):
    status, out, err = command(*arguments)
    assert (status, len(err.splitlines())) == (2, 1), out + err
    return err


def frames(result):
    return [frame["data"] for frame in result["frames"]]


def plain_bench(sim, top, files, folder, **parameters):
    """Build a Verilog bench without cocotb, which must give no warning, and run it."""
    if sim.name == "icarus":
        values = [f"-P{top}.{name}={value}" for name, value in parameters.items()]
        steps = [[sim.program, "-g2005", "-s", top, *values, "-o", top, *files], ["vvp", top]]
    else:
        if " " in str(sim.root):
            pytest.skip("Verilator's own makefiles cannot bear the space in its path")
        values = [f"-G{name}={value}" for name, value in parameters.items()]
        quick = ["--output-split", "0", "-MAKEFLAGS", "OPT_FAST=-O0 OPT_GLOBAL=-O0"]
        steps = [
            [sim.program, "--binary", "-CFLAGS", "-std=c++20", *quick, *values, "--top-module", top, *files],
            [f"obj_dir/V{top}"],
        ]
    built, done = (
        subprocess.run(step, cwd=folder, env=sim.environment(), capture_output=True, text=True)
        for step in steps
    )
    assert (built.returncode, built.stderr) == (0, "")
    return done
