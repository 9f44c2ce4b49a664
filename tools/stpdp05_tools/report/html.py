"""A result as one offline page, without any script."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from stpdp05.results import verdict
from stpdp05.results.record import FAILED, PASSED, Record
from stpdp05.rules.plumbing.schema import Json
from stpdp05.units import show_time

from . import analog, led_map, panel, summary, waveform
from .markup import Markup, Row, folded, table, tag

_MOST_ROWS, _MOST_TRACES, _NAMED_HOLES = 200, 16, 20


def render(record: Record) -> str:
    is_qualified = record.verdict == PASSED and verdict.caveats(record)
    colour = "qualified" if is_qualified else record.verdict
    body = [tag("h1", record.name), tag("div", verdict.verdict_line(record), css=f"verdict {colour}")]
    body += [tag("p", note) for note in summary.notes(record)]
    sections = {
        "Failed tests": _failures,
        "Picture": panel.render,
        "Findings": _findings,
        "Analog traces": _analog_traces,
        "Margins against the datasheet": _margins,
        "Injected and detected faults": led_map.render,
        "Traffic": _traffic,
        "Coverage": _coverage,
        "Test plan": _plan,
        "Runs": _runs,
    }
    for title, section in sections.items():
        if content := list(section(record)):
            body.append(tag("section", tag("h2", title), *content))
    if versions := summary.versions_line(record):
        body.append(tag("footer", versions))
    meta = Markup('<meta charset="utf-8"><meta name="viewport" content="width=device-width">')
    style = Markup(Path(__file__).with_name("style.css").read_text(encoding="utf-8"))
    head = tag("head", meta, tag("title", record.name), tag("style", style))
    return f'<!doctype html>\n<html lang="en">{head}{tag("body", *body)}</html>\n'


def _failures(record: Record) -> Iterator[Markup]:
    """A line of a test's message that repeats a finding is left to the next section."""
    shown_as_findings = {summary.finding_text(group.first) for group in summary.finding_groups(record)}
    for run, test in verdict.tests(record):
        if test.verdict == FAILED and test.message:
            lines = [
                line
                for line in test.message.splitlines()
                if line.partition(" x ")[2] not in shown_as_findings
            ]
            yield tag("h3", summary.test_title(run, test))
            yield tag("pre", "\n".join(lines) or "See the findings.")
            if "repeat" in test.setup:
                yield tag("pre", test.setup["repeat"])
    yield from (tag("p", f"Log: {run.setup['log']}") for run in record.walk() if "log" in run.setup)


def _findings(record: Record) -> Iterator[Markup]:
    for group in summary.finding_groups(record):
        first, *others = group.kept
        heading, css = f"{first['rule']}: {group.total} x {first['severity']}", first["severity"]
        if first["waived"]:
            heading, css = f"{heading}, waived", "waived"
        content = [tag("h3", heading), tag("pre", summary.finding_text(first))]
        if first.get("volts"):
            content.append(Markup(analog.draw(first["volts"], first["start_ps"], first["time_ps"])))
        elif first["wave"]:
            content.append(_waveform(first, group.signals))
        if others:
            content.append(
                folded(
                    "The next ones", *(tag("pre", summary.finding_text(each)) for each in others[:_MOST_ROWS])
                )
            )
        yield tag("div", *content, css=f"finding {css}")
    for rule, count in summary.total(record, "waivers").items():
        yield tag("p", f"Waiver for {rule}: it hid {count} findings.")


def _waveform(finding: Json, signals: dict[str, str]) -> Markup:
    wave = {
        pin if signals.get(pin, pin) == pin else f"{signals[pin]} ({pin})": points
        for pin, points in finding["wave"].items()
    }
    limit_is_a_time = finding["rule"].startswith(("t_", "f_"))
    reach = int(finding["limit"] or 0) if limit_is_a_time else 0
    return Markup(waveform.draw(wave, finding["start_ps"], finding["time_ps"], reach))


def _analog_traces(record: Record) -> Iterator[Markup]:
    if "volts" in record.setup:
        yield Markup(analog.draw(record.setup["volts"]))


def _margins(record: Record) -> Iterator[Markup]:
    def as_table(margins: list[Json]) -> Markup:
        rows = (Row(summary.margin_cells(margin), is_bad=margin["margin_ps"] < 0) for margin in margins)
        return table(summary.MARGIN_HEADINGS, rows)

    overall, by_part = summary.margins(record.walk(), merge=True), summary.margins(record.walk(), merge=False)
    if overall:
        yield as_table(overall)
    if len(by_part) > len(overall):
        yield folded("By part and supply", as_table(by_part))


def _traffic(record: Record) -> Iterator[Markup]:
    traces = [each for each in record.walk() if each.frames or each.modes]
    # A regression has hundreds of these, and they are its stimulus rather than its result.
    if len(traces) > _MOST_TRACES:
        return
    for trace in traces:
        events = [
            (each["time_ps"], f"frame {summary.frame_text(each)}") for each in trace.frames[:_MOST_ROWS]
        ]
        events += [
            (each["time_ps"], f"{each['mode']} mode, by {each['by']}") for each in trace.modes[:_MOST_ROWS]
        ]
        events += [(each["time_ps"], summary.detection_text(each)) for each in trace.detections[:_MOST_ROWS]]
        title = f"{trace.name}: {trace.setup['frames']} frames, {len(trace.modes)} mode changes"
        if len(trace.frames) > _MOST_ROWS:
            title += f", the first {_MOST_ROWS} shown"
        yield folded(
            title, table(("time", "event"), (Row((show_time(time), text)) for time, text in sorted(events)))
        )


def _coverage(record: Record) -> Iterator[Markup]:
    """Only the sign-off has coverage of its own, with the bins that were never hit among it."""
    by_kind: dict[str, dict[str, int]] = defaultdict(dict)
    for name, hits in sorted((record.coverage or summary.total(record, "coverage")).items()):
        _subject, kind, *_point = name.split("/")
        by_kind[kind][name] = hits
    if record.coverage:
        rows = []
        for kind, bins in by_kind.items():
            holes = [name for name, hits in bins.items() if not hits]
            rows.append(
                Row((kind, len(bins), len(bins) - len(holes), ", ".join(holes[:_NAMED_HOLES])), bool(holes))
            )
        yield table(("kind", "bins", "hit", "holes"), rows)
    elif by_kind:
        hit = ", ".join(f"{len(bins)} {kind}" for kind, bins in by_kind.items())
        yield tag("p", f"Bins hit by this run: {hit}. The full matrix is held to 100%.")


def _plan(record: Record) -> Iterator[Markup]:
    rows = [
        Row(
            (row["source"], row["requirement"], ", ".join(row["checks"]), row["status"]),
            row["status"].startswith(FAILED),
        )
        for row in record.plan
    ]
    if rows:
        yield table(("datasheet", "requirement", "checked by", "status"), rows)


def _runs(record: Record) -> Iterator[Markup]:
    for run in record.walk():
        if "simulator" in run.setup:
            passed = sum(test.verdict == PASSED for test in run.children)
            tests = table(("test", "verdict", "time", ""), map(_test_row, run.children))
            yield folded(f"{run.name}: {passed} of {len(run.children)} passed", tests)


def _test_row(test: Record) -> Row:
    remarks = [*test.message.splitlines()[:1], *verdict.caveats(test)]
    return Row((test.name, test.verdict, f"{test.seconds:.2f} s", "; ".join(remarks)), test.verdict == FAILED)
