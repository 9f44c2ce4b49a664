"""The one result record. Console, JUnit and HTML are all drawn from it, as it is saved in JSON."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path

from ..errors import InputError
from ..parts import layout
from ..rules.checker import Checker
from ..rules.plumbing.findings import Log
from ..rules.plumbing.rule import ERROR, INCONCLUSIVE, WARNING
from ..rules.plumbing.schema import SCHEMA, Json, frame
from ..version import VERSION

PASSED, FAILED, SKIPPED = "passed", "failed", "skipped"
_FRAMES_AT_ONCE = 10_000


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
    frames: Sequence[Json] = field(default_factory=list)
    modes: list[Json] = field(default_factory=list)
    detections: list[Json] = field(default_factory=list)
    coverage: dict[str, int] = field(default_factory=dict)
    plan: list[Json] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    children: list["Record"] = field(default_factory=list)

    def stamp(self, simulator: str = "") -> "Record":
        """Note the versions that made it. A saved result then keeps them, whichever version shows it."""
        self.setup["versions"] = {"stpdp05": VERSION} | ({"simulator": simulator} if simulator else {})
        return self

    def walk(self) -> list["Record"]:
        return [self, *(record for child in self.children for record in child.walk())]

    def json_text(self, is_top: bool = True) -> Iterator[str]:
        """The JSON in pieces, since a long file has more frames than fit into memory as text."""
        fields = {"schema": SCHEMA} if is_top else {}
        fields |= {key: value for key, value in vars(self).items() if key not in ("frames", "children")}
        yield json.dumps(fields).removesuffix("}") + ', "frames": ['
        for first in range(0, len(self.frames), _FRAMES_AT_ONCE):
            yield (", " if first else "") + json.dumps(self.frames[first : first + _FRAMES_AT_ONCE])[1:-1]
        yield '], "children": ['
        for number, child in enumerate(self.children):
            yield ", " if number else ""
            yield from child.json_text(is_top=False)
        yield "]}"

    @staticmethod
    def from_json(saved: Json) -> "Record":
        fields = {key: value for key, value in saved.items() if key != "schema"}
        return Record(**{**fields, "children": [Record.from_json(child) for child in saved["children"]]})

    def save(self, path: Path) -> None:
        path.write_text("".join(self.json_text()), encoding="utf-8")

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

    def take_traffic(self, checker: Checker, lane_number: int = 0) -> None:
        """Fill in the chain, its changes of mode, and the frames of one lane."""
        chain, lane = checker.chain, checker.lanes[lane_number]
        self.setup |= {"part": chain.profile.name, "chips": chain.chips, "vdd": chain.vdd}
        self.setup |= {"clocks": checker.clocks, "frames": lane.frame_count}
        if checker.sees_frames:
            self.setup["lit"] = checker.lit_lanes[lane_number]
        if chain.profile.users_table:
            self.setup["part_table"] = chain.profile.users_table
        self.frames = [
            frame(each.time_ps, each.clocks, layout.to_hex(chain, each.data), each.unknown.bit_count())
            for each in lane.frames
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
