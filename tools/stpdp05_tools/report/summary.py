"""Totals over a record and its children, and the lines of text that several views share."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from stpdp05.parts.datasheet import ARCS, Minimums
from stpdp05.results.record import Record
from stpdp05.results.verdict import leds_of
from stpdp05.rules.plumbing.findings import describe
from stpdp05.rules.plumbing.rule import INCONCLUSIVE
from stpdp05.rules.plumbing.schema import Json
from stpdp05.units import counted, show_time

#: What a detection can make of one LED.
FOUND, MISSED, FALSE_ALARM = "found", "missed", "false alarm"
MARGINAL, REPORTED, UNREAD, UNTESTED = "marginal", "reported", "not read", "not tested"
MARGIN_HEADINGS = ("parameter", "limit", "worst seen", "margin", "checks", "where")
_PARAMETER_ORDER = (*Minimums._fields, "t_detect", "row_settle", *ARCS)
_NAMED_LEDS = 8

#: An LED's chip and channel.
LedKey = tuple[int, int | str]


class FindingGroup(NamedTuple):
    """The kept findings of one rule and severity, and how many there were in all."""

    kept: list[Json]
    total: int
    #: The user's name for each pin of the first finding, where that is known.
    signals: dict[str, str]

    @property
    def first(self) -> Json:
        return self.kept[0]


def total(record: Record, field: str) -> Counter[str]:
    """The sum of one of the record's tables of counts, over it and all its children."""
    merged = Counter[str]()
    for each in record.walk():
        merged.update(getattr(each, field))
    return merged


def notes(record: Record) -> list[str]:
    return list(dict.fromkeys(note for each in record.walk() for note in each.notes))


def versions(record: Record) -> list[str]:
    """Ours, and those of the simulators. A result of version 0.1.0 has none."""
    stamps = [each.setup["versions"] for each in record.walk() if "versions" in each.setup]
    ours = [f"stpdp05 {stamp['stpdp05']}" for stamp in stamps]
    return list(dict.fromkeys(ours + [stamp["simulator"] for stamp in stamps if "simulator" in stamp]))


def versions_line(record: Record) -> str:
    return f"Versions: {', '.join(names)}" if (names := versions(record)) else ""


def margins(records: Iterable[Record], merge: bool) -> list[Json]:
    """The tightest margin of each parameter. Unless `merge`, each part and limit has its own."""
    groups: dict[tuple[int, str, int], list[Json]] = {}
    for record in records:
        for margin in record.margins:
            where = record.setup.get("part", "")
            if margin["is_maximum"]:
                where += f" at {record.setup['vdd']:g} V"
            place = _PARAMETER_ORDER.index(margin["parameter"])
            key = (place, "", 0) if merge else (place, where, margin["limit_ps"])
            groups.setdefault(key, []).append({**margin, "where": where})
    return [
        min(group, key=lambda margin: margin["margin_ps"]) | {"count": sum(each["count"] for each in group)}
        for _key, group in sorted(groups.items())
    ]


def margin_cells(margin: Json) -> tuple[str, ...]:
    name = "f_clk (period)" if margin["parameter"] == "f_clk" else margin["parameter"]
    limit = f"{'max' if margin['is_maximum'] else 'min'} {show_time(margin['limit_ps'])}"
    worst, left = show_time(margin["worst_ps"]), show_time(margin["margin_ps"])
    return name, limit, worst, left, str(margin["count"]), margin["where"]


def outcomes(detection: Json) -> dict[LedKey, str]:
    """What became of each LED that one detection concerns."""
    detected, injected, dark = (leds_of(detection, name) for name in ("detected", "injected", "dark"))
    if detection["detected"] is None:
        return dict.fromkeys(injected, UNREAD)
    if detection["injected"] is None:
        found = dict.fromkeys(detected, REPORTED)
    else:
        found = dict.fromkeys(injected - detected, MISSED)
        found |= dict.fromkeys(detected - injected, FALSE_ALARM)
        found |= dict.fromkeys(detected & injected, FOUND)
    return found | dict.fromkeys(leds_of(detection, "marginal"), MARGINAL) | dict.fromkeys(dark, UNTESTED)


def detection_score(record: Record) -> str:
    """It is empty unless some detection is known to have had faults injected, or none."""
    scored = [each for part in record.walk() for each in part.detections if each["injected"] is not None]
    if not scored:
        return ""
    score = Counter(outcome for each in scored for outcome in outcomes(each).values())
    injected = sum(len(leds_of(each, "injected") - leds_of(each, "marginal")) for each in scored)
    return (
        f"Detection: {injected} faults injected, {score[FOUND]} found,"
        f" {score[MISSED]} missed, {score[FALSE_ALARM]} false alarms, {score[MARGINAL]} marginal, in"
        f" {len(scored)} detections"
    )


def frame_text(frame: Json) -> str:
    unknown = f", {frame['unknown_bits']} bits unknown" if frame["unknown_bits"] else ""
    return f"{frame['data']} ({frame['clocks']} clocks{unknown})"


def detection_text(detection: Json) -> str:
    dark = detection.get("dark", [])
    leds = detection["detected"] and [led for led in detection["detected"] if led not in dark]
    if leds is None:
        result = "the result was not captured"
    elif not leds:
        result = "no fault"
    else:
        result = "faulty: " + ", ".join(
            f"chip {led['chip']} channel {led['channel']}" for led in leds[:_NAMED_LEDS]
        )
        if len(leds) > _NAMED_LEDS:
            result += f" and {len(leds) - _NAMED_LEDS} more"
    result += f"; {counted(len(dark), 'dark channel')} not tested" if dark else ""
    return f"detection at {show_time(detection['time_ps'])}: {result}"


def finding_text(finding: Json) -> str:
    return f"waived: {describe(finding)}" if finding["waived"] else describe(finding)


def test_title(run: Record, test: Record) -> str:
    return test.name if run is test else f"{test.name} ({run.name})"


def finding_groups(record: Record) -> list[FindingGroup]:
    """The errors come first."""
    kept: dict[tuple[str, str, bool], list[Json]] = {}
    signals: dict[tuple[str, str, bool], dict[str, str]] = {}
    for each in record.walk():
        for finding in each.findings:
            kind = finding["severity"], finding["rule"], finding["waived"]
            kept.setdefault(kind, []).append(finding)
            signals.setdefault(kind, each.setup.get("pins", {}))
    counts, undecided, waivers = total(record, "counts"), total(record, "undecided"), total(record, "waivers")
    groups = []
    for (severity, rule, waived), findings in sorted(kept.items()):
        if waived:
            count = waivers[rule] or len(findings)
        else:
            count = undecided[rule] if severity == INCONCLUSIVE else counts[rule]
        groups.append(FindingGroup(findings, count, signals[severity, rule, waived]))
    return groups


def fingerprint(run: Record) -> dict[str, object]:
    """What must be equal wherever one seed runs: each test's verdict, pin trace, findings and delays.

    The tests of X and Z are left out, since only Icarus has them.
    """

    def of_record(record: Record) -> tuple[object, ...]:
        return record.setup.get("trace_crc"), record.setup.get("provoked"), sorted(map(str, record.margins))

    tests = [test for test in run.children if "unknown_inputs" not in test.name]
    return {test.name: [test.verdict, *map(of_record, test.walk())] for test in tests}
