"""cocotbext-spi's master on a bare register, with no checks. It needs cocotb 1, so it has its own venv.
Run as a script in an empty folder, it leaves its speed in bits per second in the file `speed`."""

import random
import time
from pathlib import Path
from typing import Any

import cocotb

from cocotbext.spi import SpiBus, SpiConfig, SpiMaster

WORDS = 1500


@cocotb.test()
async def words(dut: Any) -> None:
    master = SpiMaster(SpiBus.from_entity(dut), SpiConfig(word_width=16, sclk_freq=25e6))
    data = [random.getrandbits(16) for _ in range(WORDS)]
    began = time.perf_counter()
    await master.write(data)
    elapsed = time.perf_counter() - began
    assert int(dut.bits.value) == data[-1]
    Path("speed").write_text(str(16 * WORDS / elapsed))


if __name__ == "__main__":
    from cocotb.runner import get_runner

    runner = get_runner("icarus")
    runner.build(sources=[Path(__file__).with_name("register.v")], hdl_toplevel="register", build_dir=".")
    runner.test("spi_peer", "register", extra_env={"COCOTB_RESOLVE_X": "ZEROS"})
