"""t_wEN. A short OE pulse is an error, unless it belongs to a key that changes the mode."""

import numpy as np

from .. import pins
from ..model.activity import Activity
from ..model.clocking import Clocks
from ..parts.chain import Chain
from ..parts.datasheet import KEY_PATIENCE_PS, SETTLE_PS
from ..traffic.edges import Edge
from ..traffic.trace import FOREVER, Bools
from ..units import show_time
from .findings import Log
from .intervals import Intervals, Minimum, Pairing, maybe_shorter, surely_shorter
from .keys import CLOCKS_AFTER_OE_PULSE, KeyWait, Pulse, key_is_under_way
from .recording import Recording


class EnableWidthRules:
    def __init__(self, chain: Chain, recording: Recording, log: Log) -> None:
        self._log, self._sample_ps = log, recording.sample_ps
        self._pairings = {pin: Pairing() for pin in recording.enables(chain.profile)}
        t_wen = chain.profile.minimums.t_wen
        self._width = Minimum("t_wen", "OE low", t_wen, parameter="t_wen")
        self._key_width = Minimum("key_pulse", "a mode key's OE pulse", t_wen)
        self._suspects = KeyWait[Pulse]()
        #: A trace that began late may have begun in detection mode. That doubt ends with its first LE pulse.
        self._mode_in_doubt_until = FOREVER if recording.unseen_ps >= SETTLE_PS else -FOREVER

    def check(self, activity: Activity) -> Intervals:
        """Returns the pulses on the OE pin that the keys use."""
        edges, clocks = activity.edges, activity.clocks
        pulses = {
            pin: pairing.pair(edges.times(Edge(pin, rising=False)), edges.times(Edge(pin, rising=True)))
            for pin, pairing in self._pairings.items()
        }
        on_key_pin = pulses.get(pins.OE_N, Intervals())
        for each in pulses.values():
            suspect = self._may_be_short_key_pulses(each, on_key_pin, clocks)
            self._width.judge(self._log, each.only(~suspect), self._sample_ps)
            suspects = each.only(suspect)
            for pulse, clock in zip(suspects.each(), clocks.number_at(suspects.ends).tolist(), strict=True):
                self._suspects.add(Pulse(*pulse), key_ends_at=clock + CLOCKS_AFTER_OE_PULSE)
        if len(activity.latches.time):
            self._mode_in_doubt_until = min(self._mode_in_doubt_until, int(activity.latches.time[0]))
        self._decide(clocks)
        return on_key_pin

    def finish(self, end: int, clocks: Clocks) -> None:
        for key_ends_at, pulse in self._suspects.give_up():
            if key_is_under_way(clocks, key_ends_at) and end - pulse.end <= KEY_PATIENCE_PS:
                self._leave_unjudged(pulse, "the trace ends inside what may be a mode key")
            else:
                self._width.judge(self._log, Intervals.of([pulse]), self._sample_ps)

    def _may_be_short_key_pulses(self, pulses: Intervals, on_key_pin: Intervals, clocks: Clocks) -> Bools:
        """A key's pulse spans one clock. Another colour's OE shares in it only if it is the same pulse."""
        suspect = maybe_shorter(pulses.lengths, self._width.limit, self._sample_ps)
        suspect &= clocks.count_inside(*pulses) == 1
        if pulses is not on_key_pin and suspect.any():
            key_pulses = set(on_key_pin.each())
            suspect &= np.array([pulse in key_pulses for pulse in pulses.each()])
        return suspect

    def _decide(self, clocks: Clocks) -> None:
        keyed: list[tuple[int, int]] = []
        stray: list[tuple[int, int]] = []
        for pulse, by_key, changed_mode in self._suspects.decide(clocks):
            if changed_mode:
                keyed.append(pulse)
            elif by_key and pulse.end < self._mode_in_doubt_until:
                self._mode_in_doubt_until = pulse.end + 1
                self._leave_unjudged(pulse, "it is a resume key's if the trace began inside a detection")
            else:
                stray.append(pulse)
        self._width.judge(self._log, Intervals.of(stray), self._sample_ps)
        if clocks.changes_mode.any():
            self._log.passed.update(("key_pulse", "key_cut_off"))
        keys = Intervals.of(keyed)
        too_short = surely_shorter(keys.lengths, self._key_width.limit, self._sample_ps)
        self._key_width.judge(self._log, keys.only(too_short), self._sample_ps)

    def _leave_unjudged(self, pulse: Pulse, reason: str) -> None:
        length = pulse.end - pulse.start
        text = f"an OE pulse of {show_time(length)} could not be judged: {reason}"
        self._log.report(
            "key_cut_off", pulse.end, text, start=pulse.start, measured=length, limit=self._width.limit
        )
