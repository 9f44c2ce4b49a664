"""`stpdp05 check`."""

import time
from argparse import Namespace
from collections.abc import Iterator
from fractions import Fraction
from itertools import chain as joined

from stpdp05 import Chain, pins, units
from stpdp05.errors import InputError
from stpdp05.parts import layout
from stpdp05.results.record import Record
from stpdp05.rules.checker import Checker
from stpdp05.rules.findings import Log
from stpdp05.rules.schema import detection
from stpdp05.rules.serial_out import SerialOutRules
from stpdp05.traffic.trace import Block

from .. import options
from ..capture import binding, open_capture
from ..capture.base import MAX_TIME_PS, Capture, Hints, Source
from ..capture.filters import GlitchFilter, window
from ..report import present
from ..report.progress import show_progress


def main(args: Namespace) -> int:
    chain = options.chain(args)
    log = Log(chain.profile, [rule.strip() for given in args.waive for rule in given.split(",")])
    start, end, glitch = (
        None if text is None else _time(text) for text in (args.start, args.end, args.glitch)
    )
    if start is not None and end is not None and start >= end:
        raise InputError("--from must be earlier than --to")
    if glitch is not None and glitch <= 0:
        raise InputError("--glitch must be longer than zero")
    straps = None if args.order is None else layout.order_pins(chain.profile, args.order)
    began = time.monotonic()
    hints = Hints(_rate(args.sample_rate), args.time_unit)
    try:
        capture = open_capture(args.file, hints)
        sources = binding.bind(capture.signals, chain.profile, args.pins)
        record = _check(capture, sources, chain, log, straps, (start, end), glitch)
    except InputError as error:
        raise InputError(f"{args.file}: {error}") from None
    finally:
        show_progress(None)
    record.name, record.seconds = args.file.name, time.monotonic() - began
    record.take_findings(log, args.strict)
    return present(record, args.file, args.json, args.junit, args.html)


def _time(text: str) -> int:
    if abs(ps := units.parse_ps(text)) > MAX_TIME_PS:
        raise InputError(f"{text!r} is past the limit of 13 days")
    return ps


def _rate(text: str | None) -> Fraction | None:
    return None if text is None else Fraction(0 if text.lower() == "exact" else options.hertz(text))


def _check(
    capture: Capture,
    sources: dict[str, Source],
    chain: Chain,
    log: Log,
    straps: int | None,
    span: tuple[int | None, int | None],
    glitch: int | None,
) -> Record:
    tied, followers = pins.ties(sources, straps)
    wiring = {pins.BY_NAME[name] | followers * (name == "oe_n"): source for name, source in sources.items()}
    glitches = GlitchFilter(wiring, glitch or 0)
    blocks: Iterator[Block] = capture.blocks(wiring)
    blocks = window(glitches.apply(blocks) if glitch else blocks, *span)
    if (first := next(blocks, None)) is None:
        raise InputError("it has no samples" + " between --from and --to" * (span != (None, None)))

    from_power_on = not capture.from_analyzer and first.time[0] == 0
    checker = Checker(chain, log, sources, capture.sample_ps, from_power_on)
    serial_out = SerialOutRules(chain, log, capture.sample_ps) if "sdo" in sources else None
    for block in joined([first], blocks):
        block = block._replace(level=block.level | tied)
        activity = checker.feed(block)
        if serial_out:
            known = len(log.findings)
            serial_out.check(activity, block)
            checker.illustrate(log.findings[known:], block)
        show_progress(capture.progress)
    last = int(block.time[-1])
    for off, on in capture.gaps:
        if off < last and on > first.time[0]:
            raise InputError(
                f"dumping was off from {units.show_time(off)}; choose one recorded stretch with --from and"
                " --to"
            )
    checker.finish(cut_short=capture.from_analyzer or span[1] is not None)

    record = Record("", setup={"sample_ps": capture.sample_ps})
    record.take_traffic(checker)
    if serial_out:
        serial_out.finish(last)
    record.detections = (
        serial_out.detections if serial_out else [detection(each.time, None) for each in checker.windows]
    )
    record.setup["pins"] = {pin: binding.label(capture.signals, source) for pin, source in sources.items()}
    record.notes[:0] = [*_notes(capture, record.setup["pins"]), *capture.notes]
    if glitch:
        record.setup["glitches_dropped"] = glitches.dropped
        record.notes.append(f"Dropped {glitches.dropped} glitches of {units.show_time(glitch)} or less.")
    return record


def _notes(capture: Capture, labels: dict[str, str]) -> Iterator[str]:
    yield "Pins: " + ", ".join(f"{pin}={name}" for pin, name in labels.items())
    if "oe_n" not in labels:
        likely = [signal for _, signal in binding.candidates(capture.signals, "oe_n")]
        yield (
            "OE is not given: it is taken as low, and its rules are not checked."
            + f" Is it {binding.listing(capture.signals, likely)}?" * bool(likely)
        )
    if capture.sample_ps:
        yield f"Sampled: every interval is uncertain by {units.show_time(capture.sample_ps)}."
