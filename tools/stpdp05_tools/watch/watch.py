"""The chips and the rules around such a host, and the record of its run."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from threading import Event
from typing import NamedTuple

from stpdp05 import Fault, Led
from stpdp05.live.chips import Chips
from stpdp05.results.record import FAILED, Record
from stpdp05.rules.frames.framing import LAST_WORD
from stpdp05.rules.plumbing.recording import Recording
from stpdp05.rules.plumbing.rule import INCONCLUSIVE
from stpdp05.traffic.samples import Glitch, Samples
from stpdp05.traffic.wiring import Wiring
from stpdp05.units import show_time

from ..question import Question
from ..sim.watcher import Watcher
from .schedule import Bounds, Schedule, Wishes
from .signs_of_life import SignsOfLife


class Onlooker(NamedTuple):
    watcher: Watcher
    #: It is told the share that is done, and a few words.
    progress: Callable[[float, str], None]
    interrupted: Event


class Watch:
    """Run the host to each time that `schedule` gives, and `feed` its wires. More may follow the pins'."""

    def __init__(
        self,
        question: Question,
        wiring: Wiring,
        recording: Recording,
        wishes: Wishes,
        bounds: Bounds,
        onlooker: Onlooker,
        reset_ps: int = 0,
    ) -> None:
        self._question, self._onlooker = question, onlooker
        self.chips = Chips(question, wiring, recording, 0, measures_duty=False)
        self.checker = self.chips.checker
        self.schedule = Schedule(self.chips, wishes, bounds, reset_ps)
        self.life = SignsOfLife(self.checker, wiring, reset_ps)

    def open_leds(self, faults: Iterable[tuple[int, Led]]) -> None:
        """Each comes with its lane."""
        for lane, led in faults:
            self.chips.leds[lane].inject(led, Fault.OPEN, 0)

    def feed(self, samples: Samples, glitches: Sequence[Glitch]) -> None:
        if len(samples.time):
            self.chips.feed(samples, glitches)
            self.life.follow(samples)
        words = f"{show_time(round(self.life.now, -6))}, {self.schedule.frames} frames"
        self._onlooker.progress(min(self.life.now / self.schedule.horizon_ps, 1), words)

    def findings(
        self, names: Mapping[str, Sequence[str]], unchecked: Iterable[str], has_finished: bool
    ) -> Record:
        """The host `has_finished` if it has ended the run itself."""
        checker = self.checker
        checker.finish(cut_short=not has_finished)
        if LAST_WORD in checker.log.unchecked and not has_finished:
            checker.log.unchecked.remove(LAST_WORD)  # We have cut it off ourselves.
        for what in unchecked:
            checker.log.leave_unchecked(what)
        mismatch = self._question.mismatch(self.chips)
        record = self.chips.record(names, self._question.strict)
        if mismatch:
            record.verdict, record.message = FAILED, mismatch
        return record

    def conclude(self, record: Record, failure: str, has_finished: bool, hints: Iterable[str]) -> None:
        """Say how it ended. A `failure` is one that the rules cannot see, and `hints` explain no frame."""
        schedule, ran = self.schedule, show_time(self.life.now)
        run = record.setup["run"] = {"ran_ps": self.life.now, "held_at_0": []} | record.setup.get("run", {})
        if failure:
            record.verdict, record.message = FAILED, failure
        elif self._onlooker.interrupted.is_set():
            run["stop"] = f"cut short at {ran}"
            record.verdict = FAILED if schedule.frames and record.verdict == FAILED else INCONCLUSIVE
        else:
            record.notes.append(
                f"It ran for {ran}, {'until the design ended it' if has_finished else schedule.ending.value}."
            )
            if has_finished:
                run["stop"] = f"the design ended the run at {ran}"
            if schedule.frames:
                self._judge_the_picture(record, has_finished)
            else:
                record.verdict = FAILED
                record.message = "\n".join([f"no frame came in {ran}", *self.life.still_pins(), *hints])

    def _judge_the_picture(self, record: Record, has_finished: bool) -> None:
        if not self.schedule.has_lit:
            record.notes += self.life.still_pins()
        has_a_picture = self._question.placement is not None and self.schedule.has_lit
        flaws = self.chips.exposure.view().flaws if has_a_picture else []
        if (last_ps := self.life.frames_ceased_at()) is not None:
            record.setup["run"]["last_frame_ps"] = last_ps
            if self.life.scan_stopped_after(last_ps) and not has_finished:
                flaws = [f"the scan stopped at {show_time(last_ps)}"]
        if flaws:
            record.verdict, record.message = FAILED, record.message or f"there is no picture: {flaws[0]}"
