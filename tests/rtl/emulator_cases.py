import random

import cocotb
from cocotb.triggers import Timer

from cocotbext.stpdp05 import Chain, Host, LedBus


@cocotb.test()
async def stands_in_for_an_stp24dp05(dut):
    dut.fault.value, dut.over_temp.value = 0, 0
    host = Host(LedBus(dut), Chain("stp24dp05"))
    await Timer(1, "us")
    for order in ("RGB", "GRB", "BRG", "BGR"):
        word = random.getrandbits(24)
        await host.configure(order=order)
        for each in (word, word ^ 0xFFFFFF):
            dut.fault.value = each ^ 0xFFFFFF
            await host.write(each)
            await host.enable()
            assert (await host.detect(by_pin=order == "RGB")).status == each
            assert dut.pulled.value == each ^ 0xFFFFFF
    for dm_n, over_temp in ((0, 0), (1, 1), (1, 0)):
        dut.dm_n.value, dut.over_temp.value = dm_n, over_temp
        await Timer(1, "us")
        assert (dut.ef_n.value, dut.tf_n.value, dut.pulled.value == 0xFFFFFF) == (
            dm_n,
            1 - over_temp,
            bool(over_temp),
        )


@cocotb.test()
async def outputs_are_open_drain(dut):
    """Another device can pull a released output low without a fight."""
    dut.over_temp.value, dut.pull_low.value = 1, 1
    await Timer(1, "us")
    assert dut.pulled.value == 0
