"""Totals over a record and its children, for every view."""

from collections import Counter
from collections.abc import Iterable

from stpdp05.parts.datasheet import ARCS, Minimums
from stpdp05.results.record import Record
from stpdp05.rules.findings import describe
from stpdp05.rules.schema import Json
from stpdp05.units import show_time

FOUND, MISSED, FALSE_ALARM, MARGINAL, REPORTED, UNREAD = (
    "found",
    "missed",
    "false alarm",
    "marginal",
    "reported",
    "not read",
)
_ORDER = (*Minimums._fields, "t_detect", *ARCS)

LedKey = tuple[int, int | str]


def total(record: Record, field: str) -> Counter[str]:
    merged = Counter[str]()
    for each in record.walk():
        merged.update(getattr(each, field))
    return merged


def margins(records: Iterable[Record], merge: bool) -> list[Json]:
    """The tightest margin of each parameter: over all, or for each part and limit."""
    tightest: dict[tuple[object, ...], Json] = {}
    for record in records:
        for margin in record.margins:
            part = record.setup.get("part", "")
            where = f"{part} at {record.setup['vdd']:g} V" if margin["is_maximum"] else part
            key = (_ORDER.index(margin["parameter"]), *(() if merge else (where, margin["limit_ps"])))
            best = tightest.get(key)
            count = margin["count"] + (best["count"] if best else 0)
            if best is None or margin["margin_ps"] < best["margin_ps"]:
                best = {**margin, "where": where}
            tightest[key] = {**best, "count": count}
    return [tightest[key] for key in sorted(tightest)]


MARGIN_HEADINGS = ("parameter", "limit", "worst seen", "margin", "checks", "where")


def margin_cells(margin: Json) -> tuple[str, ...]:
    limit = f"{'max' if margin['is_maximum'] else 'min'} {show_time(margin['limit_ps'])}"
    name = "f_clk (period)" if margin["parameter"] == "f_clk" else margin["parameter"]
    return (
        name,
        limit,
        show_time(margin["worst_ps"]),
        show_time(margin["margin_ps"]),
        str(margin["count"]),
        margin["where"],
    )


def outcomes(detection: Json) -> dict[LedKey, str]:
    """What became of each LED that one detection concerns."""
    detected, injected, marginal = (
        {(led["chip"], led["channel"]) for led in detection[name] or ()}
        for name in ("detected", "injected", "marginal")
    )
    if detection["detected"] is None:
        return dict.fromkeys(injected, UNREAD)
    if detection["injected"] is None:
        return dict.fromkeys(detected, REPORTED) | dict.fromkeys(marginal, MARGINAL)
    return (
        dict.fromkeys(injected, MISSED)
        | dict.fromkeys(detected, FALSE_ALARM)
        | dict.fromkeys(detected & injected, FOUND)
        | dict.fromkeys(marginal, MARGINAL)
    )


def detection_score(record: Record) -> str:
    scored = [each for part in record.walk() for each in part.detections if each["injected"] is not None]
    score = Counter(outcome for each in scored for outcome in outcomes(each).values())
    return (
        f"Detection: {score[FOUND] + score[MISSED] + score[UNREAD]} faults injected, {score[FOUND]} found,"
        f" {score[MISSED]} missed, {score[FALSE_ALARM]} false alarms, {score[MARGINAL]} marginal, in"
        f" {len(scored)} detections" * bool(scored)
    )


def frame_text(frame: Json) -> str:
    unknown = f", {frame['unknown_bits']} bits unknown" * bool(frame["unknown_bits"])
    return f"{frame['data']} ({frame['clocks']} clocks{unknown})"


def detection_text(detection: Json) -> str:
    leds = detection["detected"]
    names = ", ".join(f"chip {led['chip']} channel {led['channel']}" for led in (leds or [])[:8])
    more = f" and {len(leds) - 8} more" if leds and len(leds) > 8 else ""
    result = (
        "the result was not captured" if leds is None else f"faulty: {names}{more}" if leds else "no fault"
    )
    return f"detection at {show_time(detection['time_ps'])}: {result}"


def finding_text(finding: Json) -> str:
    return "waived: " * bool(finding["waived"]) + describe(finding)


def finding_groups(record: Record) -> list[tuple[list[Json], int]]:
    """The kept findings of each rule and severity, errors first, with how many there were in all."""
    groups: dict[tuple[str, str, bool], list[Json]] = {}
    for each in record.walk():
        for finding in each.findings:
            groups.setdefault((finding["severity"], finding["rule"], finding["waived"]), []).append(finding)
    counts, undecided, waivers = (total(record, field) for field in ("counts", "undecided", "waivers"))
    return [
        (
            kept,
            (
                (waivers[rule] or len(kept))
                if waived
                else (undecided if severity == "inconclusive" else counts)[rule]
            ),
        )
        for (severity, rule, waived), kept in sorted(groups.items())
    ]


def fingerprint(run: Record) -> dict[str, object]:
    """What must be equal wherever one seed runs: each test's verdict, pin trace, findings and delays.
    Tests of X and Z are left out, since only Icarus has them."""
    return {
        test.name: [
            test.verdict,
            *(
                (each.setup.get("trace_crc"), each.setup.get("provoked"), sorted(map(str, each.margins)))
                for each in test.walk()
            ),
        ]
        for test in run.children
        if "unknown_inputs" not in test.name
    }
