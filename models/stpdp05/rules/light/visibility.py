"""Firmware whose LEDs would not be seen. That may be meant, so it reaches the verdict only as a doubt."""

import numpy as np

from ... import pins
from ...parts import layout
from ...scan.refreshes import BARELY_LIT, GLANCE_PS
from ...traffic.trace import Bools, count_until, delayed, preceded
from ...units import PS_PER_SECOND, show_time
from ..plumbing.check import Check, End, Setting, Step
from .lighting import is_lit

#: A key's OE pulse and a blanked update are over sooner than this, even when they are bit-banged.
_A_MOMENT_PS = PS_PER_SECOND // 1000


class Visibility(Check):
    """A flash is a time in which any LED is on. Those of a detection and its keys do not count."""

    rules = ()

    @staticmethod
    def applies(setting: Setting) -> bool:
        return setting.recording.is_firmware

    def __init__(self, setting: Setting) -> None:
        self._log, self._banks = setting.log, layout.bank_masks(setting.chain)
        self._latched = [0] * len(setting.lanes)
        #: When the flash began that is still going on.
        self._lit_since: int | None = None
        #: When the last flash ended; and the sum of all flashes, and the longest time between two.
        self._dark_since = self._lit_ps = self._longest_gap_ps = 0
        self._has_detected = False

    def follow(self, step: Step) -> None:
        times, clocks = step.shared.edges.time, step.shared.clocks
        detecting = clocks.entered_at(times) | (step.shared.edges.level & pins.DM_N == 0)
        self._has_detected |= bool(detecting.any())
        lit = self._any_lane_is_lit(step) & ~detecting
        changes = times[lit != delayed(self._lit_since is not None, lit)]
        if self._lit_since is not None:
            changes = preceded(self._lit_since, changes)
        self._lit_since = int(changes[-1]) if lit[-1] else None
        ends = changes[1::2]
        starts = changes[::2][: len(ends)]
        is_of_a_key = (clocks.count_inside(starts, ends) == 1) & (ends - starts < _A_MOMENT_PS)
        starts, ends = starts[~is_of_a_key], ends[~is_of_a_key]
        if len(ends):
            gaps = starts - delayed(self._dark_since if self._lit_ps else int(starts[0]), ends)
            self._longest_gap_ps = max(self._longest_gap_ps, int(gaps.max()))
            self._lit_ps += int((ends - starts).sum())
            self._dark_since = int(ends[-1])

    def _any_lane_is_lit(self, step: Step) -> Bools:
        edges = step.shared.edges
        word = count_until(step.shared.latches.time, edges.time)
        enabled = {pin: edges.level & pin == 0 for pin in self._banks}
        lit = np.zeros(len(edges.time), bool)
        for at, lane in enumerate(step.lanes):
            words = preceded(self._latched[at], lane.latches.value)
            self._latched[at] = int(words[-1])
            lit |= is_lit(self._banks, words, word, enabled)
        return lit

    def finish(self, end: End) -> None:
        if self._lit_since is not None:
            self._lit_ps += end.time - self._lit_since
            self._dark_since = end.time
        # Blinking and dimming leave gaps too, but each is much like the others.
        stays_dark = end.time - self._dark_since > max(_A_MOMENT_PS, 2 * self._longest_gap_ps)
        if stays_dark and any(self._latched) and (self._lit_ps or self._has_detected):
            since = f"after {show_time(round(self._dark_since, -6))}" if self._lit_ps else "throughout"
            but = ", except in detections" if self._has_detected else ""
            self._log.leave_unchecked(f"whether the LEDs are meant to be dark (OE is high {since}{but})")
        elif end.time > GLANCE_PS and 0 < self._lit_ps < BARELY_LIT * end.time:
            self._log.leave_unchecked(
                f"whether the LEDs can be seen (they are lit for under {BARELY_LIT:.1%} of the time)"
            )
