import cocotb
from cocotb.clock import Clock

from cocotbext.stpdp05 import LedChain


@cocotb.test()
async def first_frame(dut):
    leds = LedChain(dut, "led", part="stp16dp05", chips=1)
    dut.picture.value = 0xBEEF
    Clock(dut.clk, 20, "ns", impl="gpi").start()
    assert (await leds.next_frame()).data == 0xBEEF
