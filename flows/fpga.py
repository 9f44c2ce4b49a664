"""`make fpga`: bitstreams, their size and speed, and the suites on the synthesized chips."""

import json
import os
import shutil
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from stpdp05 import Chain
from stpdp05.errors import InputError, not_one_of
from stpdp05.results.record import PASSED
from stpdp05_tools.parallel import in_parallel
from stpdp05_tools.report import console
from stpdp05_tools.sim.building.simulators import choose
from stpdp05_tools.sim.running import launch, regression
from stpdp05_tools.sources import ROOT, rtl

from . import netlist
from .task import OUT, read_verilog, run_task, tool, warm_up, yosys

_FOLDER = OUT / "fpga"
#: The ULX3S is sold with each of these, and a bitstream fits only its own.
_ECP5_SIZES, _ECP5_SIZE = ("12", "25", "45", "85"), os.environ.get("ECP5") or "25"
_NETLIST_PARTS = ("stp16dp05", "stp16dpps05", "stp24dp05")


class Target(NamedTuple):
    top: str
    mhz: int
    #: On the UP5K.
    most_cells: int | None = None
    #: Whether the ULX3S needs a wrapper around it, which is called ulx3s_<top>.
    has_ulx3s_wrapper: bool = False
    #: Where its top and its pin files are, and the kinds of FPGA that it is built for.
    folder: Path = ROOT / "fpga"
    families: tuple[str, ...] = ("ice40", "ecp5")


TARGETS = (
    Target("chip_top", 50, 100),
    Target("emulator_top", 50),
    Target("host_top", 60, has_ulx3s_wrapper=True),
    Target("selftest_top", 25, has_ulx3s_wrapper=True),
    Target("hub75_top", 12, folder=ROOT / "examples" / "hub75", families=("ice40",)),
)


class _Family(NamedTuple):
    """What differs between the two kinds of FPGA."""

    device: str
    #: nextpnr's options for the device. The last one takes the name of the routed design.
    options: tuple[str, ...]
    pin_format: str
    logic_cell: str
    packer: str
    bitstream_format: str


_FAMILIES = {
    "ice40": _Family(
        "iCE40 UP5K", ("--up5k", "--package", "sg48", "--asc"), "pcf", "ICESTORM_LC", "icepack", "bin"
    ),
    "ecp5": _Family(
        f"ECP5-{_ECP5_SIZE}F",
        (f"--{_ECP5_SIZE}k", "--package", "CABGA381", "--textcfg"),
        "lpf",
        "TRELLIS_COMB",
        "ecppack",
        "bit",
    ),
}


def build(target: Target, family_name: str, folder: Path) -> tuple[str, ...]:
    """Returns a row of the table. A missed target is an error, and leaves no bitstream."""
    family, name = _FAMILIES[family_name], f"{target.top}-{family_name}"
    top = f"ulx3s_{target.top}" if family_name == "ecp5" and target.has_ulx3s_wrapper else target.top
    files = rtl() + sorted(target.folder.glob("*.v"))
    yosys(
        f"""{read_verilog(files, folder)}
        hierarchy -check -top {top}; proc; flatten; tribuf
        check -assert; select -assert-none t:$*latch*
        synth_{family_name} -top {top} -json {name}.json""",
        folder,
    )
    # nextpnr itself fails when a clock misses --freq.
    options = [*family.options, f"{name}.routed", *_pin_options(target.folder / top, family, folder)]
    options += ["--json", f"{name}.json", "--freq", str(target.mhz), "--seed", "1"]
    options += ["--report", f"{name}.report", "--log", f"{name}.log"]
    tool(f"yowasp-nextpnr-{family_name}", *options, folder=folder)

    report = json.loads((folder / f"{name}.report").read_text())
    cells = report["utilization"][family.logic_cell]["used"]
    mhz = min(clock["achieved"] for net, clock in report["fmax"].items() if "clk" in net)
    if family_name == "ice40" and target.most_cells and cells > target.most_cells:
        raise InputError(f"{target.top} takes {cells} logic cells, and the target is {target.most_cells}")
    bitstream = folder / f"{target.top}.{family.bitstream_format}"
    tool(f"yowasp-{family.packer}", f"{name}.routed", bitstream.name, folder=folder)
    return (
        target.top,
        family.device,
        str(cells),
        f"{mhz:.1f} MHz",
        f"{target.mhz} MHz",
        str(bitstream.relative_to(ROOT)),
    )


def _pin_options(top: Path, family: _Family, folder: Path) -> list[str]:
    pin_list = top.with_suffix(f".{family.pin_format}")
    if not pin_list.exists():
        return [f"--{family.pin_format}-allow-unconstrained"]
    shutil.copy(pin_list, folder)
    return [f"--{family.pin_format}", pin_list.name]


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
    if _ECP5_SIZE not in _ECP5_SIZES:
        raise not_one_of("ECP5", _ECP5_SIZE, _ECP5_SIZES)
    only, tops = os.environ.get("ONLY"), [target.top for target in TARGETS]
    if only and only not in tops:
        raise not_one_of("ONLY", only, tops)
    targets = [target for target in TARGETS if not only or target.top == only]
    shutil.rmtree(_FOLDER, ignore_errors=True)
    _FOLDER.mkdir(parents=True)
    print("Synthesizing, placing and routing; the tools' first start takes a minute", flush=True)
    warm_up()
    by_family = in_parallel(
        lambda family: [build(target, family, _FOLDER) for target in targets if family in target.families],
        _FAMILIES,
    )
    headings = ("top", "device", "cells", "Fmax", "needed", "bitstream")
    print("\n".join(console.table([headings, *(row for rows in by_family for row in rows)])), flush=True)
    return 0 if only else int(not all(in_parallel(_suites_on_netlist, _NETLIST_PARTS)))


if __name__ == "__main__":
    run_task(main)
