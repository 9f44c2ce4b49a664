"""Simulation time in whole picoseconds, whatever the simulator's precision."""

from functools import cache

import cocotb.simtime
from cocotb.triggers import Timer

from stpdp05 import InputError


@cache
def _scale() -> tuple[int, int]:
    """The picoseconds in a step, and the steps in a picosecond. One of the two is 1."""
    exponent = cocotb.simtime.time_precision + 12
    if exponent > 3:
        raise InputError("the simulator's precision is coarser than 1 ns: compile with `timescale 1ns / 1ps")
    return 10 ** max(exponent, 0), 10 ** max(-exponent, 0)


def steps_are_finer_than_ps() -> bool:
    _ps_per_step, steps_per_ps = _scale()
    return steps_per_ps > 1


def now() -> int:
    ps_per_step, steps_per_ps = _scale()
    return int(cocotb.simtime.get_sim_time("step")) * ps_per_step // steps_per_ps


def sleep(ps: int) -> Timer:
    """A wait of at least `ps`, and of at least one step."""
    ps_per_step, steps_per_ps = _scale()
    steps = (ps * steps_per_ps + ps_per_step - 1) // ps_per_step
    return Timer(max(steps, 1), "step")
