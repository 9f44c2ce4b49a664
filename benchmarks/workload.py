"""The cocotb test that the benchmark times: random frames through the fully checked bench."""

import os
import random
import resource
import time
from typing import Any

import cocotb

from cocotbext.stpdp05.suites.common import BITS, bench_on, show

_BITS_PER_BATCH = 1 << 14


@cocotb.test()
async def frames(dut: Any) -> None:
    count = int(os.environ["BENCH_FRAMES"])
    async with bench_on(dut) as bench:
        await show(bench, 1)
        began = time.perf_counter()
        for frame in range(1, count + 1):
            bench.host.write_nowait(random.getrandbits(BITS))
            if frame % max(_BITS_PER_BATCH // BITS, 1) == 0:
                await bench.host.wait()
        await bench.idle()
        for monitor in bench.monitors:
            monitor.flush()
        bench.record.setup["wall_s"] = time.perf_counter() - began
        bench.record.setup["peak_mb"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    assert bench.checker.frame_count == count + 1
