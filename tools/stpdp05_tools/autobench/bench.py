"""A bench that has been written and compiled, and how to start it."""

import json
import shutil
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from stpdp05.errors import InputError

from ..capture.base import Source
from ..sim.building import build, cocotb_runner, complaints
from ..sim.building.simulators import Simulator
from ..sim.designs import data_files
from ..sim.designs.design import Design, Literal
from ..sim.watcher import Watcher
from . import verilog, vhdl
from .harness import TOP, Harness, Role
from .stream import Launch
from .survey import steps_of

_COMPANION = "stpdp05_tools.autobench.companion"


class AutoBench:
    """`chips` is what the companion must know to drive SDO. It is empty if the design has none."""

    def __init__(
        self,
        simulator: Simulator,
        harness: Harness,
        chips: Mapping[str, object],
        folder: Path,
        watcher: Watcher,
    ) -> None:
        self.simulator, self.harness, self.log = simulator, harness, folder / "sim.log"
        self._in_vhdl = simulator.name == "ghdl"
        self._companions_orders = {
            "chain": None,
            **chips,
            "clear": harness.clears_registers,
            **self._inner_nets(),
        }
        shutil.rmtree(folder, ignore_errors=True)
        self._folder = data_files.lay_out(harness.survey.design, folder.resolve())
        self._design = build.afresh(simulator, self._written(), self._folder, watcher)
        build_log = (self._folder / build.LOG).read_text(errors="replace")
        self.compiler_warnings = complaints.compiler_warnings(build_log)

    @property
    def has_a_companion(self) -> bool:
        return any(self._companions_orders.values())

    @property
    def waves(self) -> Path:
        return self._folder / cocotb_runner.WAVES

    def launch(self, value: int, samples_pipe: int, orders_pipe: int) -> Launch:
        """`value` is that of the input that is varied."""
        varied = self.harness.controls.varied
        digits = f"{value:0{len(varied.wires) if varied else 1}b}"
        given = {"stpdp05_samples": samples_pipe, "stpdp05_orders": orders_pipe, Role.VARIED.value: digits}
        design, plusargs = self._design, [f"+{name}={each}" for name, each in given.items()]
        plusargs += [f"+stpdp05_clock={each.low_ps},{each.high_ps}" for each in self.harness.controls.clocks]
        if self._in_vhdl:
            generics = {name: Literal(each) for name, each in given.items()}
            design, plusargs = replace(design, parameters={**design.parameters, **generics}), []
        start = cocotb_runner.start(self.simulator, design, self._folder, plusargs)
        env = cocotb_runner.environment(self.simulator, "cocotb.regression:_run_regression") | start.env
        env |= {
            "COCOTB_TEST_MODULES": _COMPANION,
            "COCOTB_LOG_LEVEL": "CRITICAL",
            "GPI_LOG_LEVEL": "ERROR",
            "STPDP05_COMPANION": json.dumps(self._companions_orders),
        }
        return Launch(start.command, env, self._folder, self.log)

    def _written(self) -> Design:
        design = self.harness.survey.design
        has_main_program = self.simulator.name == "verilator" and not self.has_a_companion
        if self._in_vhdl:
            top, recorder, text = self._folder / f"{TOP}.vhd", vhdl.RECORDER, vhdl.text(self.harness)
        else:
            top, recorder = self._folder / f"{TOP}.v", verilog.RECORDER
            text = verilog.text(self.harness, has_main_program)
        top.write_text(text, encoding="utf-8")
        return replace(
            design,
            top=TOP,
            sources=[*design.sources, recorder, top],
            parameters=design.parameters if self._in_vhdl else {},
            under_cocotb=self.has_a_companion,
            main_program=verilog.MAIN_PROGRAM if has_main_program else None,
            visible=[TOP] if self.has_a_companion and not design.waves else [],
        )

    def _inner_nets(self) -> dict[str, list[object]]:
        """GHDL has no names for them, so they are driven through VPI."""
        orders: dict[str, list[object]] = {"clocks": [], "levels": []}
        for wire, (role, bit) in self.harness.forced.items() if self._in_vhdl else ():
            if wire.signal.width > 1 or role not in (Role.CLOCK, Role.LEVEL):
                raise InputError(_only_single_bits(wire))
            if role is Role.CLOCK:
                orders["clocks"].append((steps_of(wire.signal), self.harness.controls.clocks[bit].period_ps))
            else:
                orders["levels"].append((steps_of(wire.signal), bit))
        return orders


def _only_single_bits(wire: Source) -> str:
    return f"cannot drive {wire.signal.path}: in VHDL, only --clock and --set take an inner net, of one bit"
