"""A design with initial values and no reset, whose first clock edge comes at time 0."""

import cocotb
from cocotb.triggers import Timer

from cocotbext.stpdp05 import LedChain


@cocotb.test()
async def first_frame(dut):
    leds = LedChain(dut, "led", oe_n=None, sdo=None)
    dut.led_sdi.value, dut.led_le.value = 1, 0
    for pin, level in [(dut.led_clk, 1), (dut.led_clk, 0)] * 16 + [(dut.led_le, 1), (dut.led_le, 0)]:
        pin.value = level
        await Timer(50, "ns")
    leds.expect_frame(0xFFFF)
