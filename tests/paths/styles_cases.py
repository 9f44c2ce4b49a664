"""Runs styles.v or styles.vhd for three frames. test_same_findings.py reads the result."""

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import Timer

from cocotbext.stpdp05 import LedChain


@cocotb.test()
async def three_frames(dut):
    LedChain(dut)
    if hasattr(dut, "gpio"):
        LedChain(dut, clk="gpio[0]", sdi="gpio[1]", le="gpio[2]", oe_n="gpio[3]")
    dut.data.value, dut.load.value = 0xAAAA, 1
    Clock(dut.clk, 50, "ns", impl="gpi").start(start_high=False)
    await Timer(50 * (3 * 48 + 6), "ns")
    if hasattr(dut, "errors"):
        print(f"The timed chip counts {int(dut.errors.value)}.")
