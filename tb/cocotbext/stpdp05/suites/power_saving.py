"""STP16DPPS05's auto power-saving."""

from typing import Any

import cocotb

from stpdp05.model.prediction import SHUTDOWN

from .common import BITS, CHAIN, ONES, US, bench_on, show, variant


@cocotb.test()
async def shutdown_truth_table(dut: Any) -> None:
    """Rev 3, table 10. Only the latch counts: not the register, and not OE."""
    async with bench_on(dut) as bench:
        chip = bench.chips[0]
        assert chip.flags == SHUTDOWN
        for bit in range(BITS):
            for word, before, after in ((1 << bit, SHUTDOWN, 0), (0, 0, SHUTDOWN)):
                bench.program().shift(word, BITS)
                await bench.idle()
                assert chip.flags == before
                bench.program().latch()
                await bench.idle()
                assert chip.flags == after


@cocotb.test()
async def wake_up_time(dut: Any) -> None:
    """It delays the first picture after shutdown, and no later one."""
    async with bench_on(dut, variant(wake_ps=3 * US)) as bench:
        await show(bench, 0)
        await bench.host.write(1)
        since_le_rose = bench.host.timing.latch_width + bench.host.timing.latch_recovery
        await bench.idle(3 * US + CHAIN.delay_ps("t_plh2") - since_le_rose - 1)
        assert bench.sinking == 0
        await bench.idle(2)
        assert bench.sinking == 1
        await show(bench, ONES)
