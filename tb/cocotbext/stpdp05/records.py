"""Handing a test's result to the stpdp05 command, or saving it where the user asked."""

import os
from collections.abc import Collection
from itertools import count
from pathlib import Path

import cocotb

from stpdp05.results.record import Record, group
from stpdp05.rules.plumbing.findings import describe

_numbers = count()
#: The results that each file holds from this simulation.
_saved: dict[Path, list[Record]] = {}


def deliver(record: Record) -> None:
    if folder := os.environ.get("STPDP05_RECORDS"):
        path = Path(folder) / f"{next(_numbers):06}.partial"
        path.parent.mkdir(exist_ok=True)
        record.save(path)
        path.rename(path.with_suffix(".json"))  # A simulator that is stopped must leave no half of a file.


def save(record: Record, path: Path, instead_of: Record | None = None) -> None:
    """A file that several tests name holds them all, so that a later pass cannot erase a failure."""
    earlier = [each for each in _saved.get(path, []) if each is not instead_of]
    results = _saved[path] = [*earlier, record]
    path.parent.mkdir(parents=True, exist_ok=True)
    whole = group(cocotb.top._name, results, {"simulator": cocotb.SIM_NAME}) if earlier else record
    whole.stamp(f"{cocotb.SIM_NAME} {cocotb.SIM_VERSION}").save(path)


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
