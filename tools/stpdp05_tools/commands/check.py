"""`stpdp05 check`."""

import itertools
import time
from argparse import Namespace
from fractions import Fraction

from stpdp05 import Chain, pins, units
from stpdp05.errors import InputError
from stpdp05.parts import layout
from stpdp05.results.record import Record
from stpdp05.rules.checker import Checker
from stpdp05.rules.findings import Log
from stpdp05.rules.recording import Recording
from stpdp05.rules.schema import detection
from stpdp05.rules.serial_out import SerialOutRules
from stpdp05.traffic.trace import FOREVER

from .. import options
from ..capture import binding, open_capture
from ..capture.base import MAX_TIME_PS, Capture, Hints, Source
from ..capture.filters import GlitchFilter, Span
from ..report import present
from ..report.progress import show_progress


def main(args: Namespace) -> int:
    chain = options.chain(args)
    log = Log(chain.profile, [rule.strip() for given in args.waive for rule in given.split(",")])
    span, glitch_ps = Span(_time(args.start), _time(args.end)), _time(args.glitch)
    if span.start is not None and span.end is not None and span.start >= span.end:
        raise InputError("--from must be earlier than --to")
    if glitch_ps is not None and glitch_ps <= 0:
        raise InputError("--glitch must be longer than zero")
    straps = None if args.order is None else layout.order_pins(chain.profile, args.order)
    began = time.monotonic()
    hints = Hints(_rate(args.sample_rate), args.time_unit)
    try:
        capture = open_capture(args.file, hints)
        sources = binding.bind(capture.signals, chain.profile, args.pins)
        record = _FileCheck(capture, sources, chain, log).run(span, straps, glitch_ps)
    except InputError as error:
        raise InputError(f"{args.file}: {error}") from None
    finally:
        show_progress(None)
    record.name, record.seconds = args.file.name, time.monotonic() - began
    record.take_findings(log, args.strict)
    return present(record, args.file, args.json, args.junit, args.html)


def _time(text: str | None) -> int | None:
    if text is None:
        return None
    if abs(ps := units.parse_ps(text)) > MAX_TIME_PS:
        raise InputError(f"{text!r} is past the limit of 13 days")
    return ps


def _rate(text: str | None) -> Fraction | None:
    if text is None:
        return None
    return Fraction(0) if text.lower() == "exact" else Fraction(options.hertz(text))


class _FileCheck:
    """Takes a file's blocks through the filters and the rules. `sources` gives each pin's signal."""

    def __init__(self, capture: Capture, sources: dict[str, Source], chain: Chain, log: Log) -> None:
        self._capture, self._sources, self._chain, self._log = capture, sources, chain, log

    def run(self, span: Span, straps: int | None, glitch_ps: int | None) -> Record:
        capture = self._capture
        wiring = {pins.driven_by(name, self._sources): source for name, source in self._sources.items()}
        blocks, glitch_filter = capture.blocks(wiring), GlitchFilter(wiring, glitch_ps or 0)
        blocks = span.apply(glitch_filter.apply(blocks) if glitch_ps else blocks)
        if (first := next(blocks, None)) is None:
            whole_file = span.start is None and span.end is None
            raise InputError(
                "it has no samples" if whole_file else "it has no samples between --from and --to"
            )

        began = int(first.time[0])
        unseen_ps = FOREVER if capture.from_analyzer or began != 0 else 0
        checker = Checker(
            self._chain, Recording(self._sources, capture.sample_ps, capture.rounded, unseen_ps), self._log
        )
        serial_out = (
            SerialOutRules(self._chain, self._log, capture.sample_ps) if "sdo" in self._sources else None
        )
        tied = pins.tied_levels(self._sources, straps)
        for block in itertools.chain([first], blocks):
            block, last = block._replace(level=block.level | tied), int(block.time[-1])
            activity = checker.feed(block)
            glitches = [(at, glitched) for at, glitched in capture.glitches.take(until=last) if at >= began]
            if glitch_ps:
                glitch_filter.dropped += len(glitches)
            else:
                checker.note_glitches(glitches, block)
            if serial_out:
                with checker.illustrating(block):
                    serial_out.check(activity, block)
            show_progress(capture.progress)
        self._refuse_gaps(began, last)
        checker.finish(capture.from_analyzer or span.cuts_the_end, span.end if span.cuts_the_end else None)
        if serial_out:
            serial_out.finish(last)

        record = self._record(checker)
        if serial_out:
            record.detections = serial_out.detections
        if any(each["detected"] is None for each in record.detections):
            self._log.leave_unchecked("a detection's result (SDO was not captured)")
        if glitch_ps:
            record.setup["glitches_dropped"] = glitch_filter.dropped
            record.notes.append(
                f"Dropped {glitch_filter.dropped} glitches of {units.show_time(glitch_ps)} or less."
            )
        return record

    def _refuse_gaps(self, began: int, last: int) -> None:
        for off, on in self._capture.gaps:
            if off < last and on > began:
                raise InputError(
                    f"dumping was off from {units.show_time(off)}; choose one recorded stretch with --from"
                    " and --to"
                )

    def _record(self, checker: Checker) -> Record:
        capture = self._capture
        labels = {pin: binding.label(capture.signals, source) for pin, source in self._sources.items()}
        record = Record("", setup={"sample_ps": capture.sample_ps})
        record.take_traffic(checker)
        record.setup["pins"] = labels
        record.detections = [detection(window.time, None) for window in checker.windows]
        record.notes.append("Pins: " + ", ".join(f"{pin}={name}" for pin, name in labels.items()))
        if "oe_n" not in labels:
            note = "OE is not given: it is taken as low, and its rules are not checked."
            if likely := [each.signal for each in binding.candidates(capture.signals, "oe_n")]:
                note += f" Is it {binding.listing(capture.signals, likely)}?"
            record.notes.append(note)
        if capture.sample_ps:
            record.notes.append(
                f"Sampled: every interval is uncertain by {units.show_time(capture.sample_ps)}."
            )
        record.notes += capture.notes
        return record
