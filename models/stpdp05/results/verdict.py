"""The verdict line: what a result is, and what it rests on. Every view of a result shows this line."""

from collections import Counter
from collections.abc import Collection, Iterator
from math import inf

from ..parts.chain import Chain
from ..rules.plumbing.findings import describe
from ..rules.plumbing.rule import WARNING
from ..rules.plumbing.schema import Json
from ..scan.refreshes import BARELY_LIT, GLANCE_PS
from ..units import PS_PER_SECOND, counted, show_rate, show_time
from .record import FAILED, PASSED, SKIPPED, Record


def tests(record: Record) -> list[tuple[Record, Record]]:
    """Each test with the run that it belongs to. A lone record is both."""
    runs = [each for each in record.walk() if "simulator" in each.setup]
    return [(run, test) for run in runs for test in run.children or [run]] or [(record, record)]


def verdict_line(record: Record) -> str:
    """Such as "PASSED: 2 ghosting; 2 warnings; nothing was lit"."""
    seed = f" (seed {record.setup['seed']})" if "seed" in record.setup else ""
    return f"{record.verdict.upper()}: {'; '.join([_tally(record), *caveats(record)])}{seed}"


def failure_text(record: Record, rules: Collection[str]) -> str:
    """The first finding of each of these rules, with the rule's count. What every lane has is said once."""
    lanes, lines = record.children, dict[tuple[str, str], str]()
    for each in record.walk():
        for finding in each.findings:
            if (rule := finding["rule"]) not in rules or rule not in each.counts:
                continue
            if each is not record and all(rule in lane.counts for lane in lanes):
                count = sum(lane.counts[rule] for lane in lanes)
                lines.setdefault((rule, "all"), f"{count} x {describe(finding)} So it is in every lane.")
            else:
                lines.setdefault((rule, each.name), f"{each.counts[rule]} x {describe(finding)}")
    return "\n".join(lines.values())


def caveats(record: Record) -> list[str]:
    """What a reader must know besides the verdict. A pass is plain green only if there is nothing."""
    # The regression's faults and dark frames are its stimulus, and say nothing about a user's board.
    parts = [each for each in record.walk() if "trace_crc" not in each.setup]
    found = []
    if warnings := sum(map(_warnings, parts)):
        found.append(counted(warnings, "warning"))
    if waived := sum(sum(each.waivers.values()) for each in parts):
        found.append(f"{waived} waived")
    found += _faulty_leds(parts)
    found += _dark_tests(record)
    found += _on_the_picture([each.setup["panel"] for each in parts if "panel" in each.setup])
    found += _on_the_runs([each.setup["run"] for each in parts if "run" in each.setup])
    unchecked = dict.fromkeys(what for each in parts for what in each.setup.get("not_checked", ()))
    if unchecked:
        found.append(f"not checked: {', '.join(unchecked)}")
    return found


def _on_the_runs(runs: list[Json]) -> Iterator[str]:
    """Those of a design without a test."""
    yield from [run["stop"] for run in runs if "stop" in run][:1]
    yield from [f"the design printed {run['printed']!r}" for run in runs if "printed" in run][:1]
    if ceased := [run["last_frame_ps"] for run in runs if "last_frame_ps" in run]:
        yield f"no frame came after {show_time(min(ceased))}"
    if runs and runs[0]["held_at_0"]:
        yield f"held at 0: {', '.join(runs[0]['held_at_0'])}"


def _on_the_picture(panels: list[Json]) -> Iterator[str]:
    if any(panel.get("doubts") for panel in panels):
        yield "the picture is in doubt"
    slowest_hz = min((panel["refresh_hz"] or inf for panel in panels), default=inf)
    dark_ps = max((panel.get("longest_dark_ps", 0) for panel in panels), default=0)
    if slowest_hz < PS_PER_SECOND / GLANCE_PS:
        yield f"the picture flickers at {show_rate(slowest_hz)}"
    elif dark_ps > GLANCE_PS:
        yield f"the panel goes dark for up to {show_time(round(dark_ps, -9))}"
    if any(0 < panel["lit_share"] < BARELY_LIT for panel in panels):
        yield f"the panel is lit for under {BARELY_LIT:.1%} of the time"


def _tally(record: Record) -> str:
    cases = [test for _run, test in tests(record)]
    if cases[0] is not record:
        verdicts = Counter(test.verdict for test in cases)
        return ", ".join(f"{verdicts[name]} {name}" for name in (PASSED, FAILED, SKIPPED))
    counts = sum((Counter(each.counts) for each in record.walk()), Counter[str]())
    if counts:
        return ", ".join(f"{count} {rule}" for rule, count in counts.items())
    if record.verdict == PASSED or not record.message:
        return "no findings"
    return record.message.partition("\n")[0].rstrip(":.")


def _warnings(record: Record) -> int:
    rules = {finding["rule"] for finding in record.findings if finding["severity"] == WARNING}
    return sum(record.counts.get(rule, 0) for rule in rules)


def _faulty_leds(parts: list[Record]) -> list[str]:
    """An LED counts once in each chain, however many detections found it. A dark one was not tested."""
    faulty = untested = 0
    all_at_once = False
    for part in parts:
        dark = [leds_of(detection, "dark") for detection in part.detections]
        found = [
            leds_of(detection, "detected") - leds_of(detection, "dark")
            for detection in part.detections
            if not detection.get("misread")
        ]
        faulty += len(set().union(*found))
        untested += len(set.intersection(*dark)) if dark else 0
        if any(found):
            all_at_once |= max(map(len, found)) == Chain(part.setup["part"], part.setup["chips"]).bits
    # A window that is too short makes every channel read faulty, and has its own cure.
    blames_the_supply = all_at_once and not any("detect_window" in part.counts for part in parts)
    advice = ", and a whole chain reads faulty: check the LED supply" if blames_the_supply else ""
    said = [counted(faulty, "faulty LED") + advice] if faulty else []
    return [*said, f"{counted(untested, 'dark LED')} not tested"] if untested else said


def leds_of(detection: Json, name: str) -> set[tuple[int, int | str]]:
    """One of a detection's lists, as (chip, channel). Older results have no `dark`."""
    return {(led["chip"], led["channel"]) for led in detection.get(name) or ()}


def _dark_tests(record: Record) -> list[str]:
    cases = [test for _run, test in tests(record)]
    dark = 0
    for test in cases:
        lit = [
            each.setup["lit"] for each in test.walk() if "lit" in each.setup and "trace_crc" not in each.setup
        ]
        dark += bool(lit) and not any(lit)
    if not dark:
        return []
    return ["nothing was lit" if len(cases) == 1 else f"nothing was lit in {counted(dark, 'test')}"]
