"""The cocotb test that a user would write in place of the bench."""

import json
import os

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import Timer

from cocotbext.stpdp05 import LedChain


@cocotb.test()
async def twin(dut):
    told = json.loads(os.environ["TWIN"])
    for name, value in told["inputs"].items():
        dut[name].value = value
    LedChain(dut, "led", **told["chain"])
    Clock(dut.clk, 25, "ns", impl="gpi").start(start_high=False)
    if "reset" in told["chain"]:
        dut.rst.value = 1
        await Timer(60_006_250, "ps")
        dut.rst.value = 0
    await Timer(told["ns"] * 1000 - round(cocotb.simtime.get_sim_time("ps")), "ps")
