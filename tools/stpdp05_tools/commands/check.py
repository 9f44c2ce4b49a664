"""`stpdp05 check`."""

import time
from argparse import Namespace
from fractions import Fraction

from stpdp05.errors import InputError
from stpdp05.results.record import FAILED

from .. import options
from ..capture.base import Hints, ReadAgain
from ..capture.filters import Span
from ..question import Question, save_pictures
from ..report import present
from ..report.progress import show_progress
from .file_check import FileCheck


def main(args: Namespace) -> int:
    question = Question(args, inputs=[args.file])
    span, glitch_ps = Span(_time(args.start), _time(args.end)), _time(args.glitch)
    if span.start is not None and span.end is not None and span.start >= span.end:
        raise InputError("--from must be earlier than --to")
    if glitch_ps is not None and glitch_ps <= 0:
        raise InputError("--glitch must be longer than zero")
    began = time.monotonic()
    try:
        hints = Hints(_rate(args.sample_rate), args.time_unit, args.volts, args.millivolts)
        while True:
            try:
                check = FileCheck(args.file, hints, question, span, glitch_ps or 0)
                inspection = check.run()
                break
            except ReadAgain as again:
                hints = again.hints
    except InputError as error:
        raise InputError(f"{args.file}: {error}") from None
    finally:
        show_progress(None)
    mismatch = question.mismatch(inspection)
    record = check.record(inspection)
    record.name, record.seconds = args.file.name, time.monotonic() - began
    if mismatch:
        record.verdict, record.message = FAILED, mismatch
    save_pictures(record, args)
    return present(record.stamp(), args.file, args.json, args.junit, args.html)


def _time(text: str | None) -> int | None:
    return None if text is None else options.time_ps(text)


def _rate(text: str | None) -> Fraction | None:
    if text is None:
        return None
    return Fraction(0) if text.lower() == "exact" else Fraction(options.hertz(text))
