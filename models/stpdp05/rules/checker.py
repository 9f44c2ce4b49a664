"""The reference chip and every rule on the host's pins, fed block by block."""

from collections import deque
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from .. import pins
from ..circuit import ratings
from ..circuit.board import Board
from ..model.reference import Activity, Loaded, Reference
from ..parts.chain import Chain
from ..traffic.trace import EMPTY, Block
from .detection import DetectionRules, ModeChange
from .enable import EnableRules
from .findings import Finding, Log
from .frames import Frame, FrameRules
from .levels import LevelRules
from .timing import CascadeRules, TimingRules

_CONTEXT_ROWS, _SNIPPET_ROWS = 6, 80


class Checker:
    """`wired` names the pins that the trace really has. `sample_ps` is 0 for an exact trace. A trace that
    is not `from_power_on` may begin anywhere. Of frames, modes and windows the last `keep` are kept."""

    def __init__(
        self,
        chain: Chain,
        log: Log,
        wired: Iterable[str],
        sample_ps: int = 0,
        from_power_on: bool = True,
        keep: int | None = None,
    ) -> None:
        self.chain, self.log = chain, log
        self._wired = {name: pins.BY_NAME[name] for name in wired}
        self.reference = Reference(chain, from_power_on)
        enables = [pin for pin in chain.profile.enables if pin in self._wired.values()]
        self._on_edges = (
            LevelRules(log),
            TimingRules(chain, log, sample_ps),
            CascadeRules(chain, log, sample_ps),
        )
        self._enable = EnableRules(chain, log, enables, sample_ps, from_power_on)
        self._frames = FrameRules(chain, log, from_power_on)
        self._detection = DetectionRules(chain, log, sample_ps)
        self.frames = deque[Frame](maxlen=keep)
        self.modes = deque[ModeChange](maxlen=keep)
        self.windows = deque[Loaded](maxlen=keep)
        self.frame_count = self.window_count = 0
        self.data_moved = False
        self.latest: Activity | None = None
        self._recent = EMPTY

    @property
    def clocks(self) -> int:
        return self.latest.clocks.total if self.latest else 0

    def review(self, board: Board) -> None:
        """Judge the board itself."""
        self.log.passed.update(("rating", "logic_level", "led_supply", "junction_temperature"))
        for problem in ratings.problems(self.chain, board):
            if self.log.room(problem.rule):
                self.log.keep(
                    problem.rule,
                    0,
                    problem.text,
                    measured=problem.measured,
                    limit=problem.limit,
                    topic=problem.topic,
                )

    def feed(self, block: Block) -> Activity:
        """The block must not be empty, and must follow the last one in time."""
        known = len(self.log.findings)
        activity = self.latest = self.reference.run(block)
        for rules in self._on_edges:
            rules.check(activity.edges)
        self.data_moved |= len(activity.edges.rows(pins.SDI)) > 0
        pulses = self._enable.check(activity)
        modes, windows = self._detection.check(activity, pulses)
        self.modes += modes
        self.windows += windows
        self.window_count += len(windows)
        self._add(self._frames.check(activity))
        self.illustrate(self.log.findings[known:], block)
        self._recent = self._recent.then(block.rows(slice(-_SNIPPET_ROWS, None))).rows(
            slice(-_SNIPPET_ROWS, None)
        )
        return activity

    def finish(self, cut_short: bool = False) -> None:
        """Give the verdicts that had to wait for the end."""
        known = len(self.log.findings)
        time = int(self.latest.edges.time[-1]) if self.latest else 0
        if self.latest:
            self._on_edges[0].finish(time, self.latest.edges)
        self._enable.finish()
        self._add(self._frames.finish(time, self.clocks))
        self._detection.finish(time, cut_short)
        if self.clocks:
            self.log.passed.add("no_activity")
        else:
            self.log.report("no_activity", time, "CLK never rose, so nothing was checked")
        self.illustrate(self.log.findings[known:], EMPTY)

    def illustrate(self, findings: list[Finding], block: Block, with_history: bool = True) -> None:
        """Give each finding the pin changes around it, from this block and the end of the last."""
        if findings and with_history:
            older = self._recent.time < block.time[0] if len(block.time) else slice(None)
            block = self._recent.rows(older).then(block)
        for finding in findings:
            first, last = np.searchsorted(block.time, (finding.start_ps, finding.time_ps))
            first = max(first, last - _SNIPPET_ROWS)
            near = block.rows(slice(max(first - _CONTEXT_ROWS, 0), last + _CONTEXT_ROWS))
            rows = list(zip(*(column.tolist() for column in near), strict=True))
            for name, pin in self._wired.items() if rows else ():
                levels = [
                    (time, "x" if unknown & pin else "01"[bool(level & pin)]) for time, level, unknown in rows
                ]
                moves = [now for before, now in pairwise(levels) if before[1] != now[1]]
                finding.wave[name] = [levels[0], *moves, levels[-1]]

    def _add(self, frames: list[Frame]) -> None:
        self.frames += frames
        self.frame_count += len(frames)
