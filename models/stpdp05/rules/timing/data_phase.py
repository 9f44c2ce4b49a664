"""Remarks on an SDI that breaks no limit and is still unlikely to be what the host meant."""

import numpy as np

from ...traffic.edges import CLK_RISES, SDI_MOVES, Edges
from ...traffic.trace import FOREVER, LONG_AGO, count_until, preceded
from ...units import show_numbers
from ..plumbing.check import Check, End, Setting, Step
from ..plumbing.findings import Log


class DataPhase(Check):
    rules = ()

    @staticmethod
    def applies(setting: Setting) -> bool:
        return "sdi" in setting.recording.wired

    def __init__(self, setting: Setting) -> None:
        self._log = setting.log
        self._lanes = [_LanePhase(log) for log in setting.data_logs]

    def follow(self, step: Step) -> None:
        for lane, activity in zip(self._lanes, step.lanes, strict=True):
            lane.follow(activity.edges)

    def finish(self, end: End) -> None:
        for lane in self._lanes:
            lane.remark()
        idle = [number for number, lane in enumerate(self._lanes) if lane.is_idle]
        if len(idle) == len(self._lanes):
            self._log.note(
                "SDI never changed. Is it bound to the host's data output? A host may call that SDO."
            )
        if idle:
            which = (
                ""
                if len(idle) == len(self._lanes)
                else f" in lane{'s' * (len(idle) > 1)} {show_numbers(idle)}"
            )
            self._log.leave_unchecked(f"SDI's timing{which} (it never changed)")


class _LanePhase:
    def __init__(self, log: Log) -> None:
        self._log = log
        self._moves = 0
        self._last_clock = LONG_AGO
        self._shortest_period = FOREVER
        #: The longest time from a rising CLK edge to a move of SDI.
        self._latest_move = 0

    def follow(self, edges: Edges) -> None:
        if self._moves and self._latest_move >= self._shortest_period // 4:
            return  # There will be nothing to remark on.
        clocks, moves = preceded(self._last_clock, edges.times(CLK_RISES)), edges.times(SDI_MOVES)
        self._last_clock = int(clocks[-1])
        self._moves += len(moves)
        self._shortest_period = int(np.diff(clocks).min(initial=self._shortest_period))
        delays = moves - clocks[count_until(clocks, moves) - 1]
        self._latest_move = int(delays.max(initial=self._latest_move))

    @property
    def is_idle(self) -> bool:
        return self._last_clock != LONG_AGO and not self._moves

    def remark(self) -> None:
        if (
            self._last_clock != LONG_AGO
            and self._moves > 1
            and self._latest_move < self._shortest_period // 4
        ):
            self._log.note(
                "SDI only ever moves just after rising CLK, as in SPI mode 1. The chip then takes each bit"
                " one clock late: if the frames are off by one bit, use SPI mode 0 or 3."
            )
