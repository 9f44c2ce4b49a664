"""Pins are found by their usual names. test_led_chain.py runs these on names.v."""

import cocotb
import pytest

from cocotbext.stpdp05 import InputError, LedBus


def names(bus):
    return [wire.name for wire in bus.lane(0).values()]


@cocotb.test()
async def as_on_a_74hc595(dut):
    assert names(LedBus(dut, "a")) == ["a_sh_cp", "a_ds", "a_st_cp", "a_oe_b"]


@cocotb.test()
async def a_rare_name_gives_way(dut):
    assert names(LedBus(dut, "b")) == ["b_sck", "b_mosi", "b_lat", "b_blank"]


@cocotb.test()
async def the_system_clock_is_not_taken_for_clk(dut):
    with pytest.raises(InputError, match="clk and sh_cp could each be clk"):
        LedBus(dut)
    assert names(LedBus(dut, clk="sh_cp")) == ["sh_cp", "ds", "st_cp"]
