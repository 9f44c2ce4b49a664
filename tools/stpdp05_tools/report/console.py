"""A result as a few lines of text."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from stpdp05.results import verdict
from stpdp05.results.record import FAILED, SKIPPED, Record
from stpdp05.units import show_time

from . import summary

_SHOWN, _SHOWN_PER_RULE = 6, 3
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def table(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    """The first and last columns are text, and those between are figures."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        middle = [cell.rjust(width) for cell, width in zip(row[1:-1], widths[1:-1], strict=True)]
        yield "  ".join([row[0].ljust(widths[0]), *middle, row[-1]])


def _first(lines: list[str], what: str) -> list[str]:
    return lines[:_SHOWN] + [f"... and {len(lines) - _SHOWN} more {what}"] * (len(lines) > _SHOWN)


def _traffic(record: Record) -> Iterator[str]:
    if "clocks" not in record.setup:
        return
    yield "{name}: {part} x{chips} at {vdd:g} V, {clocks} clocks, {frames} frames".format(
        name=record.name, **record.setup
    )
    frames = [f"frame at {show_time(each['time_ps'])}: {summary.frame_text(each)}" for each in record.frames]
    modes = [
        f"{each['mode']} mode from {show_time(each['time_ps'])}, by {each['by']}" for each in record.modes
    ]
    detections = [summary.detection_text(each) for each in record.detections]
    for line in (
        *_first(frames, "frames"),
        *_first(modes, "mode changes"),
        *_first(detections, "detections"),
    ):
        yield f"  {line}"


def _findings(record: Record) -> Iterator[str]:
    told = "\n".join(test.message for _, test in verdict.tests(record))
    for kept, count in summary.finding_groups(record):
        if not kept[0]["waived"] and summary.finding_text(kept[0]) not in told:
            yield from map(summary.finding_text, kept[:_SHOWN_PER_RULE])
            if count > _SHOWN_PER_RULE:
                yield f"... {count} x {kept[0]['severity']} {kept[0]['rule']} in all"
    yield from (
        f"waived {rule}: {count} findings" for rule, count in summary.total(record, "waivers").items()
    )


def _tests(record: Record) -> Iterator[str]:
    cases = verdict.tests(record)
    for reason, count in Counter(test.message for _, test in cases if test.verdict == SKIPPED).items():
        yield f"skipped {count}: {reason}"
    failures = []
    for run, test in cases:
        if test.verdict == FAILED and test.message:
            lines = [f"FAILED {test.name}" + f" ({run.name})" * (run is not test), *test.message.splitlines()]
            lines += [f"repeat with: {test.setup['repeat']}"] if "repeat" in test.setup else []
            failures.append("\n  ".join(lines))
    yield from _first(failures, "failed tests")


def render(record: Record) -> str:
    margins = [summary.margin_cells(each) for each in summary.margins(record.walk(), merge=True)]
    sections = (
        _traffic(record),
        table([summary.MARGIN_HEADINGS, *margins]) if margins else (),
        filter(None, [summary.detection_score(record)]),
        dict.fromkeys(note for each in record.walk() for note in each.notes),
        _findings(record),
        _tests(record),
        [verdict.verdict_line(record)],
    )
    text = "\n" * bool(record.children) + "\n\n".join(
        filter(None, ("\n".join(section) for section in sections))
    )
    # A signal's name must not be able to steer the terminal.
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)
