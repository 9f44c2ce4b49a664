"""Unknown levels on the pins. Until the host's reset is over they are no error."""

import numpy as np

from .. import pins
from ..traffic.edges import Edges
from ..traffic.trace import preceded
from .findings import Log

_CONTROLS = pins.INPUTS & ~pins.SDI


class LevelRules:
    """The reset is taken to be over once every pin has a level at the same time, or LE rises.

    Findings about SDI go to `data_log`, because each lane has its own SDI.
    """

    def __init__(self, log: Log, data_log: Log) -> None:
        self._log, self._data_log = log, data_log
        self._awake = False

    def check(self, edges: Edges) -> None:
        if not edges.has_unknown:
            self._awake = True
            self._log.passed.add("unknown_level")
            return
        rose = edges.toggled & edges.level
        wakes = (edges.unknown == 0) | (rose & pins.LE != 0)
        awake = np.logical_or.accumulate(preceded(self._awake, wakes))
        awake_before, awake_after = awake[:-1], awake[1:]
        self._awake = bool(awake[-1])

        # A control pin is reported when it becomes unknown, or when the reset ends and it still is.
        reported_already = np.where(awake_before, edges.unknown_before, 0)
        lost = np.where(awake_after, edges.unknown & _CONTROLS & ~reported_already, 0)
        rows = np.flatnonzero(lost)
        room = self._log.count("unknown_level", len(rows))
        for row in rows[:room]:
            text = f"{pins.names(int(lost[row]))} is X or floating"
            self._log.keep("unknown_level", int(edges.time[row]), text)

        # SDI may float between frames. It matters only at a clock edge.
        unknown_bit = (rose & pins.CLK != 0) & (edges.unknown_before & pins.SDI != 0)
        out_of_reset = awake_before | (edges.unknown_before & _CONTROLS == 0)
        text = "sdi is X or floating at a rising CLK edge"
        self._data_log.report_each("unknown_level", edges.time[unknown_bit & out_of_reset], text)

    def finish(self, end: int, edges: Edges) -> None:
        still_unknown = int(edges.unknown[-1]) & _CONTROLS
        if still_unknown and not self._awake:
            self._log.report("unknown_level", end, f"{pins.names(still_unknown)} never left X")
