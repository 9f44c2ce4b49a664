"""Yosys's mutants of the chips' RTL. All of one chip share a build, and a plusarg selects one."""

import math
import re
import shutil
from dataclasses import replace
from functools import partial
from pathlib import Path

from stpdp05 import Chain
from stpdp05_tools.parallel import in_parallel
from stpdp05_tools.sim.designs.design import Design
from stpdp05_tools.sim.running import regression
from stpdp05_tools.sim.running.job import Job
from stpdp05_tools.sources import ROOT, rtl

from .. import netlist
from ..task import OUT, read_verilog, yosys
from .equivalence import never_differs
from .mutant import EQUIVALENT, SURVIVED, Mutant, attack, require_pass, two_state_simulator

#: One profile for each distinct piece of RTL. A small sample takes only the first.
_PROFILES = ("stp16dp05", "stp24dp05", "stp16dpps05", "stp24dp05-r4", "stp16dp05-r1")
_FEWEST_PER_BUILD = 10
_RTL_TESTS = ROOT / "tests" / "rtl"
_SELECT = '  reg [15:0] select = 0;\n  initial if (!$value$plusargs("mutant=%d", select)) select = 0;\n'


def prepare(count: int, seed: int, folder: Path) -> list[Mutant]:
    profiles = _PROFILES[: math.ceil(count / _FEWEST_PER_BUILD)]
    each = math.ceil(count / len(profiles))
    return [
        mutant
        for batch in in_parallel(lambda name: _of_profile(name, each, seed, folder / name), profiles)
        for mutant in batch
    ]


def _of_profile(name: str, count: int, seed: int, folder: Path) -> list[Mutant]:
    run = regression.Run(Chain(name), frame_level=True)
    folder.mkdir(parents=True)
    yosys(
        f"""{read_verilog(rtl(), folder)}; {netlist.elaborate(run.chain.profile)}
        prep -flatten -top {netlist.NETLIST}; write_rtlil base.il
        mutate -list {count} -seed {seed} -ctrl select 16 1 -o mutations.ys
        script mutations.ys; opt_clean -purge; write_verilog -noattr netlist.v""",
        folder,
    )
    job = regression.job_for(run, two_state_simulator(), folder)
    files = netlist.bench_with(folder / "netlist.v", _SELECT, ", .select(select)")
    job = replace(job, design=replace(job.design, sources=files), cache=OUT / "builds")
    mutated = [path for path in files if path.parent == folder]
    parameters: dict[str, int | str] = {"PART": name, "CHANNELS": run.chain.bits}
    tied = Design("tied_latch", [*mutated, _RTL_TESTS / "tied_latch.v"], parameters)
    jobs = [
        job,
        replace(
            job, design=tied, modules=["tied_latch_cases"], python_path=[_RTL_TESTS], needs_records=False
        ),
    ]
    for each in jobs:
        require_pass(each)
    commands = (folder / "mutations.ys").read_text().splitlines()
    return [
        Mutant(f"RTL, {name}", command, partial(_judge, jobs, folder, number, command))
        for number, command in enumerate(commands, 1)
    ]


def _judge(jobs: list[Job], folder: Path, number: int, command: str) -> tuple[str, str]:
    for job in jobs:
        outcome, detail = attack(replace(job, folder=folder / str(number), plusargs=[f"+mutant={number}"]))
        shutil.rmtree(folder / str(number), ignore_errors=True)
        if outcome != SURVIVED:
            return outcome, detail
    if is_equivalent(folder, re.sub(r"-ctrl \S+ \d+ \d+ ", "", command), str(number)):
        return EQUIVALENT, "proved by ABC"
    return SURVIVED, "every test passed, and no proof of equivalence was found"


def is_equivalent(folder: Path, mutation: str, name: str) -> bool:
    """An unbounded proof that every output, for any waveform on the pins, equals the original's."""
    script = f"""read_rtlil base.il; copy {netlist.NETLIST} gold; {mutation}
        miter -equiv -flatten gold {netlist.NETLIST} miter; hierarchy -top miter
        setundef -init -zero; clk2fflogic"""
    return never_differs(script, folder, name)
