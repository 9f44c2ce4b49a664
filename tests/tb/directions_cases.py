"""Pins are found by direction as well as by name. The chosen pins are in each test's record."""

import cocotb
import pytest

from cocotbext.stpdp05 import InputError, LedChain

IDLE = {"waive": ["no_activity", "unknown_level", "enable_before_first_latch"]}


@cocotb.test()
async def an_input_is_no_serial_data(dut):
    with pytest.raises(InputError, match=r"found no signal for sdi: .* sdi is no output"):
        LedChain(dut)
    LedChain(dut, sdi="sdo", **IDLE)


@cocotb.test()
async def a_panel_by_its_usual_names(dut):
    LedChain(dut, "hub", panel="hub75:16x8", **IDLE)


@cocotb.test()
async def lists_and_parts_as_in_a_file(dut):
    LedChain(dut, "hub", sdi="rgb0[1], ~RGB1[0:1]", row_select="sel[3:0]", **IDLE)


@cocotb.test()
async def an_inner_signal_and_a_second_output_are_named_in_the_verdict(dut):
    LedChain(dut, "own", **IDLE)
