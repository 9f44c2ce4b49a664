"""Handing a test's result to the stpdp05 command, or saving it where the user asked."""

import os
from itertools import count
from pathlib import Path

import cocotb

from stpdp05.results.record import Record, group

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
