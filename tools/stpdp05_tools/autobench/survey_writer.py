"""This runs inside the simulator. It writes down the design's signals, and ends before any time passes."""

import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cocotb
from cocotb.handle import HierarchyArrayObject, HierarchyObject

from cocotbext.stpdp05 import ports
from cocotbext.stpdp05.signals import is_logic
from stpdp05.binding.candidates import Direction

#: Names further down than this, counting instances and generate blocks, are not listed.
_DEEPEST = 6


def write_survey() -> None:
    survey = {"signals": list(_signals(cocotb.top, [])), "precision": cocotb.simtime.time_precision}
    Path(os.environ["STPDP05_SURVEY"]).write_text(json.dumps(survey))
    os._exit(0)


def _signals(scope: Any, steps: list[str | int]) -> Iterator[dict[str, object]]:
    """A step is a name, or an index of a generate loop."""
    children = dict(scope._items())
    logic = {name: handle for name, handle in children.items() if is_logic(handle)}
    directions = ports.directions(scope, logic)
    for name, handle in logic.items():
        yield {
            "steps": [*steps, _unescaped(name)],
            "indices": _outer_indices(handle),
            "direction": directions.get(name, Direction.INNER).name,
        }
    for name, handle in children.items():
        if isinstance(handle, HierarchyObject | HierarchyArrayObject) and len(steps) < _DEEPEST:
            yield from _signals(handle, [*steps, _unescaped(name)])


def _unescaped(step: str | int) -> str | int:
    """Only Verilator keeps the backslash."""
    return step.removeprefix("\\").strip() if isinstance(step, str) else step


def _outer_indices(handle: Any) -> tuple[int, int]:
    """The left one and the right one. An array of vectors counts as one vector."""
    width, declared = len(str(handle.value)), list(getattr(handle, "range", ()))
    return (declared[0], declared[-1]) if len(declared) == width else (width - 1, 0)
