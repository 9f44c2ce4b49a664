"""A design must take SDO outside its delay: 21.5 to 38 ns at 3.3 V (STP16DP05 rev 7, switching table)."""

import cocotb
import pytest
from cocotb.triggers import Timer

from cocotbext.stpdp05 import Chain, Host, HostTiming, LedBus, LedChain

#: After the 16 clocks of the read-out come the resume key and the picture.
CLOCKS_AFTER_THE_READ_OUT = 5 + 16


async def fault_map(dut, delay_ns, counts_on_old_bit, faults, **options):
    dut.delay_ns.value = delay_ns
    host = Host(LedBus(dut, "led"), Chain(), HostTiming.for_chain(Chain(), 5e6))
    await Timer(1, "us")
    leds = LedChain(dut, "led", **options)
    for channel in faults:
        leds.inject(1, channel)
    await host.detect()
    status = int(dut.heard.value) >> CLOCKS_AFTER_THE_READ_OUT - counts_on_old_bit
    return leds, ~status & 0xFFFF


@cocotb.test()
@cocotb.parametrize((("delay_ns", "counts_on_old_bit"), [(1, True), (21, True), (39, False), (90, False)]))
async def outside_the_delay(dut, delay_ns, counts_on_old_bit):
    leds, found = await fault_map(dut, delay_ns, counts_on_old_bit, [0, 5, 15])
    leds.expect_faults(found)
    assert found == 0x8021


@cocotb.test()
async def a_status_without_a_fault(dut):
    leds, found = await fault_map(dut, 90, False, [])
    leds.expect_faults(found)


@cocotb.test()
async def nothing_is_bound_to_sdo(dut):
    leds, _found = await fault_map(dut, 90, False, [5], sdo=None)
    with pytest.raises(AssertionError, match="No signal is bound to SDO"):
        leds.expect_faults(0)


@cocotb.test()
async def a_status_that_nobody_compares(dut):
    await fault_map(dut, 30, False, [5])


@cocotb.test()
@cocotb.parametrize(delay_ns=[22, 37], counts_on_old_bit=[True, False], faults=[[], [15], [5, 12]])
async def inside_the_delay(dut, delay_ns, counts_on_old_bit, faults):
    leds, found = await fault_map(dut, delay_ns, counts_on_old_bit, faults)
    with pytest.raises(AssertionError, match=r"takes SDO between 21\.5 ns and 38 ns after CLK"):
        leds.expect_faults(found)


@cocotb.test()
@cocotb.parametrize((("corner", "delay_ns", "counts_on_old_bit"), [("max", 30, True), ("typ", 30, False)]))
async def a_named_corner_has_its_own_delay(dut, corner, delay_ns, counts_on_old_bit):
    leds, found = await fault_map(dut, delay_ns, counts_on_old_bit, [5], corner=corner)
    leds.expect_faults(found)
