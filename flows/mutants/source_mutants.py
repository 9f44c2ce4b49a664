"""Mutants of the timed model and of the Python rules: a limit off by 1 ps, swapped arcs, a dropped check."""

import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from stpdp05 import Chain
from stpdp05.errors import InputError
from stpdp05.parts.datasheet import ARCS, Minimums
from stpdp05.rules.catalog import RULES
from stpdp05_tools.parallel import in_parallel
from stpdp05_tools.sim.building.simulators import choose
from stpdp05_tools.sim.running import regression
from stpdp05_tools.sim.running.job import Job
from stpdp05_tools.sources import ROOT, bench

from ..task import OUT
from .mutant import KILLED, SURVIVED, TROUBLE, Mutant, attack, require_pass

_RUNS = [
    regression.Run(Chain(name, chips), frame_level=True)
    for name, chips in (("stp16dp05", 1), ("stp16dp05-r4", 3), ("stp24dp05", 1))
]


class Edit(NamedTuple):
    path: str
    #: The `nth` occurrence of `old` becomes `new`.
    old: str
    new: str
    nth: int = 0

    def applied(self) -> str:
        parts = (ROOT / self.path).read_text().split(self.old)
        if len(parts) < self.nth + 2:
            raise InputError(f"a mutant is out of date: {self.path} no longer has {self.old!r}")
        return self.old.join(parts[: self.nth + 1]) + self.new + self.old.join(parts[self.nth + 1 :])


def verilog_edits() -> Iterator[Edit]:
    checks, levels, modes, timed, drivers, delay, queue = (
        f"models/verilog/stpdp05_{name}.v"
        for name in ("checks", "levels", "mode_checks", "timed", "drivers", "delay", "queue")
    )
    for path in (checks, modes):
        for test in re.findall(r"if \((now - [\w\[\]]+ < (?:t_\w+|min_period))", (ROOT / path).read_text()):
            yield from (Edit(path, f"({test}", f"({new}") for new in (f"{test} + 1", f"{test} - 1", "1'b0"))
    for path, rule, places in (
        # The third, a lit X, needs X during the first reset. Only tests/models/verilog has such a bench.
        (levels, "UNKNOWN_LEVEL", 2),
        (modes, "DETECT_WINDOW", 1),
        (modes, "DETECT_REPEAT", 2),
    ):
        call = f"tally.error({rule}"
        yield from (Edit(path, call, f"if (0) {call}", nth) for nth in range(places))
    yield Edit(modes, "if (with_key_pin && ", "if (0 && ")
    yield Edit(modes, "entered ? RESUME_KEY : ENTER_KEY", "RESUME_KEY")
    yield Edit(modes, "else count_short_pulses;", "else #1000;")
    for arc, other in zip(ARCS, ARCS[1:] + ARCS[:1], strict=True):
        # SDO's two delays go to a module of their own.
        old, nth = (f"({arc} - ", 0) if arc in ("t_plh", "t_phl") else (f"({arc})", 1)
        for new in (f"{arc} + 64'd1", f"{arc} - 64'd1", other):
            yield Edit(timed, old, old.replace(arc, new), nth)
    yield from (Edit(drivers, "at + settle_ps", f"at + settle_ps {by}") for by in ("+ 1", "- 1"))
    yield Edit(drivers, "on_due + stagger_ps", "on_due + stagger_ps + 1")
    yield Edit(timed, "entered || !core_controls[DM]", "entered")
    yield Edit(delay, "if (new_due <= last_due)", "if (0)")
    yield Edit(queue, "if (due[entry] >= at)", "if (0)")


def python_edits() -> Iterator[Edit]:
    def rules(name: str) -> str:
        return f"models/stpdp05/rules/{name}.py"

    count = "        earlier = self.counts[rule.name, severity]\n"
    for rule in RULES:
        yield Edit(rules("plumbing/findings"), count, f"{count}        count *= rule.name != {rule!r}\n")
    for by in ("+", "-"):
        for rule in Minimums._fields:
            if rule == "t_wen":
                yield Edit(rules("timing/enable_width"), "t_wen, parameter", f"t_wen {by} 1, parameter")
            else:
                moved = f"limits[rule.name] {by} (rule.name == {rule!r}), chip"
                yield Edit(rules("timing/minimums"), "limits[rule.name], chip", moved)
        yield Edit(rules("detection/windows"), "SETTLE_PS, parameter", f"SETTLE_PS {by} 1, parameter")
        yield Edit(rules("timing/cascade"), "delay=chain.sdo_latest_ps", f"delay={by}1 + chain.sdo_latest_ps")
        yield Edit(rules("light/ghosting"), "lengths, turn_off_ps", f"lengths, turn_off_ps {by} 1")
    for row in re.findall(r"    _Interval\(.*\),\n", (ROOT / rules("timing/minimums")).read_text()):
        yield Edit(rules("timing/minimums"), row, "")
    for old, new in (
        ("high, _SDO_UP, _SDO_DOWN", "high, _SDO_DOWN, _SDO_UP"),
        ("_TURN_ON[cause], _TURN_OFF[cause]", "_TURN_OFF[cause], _TURN_ON[cause]"),
        ("by_clock, _BY_CLOCK, _BY_LATCH", "by_clock, _BY_LATCH, _BY_CLOCK"),
        ("heat_moved, _BY_ENABLE", "heat_moved, _BY_LATCH"),
    ):
        yield Edit("models/stpdp05/model/prediction.py", old, new)


def _job(run: regression.Run, folder: Path) -> Job:
    return replace(regression.job_for(run, choose(None), folder), cache=OUT / "builds")


def prepare(folder: Path) -> list[Mutant]:
    in_parallel(lambda run: require_pass(_job(run, folder / "clean")), _RUNS)
    edits = [("timed model", edit) for edit in verilog_edits()] + [
        ("Python rules", edit) for edit in python_edits()
    ]
    return [
        Mutant(
            group,
            f"{edit.path}: {edit.old.strip()} -> {' '.join(edit.new.split())}",
            partial(_judge, edit, edit.applied(), folder / f"source-{number}"),
        )
        for number, (group, edit) in enumerate(edits)
    ]


def _judge(edit: Edit, text: str, folder: Path) -> tuple[str, str]:
    shutil.copytree(ROOT / "models", folder / "models")
    (folder / edit.path).write_text(text)
    files = [folder / edit.path if path == ROOT / edit.path else path for path in bench()]
    outcome, detail = SURVIVED, "every test passed"
    for run in _RUNS:
        job = _job(run, folder)
        job = replace(job, design=replace(job.design, sources=files), python_path=[folder / "models"])
        if outcome == SURVIVED:
            outcome, detail = attack(job)
    if outcome == SURVIVED and edit.path.endswith(".py"):
        outcome, detail = _unit_tests(folder / "models")
    shutil.rmtree(folder)
    return outcome, detail


def _unit_tests(models: Path) -> tuple[str, str]:
    command = [sys.executable, "-m", "pytest", "-qx", "-o", f"pythonpath='{models}' tests .", "tests/models"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=600)
    failure = re.search(r"^FAILED (\S+)", done.stdout, re.M)
    if failure and "AssertionError" in done.stdout:
        return KILLED, failure[1]
    return (SURVIVED, "every test passed") if done.returncode == 0 else (TROUBLE, done.stdout[-500:])
