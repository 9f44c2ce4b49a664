"""The detection procedure. A window is the time with OE low in which the chips load their status."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ... import pins
from ...model.activity import Activity, Loaded
from ...parts.datasheet import SETTLE_PS
from ...traffic.edges import Edge
from ...traffic.trace import Ints
from ..plumbing.check import Check, End, ModeChange, Setting, Step
from ..plumbing.findings import Log
from ..plumbing.intervals import Intervals, Minimum
from ..plumbing.keys import CLOCKS_AFTER_OE_PULSE, KeyWait, Pulse
from ..plumbing.rule import ERROR, WARNING, Rule
from .modes import BY_KEY, BY_PIN, DETECT_NO_STATUS, DETECT_NOT_RESUMED, ModeRules

DETECT_WINDOW = Rule(
    "detect_window",
    ERROR,
    fires_when="A detection's last OE-low clock comes under 1 µs after OE fell, "
    "or after a later latch lit an output.",
    cure="Give the last OE-low clock at least 1 us after the outputs come on.",
    table="detection",
    in_verilog="yes",
)
DETECT_REPEAT = Rule(
    "detect_repeat",
    ERROR,
    fires_when="A second window or enter key comes without a resume key.",
    cure="Send the resume key, then the enter key, before each detection.",
    table="keys",
    in_verilog="yes",
)
DETECT_NOT_ALL_ON = Rule(
    "detect_not_all_on",
    WARNING,
    fires_when="Some channels are dark during a detection, and so read as faulty.",
    cure="Latch all ones and lower every OE: a dark channel reads faulty.",
    table="detection",
)
DETECT_CLOCKS = Rule(
    "detect_clocks",
    WARNING,
    fires_when="A detection window has fewer than three clocks.",
    cure="Give two clocks after OE falls, and a third 1 us after it fell.",
    table="detection",
)

_CLOCKS_IN_WINDOW = 3


_LoadedByLane = tuple[Loaded, ...]


class _Kind(IntEnum):
    """Within one instant events come in this order, because the clock acts before the other pins."""

    LOAD = 1
    ENTER_KEY = 2
    RESUME_KEY = 3
    OE_ROSE = 4
    LE_FELL = 5
    DM_FELL = 6
    DM_ROSE = 7


class _Event(NamedTuple):
    time: int
    kind: _Kind
    #: The number of the last clock edge so far.
    clock: int


class DetectionRules(Check):
    """It also gives each lane its windows, and the setting its changes of mode.

    Findings about which channels were on go to the lane's own log.
    """

    rules = (
        DETECT_WINDOW,
        DETECT_REPEAT,
        DETECT_NOT_ALL_ON,
        DETECT_CLOCKS,
        DETECT_NO_STATUS,
        DETECT_NOT_RESUMED,
    )

    def __init__(self, setting: Setting) -> None:
        chain, recording, log = setting.chain, setting.recording, setting.log
        self._chain, self._log, self._sample_ps = chain, log, recording.sample_ps
        self._lanes, self._modes = setting.lanes, setting.modes
        self.mode = ModeRules(
            chain.bits + recording.sharing.extra_bits, log, began_late=recording.unseen_ps > 0
        )
        self._settling = Minimum(
            DETECT_WINDOW, "outputs on to the last OE-low clock", SETTLE_PS, parameter="t_detect"
        )
        #: The open window's latest load, and how many it has had.
        self._window: _LoadedByLane | None = None
        self._loads = 0
        self._had_a_window = False
        #: Long OE pulses over one clock, which are too few clocks for a window unless they are a key's.
        self._one_clock_pulses = KeyWait[Pulse]()
        self._has_begun = False

    def note_reset(self, time: int, clocks_so_far: int, asserted: bool) -> None:
        self.mode.note_reset(clocks_so_far)

    def follow(self, step: Step) -> None:
        lanes, activity = step.lanes, step.shared
        if not self._has_begun:
            self._begin(activity)
        if self._concerns_detection(activity):
            loads = {each[0].time: each for each in zip(*(lane.loads for lane in lanes), strict=True)}
            for event in _events(activity):
                self._follow(event, loads)
        self._check_unclocked(activity, step.oe_pulses.get(pins.OE_N, Intervals()))

    def finish(self, end: End) -> None:
        """A window that is still open is not judged: the trace may have ended before its last clock."""
        for _, pulse in self._one_clock_pulses.give_up():
            if not end.cut_short:
                self._warn_of_unclocked(pulse)
        self.mode.finish(end.time, end.cut_short, end.shared.clocks)

    def _begin(self, activity: Activity) -> None:
        self._has_begun = True
        time, clock = int(activity.edges.time[0]), activity.clocks.earlier
        if activity.clocks.entered[0]:
            self.mode.change(time, clock, BY_KEY, detecting=True, from_the_start=True)
        if not activity.edges.level[0] & pins.DM_N:
            self.mode.change(time, clock, BY_PIN, detecting=True, from_the_start=True)
            self._modes.append(ModeChange(time, True, BY_PIN))

    def _concerns_detection(self, activity: Activity) -> bool:
        """Most blocks have nothing to do with it, and can be passed over."""
        under_way = self.mode.by_key or self.mode.by_pin or self._window is not None
        return under_way or bool(activity.clocks.enter.any() or (activity.edges.moved & pins.DM_N).any())

    def _follow(self, event: _Event, loads: dict[int, _LoadedByLane]) -> None:
        match event.kind:
            case _Kind.LOAD:
                self._note_load(loads[event.time])
            case _Kind.OE_ROSE if self._window:
                self._close_window(self._window)
            case _Kind.LE_FELL:
                self.mode.note_latch()
            case _Kind.ENTER_KEY | _Kind.RESUME_KEY:
                self._modes.extend(self._note_key(event))
            case _Kind.DM_FELL | _Kind.DM_ROSE:
                self._modes.extend(self._note_dm(event))

    def _note_key(self, event: _Event) -> list[ModeChange]:
        """Under DM a resume key changes no mode, but it does permit another window."""
        enters, self._had_a_window = event.kind == _Kind.ENTER_KEY, False
        if enters and self.mode.by_key:
            self._log.report(DETECT_REPEAT, event.time, "a second enter key came without a resume key")
        if enters == self.mode.by_key:
            return []
        self._log.passed.add(DETECT_REPEAT)
        self.mode.change(event.time, event.clock, BY_KEY, detecting=enters)
        return [ModeChange(event.time, enters, BY_KEY)]

    def _note_dm(self, event: _Event) -> list[ModeChange]:
        low = event.kind == _Kind.DM_FELL
        if low == self.mode.by_pin:
            return []  # This is the trace's first instant, which `_begin` has dealt with.
        self.mode.change(event.time, event.clock, BY_PIN, detecting=low)
        if self.mode.by_key:
            return []
        if self._window:  # DM has risen while OE stays low.
            self._close_window(self._window)
        self._had_a_window = False
        return [ModeChange(event.time, low, BY_PIN)]

    def _note_load(self, by_lane: _LoadedByLane) -> None:
        load = by_lane[0]
        if self._window is None and self._had_a_window:
            text = "a second detection window opened without a resume"
            self._log.report(DETECT_REPEAT, load.time, text, start=load.enabled_at)
        self._window = by_lane
        self._loads += 1
        self.mode.note_load(load.clock)

    def _close_window(self, by_lane: _LoadedByLane) -> None:
        """A window's first clock only shifts, and each later one loads. The last load is what counts."""
        clocks, last = self._loads + 1, max(by_lane, key=lambda load: load.lit_at)
        self._window, self._loads, self._had_a_window = None, 0, True
        self._settling.judge(self._log, Intervals.of([(last.lit_at, last.time)]), self._sample_ps)
        if clocks < _CLOCKS_IN_WINDOW:
            text = f"the detection window had {clocks} clocks, and ST's procedure has {_CLOCKS_IN_WINDOW}"
            self._log.report(
                DETECT_CLOCKS,
                last.time,
                text,
                start=last.enabled_at,
                measured=clocks,
                limit=_CLOCKS_IN_WINDOW,
            )
        else:
            self._log.passed.add(DETECT_CLOCKS)
        for load, lane in zip(by_lane, self._lanes, strict=True):
            lane.take_window(load)
            self._check_all_on(load, lane.log)

    def _check_all_on(self, last: Loaded, log: Log) -> None:
        lit, bits = last.sinking.bit_count(), self._chain.bits
        if lit < bits:
            text = f"{lit} of {bits} channels were on during detection"
            log.report(DETECT_NOT_ALL_ON, last.time, text, start=last.enabled_at, measured=lit, limit=bits)
        else:
            log.passed.add(DETECT_NOT_ALL_ON)

    def _check_unclocked(self, activity: Activity, oe_pulses: Intervals) -> None:
        """After the enter key, an OE pulse of 1 µs is meant as a window. It needs two clocks to load."""
        clocks = activity.clocks
        meant = oe_pulses.only((oe_pulses.lengths >= SETTLE_PS) & clocks.entered_at(oe_pulses.ends))
        inside, last_clocks = clocks.count_inside(*meant).tolist(), clocks.number_at(meant.ends).tolist()
        for (start, end), count, clock in zip(meant.each(), inside, last_clocks, strict=True):
            if count == 0:
                self._warn_of_unclocked(Pulse(start, end))
            elif count == 1:
                self._one_clock_pulses.add(Pulse(start, end), key_ends_at=clock + CLOCKS_AFTER_OE_PULSE)
        for pulse, by_key, _changed_mode in self._one_clock_pulses.decide(clocks):
            if not by_key:
                self._warn_of_unclocked(pulse)

    def _warn_of_unclocked(self, pulse: Pulse) -> None:
        text = "the detection window had fewer than two clocks, so no status was loaded"
        self._log.report(DETECT_CLOCKS, pulse.end, text, start=pulse.start)


def _events(activity: Activity) -> list[_Event]:
    """Everything in the block that bears on a detection, in order."""
    edges, clocks, latches = activity.edges, activity.clocks, activity.latches
    times_by_kind: dict[_Kind, Ints] = {
        _Kind.LOAD: clocks.time[clocks.load],
        _Kind.ENTER_KEY: clocks.time[clocks.enter],
        _Kind.RESUME_KEY: clocks.time[clocks.resume],
        _Kind.OE_ROSE: edges.times(Edge(pins.OE_N, rising=True)),
        _Kind.LE_FELL: latches.time[latches.closed],
        _Kind.DM_FELL: edges.time[np.flatnonzero(edges.moved & edges.before & pins.DM_N)],
        _Kind.DM_ROSE: edges.time[np.flatnonzero(edges.moved & edges.level & pins.DM_N)],
    }
    return sorted(
        _Event(time, kind, clock)
        for kind, times in times_by_kind.items()
        for time, clock in zip(times.tolist(), clocks.number_at(times).tolist(), strict=True)
    )
