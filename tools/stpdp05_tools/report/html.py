"""A result as one offline page. It has no script, and every piece of text goes through `_tag`."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from pathlib import Path

from stpdp05.parts import layout
from stpdp05.parts.profiles import find_part
from stpdp05.results import verdict
from stpdp05.results.record import FAILED, PASSED, Record
from stpdp05.rules.schema import Json
from stpdp05.units import show_time

from . import summary, waveform

_ROWS = 200
#: Worst first: an LED shows the worst that happened to it.
_SYMBOLS = {
    summary.MISSED: "✕",
    summary.FALSE_ALARM: "!",
    summary.MARGINAL: "~",
    summary.UNREAD: "?",
    summary.REPORTED: "•",
    summary.FOUND: "✓",
}


class _Markup(str):
    """Text that is already HTML."""


def _tag(name: str, *content: object, css: str = "", title: str = "") -> _Markup:
    attributes = "".join(
        f' {key}="{escape(value)}"' for key, value in (("class", css), ("title", title)) if value
    )
    inner = "".join(each if isinstance(each, _Markup) else escape(str(each)) for each in content)
    return _Markup(f"<{name}{attributes}>{inner}</{name}>")


def _table(headings: Sequence[str], rows: Iterable[tuple[Sequence[object], bool]], css: str = "") -> _Markup:
    head = _tag("tr", *(_tag("th", each) for each in headings))
    body = (_tag("tr", *(_tag("td", cell) for cell in cells), css="bad" * bad) for cells, bad in rows)
    return _tag("table", head, *body, css=css)


def _folded(title: str, *content: object) -> _Markup:
    return _tag("details", _tag("summary", title), *content)


def _failures(record: Record) -> Iterator[_Markup]:
    shown = {summary.finding_text(kept[0]) for kept, _ in summary.finding_groups(record)}
    for run, test in verdict.tests(record):
        if test.verdict == FAILED and test.message:
            yield _tag("h3", test.name, f" ({run.name})" * (run is not test))
            lines = [line for line in test.message.splitlines() if line.partition(" x ")[2] not in shown]
            yield _tag("pre", "\n".join(lines) or "See the findings.")
            if "repeat" in test.setup:
                yield _tag("pre", test.setup["repeat"])


def _findings(record: Record) -> Iterator[_Markup]:
    for kept, count in summary.finding_groups(record):
        first, *others = kept
        reach = int(first["limit"] or 0) if first["rule"].startswith(("t_", "f_")) else 0
        wave = (
            [_Markup(waveform.draw(first["wave"], first["start_ps"], first["time_ps"], reach))]
            if first["wave"]
            else []
        )
        more = (
            [_folded("The next ones", *(_tag("pre", summary.finding_text(each)) for each in others[:_ROWS]))]
            if others
            else []
        )
        heading = f"{first['rule']}: {count} x {first['severity']}" + ", waived" * first["waived"]
        css = f"finding {'waived' if first['waived'] else first['severity']}"
        yield _tag(
            "div", _tag("h3", heading), _tag("pre", summary.finding_text(first)), *wave, *more, css=css
        )
    for rule, count in summary.total(record, "waivers").items():
        yield _tag("p", f"Waiver for {rule}: it hid {count} findings.")


def _margins(record: Record) -> Iterator[_Markup]:
    merged, each_part = (summary.margins(record.walk(), merge) for merge in (True, False))
    tables = [
        _table(
            summary.MARGIN_HEADINGS, ((summary.margin_cells(each), each["margin_ps"] < 0) for each in rows)
        )
        for rows in (merged, each_part)
    ]
    if merged:
        yield tables[0]
    if len(each_part) > len(merged):
        yield _folded("By part and supply", tables[1])


def _led_maps(record: Record) -> Iterator[_Markup]:
    maps: dict[tuple[str, int], dict[summary.LedKey, Counter[str]]] = {}
    for each in record.walk():
        for detection in each.detections:
            leds = maps.setdefault(
                (find_part(each.setup["part"])[0].name, each.setup["chips"]), defaultdict(Counter)
            )
            for led, outcome in summary.outcomes(detection).items():
                leds[led][outcome] += 1
    if maps:
        yield _tag("p", summary.detection_score(record))
        yield _tag(
            "p",
            *(part for outcome in _SYMBOLS for part in (_led(Counter([outcome])), f" {outcome}\u2003")),
            _led(Counter()),
            " healthy",
        )
    for (part, chips), leds in maps.items():
        names = layout.channel_names(find_part(part)[0])
        rows = (
            ([f"chip {chip}", *(_led(leds[chip, name]) for name in names)], False)
            for chip in range(1, chips + 1)
        )
        yield _tag("h3", f"{part} x{chips}")
        yield _table(["", *map(str, names)], rows, css="leds")


def _led(outcomes: Counter[str]) -> _Markup:
    worst = next((outcome for outcome in _SYMBOLS if outcomes[outcome]), "healthy")
    title = ", ".join(f"{count} {outcome}" for outcome, count in outcomes.items())
    return _tag("span", _SYMBOLS.get(worst, "\u00a0"), css=f"led {worst.replace(' ', '-')}", title=title)


def _traffic(record: Record) -> Iterator[_Markup]:
    sources = [each for each in record.walk() if each.frames or each.modes]
    # A regression has hundreds of these, and they are its stimulus rather than its result.
    for each in sources if len(sources) <= 16 else ():
        events: list[Json] = [
            {**frame, "text": f"frame {summary.frame_text(frame)}"} for frame in each.frames[:_ROWS]
        ]
        events += [{**mode, "text": f"{mode['mode']} mode, by {mode['by']}"} for mode in each.modes[:_ROWS]]
        events += [{**one, "text": summary.detection_text(one)} for one in each.detections[:_ROWS]]
        rows = (
            ((show_time(event["time_ps"]), event["text"]), False)
            for event in sorted(events, key=lambda event: event["time_ps"])
        )
        cut = f", the first {_ROWS} shown" * (len(each.frames) > _ROWS)
        yield _folded(
            f"{each.name}: {each.setup['frames']} frames, {len(each.modes)} mode changes{cut}",
            _table(("time", "event"), rows),
        )


def _coverage(record: Record) -> Iterator[_Markup]:
    kinds: dict[str, dict[str, int]] = defaultdict(dict)
    for name, count in sorted((record.coverage or summary.total(record, "coverage")).items()):
        kinds[name.split("/")[1]][name] = count
    if kinds:
        holes = {kind: [name for name, count in bins.items() if not count] for kind, bins in kinds.items()}
        if record.coverage:
            rows = (
                (
                    (kind, len(bins), len(bins) - len(holes[kind]), ", ".join(holes[kind][:20])),
                    bool(holes[kind]),
                )
                for kind, bins in kinds.items()
            )
            yield _table(("kind", "bins", "hit", "holes"), rows)
        else:
            yield _tag(
                "p",
                "Bins hit by this run: "
                + ", ".join(f"{len(bins)} {kind}" for kind, bins in kinds.items())
                + ". The full matrix is held to 100%.",
            )


def _plan(record: Record) -> Iterator[_Markup]:
    if record.plan:
        rows = (
            (
                (row["source"], row["requirement"], ", ".join(row["checks"]), row["status"]),
                row["status"].startswith(FAILED),
            )
            for row in record.plan
        )
        yield _table(("datasheet", "requirement", "checked by", "status"), rows)


def _remark(test: Record) -> str:
    return "; ".join(filter(None, [test.message.partition("\n")[0], *verdict.caveats(test)]))


def _runs(record: Record) -> Iterator[_Markup]:
    for run in record.walk():
        if "simulator" in run.setup:
            rows = (
                (
                    (test.name, test.verdict, f"{test.seconds:.2f} s", _remark(test)),
                    test.verdict == FAILED,
                )
                for test in run.children
            )
            passed = sum(test.verdict == PASSED for test in run.children)
            yield _folded(
                f"{run.name}: {passed} of {len(run.children)} passed",
                _table(("test", "verdict", "time", ""), rows),
            )


def render(record: Record) -> str:
    is_qualified = record.verdict == PASSED and verdict.caveats(record)
    colour = "qualified" if is_qualified else record.verdict
    body = [
        _tag("h1", record.name),
        _tag("div", verdict.verdict_line(record), css=f"verdict {colour}"),
    ]
    body += [_tag("p", note) for note in dict.fromkeys(note for each in record.walk() for note in each.notes)]
    for title, section in {
        "Failed tests": _failures,
        "Findings": _findings,
        "Margins against the datasheet": _margins,
        "Injected and detected faults": _led_maps,
        "Traffic": _traffic,
        "Coverage": _coverage,
        "Test plan": _plan,
        "Runs": _runs,
    }.items():
        if content := list(section(record)):
            body.append(_tag("section", _tag("h2", title), *content))
    style = _Markup(Path(__file__).with_name("style.css").read_text())
    head = _Markup('<meta charset="utf-8"><meta name="viewport" content="width=device-width">')
    return (
        '<!doctype html>\n<html lang="en">'
        + _tag("head", head, _tag("title", record.name), _tag("style", style))
        + _tag("body", *body)
        + "</html>\n"
    )
