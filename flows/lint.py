"""Verilator's lint with every warning on, over each Verilog top and profile: part of `make lint`."""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from stpdp05.parts.profiles import PROFILES
from stpdp05_tools.autobench.verilog import RECORDER
from stpdp05_tools.sim.building.simulators import choose
from stpdp05_tools.sources import ROOT, bench, rtl, timed

from .task import run_task


def _tops() -> Iterator[tuple[str, list[Path], list[str]]]:
    for name in PROFILES:
        yield "stpdp05_emulator", rtl(), [f'-GPART="{name}"']
        for chips in (1, 256):
            yield "stpdp05_host", rtl(), [f'-GPART="{name}"', f"-GCHIPS={chips}"]
    for part in dict.fromkeys(profile.part for profile in PROFILES.values()):
        if (ROOT / "rtl" / f"{part}.v").exists():
            yield part, rtl(), []
            yield f"{part}_timed", timed(), ["--timing"]
        # The bench's registers are written and read by cocotb, which the lint cannot see.
        yield (
            "stpdp05_bench",
            bench(),
            ["--timing", "-Wno-style", "-Wno-WAITCONST", f'-GPART="{part}"', "-GCHIPS=2"],
        )
    yield "stpdp05_chain", timed(), ["--timing", "-GCHIPS=2"]
    yield "stpdp05_recorder", [RECORDER], ["--timing", "-Wno-BLKSEQ"]
    yield "hub75_top", sorted((ROOT / "examples" / "hub75").glob("*.v")), []
    boards = sorted((ROOT / "fpga").glob("*.v"))
    for board in boards:
        yield board.stem, rtl() + boards, []


def main() -> int:
    verilator, tops, failed = choose("verilator"), list(_tops()), 0
    for top, files, options in tops:
        # A register's initial value is in its declaration on purpose.
        command = [
            verilator.program,
            "--lint-only",
            "--quiet",
            "-Wall",
            "-Wno-PROCASSINIT",
            "--top-module",
            top,
            *options,
        ]
        names = [str(path.relative_to(ROOT)) for path in files]
        failed += bool(subprocess.run([*command, *names], cwd=ROOT, env=verilator.environment()).returncode)
    print(
        f"Verilator's lint: {len(tops) - failed} of {len(tops)} tops are clean",
        file=sys.stderr if failed else sys.stdout,
    )
    return int(bool(failed))


if __name__ == "__main__":
    run_task(main)
