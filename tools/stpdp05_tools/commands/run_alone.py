"""`stpdp05 run` without a test file: it builds the bench itself."""

import sys
import time
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from stpdp05.errors import InputError
from stpdp05.results.record import Record

from ..autobench import survey, sweep
from ..autobench.plan import Plan
from ..autobench.runner import Runner, Simulators
from ..autobench.survey import Survey
from ..autobench.trial import Onlooker
from ..question import Question, save_pictures
from ..report import OUTPUTS, present, save_views
from ..report.console import harmless
from ..report.progress import show_progress
from ..sim import folders, processes, simulators
from ..sim.build import MissingModules
from ..sim.design import Design, is_vhdl
from ..sim.job import Watcher
from ..sim.settings import Settings
from ..sim.simulators import Simulator

_HANG_SECONDS, _SECONDS_BETWEEN_LINES = 30, 15


def main(args: Namespace, design: Design, unchecked: list[str]) -> int:
    """The verdict is to name what is `unchecked`."""
    if args.test:
        raise InputError("--test chooses among the tests of a Python file, and none was given")
    question = Question.read(args, inputs=design.sources)
    settings = Settings.read(args, is_vhdl(design.sources[0]), default_timeout_s=_HANG_SECONDS)
    console = _Console(args.verbose, is_json=args.json)
    with folders.claimed(args.out) as out, processes.stopping_on_signals():
        # An old pass must not outlive a run that breaks off.
        for path in (*(out / name for name in OUTPUTS), args.junit, args.html):
            if path and path.is_file() and not path.is_symlink():
                path.unlink()
        try:
            record, was_interrupted = _run(args, design, question, settings, out / "runs", console)
        finally:
            show_progress(None)
        if unchecked:
            record.setup.setdefault("not_checked", []).extend(unchecked)
        save_pictures(sweep.shown(record), args)
        report = save_views(record, out)
    status = present(record, design.sources[0], args.json, args.junit, args.html)
    console.say(f"Report: {report}")
    if was_interrupted:
        raise KeyboardInterrupt
    return status


def _run(
    args: Namespace, design: Design, question: Question, settings: Settings, runs: Path, console: "_Console"
) -> tuple[Record, bool]:
    """Returns the record, and whether Ctrl-C cut it short."""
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
    return record, interrupted.is_set()


def _survey(
    args: Namespace, design: Design, settings: Settings, folder: Path, watcher: Watcher
) -> tuple[Simulator, Survey, list[str]]:
    """Returns a simulator that takes the design, its signals, and the modules that had to be left out."""

    def take(simulator: Simulator, design: Design) -> Survey:
        return survey.take(
            simulator, design, folder.resolve(), watcher, max(settings.timeout_s, _HANG_SECONDS)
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


class _Console(Watcher):
    """With JSON on the standard output, all else goes to the standard error."""

    def __init__(self, verbose: bool, is_json: bool) -> None:
        self._verbose, self._file = verbose, sys.stderr if is_json else sys.stdout
        self._last_line = time.monotonic()

    def say(self, line: str) -> None:
        show_progress(None)
        print(harmless(line), file=self._file, flush=True)
        self._last_line = time.monotonic()

    def progress(self, share: float, words: str) -> None:
        if sys.stderr.isatty() and not self._verbose:
            show_progress(share, words)
        elif time.monotonic() - self._last_line > _SECONDS_BETWEEN_LINES:
            self.say(f"  at {words}")

    def compiling(self, files_done: int, files: int, with_library: bool) -> None:
        show_progress(min(files_done / files, 1), "compiling")

    def output(self, text: str) -> None:
        if self._verbose:
            print(harmless(text), end="", file=self._file, flush=True)
