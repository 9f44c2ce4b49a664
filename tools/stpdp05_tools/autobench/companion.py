"""A cocotb test that runs beside the bench, for what the bench's own language cannot do.

It drives SDO from the reference model, drives GHDL's inner nets, and clears Icarus's registers. It judges
nothing: the bench still streams the pins, and ends the run.
"""

import json
import os
from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.handle import ArrayObject, HierarchyArrayObject, HierarchyObject
from cocotb.triggers import Event, ReadWrite

from cocotbext.stpdp05 import LedChain, ports


@cocotb.test()
async def beside_the_bench(bench: Any) -> None:
    orders = json.loads(os.environ["STPDP05_COMPANION"])
    for steps, period_ps in orders["clocks"]:
        Clock(_inner(bench, steps), period_ps, "ps", impl="gpi", period_high=period_ps // 2).start(False)
    for steps, level in orders["levels"]:
        _inner(bench, steps).value = level
    await ReadWrite()  # The design's own initial values come first.
    if orders["clear"]:
        _clear_registers(bench.dut)
    if orders["chain"]:
        chain = LedChain(bench, **orders["chain"])
        for lane, chip, channel in orders["faults"]:
            chain.inject(chip, channel, lane=lane)
    await Event().wait()


def _clear_registers(scope: Any) -> None:
    for each in scope:
        if isinstance(each, HierarchyObject | HierarchyArrayObject):
            _clear_registers(each)
        elif ports.is_a_variable(each):
            for word in each if isinstance(each, ArrayObject) else [each]:
                if "X" in (bits := str(word.value)):
                    word.value = bits.replace("X", "0")


def _inner(bench: Any, steps: list[str | int]) -> Any:
    handle = bench.stpdp05_dut
    for step in steps:
        handle = handle[step]
    return handle
