"""t_wEN. A short OE pulse is an error, unless it belongs to a key that changes the mode."""

import numpy as np

from ... import pins
from ...model.clocking import Clocks
from ...parts.datasheet import KEY_PATIENCE_PS, SETTLE_PS
from ...traffic.trace import FOREVER, Bools
from ...units import show_time
from ..plumbing.check import Check, End, Setting, Step
from ..plumbing.intervals import Intervals, Minimum, maybe_shorter, surely_shorter
from ..plumbing.keys import CLOCKS_AFTER_OE_PULSE, KeyWait, Pulse, key_is_under_way
from ..plumbing.rule import ERROR, WARNING, Rule

T_WEN = Rule(
    "t_wen",
    ERROR,
    fires_when="An OE is low too briefly.",
    cure="Lengthen the shortest OE pulse, or round the lowest brightness to zero.",
    table="timing",
    in_verilog="yes",
)
KEY_PULSE = Rule(
    "key_pulse",
    WARNING,
    fires_when="The OE pulse of a key that changes the mode is shorter than t_wEN.",
    cure="Slow the clock during keys: ST exempts no pulse from t_wEN.",
    table="timing",
    in_verilog="yes",
)
KEY_CUT_OFF = Rule(
    "key_cut_off",
    WARNING,
    fires_when=(
        "A short OE pulse cannot be judged, because the trace begins or ends inside what may be a key or"
        " a detection."
    ),
    cure="Let the trace cover the whole detection, or lengthen the pulse.",
    table="timing",
    in_verilog="at each such pulse, until `key_pulse` or `t_wen` follows",
)


class EnableWidthRules(Check):
    rules = (T_WEN, KEY_PULSE, KEY_CUT_OFF)

    def __init__(self, setting: Setting) -> None:
        chain, recording = setting.chain, setting.recording
        self._log, self._sample_ps = setting.log, recording.sample_ps
        t_wen = chain.profile.minimums.t_wen
        self._width = Minimum(T_WEN, "OE low", t_wen, parameter="t_wen")
        self._key_width = Minimum(KEY_PULSE, "a mode key's OE pulse", t_wen)
        self._maybe_keys = KeyWait[Pulse]()
        #: A trace that began late may have begun in detection mode. That doubt ends with its first LE pulse.
        self._mode_in_doubt_until = FOREVER if recording.unseen_ps >= SETTLE_PS else -FOREVER

    def follow(self, step: Step) -> None:
        activity, clocks, pulses = step.shared, step.shared.clocks, step.oe_pulses
        on_key_pin = pulses.get(pins.OE_N, Intervals())
        for each in pulses.values():
            is_key_like = self._may_be_short_key_pulses(each, on_key_pin, clocks)
            self._width.judge(self._log, each.only(~is_key_like), self._sample_ps)
            key_like = each.only(is_key_like)
            for pulse, clock in zip(key_like.each(), clocks.number_at(key_like.ends).tolist(), strict=True):
                self._maybe_keys.add(Pulse(*pulse), key_ends_at=clock + CLOCKS_AFTER_OE_PULSE)
        if len(activity.latches.time):
            self._mode_in_doubt_until = min(self._mode_in_doubt_until, int(activity.latches.time[0]))
        self._decide(clocks)

    def finish(self, end: End) -> None:
        for key_ends_at, pulse in self._maybe_keys.give_up():
            if key_is_under_way(end.shared.clocks, key_ends_at) and end.time - pulse.end <= KEY_PATIENCE_PS:
                self._leave_unjudged(pulse, "the trace ends inside what may be a mode key")
            else:
                self._width.judge(self._log, Intervals.of([pulse]), self._sample_ps)

    def _may_be_short_key_pulses(self, pulses: Intervals, on_key_pin: Intervals, clocks: Clocks) -> Bools:
        """A key's pulse spans one clock. Another colour's OE shares in it only if it is the same pulse."""
        is_key_like = maybe_shorter(pulses.lengths, self._width.limit, self._sample_ps)
        is_key_like &= clocks.count_inside(*pulses) == 1
        if pulses is not on_key_pin and is_key_like.any():
            key_pulses = set(on_key_pin.each())
            is_key_like &= np.array([pulse in key_pulses for pulse in pulses.each()])
        return is_key_like

    def _decide(self, clocks: Clocks) -> None:
        keyed: list[tuple[int, int]] = []
        stray: list[tuple[int, int]] = []
        for pulse, by_key, changed_mode in self._maybe_keys.decide(clocks):
            if changed_mode:
                keyed.append(pulse)
            elif by_key and pulse.end < self._mode_in_doubt_until:
                self._mode_in_doubt_until = pulse.end + 1
                self._leave_unjudged(pulse, "it is a resume key's if the trace began inside a detection")
            else:
                stray.append(pulse)
        self._width.judge(self._log, Intervals.of(stray), self._sample_ps)
        if clocks.changes_mode.any():
            self._log.passed.update((KEY_PULSE, KEY_CUT_OFF))
        keys = Intervals.of(keyed)
        too_short = surely_shorter(keys.lengths, self._key_width.limit, self._sample_ps)
        self._key_width.judge(self._log, keys.only(too_short), self._sample_ps)

    def _leave_unjudged(self, pulse: Pulse, reason: str) -> None:
        length = pulse.end - pulse.start
        text = f"an OE pulse of {show_time(length)} could not be judged: {reason}"
        self._log.report(
            KEY_CUT_OFF, pulse.end, text, start=pulse.start, measured=length, limit=self._width.limit
        )
