"""Run by cocotb's pytest plug-in, which runs a fixture before its test."""

from pathlib import Path

import pytest
from cocotb.triggers import Timer

from cocotbext.stpdp05 import InputError, LedChain


@pytest.mark.cocotb_runner
@pytest.mark.cocotb_timescale(unit="1ns", precision="1ps")
def test_run(hdl):
    hdl.toplevel, hdl.sources = "bare_pins", [Path(__file__).with_name("bare_pins.v")]
    hdl.build(always=True)
    hdl.test()


def refusal(dut):
    with pytest.raises(InputError) as error:
        LedChain(dut, "led")
    return str(error.value)


@pytest.fixture
async def returned(dut):
    return refusal(dut)


@pytest.fixture
async def yielded(dut):
    yield refusal(dut)


@pytest.fixture
def plain(dut):
    return refusal(dut)


async def test_a_fixture_is_refused(dut, returned, yielded, plain):
    assert all("inside the test" in each for each in (returned, yielded, plain))
    LedChain(dut, "led", waive=["no_activity", "unknown_level"])
    await Timer(1, "ns")
