"""Unknown levels on the pins. Until the host's reset is over they are no error."""

from collections.abc import Sequence

import numpy as np

from ... import pins
from ...traffic.edges import Edges
from ...traffic.trace import LONG_AGO, Bools, preceded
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

#: With so many frames, a trace shows that an X in the first one does not come again.
_FRAMES_SEEN = 3
_CONTROLS = pins.INPUTS & ~pins.SDI
CURE_FOR_FIRMWARE = "Make the pin a push-pull output before it is used, and let it stay one."
_CURE_IN_VOLTS = "Check that the pin is driven, and that the host's levels suit the chip's supply."


class LevelRules(Check):
    """The reset is taken to be over once every pin has a level at the same time, or a design's LE rises.

    Findings about SDI go to the lane's own log.
    """

    rules = (UNKNOWN_LEVEL,)

    def __init__(self, setting: Setting) -> None:
        self._log, self._data_logs, in_volts = setting.log, setting.data_logs, setting.recording.in_volts
        self._unknown = "between V_IL and V_IH" if in_volts else "X or floating"
        self._in_volts, self._is_firmware = in_volts, setting.recording.is_firmware
        self._cure = _CURE_IN_VOLTS if in_volts else CURE_FOR_FIRMWARE if self._is_firmware else ""
        self._wired = sum(pins.BY_NAME[name] for name in setting.recording.wired)
        self._awake = False
        self._in_cocotb = setting.recording.in_cocotb
        #: When the first frames ended, and when a pin was last unknown where it mattered.
        self._frame_ends: list[int] = []
        self._last_unknown = LONG_AGO

    def follow(self, step: Step) -> None:
        lanes = [lane.edges for lane in step.lanes]
        edges = lanes[0]
        self._frame_ends += [
            pulse.closed_at_ps for pulse in step.le_pulses[: _FRAMES_SEEN - len(self._frame_ends)]
        ]
        if not any(lane.has_unknown for lane in lanes):
            self._awake = True
            self._log.passed.add(UNKNOWN_LEVEL)
            return
        rose = edges.toggled & edges.level
        # Firmware may raise LE before it has made CLK an output.
        le_counts = (edges.unknown & pins.CLK == 0) if self._is_firmware else True
        wakes = np.logical_or.reduce(
            [(rose & pins.LE != 0) & le_counts, *(lane.unknown == 0 for lane in lanes)]
        )
        awake = np.logical_or.accumulate(preceded(self._awake, wakes))
        awake_before, awake_after = awake[:-1], awake[1:]
        self._awake = bool(awake[-1])

        # A control pin is reported when it becomes unknown, or when the reset ends and it still is.
        reported_already = np.where(awake_before, edges.unknown_before, 0)
        lost = np.where(awake_after, edges.unknown & _CONTROLS & ~reported_already, 0)
        rows = np.flatnonzero(lost)
        self._last_unknown = int(edges.time[rows].max(initial=self._last_unknown))
        room = self._log.count(UNKNOWN_LEVEL, len(rows))
        for row in rows[:room]:
            text = f"{pins.names(int(lost[row]) & self._wired)} is {self._unknown}"
            self._log.keep(UNKNOWN_LEVEL, int(edges.time[row]), text, cure=self._cure)

        out_of_reset = awake_before | (edges.unknown_before & _CONTROLS == 0)
        self._check_data(lanes, clock_counts=(rose & pins.CLK != 0) & out_of_reset)

    def _check_data(self, lanes: Sequence[Edges], clock_counts: Bools) -> None:
        """SDI may float between frames. It matters only at a clock edge."""
        text = f"sdi is {self._unknown} at a rising CLK edge"
        for edges, log in zip(lanes, self._data_logs, strict=True):
            unknown_bit = clock_counts & (edges.unknown_before & pins.SDI != 0)
            log.report_each(UNKNOWN_LEVEL, edges.time[unknown_bit], text, self._cure)
            self._last_unknown = int(edges.time[unknown_bit].max(initial=self._last_unknown))

    def finish(self, end: End) -> None:
        still_unknown = int(end.shared.edges.unknown[-1]) & _CONTROLS
        if still_unknown and not self._awake:
            unknown = "the band between V_IL and V_IH" if self._in_volts else "X"
            how = "never got a level" if self._is_firmware else f"never left {unknown}"
            text = f"{pins.names(still_unknown & self._wired)} {how}"
            self._log.report(UNKNOWN_LEVEL, end.time, text, cure=self._cure)
        was_early = len(self._frame_ends) == _FRAMES_SEEN and self._last_unknown <= self._frame_ends[0]
        if was_early and not self._is_firmware:
            self._say_that_it_is_start_up()

    def _say_that_it_is_start_up(self) -> None:
        """The first frame's bits stay lit until the second is latched."""
        logs = dict.fromkeys([self._log, *self._data_logs])
        findings = [each for log in logs for each in log.findings if each.rule == UNKNOWN_LEVEL.name]
        if all(each.time_ps <= self._frame_ends[1] for each in findings):
            way_out = "call start_checking()" if self._in_cocotb else "begin with --from"
            advice = f"if that does not matter, {way_out} after the second frame"
            for each in findings:
                each.message += f" It is at start-up only: {advice}."
