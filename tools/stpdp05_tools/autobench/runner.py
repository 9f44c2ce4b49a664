"""Running a plan: on the simulator that suits it, and once for each value of an input that is varied."""

from collections.abc import Callable
from pathlib import Path

from stpdp05.errors import InputError
from stpdp05.results.record import Record
from stpdp05.rules.signals.levels import UNKNOWN_LEVEL
from stpdp05.units import show_time

from ..sim.simulators import Simulator
from . import sweep
from .bench import Bench
from .controls import show_value
from .plan import Plan
from .trial import Onlooker, Trial

#: Icarus does so many cycles in less time than Verilator takes to compile.
SHORT_RUN_CYCLES = 100_000
TWO_STATES = "Verilator has two states, so it cannot show X: a register with no initial value begins at 0."


class Runner:
    """If there is a `faster` simulator, a run that turns out to be long begins anew on that."""

    def __init__(
        self,
        simulator: Simulator,
        faster: Simulator | None,
        runs: Path,
        onlooker: Onlooker,
        say: Callable[[str], None],
    ) -> None:
        self._simulator, self._faster, self._runs = simulator, faster, runs
        self._onlooker, self._say = onlooker, say

    def run(self, plan: Plan) -> Record:
        record, is_dead = self._run(plan)
        controls = plan.harness.controls
        if is_dead and any(reset.is_guessed for reset in controls.resets):
            self._say("No frame came, so the reset's other polarity is tried.")
            resets = [reset._replace(active_level=1 - reset.active_level) for reset in controls.resets]
            harness = plan.harness._replace(controls=controls._replace(resets=resets))
            second, is_dead = self._run(plan._replace(harness=harness))
            if not is_dead:
                return second
            record.notes.append("No frame came with the reset's other polarity either.")
        return record

    def _run(self, plan: Plan) -> tuple[Record, bool]:
        """Returns the record, and whether no frame came."""
        first = self._bench(self._simulator, plan)
        bench, plan, notes = self._choose(first, self._faster, plan) if self._faster else (first, plan, [])
        varied, records, are_dead = plan.harness.controls.varied, list[Record](), list[bool]()
        for value in varied.values if varied else [0]:
            if records and self._onlooker.interrupted.is_set():
                break
            trial = Trial(bench, sweep.plan_for(plan, value), value, self._onlooker)
            records.append(trial.run())
            are_dead.append(trial.is_dead)
            if varied:
                outcome = "no frame" if trial.is_dead else records[-1].verdict
                self._say(f"  {varied.name}={show_value(value)}: {outcome}")
        record = sweep.joined(records, are_dead, varied, bench.simulator.name) if varied else records[0]
        notes += [TWO_STATES] * (bench.simulator.name == "verilator")
        notes += [f"Compiler: {line}" for line in first.compiler_warnings]
        notes += [f"Waves: {bench.waves}"] * bench.waves.exists()
        record.notes = [next(plan.describe()), *record.notes, *notes]
        return record.stamp(bench.simulator.version), all(are_dead)

    def _choose(self, first: Bench, faster: Simulator, plan: Plan) -> tuple[Bench, Plan, list[str]]:
        """Every run begins on Icarus, which shows X and glitches. Returns notes on the choice too."""
        varied, short_ps = plan.harness.controls.varied, SHORT_RUN_CYCLES * plan.harness.controls.cycle_ps
        probe = Trial(first, plan, max(varied.values) if varied else 0, self._onlooker)
        findings = [each for part in probe.run(pause_ps=short_ps).walk() for each in part.findings]
        unknown = [each for each in findings if each["rule"] == UNKNOWN_LEVEL.name]
        if self._onlooker.interrupted.is_set() or not (probe.was_paused or unknown):
            return first, plan, []
        if any(each["rule"] == "glitch" for each in findings):
            return first, plan, ["It stayed on Icarus, because Verilator may not show the glitches."]
        reason = "Icarus shows X" if unknown else f"The run lasts over {show_time(short_ps)}"
        self._say(f"{reason}, so it begins anew on {faster.version}.")
        try:
            second = self._bench(faster, plan)
        except InputError as error:
            cause = " ".join(str(error).splitlines()[:2])
            return first, plan, [f"It stayed on Icarus, because on Verilator {cause}"]
        if unknown:
            when = show_time(min(each["time_ps"] for each in unknown))
            doubt = f"the X that Icarus shows on the pins at {when} (see --sim icarus)"
            plan = plan._replace(doubts=[*plan.doubts, doubt])
        return second, plan, []

    def _bench(self, simulator: Simulator, plan: Plan) -> Bench:
        folder = self._runs / f"{plan.harness.survey.design.top}-{simulator.name}"
        return Bench(simulator, plan.harness, plan.companions_orders(), folder, self._onlooker.watcher)
