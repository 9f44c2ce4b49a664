"""One run of a bench, from its reset to its record."""

import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from stpdp05.results.record import Record
from stpdp05.rules.signals.levels import UNKNOWN_LEVEL
from stpdp05.traffic.trace import FOREVER
from stpdp05.units import show_time

from ..sim.designs import data_files
from ..watch.schedule import Bounds, Ending
from ..watch.watch import Onlooker, Watch
from .bench import AutoBench
from .plan import Plan
from .stream import Hang, Stream
from .transcript import Transcript


class TrialResult(NamedTuple):
    record: Record
    #: Whether it ran to its end without a frame.
    is_dead: bool
    was_paused: bool
    #: Whether a pin was ever floating.
    has_floated: bool


class Trial:
    """`value` is that of the input that is varied."""

    def __init__(self, bench: AutoBench, plan: Plan, value: int, onlooker: Onlooker) -> None:
        self._bench, self._plan, self._value, self._onlooker = bench, plan, value, onlooker
        question, controls = plan.question, plan.harness.controls
        wiring = question.wiring(plan.pins.without_sdo)
        recording = replace(question.recording(wiring), rounded=plan.harness.survey.has_steps_finer_than_ps)
        is_compiled = bench.simulator.name == "verilator" and bool(controls.clocks)
        bounds = Bounds.of(controls.cycle_ps, is_compiled, wakes_python=bool(plan.harness.sdo))
        watch = self._watch = Watch(
            question, wiring, recording, plan.wishes, bounds, onlooker, controls.reset_ps
        )
        watch.open_leds(plan.faults)
        self._checker, self._schedule, self._life = watch.checker, watch.schedule, watch.life
        self._transcript = Transcript(bench.log, onlooker.watcher)
        #: What went wrong with the simulator, and whether the design ended the run.
        self._trouble, self._has_finished = "", False
        self._was_paused = False

    def run(self, pause_ps: int = FOREVER) -> TrialResult:
        """If it would go on after `pause_ps`, it stops there."""
        began, launch = time.monotonic(), partial(self._bench.launch, self._value)
        with closing(Stream(launch, len(self._plan.harness.taps), self._plan.timeout_s)) as stream:
            try:
                self._follow(stream, pause_ps)
            except Hang as hang:
                self._trouble = f"the simulator hung after {show_time(self._life.now)}: {hang}"
        self._transcript.catch_up(to_the_end=True)
        record = self._record()
        record.seconds = time.monotonic() - began
        was_interrupted = self._onlooker.interrupted.is_set()
        is_dead = not (self._schedule.frames or self._failure() or was_interrupted)
        return TrialResult(record, is_dead, self._was_paused and not was_interrupted, self._life.has_floated)

    def _follow(self, stream: Stream, pause_ps: int) -> None:
        for stop in self._schedule:
            self._was_paused = stop > pause_ps
            for samples, glitches in stream.until(min(stop, pause_ps)):
                self._watch.feed(samples, glitches)
                self._transcript.catch_up()
                if self._onlooker.interrupted.is_set():
                    return
            if stream.has_ended or self._was_paused or self._failure():
                break
        self._has_finished = stream.has_ended
        self._was_paused &= not (self._has_finished or self._failure())
        if status := stream.finish():
            self._trouble = f"the simulator crashed after {show_time(self._life.now)}, with status {status}"

    def _failure(self) -> str:
        """One that the rules cannot see."""
        transcript = self._transcript
        if transcript.missing_files:
            return data_files.complaint(transcript.missing_files)
        if transcript.errors:
            return "\n".join(["the design reported an error:", *transcript.errors])
        if self._trouble:
            return f"{self._trouble}\n{transcript.tail()}".strip()
        if self._has_finished and (self._plan.harness.controls.clocks or self._checker.latest is None):
            early = f"the design ended the simulation at {show_time(self._life.now)}, before the run was over"
            return f"{early}\n{transcript.tail()}".strip()
        return ""

    def _record(self) -> Record:
        # The rules would only bury the cause under its consequences.
        is_futile = self._transcript.missing_files or (self._failure() and not self._schedule.frames)
        record = Record("") if is_futile or self._checker.latest is None else self._findings()
        record.name = self._plan.harness.survey.design.top
        record.setup["run"] = {"held_at_0": list(self._plan.harness.held_at_zero())}
        record.notes += [f"Simulator: {line}" for line in self._transcript.warnings]
        if failure := self._failure():
            record.setup["log"] = str(self._bench.log)
        elif self._transcript.alarm:
            record.setup["run"]["printed"] = self._transcript.alarm
        self._watch.conclude(record, failure, self._has_finished, self._hints())
        return record

    def _findings(self) -> Record:
        unchecked = (*self._plan.unchecked(), *self._gaps())
        record = self._watch.findings(self._plan.labels, unchecked, self._has_finished)
        if self._watch.chips.has_detected and (outputs := self._plan.other_outputs(self._life.latest)):
            record.notes.append(f"At the end, the design's other outputs were: {outputs}.")
        has_x = any(UNKNOWN_LEVEL.name in each.counts for each in record.walk())
        if has_x and self._plan.harness.clears_registers:
            record.notes.append(
                "The X remains with all registers at 0: look for an undriven net or a bad index."
            )
        elif has_x and self._bench.simulator.name == "icarus":
            record.notes.append("If the design counts on its registers to begin at 0, give --sim verilator.")
        return record

    def _gaps(self) -> Iterator[str]:
        if self._watch.chips.has_detected and self._plan.harness.sdo:
            yield "the status that the design read (see its outputs)"
        elif self._watch.chips.has_detected:
            yield "when the design takes SDO (no signal is bound to it)"
        elif self._plan.faults:
            yield "the fault (the design began no detection, so see --for)"
        if (
            self._plan.wishes.ends_by_itself
            and self._schedule.ending is Ending.BOUND
            and not self._has_finished
        ):
            yield f"the testbench after {show_time(self._life.now)} (see --for)"

    def _hints(self) -> Iterator[str]:
        """Why no frame may have come."""
        if 0 < self._checker.clocks < 2 * self._checker.chain.bits:
            yield f"Only {self._checker.clocks} clocks came. If the design is slow, give a longer --for."
        yield from self._plan.hints()
        if self._bench.simulator.name == "icarus" and not self._plan.harness.clears_registers:
            yield "A register without a reset may hold it at X. With --sim verilator, all begin at 0."
