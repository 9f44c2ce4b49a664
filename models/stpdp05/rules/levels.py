"""Unknown levels. Until the host's reset is over they are no error."""

import numpy as np

from .. import pins
from ..traffic.trace import Edges, preceded
from .findings import Log

_CONTROLS = pins.INPUTS & ~pins.SDI


class LevelRules:
    """Reset is taken to be over once every pin has a level at the same time, or LE rises."""

    def __init__(self, log: Log) -> None:
        self._log = log
        self._awake = False

    def check(self, edges: Edges) -> None:
        if not edges.doubtful:
            self._log.passed.add("unknown_level")
            return
        rising = edges.edges & edges.level
        awake = np.logical_or.accumulate(
            preceded(self._awake, (edges.unknown == 0) | (rising & pins.LE != 0))
        )
        before, after, self._awake = awake[:-1], awake[1:], bool(awake[-1])
        lost = edges.unknown & _CONTROLS & ~(edges.unknown_before * before) * after
        # SDI may float between frames. It only matters at a clock edge.
        sampled = (rising & pins.CLK != 0) & (edges.unknown_before & pins.SDI != 0)
        sampled &= before | (edges.unknown_before & _CONTROLS == 0)
        for rows, culprits in ((np.flatnonzero(lost), lost), (np.flatnonzero(sampled), None)):
            for row in rows[: self._log.room("unknown_level", len(rows))]:
                text = (
                    "sdi is X or floating at a rising CLK edge"
                    if culprits is None
                    else f"{pins.names(int(culprits[row]))} is X or floating"
                )
                self._log.keep("unknown_level", int(edges.time[row]), text)

    def finish(self, time: int, edges: Edges) -> None:
        if not self._awake and (unknown := int(edges.unknown[-1]) & _CONTROLS):
            self._log.report("unknown_level", time, f"{pins.names(unknown)} never left X")
