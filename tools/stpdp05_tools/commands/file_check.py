"""The work of `stpdp05 check`: it takes a file's samples through the filters and the rules."""

import itertools
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

from stpdp05 import units
from stpdp05.errors import InputError
from stpdp05.parts import layout
from stpdp05.results.frame_table import FrameTable
from stpdp05.results.inspection import Inspection
from stpdp05.results.record import Record
from stpdp05.rules.outputs.serial_out import SdoReader, SerialOutRules
from stpdp05.rules.plumbing.findings import Log
from stpdp05.rules.plumbing.schema import detection
from stpdp05.rules.signals.digitizer import Digitizer
from stpdp05.traffic.samples import Glitch, Readings, Samples, take_glitches
from stpdp05.traffic.trace import FOREVER

from ..capture import binding, open_capture
from ..capture.base import Hints, ReadAgain, Source
from ..capture.filters import GlitchFilter, Span
from ..question import Question
from ..report.progress import show_progress


class FileCheck:
    """Pulses of `glitch_ps` or less are dropped. It raises `ReadAgain` if its uncertainty was too small."""

    def __init__(self, path: Path, hints: Hints, question: Question, span: Span, glitch_ps: int) -> None:
        open_file = partial(open_capture, path, hints)
        self._capture, self._question, self._span, self._glitch_ps = open_file(), question, span, glitch_ps
        self._hints = hints
        self._log = Log(question.chain.profile, question.waivers)
        self._binder = binding.Binder(
            self._capture.signals, None if self._capture.from_analyzer else open_file
        )
        pins = question.find_pins(self._binder)
        self._sources, self._wiring = pins.sources, question.wiring(pins)
        self._glitch_filter = GlitchFilter(glitch_ps)
        self._digitizer: Digitizer | None = None
        self._glitches: list[Glitch] = []
        self._serial_outs: list[SdoReader] = []
        self._frames = [FrameTable(question.chain) for _ in range(self._wiring.lanes)]

    def run(self) -> Inspection:
        capture, span = self._capture, self._span
        batches = self._batches()
        if (first := next(batches, None)) is None:
            whole_file = span.start is None and span.end is None
            raise InputError(
                "it has no samples" if whole_file else "it has no samples between --from and --to"
            )
        began = last = int(first.time[0])
        inspection = self._begin(began)
        for samples in itertools.chain([first], batches):
            last = int(samples.time[-1])
            self._refuse_gaps(began, last)
            if self._needed_ps <= inspection.checker.recording.sample_ps:
                self._feed(inspection, samples, began)
            show_progress(capture.progress)
        if self._needed_ps > inspection.checker.recording.sample_ps:
            raise ReadAgain(self._hints._replace(least_sample_ps=self._needed_ps))
        cut_short = capture.from_analyzer or span.cuts_the_end
        inspection.checker.finish(cut_short, span.end if span.cuts_the_end else None)
        self._store_frames(inspection)
        if inspection.checker.lanes[0].window_count and not self._every_result_was_read():
            self._log.leave_unchecked("a detection's result (SDO was not captured)")
        for doubt in (*capture.doubts, *self._binder.doubts):
            self._log.leave_unchecked(doubt)
        return inspection

    def record(self, inspection: Inspection) -> Record:
        record, chain = inspection.record(self._wiring.labels, self._question.strict), inspection.chain
        lanes = zip(record.children or [record], inspection.checker.lanes, strict=True)
        for number, (lane_record, lane) in enumerate(lanes):
            lane_record.frames = self._frames[number]
            if self._serial_outs:
                lane_record.detections = self._serial_outs[number].detections
            else:
                lane_record.detections = [
                    detection(
                        window.time, None, dark=layout.leds_in(chain, chain.all_channels & ~window.sinking)
                    )
                    for window in lane.windows
                ]
        record.setup["sample_ps"] = sample_ps = inspection.checker.recording.sample_ps
        if self._digitizer:
            record.setup["volts"] = self._digitizer.overview
        if self._glitch_ps:
            record.setup["glitches_dropped"] = self._glitch_filter.dropped
        record.notes += self._notes(sample_ps)
        return record

    @property
    def _needed_ps(self) -> int:
        """How far an interval may be off, in all that has been read."""
        capture = self._capture
        own = self._digitizer.sample_ps + capture.rounding_ps if self._digitizer else capture.sample_ps
        return max(own, self._hints.least_sample_ps)

    def _batches(self) -> Iterator[Samples]:
        wires = [(pin, source) for pin, sources in self._sources.items() for source in sources]
        sources = [source for _pin, source in wires]
        if any(source.signal.is_analog for source in sources):
            analog_pins = [pin if source.signal.is_analog else None for pin, source in wires]
            labels = [
                pin if name == pin else f"{pin} ({name})"
                for pin in self._sources
                for name in self._wiring.labels[pin]
            ]
            self._digitizer = Digitizer(self._question.chain, analog_pins, labels, self._log)
            batches = self._digitizer.apply(self._within_span(self._capture.readings(sources)))
        else:
            batches = self._read_ahead(sources)
        return self._span.apply(self._glitch_filter.apply(batches) if self._glitch_ps else batches)

    def _read_ahead(self, sources: list[Source]) -> Iterator[Samples]:
        """Read the next batch on a second core, while this one is judged."""
        batches = self._capture.samples(sources)

        def read() -> tuple[Samples | None, list[Glitch]]:
            return next(batches, None), take_glitches(self._capture.glitches, until=FOREVER)

        with ThreadPoolExecutor(1) as reader:
            coming = reader.submit(read)
            while True:
                batch, glitches = coming.result()
                if batch is None:
                    return
                coming = reader.submit(read)
                zero_ps = self._capture.zero_ps
                self._glitches += [glitch._replace(time=glitch.time + zero_ps) for glitch in glitches]
                yield batch._replace(time=batch.time + zero_ps) if zero_ps else batch

    def _within_span(self, batches: Iterator[Readings]) -> Iterator[Readings]:
        """The volts outside `--from` and `--to` are not judged either."""
        span = self._span
        start, end = -FOREVER if span.start is None else span.start, FOREVER if span.end is None else span.end
        for batch in batches:
            if len((inside := batch.rows((batch.time >= start) & (batch.time <= end))).time):
                yield inside
            if batch.time[-1] > end:
                return

    def _begin(self, began: int) -> Inspection:
        capture, question, wiring = self._capture, self._question, self._wiring
        recording = replace(
            question.recording(wiring),
            sample_ps=self._needed_ps,
            rounded=capture.rounded,
            unseen_ps=FOREVER if capture.from_analyzer or began != capture.zero_ps else 0,
            in_volts=self._digitizer is not None,
            has_chips_sdo="sdo" in self._sources,
        )
        inspection = Inspection(question.chain, wiring, recording, self._log, question.placement, keep=0)
        if question.wants_a_movie:
            inspection.start_filming()
        if "sdo" in self._sources:
            self._serial_outs = inspection.checker.running(SerialOutRules).readers
        if self._digitizer and not question.chain.profile.has_detection:
            self._log.leave_unchecked("overshoot and slopes (the part's file has no such limits)")
        return inspection

    def _feed(self, inspection: Inspection, samples: Samples, began: int) -> None:
        glitches = take_glitches(self._glitches, until=int(samples.time[-1]))
        glitches = [glitch for glitch in glitches if glitch.time >= began]
        if self._glitch_ps:
            self._glitch_filter.dropped += len(self._wiring.glitched_pins(glitches))
            glitches = []
        inspection.feed(samples, glitches)
        self._store_frames(inspection)

    def _store_frames(self, inspection: Inspection) -> None:
        for table, lane in zip(self._frames, inspection.checker.lanes, strict=True):
            table.extend(lane.new_frames)

    def _every_result_was_read(self) -> bool:
        results = [each["detected"] for rules in self._serial_outs for each in rules.detections]
        return bool(self._serial_outs) and None not in results

    def _refuse_gaps(self, began: int, last: int) -> None:
        for start, end, cause in self._capture.gaps:
            start, end = start + self._capture.zero_ps, end + self._capture.zero_ps
            if start < last and end > began:
                raise InputError(
                    f"{cause} from {units.show_time(start)}; choose one recorded stretch with --from and --to"
                )

    def _notes(self, sample_ps: int) -> Iterator[str]:
        signals = self._capture.signals
        if "oe_n" not in self._sources:
            note = "OE is not given: it is taken as low, and its rules are not checked."
            if likely := self._binder.named_like("oe_n"):
                note += f" Is it {binding.listing(signals, likely)}?"
            yield note
        if sample_ps:
            yield f"Sampled: every interval is uncertain by {units.show_time(sample_ps)}."
        yield from self._capture.notes
        yield from dict.fromkeys(self._binder.notes)
        if glitch_ps := self._glitch_ps:
            yield f"Dropped {self._glitch_filter.dropped} glitches of {units.show_time(glitch_ps)} or less."
