from pathlib import Path

import cocotb
import numpy as np
from cocotb.clock import Clock
from cocotb.triggers import Timer

from cocotbext.stpdp05 import LedChain


@cocotb.test()
async def shows_the_picture(dut):
    leds = LedChain(dut, "led", panel="hub75:64x32", row="row", strict=True)
    Clock(dut.clk, 25, "ns", impl="gpi").start()
    await Timer(600, "us")  # A little over two refreshes.
    levels = [17 * int(digit, 16) for digit in "".join(Path("picture.hex").read_text().split())]
    leds.expect_image(np.reshape(levels, (32, 64, 3)))
