"""The cocotb tests that the benchmark times on a panel. Each writes its cost to a file."""

import json
import os
import resource
import time
from pathlib import Path
from typing import Any

import cocotb
import numpy as np
from cocotb.clock import Clock
from cocotb.simtime import get_sim_time
from cocotb.triggers import Timer

from cocotbext.stpdp05 import LedChain, Panel

_RUN_NS, _COST_FILE = int(os.environ["BENCH_NS"]), Path(os.environ["BENCH_COST"])
_ROWS = 16


def _save_cost(began: float) -> None:
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    _COST_FILE.write_text(json.dumps([time.perf_counter() - began, peak_mb]))


@cocotb.test()
async def recording(dut: Any) -> None:
    """The peer: a coroutine for each signal, which notes the time and the value of each change."""
    changes = []

    async def record(signal: Any) -> None:
        while True:
            await signal.value_change
            changes.append((get_sim_time(), str(signal.value)))

    began = time.perf_counter()
    for signal in (dut.led_clk, dut.led_sdi, dut.led_le, dut.led_oe_n, dut.row):
        cocotb.start_soon(record(signal))
    await Timer(_RUN_NS, "ns")
    _save_cost(began)
    assert changes


@cocotb.test()
async def checking(dut: Any) -> None:
    """Every rule, and the picture. The clock stops only once that has been compared."""
    lanes, columns = len(dut.led_sdi), int(dut.COLUMNS.value)
    panel = Panel(columns, _ROWS * lanes, lambda x, y: (y // _ROWS, y % _ROWS, x))
    lane, row, column = np.indices((lanes, _ROWS, columns))
    picture = 17 * ((column * (lane + 1) + 3 * row + column // 8) % 16).reshape(-1, columns)

    began = time.perf_counter()
    leds = LedChain(dut, "led", panel=panel, row="row", strict=True)
    await Timer(_RUN_NS, "ns")
    leds.expect_image(picture)
    _save_cost(began)


@cocotb.test()
async def the_example(dut: Any) -> None:
    """examples/hub75, which needs a clock."""
    began = time.perf_counter()
    leds = LedChain(dut, "led", panel="hub75:64x32", row="row", strict=True)
    Clock(dut.clk, 25, "ns", impl="gpi").start()
    await Timer(_RUN_NS, "ns")
    assert leds.image().any()
    _save_cost(began)
