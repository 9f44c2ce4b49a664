"""A design's ports and inner nets, as the simulator has them once it has worked out every parameter."""

import json
import shutil
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple, cast

from stpdp05.binding.candidates import Direction
from stpdp05.errors import InputError

from ..capture.base import Signal
from ..sim import processes
from ..sim.building import build, cocotb_runner, complaints
from ..sim.building.simulators import Simulator
from ..sim.designs import data_files
from ..sim.designs.design import Design
from ..sim.running import scoring
from ..sim.watcher import Watcher

_ENTRY_POINT = "stpdp05_tools.autobench.survey_writer:write_survey"
_PICOSECONDS = -12

#: The way to a signal from the top module: names, and the indices of generate loops.
Steps = tuple[str | int, ...]


class Survey(NamedTuple):
    #: As it compiled, which may be with older keywords.
    design: Design
    ports: list[Signal]
    inner: list[Signal]
    has_steps_finer_than_ps: bool

    @property
    def inputs(self) -> list[Signal]:
        return [port for port in self.ports if port.direction is Direction.INPUT]


def steps_of(signal: Signal) -> Steps:
    return cast(Steps, signal.key)


def take(simulator: Simulator, design: Design, folder: Path, watcher: Watcher, timeout_s: float) -> Survey:
    shutil.rmtree(folder, ignore_errors=True)
    built = data_files.lay_out(design, folder)
    design = build.afresh(simulator, design, built, watcher)
    found = _ask(simulator, design, built, timeout_s)
    signals = [_signal(**each) for each in found["signals"]]
    ports = [each for each in signals if len(steps_of(each)) == 1 and each.direction is not Direction.INNER]
    inner = [each for each in signals if len(steps_of(each)) > 1 or each.direction is Direction.INNER]
    return Survey(design, ports, inner, found["precision"] < _PICOSECONDS)


def _ask(simulator: Simulator, design: Design, folder: Path, timeout_s: float) -> Any:
    answer, log, deadline = folder / "survey.json", folder / "sim.log", time.monotonic() + timeout_s
    start = cocotb_runner.start(simulator, design, folder, plusargs=())
    env = cocotb_runner.environment(simulator, _ENTRY_POINT) | start.env | {"STPDP05_SURVEY": str(answer)}
    processes.supervise(start.command, folder, env, log, lambda: time.monotonic() < deadline)
    if answer.exists():
        return json.loads(answer.read_text())
    text = log.read_text(errors="replace")
    complaints.refuse_wrong_parameter(design, text)
    reason = complaints.refusal_at_start(text) or scoring.tail(text)
    raise InputError(f"the simulator does not load the design:\n{reason}\nLog: {log}")


def _signal(steps: Sequence[str | int], indices: Sequence[int], direction: str) -> Signal:
    path = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in steps).removeprefix(".")
    left, right = indices
    bits = range(left, right - 1, -1) if left > right else range(left, right + 1)
    return Signal(path, tuple(steps), bits, direction=Direction[direction])
