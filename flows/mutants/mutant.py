"""A planted bug, and what counts as catching it."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from stpdp05.errors import InputError
from stpdp05.results.record import FAILED, PASSED
from stpdp05_tools.report import console
from stpdp05_tools.sim.building.simulators import Simulator, choose, survey
from stpdp05_tools.sim.running import launch
from stpdp05_tools.sim.running.job import Job

KILLED, EQUIVALENT, SURVIVED, TROUBLE = "killed", "equivalent", "survived", "crashed or hung"


class Mutant(NamedTuple):
    group: str
    name: str
    #: Gives the outcome, and the test or the reason behind it.
    judge: Callable[[], tuple[str, str]]


def two_state_simulator() -> Simulator:
    """Two states are best for a netlist's mutants: an X at time zero must not pass for a kill."""
    verilator = survey()["verilator"]
    return verilator if isinstance(verilator, Simulator) else choose(None)


def attack(job: Job) -> tuple[str, str]:
    """Run until the first failure. Only a failed check is a kill: no crash, hang or other exception is."""
    try:
        result = launch.run(replace(job, timeout_s=60, env={**job.env, "COCOTB_MAX_FAILURES": "1"}))
    except InputError as error:
        return TROUBLE, str(error)
    first = next((test for test in result.children if test.verdict == FAILED), None)
    if first is None:
        return (SURVIVED, "") if result.verdict == PASSED else (TROUBLE, result.message)
    return (
        (KILLED, first.name)
        if first.setup.get("raised") == "AssertionError"
        else (TROUBLE, f"{first.name}: {first.message}")
    )


def require_pass(job: Job) -> None:
    result = launch.run(job)
    if result.verdict != PASSED:
        raise InputError(
            f"the tests fail with no mutation, so kills would mean nothing:\n{console.render(result)}"
        )
