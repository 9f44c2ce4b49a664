"""Ghosting: OE falls while LEDs that the latch has just darkened are still turning off."""

import numpy as np

from ...traffic.edges import Edge
from ...traffic.trace import LONG_AGO, delayed, last_of_equals, preceded
from ...units import show_time
from ..plumbing.check import Check, End, Setting, Step
from ..plumbing.intervals import Intervals, Pairing, surely_shorter
from ..plumbing.rule import WARNING, Rule

GHOSTING = Rule(
    "ghosting",
    WARNING,
    fires_when="OE falls before the latch's turn-off delay has passed.",
    cure="Wait for the latch's turn-off delay before OE falls.",
    table="switching",
)


class GhostingRule(Check):
    rules = (GHOSTING,)

    def __init__(self, setting: Setting) -> None:
        chain, recording, log = setting.chain, setting.recording, setting.log
        self._switching, self._log, self._sample_ps = chain.switching, log, recording.sample_ps
        self._oe_falls = Edge(sum(recording.enables(chain.profile)), rising=False)
        self._after_clock, self._after_le = Pairing(tie_counts=True), Pairing(tie_counts=True)
        self._latches = [0] * recording.lanes

    def follow(self, step: Step) -> None:
        lanes = step.lanes
        latches, falls = lanes[0].latches, lanes[0].edges.times(self._oe_falls)
        darkens = np.zeros(len(latches.time), bool)
        for number, lane in enumerate(lanes if len(darkens) else ()):
            value, unknown = lane.latches.value, lane.latches.unknown
            darkens |= delayed(self._latches[number], value) & ~(value | unknown) != 0
            self._latches[number] = int(value[-1])
        # Only the block's first fall, and the first after each change of the latch, can end a wait.
        first_falls = np.searchsorted(falls, preceded(LONG_AGO, latches.time[darkens]))
        falls = falls[first_falls[last_of_equals(first_falls) & (first_falls < len(falls))]]
        by_clock, by_le = latches.time[darkens & latches.by_clock], latches.time[darkens & ~latches.by_clock]
        self._judge(self._after_clock.pair(by_clock, falls), self._switching["t_phl1"].max)
        self._judge(self._after_le.pair(by_le, falls), self._switching["t_phl2"].max)

    def finish(self, end: End) -> None:
        """Nothing waits for the end."""

    def _judge(self, waits: Intervals, turn_off_ps: int) -> None:
        early = surely_shorter(waits.lengths, turn_off_ps, self._sample_ps)
        if not early.all():
            self._log.passed.add(GHOSTING)
        for start, end in waits.only(early).each():
            overlap = show_time(turn_off_ps - (end - start))
            text = f"OE falls while the old picture is still turning off: {overlap} of overlap"
            self._log.report(GHOSTING, end, text, start=start, measured=end - start, limit=turn_off_ps)
