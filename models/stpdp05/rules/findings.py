"""Where rules put what they find. Everything is counted, and only the first few are kept."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ..errors import not_one_of
from ..parts.datasheet import Profile
from ..units import show_time
from .catalog import ERROR, INCONCLUSIVE, RULES

KEPT = 5


@dataclass
class Finding:
    rule: str
    severity: str
    time_ps: int
    chip: int
    #: What happened, then the likely cure.
    message: str
    #: In ps for a timing rule, else in the message's unit.
    measured: float | None
    limit: float | None
    source: str
    #: The offending interval runs from here to `time_ps`.
    start_ps: int
    waived: bool = False
    #: Pin name to [time, level] pairs around the interval.
    wave: dict[str, list[tuple[int, str]]] = field(default_factory=dict)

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
    def __init__(self, profile: Profile, waive: Iterable[str] = ()) -> None:
        self._profile = profile
        self.waivers = sorted({waive} if isinstance(waive, str) else set(waive))
        for name in self.waivers:
            if name not in (*RULES, INCONCLUSIVE):
                raise not_one_of("rule to waive", name, [*RULES, INCONCLUSIVE])
        self.findings: list[Finding] = []
        #: By (rule, severity).
        self.counts = Counter[tuple[str, str]]()
        #: Errors by (chip, rule) that were seen at that chip's own pins, not foretold from the host's.
        self.at_pins = Counter[tuple[int, str]]()
        self.margins: dict[tuple[str, int], Margin] = {}
        #: Rules that had something to judge. Those that never fired have passed.
        self.passed: set[str] = set()

    def is_waived(self, rule: str, severity: str) -> bool:
        return rule in self.waivers or (severity == INCONCLUSIVE and severity in self.waivers)

    def room(
        self, rule: str, count: int = 1, *, chip: int = 1, undecided: bool = False, foretold: bool = False
    ) -> int:
        """Count findings, and return how many of them are still to be described with `keep`."""
        severity = INCONCLUSIVE if undecided else RULES[rule].severity
        earlier = self.counts[rule, severity]
        if count:
            self.counts[rule, severity] += count
            if severity == ERROR and not foretold:
                self.at_pins[chip, rule] += count
        return max(min(count, KEPT - earlier), 0)

    def keep(
        self,
        rule: str,
        time: int,
        text: str,
        *,
        start: int | None = None,
        measured: float | None = None,
        limit: float | None = None,
        chip: int = 1,
        undecided: bool = False,
        cure: str = "",
        topic: str = "",
    ) -> None:
        entry = RULES[rule]
        severity = INCONCLUSIVE if undecided else entry.severity
        source = self._profile.sources.get(topic or entry.topic, "")
        message = f"{text}. {cure or entry.cure}"
        start = time if start is None else start
        waived = self.is_waived(rule, severity)
        self.findings.append(
            Finding(rule, severity, time, chip, message, measured, limit, source, start, waived)
        )

    def report(
        self,
        rule: str,
        time: int,
        text: str | Callable[[], str],
        start: int | None = None,
        measured: float | None = None,
        limit: float | None = None,
        chip: int = 1,
    ) -> None:
        """Count one finding, and keep it if it is among the first."""
        if self.room(rule, chip=chip):
            text = text if isinstance(text, str) else text()
            self.keep(rule, time, text, start=start, measured=measured, limit=limit, chip=chip)

    def measure(
        self, parameter: str, limit: int, worst: int, count: int = 1, is_maximum: bool = False
    ) -> None:
        margin = self.margins.get((parameter, limit))
        if margin is None:
            self.margins[parameter, limit] = Margin(parameter, limit, is_maximum, worst, count)
        else:
            margin.worst_ps = (max if is_maximum else min)(margin.worst_ps, worst)
            margin.count += count

    def errors(self) -> int:
        return sum(n for key, n in self.counts.items() if key[1] == ERROR and not self.is_waived(*key))
