import cocotb
from cocotb.clock import Clock

from cocotbext.stpdp05 import LedChain


@cocotb.test()
async def two_frames(dut):
    leds = LedChain(dut, "led", strict=True)
    dut.picture.value = 0xBEEF
    Clock(dut.clk, 20, "ns", impl="gpi").start()
    await leds.next_frame()
    await leds.next_frame()
    leds.expect_frame(0xBEEF)
