"""Where rules put what they find. Everything is counted, and only the first few are kept."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ...parts.datasheet import Profile
from ...traffic.trace import Ints
from ...units import show_time
from .rule import ERROR, INCONCLUSIVE, Problem, Rule

KEPT = 5


@dataclass
class Finding:
    """One broken rule. docs/rules.md lists the rules, and `str(finding)` gives the line that reports print.

    Attributes:
        rule: The rule's name, such as "t_setup_d".
        severity: "error", "warning" or "inconclusive".
        time_ps: When it happened. The offending interval runs from `start_ps` to this time.
        chip: The chip that it concerns, from 1 nearest the host.
        message: What happened, and then the likely cure.
        measured: What was seen: in ps for a timing rule, and otherwise in the message's unit.
        limit: What is allowed, in the same unit.
        source: The datasheet's edition and table, if one states the rule.
        waived: Whether the user let it pass.
        wave: For each pin, its (time, level) pairs around the interval.
        volts: For a finding on an oscilloscope's capture, the `traces` around it and the `thresholds`.
    """

    rule: str
    severity: str
    time_ps: int
    chip: int
    message: str
    measured: float | None
    limit: float | None
    source: str
    start_ps: int
    waived: bool = False
    wave: dict[str, list[tuple[int, str]]] = field(default_factory=dict)
    volts: dict[str, Any] = field(default_factory=dict)

    def __str__(self) -> str:
        return describe(vars(self))


def describe(finding: Mapping[str, Any]) -> str:
    """One line, from a finding's fields or its JSON."""
    source = f" [{finding['source']}]" if finding["source"] else ""
    place = f"chip {finding['chip']} at {show_time(finding['time_ps'])}"
    return f"{finding['severity']} {finding['rule']}, {place}: {finding['message']}{source}"


@dataclass
class Margin:
    """The worst value seen of one datasheet parameter, in ps."""

    parameter: str
    limit_ps: int
    is_maximum: bool
    worst_ps: int
    count: int

    @property
    def margin_ps(self) -> int:
        return self.limit_ps - self.worst_ps if self.is_maximum else self.worst_ps - self.limit_ps


class Log:
    """`waive` names the rules that may fire without failing. Every message begins with `label`."""

    def __init__(self, profile: Profile, waive: Iterable[str] = (), label: str = "") -> None:
        self._profile, self.label = profile, label
        self.waivers = list(waive)
        self.findings: list[Finding] = []
        #: By (rule, severity).
        self.counts = Counter[tuple[str, str]]()
        #: Errors by (chip, rule) that were seen at that chip's own pins, not predicted from the host's.
        self.at_pins = Counter[tuple[int, str]]()
        self.margins: dict[tuple[str, int], Margin] = {}
        #: Rules that had something to judge. Those that never fired have passed.
        self.passed: set[Rule] = set()
        #: Remarks for the reader, and what the verdict does not cover.
        self.notes: list[str] = []
        self.unchecked: list[str] = []

    def for_lane(self, number: int) -> "Log":
        """A new log with the same waivers, whose messages name a lane."""
        return Log(self._profile, self.waivers, f"lane {number}: ")

    def is_waived(self, rule: str, severity: str) -> bool:
        return rule in self.waivers or (severity == INCONCLUSIVE and severity in self.waivers)

    def count(
        self, rule: Rule, count: int = 1, *, chip: int = 1, undecided: bool = False, predicted: bool = False
    ) -> int:
        """Count findings. Returns how many of them there is still room to describe with `keep`."""
        severity = INCONCLUSIVE if undecided else rule.severity
        earlier = self.counts[rule.name, severity]
        if count:
            self.counts[rule.name, severity] += count
            if severity == ERROR and not predicted:
                self.at_pins[chip, rule.name] += count
        return max(min(count, KEPT - earlier), 0)

    def keep(
        self,
        rule: Rule,
        time: int,
        text: str,
        *,
        start: int | None = None,
        measured: float | None = None,
        limit: float | None = None,
        chip: int = 1,
        undecided: bool = False,
        cure: str = "",
        table: str = "",
    ) -> None:
        """Describe a finding that has been counted. `cure` and `table` replace the rule's own."""
        severity = INCONCLUSIVE if undecided else rule.severity
        finding = Finding(
            rule=rule.name,
            severity=severity,
            time_ps=time,
            chip=chip,
            message=f"{self.label}{text}. {cure or rule.cure}",
            measured=measured,
            limit=limit,
            source=self._profile.sources.get(table or rule.table, ""),
            start_ps=time if start is None else start,
            waived=self.is_waived(rule.name, severity),
        )
        self.findings.append(finding)

    def report(
        self,
        rule: Rule,
        time: int,
        text: str,
        *,
        start: int | None = None,
        measured: float | None = None,
        limit: float | None = None,
        chip: int = 1,
        cure: str = "",
    ) -> None:
        """Count one finding, and keep it if it is among the first."""
        if self.count(rule, chip=chip):
            self.keep(rule, time, text, start=start, measured=measured, limit=limit, chip=chip, cure=cure)

    def report_each(self, rule: Rule, times: Ints, text: str, cure: str = "") -> None:
        """As `report`, for the same finding at many times."""
        room = self.count(rule, len(times))
        for time in times[:room].tolist():
            self.keep(rule, time, text, cure=cure)

    def report_problems(self, problems: Iterable[Problem], time: int = 0) -> None:
        """As `report`, for what follows from the board's figures alone."""
        for rule, table, text, measured, limit, chip, cure in problems:
            if self.count(rule, chip=chip, predicted=True):
                self.keep(rule, time, text, measured=measured, limit=limit, chip=chip, cure=cure, table=table)

    def measure(
        self, parameter: str, limit: int, worst: int, count: int = 1, is_maximum: bool = False
    ) -> None:
        """Add `count` measurements of a datasheet parameter to the margins, of which `worst` is the worst."""
        margin = self.margins.setdefault((parameter, limit), Margin(parameter, limit, is_maximum, worst, 0))
        margin.worst_ps = max(margin.worst_ps, worst) if is_maximum else min(margin.worst_ps, worst)
        margin.count += count

    def note(self, text: str) -> None:
        self.notes.append(self.label + text)

    def leave_unchecked(self, what: str) -> None:
        if what not in self.unchecked:
            self.unchecked.append(what)

    def errors(self) -> int:
        """The number of errors that are not waived."""
        return sum(
            count
            for (rule, severity), count in self.counts.items()
            if severity == ERROR and not self.is_waived(rule, severity)
        )
