import random

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import FallingEdge, RisingEdge
from host_cases import CHIPS, NAMES, fault_words, picture, reset, send

from cocotbext.stpdp05 import LedChain


@cocotb.test(timeout_time=100, timeout_unit="ms")
async def the_longest_chain(dut):
    """No Verilog chips here: `LedChain` alone answers on SDO."""
    leds = LedChain(dut, "led", part="stp24dp05", chips=CHIPS, strict=True)
    dut.word_valid.value, dut.detect.value, dut.brightness.value = 0, 0, 0
    Clock(dut.clk, 20, "ns", impl="gpi").start()
    await reset(dut)
    words, faults = picture(), [random.getrandbits(24) & random.getrandbits(24) for _ in range(CHIPS)]
    for chip, word in enumerate(faults, 1):
        for name in (name for bit, name in enumerate(NAMES) if word >> bit & 1):
            leds.inject(chip, name)
    await send(dut, words)
    await RisingEdge(dut.word_ready)
    assert await fault_words(dut) == faults
    await FallingEdge(dut.busy)
    await FallingEdge(dut.clk)
    await FallingEdge(dut.clk)
    leds.expect_frame(words)
