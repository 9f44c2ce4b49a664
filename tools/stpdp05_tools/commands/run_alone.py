"""`stpdp05 run` without a test file: it builds the bench itself."""

from argparse import Namespace
from dataclasses import replace
from functools import partial
from pathlib import Path

from stpdp05.errors import InputError
from stpdp05.results.record import Record

from ..autobench import survey
from ..autobench.plan import Plan
from ..autobench.runner import Runner, Simulators
from ..autobench.survey import Survey
from ..question import Question
from ..sim import processes
from ..sim.building import simulators
from ..sim.building.build import MissingModules
from ..sim.building.simulators import Simulator
from ..sim.designs.design import Design, is_vhdl
from ..sim.running.settings import Settings
from ..sim.watcher import Watcher
from ..watch.watch import Onlooker
from .watching import HANG_SECONDS, Console, run_and_report


def main(args: Namespace, design: Design, unchecked: list[str]) -> int:
    """The verdict is to name what is `unchecked`."""
    if args.test:
        raise InputError("--test chooses among the tests of a Python file, and none was given")
    question = Question(args, inputs=design.sources)
    settings = Settings.read(args, is_vhdl(design.sources[0]), default_timeout_s=HANG_SECONDS)
    return run_and_report(args, design.sources[0], partial(_run, args, design, question, settings, unchecked))


def _run(
    args: Namespace,
    design: Design,
    question: Question,
    settings: Settings,
    unchecked: list[str],
    runs: Path,
    console: Console,
) -> tuple[Record, bool]:
    simulator, found, left_out = _survey(args, design, settings, runs / f"{design.top}-survey", console)
    found = found._replace(design=replace(found.design, waves=settings.waves))
    plan = Plan.make(args, question, found, settings.seed, settings.timeout_s)
    if left_out:
        plan = plan.doubting(f"{', '.join(left_out)} (no source defines it)")
    for line in (f"Running {design.top} on {simulator.version}", plan.describe_bench(), plan.describe_pins()):
        console.say(line)
    is_our_choice = args.sim is None and simulator.name == "icarus"
    # Verilator knows less of a testbench's language and of the cells' models, and SDO is slow on both.
    suits_verilator = plan.harness.controls.clocks and not (design.cells or left_out or plan.harness.sdo)
    choice = Simulators(simulator, is_our_choice, _verilator() if is_our_choice and suits_verilator else None)
    with processes.noting_signals() as interrupted:
        onlooker = Onlooker(console, console.progress, interrupted)
        record = Runner(choice, runs, onlooker, console.say).run(plan)
    if args.vary and "=" not in args.vary[0]:
        record.setup["seed"] = settings.seed
    if unchecked:
        record.setup.setdefault("not_checked", []).extend(unchecked)
    return record, interrupted.is_set()


def _survey(
    args: Namespace, design: Design, settings: Settings, folder: Path, watcher: Watcher
) -> tuple[Simulator, Survey, list[str]]:
    """Returns a simulator that takes the design, its signals, and the modules that had to be left out."""

    def take(simulator: Simulator, design: Design) -> Survey:
        return survey.take(
            simulator, design, folder.resolve(), watcher, max(settings.timeout_s, HANG_SECONDS)
        )

    simulator = settings.simulator
    try:
        return simulator, take(simulator, design), []
    except MissingModules as error:
        if simulator.name != "icarus" or not any("=" in each for each in args.clock):
            raise
        found = take(simulator, replace(design, ignores_missing_modules=True))
        ports = {port.path for port in found.ports}
        if all(each.rpartition("=")[0].partition("[")[0] in ports for each in args.clock if "=" in each):
            raise
        return simulator, found, error.names
    except InputError as error:
        # Icarus lacks much of SystemVerilog.
        if args.sim or simulator.name != "icarus" or not (verilator := _verilator()):
            raise
        try:
            return verilator, take(verilator, design), []
        except MissingModules:
            raise
        except InputError as second:
            is_systemverilog = any(source.suffix == ".sv" for source in design.sources)
            raise second if is_systemverilog else error from None


def _verilator() -> Simulator | None:
    found = simulators.survey()["verilator"]
    return found if isinstance(found, Simulator) else None
