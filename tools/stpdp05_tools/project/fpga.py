"""`make fpga`: bitstreams, their size and speed, and the suites on the synthesized chips."""

import json
import shutil
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from stpdp05 import Chain
from stpdp05.errors import InputError
from stpdp05.results.record import PASSED

from ..parallel import in_parallel
from ..report import console
from ..sim import launch, regression
from ..sim.simulators import choose
from ..sources import ROOT, rtl
from . import netlist
from .task import OUT, read_verilog, run_task, tool, warm_up, yosys

_FOLDER = OUT / "fpga"
_NETLIST_PARTS = ("stp16dp05", "stp16dpps05", "stp24dp05")


class Target(NamedTuple):
    top: str
    mhz: int
    #: On the UP5K.
    most_cells: int | None = None


TARGETS = (
    Target("chip_top", 50, 100),
    Target("emulator_top", 50),
    Target("host_top", 60),
    Target("selftest_top", 12),
)


def build(target: Target, family: str, folder: Path) -> tuple[str, ...]:
    """Returns a row of the table. A missed target is an error, and leaves no bitstream."""
    name, ice40 = f"{target.top}-{family}", family == "ice40"
    files = rtl() + sorted((ROOT / "fpga").glob("*.v"))
    yosys(
        f"""{read_verilog(files, folder)}
        hierarchy -check -top {target.top}; proc; flatten; tribuf
        check -assert; select -assert-none t:$*latch*
        synth_{family} -top {target.top} -json {name}.json""",
        folder,
    )
    pins = ROOT / "fpga" / f"{target.top}.{'pcf' if ice40 else 'lpf'}"
    kind = pins.suffix[1:]
    device = (
        ["--up5k", "--package", "sg48", "--asc"] if ice40 else ["--25k", "--package", "CABGA381", "--textcfg"]
    )
    constraints = (
        [f"--{kind}", Path(shutil.copy(pins, folder)).name]
        if pins.exists()
        else [f"--{kind}-allow-unconstrained"]
    )
    # nextpnr itself fails when a clock misses --freq.
    options = [
        "--json",
        f"{name}.json",
        "--freq",
        str(target.mhz),
        "--seed",
        "1",
        "--report",
        f"{name}.report",
        "--log",
        f"{name}.log",
    ]
    tool(f"yowasp-nextpnr-{family}", *device, f"{name}.routed", *constraints, *options, folder=folder)
    report = json.loads((folder / f"{name}.report").read_text())
    cells = report["utilization"]["ICESTORM_LC" if ice40 else "TRELLIS_COMB"]["used"]
    mhz = min(clock["achieved"] for net, clock in report["fmax"].items() if "clk" in net)
    if ice40 and target.most_cells and cells > target.most_cells:
        raise InputError(f"{target.top} takes {cells} logic cells, and the target is {target.most_cells}")
    bitstream = f"{target.top}.{'bin' if ice40 else 'bit'}"
    tool("yowasp-icepack" if ice40 else "yowasp-ecppack", f"{name}.routed", bitstream, folder=folder)
    return (
        target.top,
        "iCE40 UP5K" if ice40 else "ECP5-25F",
        str(cells),
        f"{mhz:.1f} MHz",
        f"{target.mhz} MHz",
        str((folder / bitstream).relative_to(ROOT)),
    )


def _suites_on_netlist(part: str) -> bool:
    run, folder = regression.Run(Chain(part), frame_level=True), _FOLDER / part
    folder.mkdir()
    # The iCE40 cells are replaced by Yosys's own simulation models of them.
    yosys(
        f"""{read_verilog(rtl(), folder)}; {netlist.elaborate(run.chain.profile)}
        synth_ice40 -top {netlist.NETLIST}; write_verilog -noattr mapped.v; design -reset
        read_verilog -defer -D NO_ICE40_DEFAULT_ASSIGNMENTS +/ice40/cells_sim.v; read_verilog mapped.v
        hierarchy -top {netlist.NETLIST}; proc; flatten; opt_expr -keepdc; opt_clean -purge
        write_verilog -noattr netlist.v""",
        folder,
    )
    job = regression.job_for(run, choose(None), folder)
    result = launch.run(
        replace(
            job,
            design=replace(job.design, sources=netlist.bench_with(folder / "netlist.v")),
            cache=OUT / "builds",
        )
    )
    passed = sum(test.verdict == PASSED for test in result.children)
    print(
        f"{part}, iCE40 netlist: {passed} tests passed"
        if result.verdict == PASSED
        else console.render(result)
    )
    return result.verdict == PASSED


def main() -> int:
    shutil.rmtree(_FOLDER, ignore_errors=True)
    _FOLDER.mkdir(parents=True)
    print("Synthesizing, placing and routing; the tools' first start takes a minute", flush=True)
    warm_up()
    by_family = in_parallel(
        lambda family: [build(target, family, _FOLDER) for target in TARGETS], ("ice40", "ecp5")
    )
    print(
        *console.table(
            [("top", "device", "cells", "Fmax", "needed", "bitstream"), *by_family[0], *by_family[1]]
        ),
        sep="\n",
        flush=True,
    )
    return int(not all(in_parallel(_suites_on_netlist, _NETLIST_PARTS)))


if __name__ == "__main__":
    run_task(main)
