"""Yosys's mutants of the controller. They are judged by tests that use only the public `LedChain`."""

import re
import shutil
from dataclasses import replace
from functools import partial
from pathlib import Path

from stpdp05_tools.sim.designs.design import Design
from stpdp05_tools.sim.running.job import Job
from stpdp05_tools.sources import ROOT, rtl

from ..task import OUT, read_verilog, yosys
from .equivalence import never_differs
from .mutant import EQUIVALENT, SURVIVED, Mutant, attack, require_pass, two_state_simulator

_TESTS = ROOT / "tests" / "rtl"
#: As tests/rtl/contract_harness.v has them.
_PARAMETERS = "-set CHIPS 3 -set CLK_HZ 50000000 -set VDD_MV 5000"
_QUICK_TESTS = r"\.(after_configuration|frames|detections)$"
_SEEN_BY_THE_MITER = "w:sequencer.*_q w:passing w:sends_picture w:sends_ones w:lit"


def elaborate(folder: Path) -> None:
    """Writes base.il. Every register in it begins as zero, since a mutation loses any other initial value."""
    yosys(
        f"""{read_verilog(rtl(), folder)}; chparam {_PARAMETERS} stpdp05_host
        hierarchy -check -top stpdp05_host; rename -top host_netlist
        prep -flatten -top host_netlist; memory_map; setundef -init -undriven -zero; opt -fast -nosdff -nodffe
        zinit -all; write_rtlil base.il""",
        folder,
    )


def prepare(count: int, seed: int, folder: Path) -> list[Mutant]:
    folder.mkdir(parents=True)
    elaborate(folder)
    yosys(
        f"""read_rtlil base.il; mutate -list {count} -seed {seed} -ctrl select 16 1 -o mutations.ys
        script mutations.ys; setundef -init -zero; opt_clean -purge; write_verilog -noattr netlist.v""",
        folder,
    )
    design = Design(
        "contract_harness", [folder / "netlist.v", _TESTS / "contract_harness.v"], defines={"MUTANTS": "1"}
    )
    job = Job(
        "controller",
        two_state_simulator(),
        design,
        ["contract_cases"],
        folder / "clean",
        OUT / "builds",
        python_path=[_TESTS],
        needs_records=False,
    )
    require_pass(job)
    commands = (folder / "mutations.ys").read_text().splitlines()
    return [
        Mutant("controller", command, partial(_judge, job, folder, number, command))
        for number, command in enumerate(commands, 1)
    ]


def _judge(job: Job, folder: Path, number: int, command: str) -> tuple[str, str]:
    """The quick tests kill most mutants, and a proof is quicker than the other tests."""
    job = replace(job, folder=folder / str(number), plusargs=[f"+mutant={number}"])
    outcome, detail = attack(replace(job, test_filter=_QUICK_TESTS))
    if outcome == SURVIVED and is_equivalent(
        folder, re.sub(r"-ctrl \S+ \d+ \d+ ", "", command), f"proof-{number}"
    ):
        outcome, detail = EQUIVALENT, "proved by ABC"
    elif outcome == SURVIVED:
        outcome, detail = attack(job)
    shutil.rmtree(job.folder, ignore_errors=True)
    return outcome, detail or "every test passed, and no proof of equivalence was found"


def is_equivalent(folder: Path, mutation: str, name: str) -> bool:
    """An unbounded proof that, from configuration on and for any inputs, the ports equal the original's."""
    miter = read_verilog([ROOT / "formal" / "host_miter.v"], folder)
    script = f"""read_rtlil base.il; setattr -unset init w:*; copy host_netlist host_original; {mutation}
        cd host_original; expose {_SEEN_BY_THE_MITER}; cd
        {miter}; hierarchy -top host_miter; proc; flatten"""
    return never_differs(script, folder, name)
