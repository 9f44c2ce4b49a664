"""The one result record. Console, JUnit and HTML are all drawn from it, as it is saved in JSON."""

import json
from collections import Counter
from dataclasses import asdict, dataclass, field
from pathlib import Path

from ..errors import InputError
from ..parts import layout
from ..rules.catalog import ERROR, INCONCLUSIVE, WARNING
from ..rules.checker import Checker
from ..rules.findings import Log
from ..rules.schema import SCHEMA, Json

PASSED, FAILED, SKIPPED = "passed", "failed", "skipped"


@dataclass
class Record:
    """A test, a file, or with `children` a group of them. docs/results.md describes the fields."""

    name: str
    verdict: str = PASSED
    #: Why it failed or was skipped, where no finding says so.
    message: str = ""
    seconds: float = 0.0
    setup: Json = field(default_factory=dict)
    checks: int = 0
    counts: dict[str, int] = field(default_factory=dict)
    undecided: dict[str, int] = field(default_factory=dict)
    #: Every waiver that was asked for, with the number of findings that it hid.
    waivers: dict[str, int] = field(default_factory=dict)
    findings: list[Json] = field(default_factory=list)
    margins: list[Json] = field(default_factory=list)
    frames: list[Json] = field(default_factory=list)
    modes: list[Json] = field(default_factory=list)
    detections: list[Json] = field(default_factory=list)
    coverage: dict[str, int] = field(default_factory=dict)
    plan: list[Json] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    children: list["Record"] = field(default_factory=list)

    def walk(self) -> list["Record"]:
        return [self, *(record for child in self.children for record in child.walk())]

    def to_json(self) -> Json:
        return {"schema": SCHEMA, **self._fields()}

    def _fields(self) -> Json:
        return {**vars(self), "children": [child._fields() for child in self.children]}

    @staticmethod
    def from_json(saved: Json) -> "Record":
        fields = {key: value for key, value in saved.items() if key != "schema"}
        return Record(**{**fields, "children": [Record.from_json(child) for child in saved["children"]]})

    def save(self, path: Path) -> None:
        path.write_text(json.dumps(self.to_json()), encoding="utf-8")

    @staticmethod
    def load(path: Path) -> "Record":
        try:
            saved = json.loads(path.read_bytes())
            if saved["schema"] == SCHEMA:
                return Record.from_json(saved)
        except (ValueError, KeyError, TypeError, AttributeError):
            raise InputError(f"{path} is not a result saved by stpdp05") from None
        raise InputError(f"{path} has schema {saved['schema']!r}, and this version reads schema {SCHEMA}")

    def take_findings(self, log: Log, strict: bool = False) -> None:
        """Fill in what the rules found, and the verdict that follows. With `strict`, a warning fails."""
        counts, undecided = Counter[str](), Counter[str]()
        self.waivers = dict.fromkeys(log.waivers, 0)
        severities = set()
        for (rule, severity), count in log.counts.items():
            if log.is_waived(rule, severity):
                self.waivers[rule if rule in self.waivers else severity] += count
                continue
            severities.add(severity)
            counts[INCONCLUSIVE if severity == INCONCLUSIVE else rule] += count
            if severity == INCONCLUSIVE:
                undecided[rule] += count
        self.counts, self.undecided = dict(counts), dict(undecided)
        self.findings = [asdict(each) for each in sorted(log.findings, key=lambda each: each.time_ps)]
        self.margins = [{**asdict(margin), "margin_ps": margin.margin_ps} for margin in log.margins.values()]
        self.checks += sum(margin.count for margin in log.margins.values())
        self.notes += log.notes
        if log.unchecked:
            self.setup["not_checked"] = list(log.unchecked)
        if ERROR in severities or (strict and WARNING in severities):
            self.verdict = FAILED
        elif INCONCLUSIVE in severities:
            self.verdict = INCONCLUSIVE

    def take_traffic(self, checker: Checker) -> None:
        """Fill in the chain, its frames and its changes of mode."""
        chain = checker.chain
        self.setup |= {"part": chain.profile.name, "chips": chain.chips, "vdd": chain.vdd}
        self.setup |= {"clocks": checker.clocks, "frames": checker.frame_count, "lit": checker.anything_lit}
        self.frames = [
            {
                "time_ps": frame.time_ps,
                "clocks": frame.clocks,
                "data": layout.to_hex(chain, frame.data),
                "unknown_bits": frame.unknown.bit_count(),
            }
            for frame in checker.frames
        ]
        self.modes = [
            {"time_ps": mode.time_ps, "mode": "detection" if mode.detecting else "normal", "by": mode.by}
            for mode in checker.modes
        ]


def group(name: str, children: list[Record], setup: Json | None = None) -> Record:
    """A group passes only if something passed and nothing failed."""
    verdicts = {child.verdict for child in children} - {SKIPPED}
    verdict = PASSED if verdicts == {PASSED} else FAILED
    message = "" if verdicts else "no test ran"
    return Record(
        name, verdict, message, sum(child.seconds for child in children), setup or {}, children=children
    )
