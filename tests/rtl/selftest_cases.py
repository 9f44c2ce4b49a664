import cocotb
from cocotb.clock import Clock
from cocotb.triggers import Timer

from cocotbext.stpdp05 import LedChain


@cocotb.test()
async def the_button_turns_the_light_red(dut):
    leds = LedChain(dut, "led", sdo=None, strict=True)
    Clock(dut.clk, 83_334, "ps").start()
    for button_n, red_n, green_n in ((1, 1, 0), (0, 0, 1), (1, 1, 0)):
        dut.button_n.value = button_n
        await Timer(2 * 1024 * 83_334, "ps")
        await Timer(30, "us")
        while dut.host.host.busy.value:
            await Timer(10, "us")
        assert (dut.red_n.value, dut.green_n.value) == (red_n, green_n)
    assert {2, 4, 8} <= {frame.data for frame in leds.frames()}
    if "icarus" in cocotb.SIM_NAME.lower():
        assert set(str(dut.out_n.value)) <= {"Z", "0"}, "the outputs are open drain"
