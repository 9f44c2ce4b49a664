"""`stpdp05 check`."""

import time
from argparse import Namespace
from base64 import b64decode
from fractions import Fraction
from pathlib import Path
from typing import Any

from stpdp05 import Chain, units
from stpdp05.display.panel_names import find_panel
from stpdp05.display.placement import Placement
from stpdp05.errors import InputError
from stpdp05.parts import layout
from stpdp05.parts.sharing import MAX_EXTRA_BITS, Sharing
from stpdp05.results.record import FAILED
from stpdp05.rules import catalog
from stpdp05.rules.plumbing.findings import Log

from .. import options
from ..capture import open_capture
from ..capture.base import Hints
from ..capture.filters import Span
from ..capture.time_base import MAX_TIME_PS
from ..report import present, refuse_to_overwrite
from ..report.progress import show_progress
from .file_check import FileCheck, Question


def main(args: Namespace) -> int:
    question, expected = _question(args), _picture(args.expect)
    if question.placement is None and (args.png or args.expect):
        raise InputError("a picture needs a panel, such as --panel hub75:64x32")
    refuse_to_overwrite([args.png, args.html, args.junit], inputs=[args.file, args.expect])
    began = time.monotonic()
    try:
        hints = Hints(_rate(args.sample_rate), args.time_unit, args.volts)
        check = FileCheck(lambda: open_capture(args.file, hints), args.pins, question)
        inspection = check.run()
    except InputError as error:
        raise InputError(f"{args.file}: {error}") from None
    finally:
        show_progress(None)
    tolerance = options.whole(args.tolerance, "tolerance", 0, 254)
    mismatch = "" if expected is None else inspection.image_mismatch(expected, tolerance)
    record = check.record(inspection, args.strict)
    record.name, record.seconds = args.file.name, time.monotonic() - began
    if mismatch:
        record.verdict, record.message = FAILED, mismatch
    if args.png:
        args.png.parent.mkdir(parents=True, exist_ok=True)
        args.png.write_bytes(b64decode(record.setup["panel"]["seen"]))
    return present(record.stamp(), args.file, args.json, args.junit, args.html)


def _question(args: Namespace) -> Question:
    placement = None if args.panel is None else Placement(find_panel(args.panel), Chain(args.part).profile)
    chips = None if args.chips is None else options.chips(args.chips)
    chain = options.chain(args, placement.chips(chips) if placement else chips)
    span, glitch_ps = Span(_time(args.start), _time(args.end)), _time(args.glitch)
    if span.start is not None and span.end is not None and span.start >= span.end:
        raise InputError("--from must be earlier than --to")
    if glitch_ps is not None and glitch_ps <= 0:
        raise InputError("--glitch must be longer than zero")
    if (row_settle_ps := _time(args.row_settle) or 0) < 0:
        raise InputError("--row-settle must not be negative")
    extra_bits = options.whole(args.extra_bits, "number of extra bits", 0, MAX_EXTRA_BITS)
    return Question(
        chain=chain,
        log=Log(
            chain.profile, catalog.waivers(rule.strip() for given in args.waive for rule in given.split(","))
        ),
        span=span,
        glitch_ps=glitch_ps,
        straps=None if args.order is None else layout.order_pins(chain.profile, args.order),
        sharing=Sharing(extra_bits, args.extra_at, args.shared_bus),
        placement=placement,
        row_settle_ps=row_settle_ps,
    )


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


def _picture(path: Path | None) -> Any:
    if path is None:
        return None
    try:
        from PIL import Image
    except ImportError:
        raise InputError("--expect needs Pillow to read the picture: pip install pillow") from None
    try:
        with Image.open(path) as picture:
            return picture.copy()
    except (OSError, ValueError, Image.DecompressionBombError) as error:
        raise InputError(
            f"{path}: {getattr(error, 'strerror', None) or 'it cannot be read as a picture'}"
        ) from None
