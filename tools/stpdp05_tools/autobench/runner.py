"""Running a plan: on the simulator that suits it, and once for each value of an input that is varied."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from stpdp05.errors import InputError
from stpdp05.results.record import Record
from stpdp05.rules.signals.levels import UNKNOWN_LEVEL
from stpdp05.units import show_time

from ..sim.building.simulators import TWO_STATES, Simulator
from ..watch.watch import Onlooker
from . import sweep
from .bench import AutoBench
from .controls import show_value
from .plan import Plan
from .trial import Trial, TrialResult

#: Icarus does so many cycles in less time than Verilator takes to compile.
SHORT_RUN_CYCLES = 100_000


class Simulators(NamedTuple):
    first: Simulator
    #: Whether that is Icarus and the user has not asked for it.
    is_our_choice: bool
    #: The one for a run that turns out to be long, if any.
    faster: Simulator | None


class Runner:
    def __init__(
        self, simulators: Simulators, runs: Path, onlooker: Onlooker, say: Callable[[str], None]
    ) -> None:
        self._simulators, self._runs, self._onlooker, self._say = simulators, runs, onlooker, say

    def run(self, plan: Plan) -> Record:
        record, is_dead = self._run(plan)
        controls = plan.harness.controls
        if is_dead and any(reset.is_guessed for reset in controls.resets):
            self._say("No frame came, so the reset's other polarity is tried.")
            resets = [reset._replace(active_level=1 - reset.active_level) for reset in controls.resets]
            second, is_dead = self._run(plan.with_harness(controls=controls._replace(resets=resets)))
            if not is_dead:
                return second
            record.notes.append("No frame came with the reset's other polarity either.")
        return record

    def _run(self, plan: Plan) -> tuple[Record, bool]:
        """Returns the record, and whether no frame came."""
        bench = self._bench(self._simulators.first, plan)
        notes, outcomes = [f"Compiler: {line}" for line in bench.compiler_warnings], list[TrialResult]()
        if self._simulators.is_our_choice:
            bench, plan, probe = self._probe(bench, plan)
            notes += [note for note in probe.record.notes if note.startswith("Simulator:")]
            # A cleared register is only a guess where an `always @*` has not run yet. Verilator runs it.
            if probe.was_paused or (plan.harness.clears_registers and self._simulators.faster):
                bench, plan = self._move_on(bench, plan, probe, notes)
            elif not plan.harness.controls.varied:
                outcomes = [probe]
        outcomes = outcomes or self._each_value(bench, plan)
        varied = plan.harness.controls.varied
        record = sweep.joined(outcomes, varied, bench.simulator.name) if varied else outcomes[0].record
        notes += [TWO_STATES] * (bench.simulator.name == "verilator")
        notes += [f"Waves: {bench.waves}"] * bench.waves.exists()
        record.notes = list(dict.fromkeys([plan.describe_bench(), *record.notes, *notes]))
        return record.stamp(bench.simulator.version), all(each.is_dead for each in outcomes)

    def _each_value(self, bench: AutoBench, plan: Plan) -> list[TrialResult]:
        varied, outcomes = plan.harness.controls.varied, list[TrialResult]()
        for value in varied.values if varied else [0]:
            outcomes.append(last := Trial(bench, sweep.plan_for(plan, value), value, self._onlooker).run())
            if varied:
                verdict = "no frame" if last.is_dead else last.record.verdict
                self._say(f"  {varied.name}={show_value(value)}: {verdict}")
            if self._onlooker.interrupted.is_set():
                break
        return outcomes

    def _probe(self, bench: AutoBench, plan: Plan) -> tuple[AutoBench, Plan, TrialResult]:
        """The first cycles, on Icarus. It shows X, which an FPGA may cure: its registers begin at 0."""
        probe = self._first_cycles(bench, plan)
        if plan.question.strict or not (unknown := _times_of_x(probe)):
            return bench, plan, probe
        self._say("The pins have X, so it begins anew with every register at 0, as in an FPGA.")
        plan = plan.with_harness(clears_registers=True)
        bench = self._bench(bench.simulator, plan)
        cleared = self._first_cycles(bench, plan)
        if _times_of_x(cleared):
            return bench, plan, cleared
        when = show_time(min(unknown))
        doubts = [f"the power-up (a pin is X at {when} unless registers and memories begin at 0)"]
        if any("$readmem" in each for each in probe.record.notes):
            doubts.append("the words that a data file lacks")
        cleared.record.setup.setdefault("not_checked", []).extend(doubts)
        return bench, plan.doubting(*doubts), cleared

    def _move_on(
        self, bench: AutoBench, plan: Plan, probe: TrialResult, notes: list[str]
    ) -> tuple[AutoBench, Plan]:
        """To Verilator. If there is a reason to stay, it is added to the `notes`."""
        if (faster := self._simulators.faster) is None:
            return bench, plan
        if (
            probe.has_floated
            or _times_of_x(probe)
            or any("glitch" in each.counts for each in probe.record.walk())
        ):
            notes.append("It stayed on Icarus, because Verilator may not show its X, Z or glitches.")
            return bench, plan
        self._say(
            f"{'The run is long, so it' if probe.was_paused else 'It'} begins anew on {faster.version}."
        )
        try:
            second = self._bench(faster, plan.with_harness(clears_registers=False))
        except InputError as error:
            notes.append(f"It stayed on Icarus, because on Verilator {' '.join(str(error).splitlines()[:2])}")
            return bench, plan
        if plan.harness.clears_registers:
            return second, plan
        # An inner X may hold the pins still without ever reaching them.
        if _traffic(self._first_cycles(second, plan)) != _traffic(probe):
            if plan.question.strict:
                notes.append(
                    "It stayed on Icarus, because the design acts otherwise if its registers begin at 0."
                )
                return bench, plan
            return second, plan.doubting(
                "the power-up (the design acts otherwise on Icarus, where registers begin at X)"
            )
        if probe.is_dead:
            return second, plan.doubting("X (no frame came before the move to Verilator)")
        return second, plan

    def _first_cycles(self, bench: AutoBench, plan: Plan) -> TrialResult:
        controls = plan.harness.controls
        value = max(controls.varied.values) if controls.varied else 0
        return Trial(bench, plan, value, self._onlooker).run(SHORT_RUN_CYCLES * controls.cycle_ps)

    def _bench(self, simulator: Simulator, plan: Plan) -> AutoBench:
        folder = self._runs / f"{plan.harness.survey.design.top}-{simulator.name}"
        return AutoBench(simulator, plan.harness, plan.companions_orders(), folder, self._onlooker.watcher)


def _times_of_x(outcome: TrialResult) -> list[int]:
    findings = [each for part in outcome.record.walk() for each in part.findings if not each["waived"]]
    return [each["time_ps"] for each in findings if each["rule"] == UNKNOWN_LEVEL.name]


def _traffic(outcome: TrialResult) -> list[object]:
    return [(part.setup.get("clocks"), part.frames) for part in outcome.record.walk()]
