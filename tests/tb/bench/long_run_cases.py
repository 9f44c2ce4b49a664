"""A run that is too long to play in one piece. test_modes.py runs it."""

import cocotb

from cocotbext.stpdp05.suites.common import bench_on, random_word, show


@cocotb.test()
async def many_frames(dut):
    """Enough for several programs, and for a program of several scripts."""
    words = [random_word() for _ in range(1000)]
    async with bench_on(dut) as bench:
        await show(bench, 1)
        for word in words:
            bench.host.write_nowait(word)
        await bench.host.dim(0.5, 400_000, cycles=2100)
    assert [frame.channels for frame in bench.lane.frames] == words
