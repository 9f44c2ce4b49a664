"""Handing a test's result to the stpdp05 command."""

import os
from collections.abc import Collection
from itertools import count
from pathlib import Path

from cocotb.task import current_task

from stpdp05.results.record import Record
from stpdp05.rules.findings import describe

_numbers = count()


def test_name() -> str:
    return current_task().get_name().removeprefix("Test ")


def deliver(record: Record) -> None:
    if folder := os.environ.get("STPDP05_RECORDS"):
        record.save(Path(folder) / f"{next(_numbers):06}.json")


def failure_text(record: Record, rules: Collection[str]) -> str:
    """The first finding of each of these rules, with the rule's count."""
    first = {each["rule"]: each for each in reversed(record.findings) if each["rule"] in rules}
    return "\n".join(
        f"{record.counts[rule]} x {describe(each)}"
        for rule, each in sorted(first.items(), key=lambda item: item[1]["time_ps"])
    )
