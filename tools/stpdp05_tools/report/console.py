"""A result as a few lines of text."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from stpdp05.results import verdict
from stpdp05.results.record import FAILED, SKIPPED, Record
from stpdp05.rules.plumbing.schema import Json
from stpdp05.units import show_time

from . import summary

_SHOWN, _SHOWN_PER_RULE = 6, 3
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def render(record: Record) -> str:
    sections = [
        _traffic(record),
        _margins(record),
        [summary.detection_score(record)],
        summary.notes(record),
        _findings(record),
        _tests(record),
        filter(None, [summary.versions_line(record), verdict.verdict_line(record)]),
    ]
    text = "\n\n".join(filter(None, ("\n".join(lines) for lines in sections)))
    # A run has printed its progress above.
    return harmless(f"\n{text}" if record.children else text)


def harmless(text: str) -> str:
    """A signal's name must not be able to steer the terminal."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def table(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    """The first and the last column are text, and those between are figures."""
    first_width, *widths, _last_width = (max(map(len, column)) for column in zip(*rows, strict=True))
    for first, *figures, last in rows:
        aligned = [figure.rjust(width) for figure, width in zip(figures, widths, strict=True)]
        yield "  ".join([first.ljust(first_width), *aligned, last])


def _first_few(items: Sequence[Any], what: str, show: Callable[[Any], str] = str) -> list[str]:
    lines = [show(item) for item in items[:_SHOWN]]
    if len(items) > _SHOWN:
        lines.append(f"... and {len(items) - _SHOWN} more {what}")
    return lines


def _traffic(record: Record) -> Iterator[str]:
    if "clocks" not in record.setup:
        return
    lanes = record.children if "lanes" in record.setup else [record]
    heading = "{name}: {part} x{chips} at {vdd:g} V, {clocks} clocks, {frames} frames"
    yield heading.format(name=record.name, **record.setup) + (
        f" in each of {len(lanes)} lanes" if lanes[1:] else ""
    )
    lines = _first_few(range(len(lanes[0].frames)), "frames", lambda number: _frame_line(lanes, number))
    lines += _first_few(lanes[0].modes, "mode changes", _mode_line)
    for lane in lanes:
        label = f"{lane.name}: " if lanes[1:] else ""
        lines += [label + line for line in _first_few(lane.detections, "detections", summary.detection_text)]
    yield from (f"  {line}" for line in lines)


def _frame_line(lanes: list[Record], number: int) -> str:
    frames = [lane.frames[number] for lane in lanes]
    data = " ".join(frame["data"] for frame in frames)
    together = frames[0] | {"data": data, "unknown_bits": sum(frame["unknown_bits"] for frame in frames)}
    return f"frame at {show_time(frames[0]['time_ps'])}: {summary.frame_text(together)}"


def _mode_line(change: Json) -> str:
    return f"{change['mode']} mode from {show_time(change['time_ps'])}, by {change['by']}"


def _margins(record: Record) -> Iterator[str]:
    if margins := summary.margins(record.walk(), merge=True):
        yield from table([summary.MARGIN_HEADINGS, *map(summary.margin_cells, margins)])


def _findings(record: Record) -> Iterator[str]:
    """A finding that has failed a test is shown with that test."""
    failures = "\n".join(test.message for _run, test in verdict.tests(record))
    for group in summary.finding_groups(record):
        if not group.first["waived"] and summary.finding_text(group.first) not in failures:
            yield from map(summary.finding_text, group.kept[:_SHOWN_PER_RULE])
            if group.total > _SHOWN_PER_RULE:
                yield f"... {group.total} x {group.first['severity']} {group.first['rule']} in all"
    for rule, count in summary.total(record, "waivers").items():
        yield f"waived {rule}: {count} findings"


def _tests(record: Record) -> Iterator[str]:
    cases = verdict.tests(record)
    for reason, count in Counter(test.message for _run, test in cases if test.verdict == SKIPPED).items():
        yield f"skipped {count}: {reason}"
    failures = [_failure(run, test) for run, test in cases if test.verdict == FAILED and test.message]
    yield from _first_few(failures, "failed tests")
    yield from _first_few(
        [f"Log: {each.setup['log']}" for each in record.walk() if "log" in each.setup], "logs"
    )


def _failure(run: Record, test: Record) -> str:
    lines = [f"FAILED {summary.test_title(run, test)}", *test.message.splitlines()]
    if "repeat" in test.setup:
        lines.append(f"repeat with: {test.setup['repeat']}")
    return "\n  ".join(lines)
