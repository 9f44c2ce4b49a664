"""The cocotb tests that the benchmark times: random data through the fully checked bench."""

import os
import random
import resource
import time
from typing import Any

import cocotb

from cocotbext.stpdp05.bench import Bench
from cocotbext.stpdp05.suites.common import BITS, bench_on, random_word, show

_FRAMES_PER_BATCH = 256
_AMOUNT, _ROUNDS = int(os.environ["BENCH_AMOUNT"]), int(os.environ["BENCH_ROUNDS"])


async def _lap(bench: Bench, began: float) -> None:
    """The clock stops only once every check has caught up."""
    await bench.idle()
    bench.catch_up()
    bench.record.setup.setdefault("laps_s", []).append(time.perf_counter() - began)
    bench.record.setup["peak_mb"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


@cocotb.test()
async def frames(dut: Any) -> None:
    async with bench_on(dut) as bench:
        await show(bench, 1)
        bench.catch_up()
        for _ in range(_ROUNDS):
            began = time.perf_counter()
            for frame in range(1, _AMOUNT + 1):
                bench.host.write_nowait(random.getrandbits(BITS))
                if frame % _FRAMES_PER_BATCH == 0:
                    await bench.host.wait()
            await _lap(bench, began)
    assert bench.lane.frame_count == _AMOUNT * _ROUNDS + 1


@cocotb.test()
async def clocks(dut: Any) -> None:
    """A first frame fills the chain, so that every chip has moving data while the clocks are timed."""
    leaves_a_word_unlatched = _AMOUNT * _ROUNDS >= BITS
    async with bench_on(dut, expect={"frame_length": 1} if leaves_a_word_unlatched else {}) as bench:
        await show(bench, random_word())
        bench.catch_up()
        for _ in range(_ROUNDS):
            began = time.perf_counter()
            bench.program().shift(random.getrandbits(_AMOUNT), _AMOUNT)
            await _lap(bench, began)
