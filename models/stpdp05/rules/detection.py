"""Rules on the detection procedure, and the mode changes that they follow."""

from typing import NamedTuple

import numpy as np

from .. import pins
from ..model.reference import Activity, Loaded
from ..parts.chain import Chain
from ..parts.datasheet import SETTLE_PS
from ..traffic.trace import Ints
from ..units import show_time
from .excuses import AFTER_ENABLE, Excusable
from .findings import Log
from .intervals import Minimum

_CLOCKS_IN_WINDOW = 3
# In one instant the clock acts before the other pins.
_LOAD, _KEY, _OE_ROSE, _DM_MOVED = range(4)


class ModeChange(NamedTuple):
    time_ps: int
    detecting: bool
    by: str


class DetectionRules:
    def __init__(self, chain: Chain, log: Log, sample_ps: int) -> None:
        self._chain, self._log, self._sample_ps = chain, log, sample_ps
        self._settling = Minimum(
            "detect_window", "outputs on to the last OE-low clock", SETTLE_PS, parameter="t_detect"
        )
        self._unclocked = Excusable(self._warn_of_unclocked)
        self._entered_at: int | None = None
        self._window: Loaded | None = None
        self._loads = self._latches = 0
        self._window_done = False

    def check(self, activity: Activity, pulses: tuple[Ints, Ints]) -> tuple[list[ModeChange], list[Loaded]]:
        """Returns the mode changes, and the last status of each window that closed."""
        edges, clocks = activity.edges, activity.clocks
        keyed = clocks.enter | (clocks.resume & clocks.entered[:-1])
        events = [(load.time, _LOAD, at) for at, load in enumerate(activity.loads)]
        events += zip(
            clocks.time[keyed].tolist(), [_KEY] * int(keyed.sum()), clocks.enter[keyed].tolist(), strict=True
        )
        # A resume key in normal mode changes no mode, but it does permit another window under DM.
        if self._window_done or activity.loads:
            idle = clocks.resume & ~keyed & (clocks.sampled & pins.DM_N == 0)
            events += [(time, _KEY, False) for time in clocks.time[idle].tolist()]
        dm_rows = np.flatnonzero(edges.moves & pins.DM_N)
        events += [(int(edges.time[row]), _DM_MOVED, bool(edges.level[row] & pins.DM_N)) for row in dm_rows]
        rises = edges.times(pins.OE_N, rising=True)
        closers = np.unique(np.searchsorted(rises, [load.time for load in activity.loads]))
        closers = np.union1d(closers, [0]) if self._window else closers
        events += [(time, _OE_ROSE, 0) for time in rises[closers[closers < len(rises)]].tolist()]

        modes, results = list[ModeChange](), list[Loaded]()
        for time, kind, detail in sorted(events):
            if kind == _LOAD:
                self._note_load(activity.loads[detail])
            elif kind == _OE_ROSE:
                results += self._close_window()
            elif kind == _KEY:
                modes += self._note_key(time, bool(detail))
            elif self._entered_at is None:
                self._window_done = False
                modes.append(ModeChange(time, not detail, "DM pin"))
        self._judge_settling(results)
        self._check_unclocked(activity, *pulses)
        if self._entered_at is not None:
            self._latches += int(activity.latches.closed[activity.latches.time > self._entered_at].sum())
        return modes, results

    def finish(self, time: int, cut_short: bool) -> None:
        """A trace that was cut short may end inside a procedure that is still on course."""
        if not cut_short:
            self._judge_settling(self._close_window())
            self._unclocked.finish()
        if self._entered_at is not None and not (cut_short and self._latches <= 1):
            text = (
                f"the enter key completed at {show_time(self._entered_at)} and the chips are still in"
                " detection mode"
            )
            self._log.report("detect_not_resumed", time, text, self._entered_at)

    def _note_key(self, time: int, enter: bool) -> list[ModeChange]:
        was_entered, self._window_done = self._entered_at is not None, False
        if enter and was_entered:
            self._log.report("detect_repeat", time, "a second enter key came without a resume key")
        elif was_entered:
            self._log.passed.update(("detect_repeat", "detect_not_resumed"))
        if enter == was_entered:
            return []
        self._entered_at, self._latches = time if enter else None, 0
        return [ModeChange(time, enter, "key")]

    def _note_load(self, load: Loaded) -> None:
        if self._window is None and self._window_done:
            self._log.report(
                "detect_repeat",
                load.time,
                "a second detection window opened without a resume",
                load.enabled_at,
            )
        self._window = load
        self._loads += 1

    def _close_window(self) -> list[Loaded]:
        load, clocks, log = self._window, self._loads + 1, self._log
        if load is None:
            return []
        self._window, self._loads, self._window_done = None, 0, True
        if clocks < _CLOCKS_IN_WINDOW:
            text = f"the detection window had {clocks} clocks, and ST's procedure has {_CLOCKS_IN_WINDOW}"
            log.report("detect_clocks", load.time, text, load.enabled_at, clocks, _CLOCKS_IN_WINDOW)
        else:
            log.passed.add("detect_clocks")
        if (lit := load.sinking.bit_count()) < self._chain.bits:
            text = f"{lit} of {self._chain.bits} channels were on during detection"
            log.report("detect_not_all_on", load.time, text, load.enabled_at, lit, self._chain.bits)
        else:
            log.passed.add("detect_not_all_on")
        return [load]

    def _judge_settling(self, windows: list[Loaded]) -> None:
        starts, ends = np.array([(load.lit_at, load.time) for load in windows], np.int64).reshape(-1, 2).T
        self._settling.judge(self._log, starts, ends, self._sample_ps)

    def _check_unclocked(self, activity: Activity, starts: Ints, ends: Ints) -> None:
        """A long OE pulse in detection mode that loads nothing leaves all ones: every LED seems healthy."""
        clocks = activity.clocks
        long = ends - starts >= SETTLE_PS
        starts, ends = starts[long], ends[long]
        number, inside = clocks.number_at(ends), clocks.inside(starts, ends)
        idle = clocks.entered[number - clocks.passed] & (inside < 2)
        self._unclocked.judge(clocks, starts[idle], ends[idle], ((number + AFTER_ENABLE) * inside)[idle])

    def _warn_of_unclocked(self, starts: Ints, ends: Ints) -> None:
        for start, end in zip(starts.tolist(), ends.tolist(), strict=True):
            self._log.report(
                "detect_clocks",
                end,
                "the detection window had fewer than two clocks, so no status was loaded",
                start,
            )
