"""The timed chip always gives its core an edge on LE, so the suites cannot show this."""

import cocotb
from cocotb.triggers import Timer


@cocotb.test()
async def each_clock_lights_one_more(dut):
    for lit in range(len(dut.out_on) + 1):
        await Timer(1, "us")
        assert int(dut.out_on.value).bit_count() == lit
        dut.clk.value = 1
        await Timer(1, "us")
        dut.clk.value = 0
