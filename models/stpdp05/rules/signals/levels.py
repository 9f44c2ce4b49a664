"""Unknown levels on the pins. Until the host's reset is over they are no error."""

from collections.abc import Sequence

import numpy as np

from ... import pins
from ...traffic.edges import Edges
from ...traffic.trace import Bools, preceded
from ..plumbing.check import Check, End, Setting, Step
from ..plumbing.rule import ERROR, Rule

UNKNOWN_LEVEL = Rule(
    "unknown_level",
    ERROR,
    fires_when=(
        "After reset a pin is X, or floats without a pull. SDI counts only at a rising edge. Or a bit or"
        " a row that is X lights."
    ),
    cure="Reset the register that drives the pin, and keep driving it.",
    in_verilog="yes",
)

_CONTROLS = pins.INPUTS & ~pins.SDI
_CURE_IN_VOLTS = "Check that the pin is driven, and that the host's levels suit the chip's supply."


class LevelRules(Check):
    """The reset is taken to be over once every pin has a level at the same time, or LE rises.

    Findings about SDI go to the lane's own log.
    """

    rules = (UNKNOWN_LEVEL,)

    def __init__(self, setting: Setting) -> None:
        self._log, self._data_logs, in_volts = setting.log, setting.data_logs, setting.recording.in_volts
        self._unknown = "between V_IL and V_IH" if in_volts else "X or floating"
        self._cure = _CURE_IN_VOLTS if in_volts else ""
        self._awake = False

    def follow(self, step: Step) -> None:
        lanes = [lane.edges for lane in step.lanes]
        edges = lanes[0]
        if not any(lane.has_unknown for lane in lanes):
            self._awake = True
            self._log.passed.add(UNKNOWN_LEVEL)
            return
        rose = edges.toggled & edges.level
        wakes = np.logical_or.reduce([rose & pins.LE != 0, *(lane.unknown == 0 for lane in lanes)])
        awake = np.logical_or.accumulate(preceded(self._awake, wakes))
        awake_before, awake_after = awake[:-1], awake[1:]
        self._awake = bool(awake[-1])

        # A control pin is reported when it becomes unknown, or when the reset ends and it still is.
        reported_already = np.where(awake_before, edges.unknown_before, 0)
        lost = np.where(awake_after, edges.unknown & _CONTROLS & ~reported_already, 0)
        rows = np.flatnonzero(lost)
        room = self._log.count(UNKNOWN_LEVEL, len(rows))
        for row in rows[:room]:
            text = f"{pins.names(int(lost[row]))} is {self._unknown}"
            self._log.keep(UNKNOWN_LEVEL, int(edges.time[row]), text, cure=self._cure)

        out_of_reset = awake_before | (edges.unknown_before & _CONTROLS == 0)
        self._check_data(lanes, clock_counts=(rose & pins.CLK != 0) & out_of_reset)

    def _check_data(self, lanes: Sequence[Edges], clock_counts: Bools) -> None:
        """SDI may float between frames. It matters only at a clock edge."""
        text = f"sdi is {self._unknown} at a rising CLK edge"
        for edges, log in zip(lanes, self._data_logs, strict=True):
            unknown_bit = clock_counts & (edges.unknown_before & pins.SDI != 0)
            log.report_each(UNKNOWN_LEVEL, edges.time[unknown_bit], text, self._cure)

    def finish(self, end: End) -> None:
        still_unknown = int(end.shared.edges.unknown[-1]) & _CONTROLS
        if still_unknown and not self._awake:
            text = f"{pins.names(still_unknown)} never left X"
            self._log.report(UNKNOWN_LEVEL, end.time, text, cure=self._cure)
