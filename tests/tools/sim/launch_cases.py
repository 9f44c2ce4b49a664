"""Ways in which a test can go wrong on the bench. test_launch.py runs them one at a time."""

import os
import time

import cocotb
from cocotb.triggers import Timer

from cocotbext.stpdp05.suites.common import bench_on, show, skip


@cocotb.test()
async def sound(dut):
    async with bench_on(dut) as bench:
        await show(bench, 1)


@cocotb.test()
async def asserts(dut):
    async with bench_on(dut) as bench:
        await show(bench, 1)
        assert bench.sinking == 2


@cocotb.test()
async def crashes(dut):
    os.abort()


@cocotb.test()
async def exits_quietly(dut):
    os._exit(0)


@cocotb.test()
async def hangs(dut):
    time.sleep(600)


@cocotb.test()
async def has_no_bench(dut):
    await Timer(1, "ns")


@cocotb.test()
async def moves_no_output(dut):
    async with bench_on(dut) as bench:
        await bench.host.write(0)


@cocotb.test()
async def leaves_an_expectation(dut):
    async with bench_on(dut) as bench:
        dut.stage[0].junction_c.value = 200
        await bench.host.write(0x8001)
        await bench.host.enable()


@cocotb.test()
async def ends_itself_early(dut):
    async with bench_on(dut) as bench:
        await show(bench, 1)
        cocotb.end_test()


@cocotb.test()
async def is_skipped(dut):
    skip("for the test")


@cocotb.test()
async def meddles_with_a_pin(dut):
    async with bench_on(dut, frame_level=True) as bench:
        await show(bench, 1)
        # A legal pulse that moves no output, so that no other check could notice it.
        for level in (0, 1):
            dut.host_sdi.value = level
            await Timer(1, "us")
