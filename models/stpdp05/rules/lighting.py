"""What reaches the LEDs: frames that stay dark, and bits that light though nobody drove them."""

from dataclasses import dataclass

import numpy as np

from .. import pins
from ..model.activity import Activity, Latches
from ..parts import layout
from ..parts.chain import Chain
from ..traffic.trace import Bools, Ints, delayed, marked, preceded
from .findings import Log


@dataclass
class _DarkRun:
    """The frames with a one in them that one OE has left dark since it last lit anything."""

    frames: int = 0
    since: int = 0
    #: The longest such run between two times that were lit. It is None until something has been lit.
    longest_earlier: int | None = None

    def follow(self, times: Ints, lit: Bools, dark_frame: Bools) -> None:
        """Each argument has an entry for each moment at which the latch or an OE moved."""
        if not dark_frame.any() and not self.frames and self.longest_earlier is not None:
            return  # No run begins or ends.
        dark_so_far = self.frames + np.cumsum(dark_frame)
        ended_runs = np.diff(preceded(0, dark_so_far[lit]))
        if len(ended_runs):
            # The frames before anything was lit are start-up, and say nothing about the dimming.
            between_lights = ended_runs[1:] if self.longest_earlier is None else ended_runs
            self.longest_earlier = int(between_lights.max(initial=self.longest_earlier or 0))
        self.frames = int(dark_so_far[-1] - ended_runs.sum())
        if 0 < self.frames <= np.count_nonzero(dark_frame):
            self.since = int(times[dark_frame][-self.frames])

    @property
    def is_suspect(self) -> bool:
        """One dark frame is any blanked update. More are usual only if dimming is slower than the frames."""
        earlier = self.longest_earlier or 0
        return self.frames > (2 * earlier if earlier > 1 else 1)


class LightingRules:
    """Findings about X bits go to `data_log`, because each lane has its own."""

    def __init__(self, chain: Chain, log: Log, data_log: Log) -> None:
        self._log, self._data_log = log, data_log
        self._banks = layout.bank_masks(chain)
        self._dark_runs = {pin: _DarkRun() for pin in self._banks}
        self._ones = self._undriven = self._clocks_at_last_frame = 0
        self._undriven_was_lit = False
        self.anything_lit = False

    def check(self, activity: Activity) -> None:
        """Look at every moment at which the latch or an OE moved."""
        edges, latches = activity.edges, activity.latches
        latch_moved = marked(edges.time, latches.time)
        rows = np.flatnonzero(latch_moved | (edges.moved & pins.ALL_ENABLES != 0))
        if not len(rows):
            return
        times, level = edges.time[rows], edges.level[rows]
        # The latch's words, after the one from before this block; and which of them each moment has.
        ones, undriven = preceded(self._ones, latches.value), preceded(self._undriven, latches.undriven)
        self._ones, self._undriven = int(ones[-1]), int(undriven[-1])
        word = np.cumsum(latch_moved[rows])
        new_frames = self._times_of_new_frames(latches)
        outside_keys = new_frames[~activity.clocks.entered_at(new_frames)]
        frame_ends = marked(times, outside_keys) & (level & pins.DM_N != 0)

        undriven_lit = np.zeros(len(times), bool)
        for pin, bank in self._banks.items():
            enabled, has_a_one = level & pin == 0, (ones & bank != 0)[word]
            lit = enabled & has_a_one
            self.anything_lit |= bool(lit.any())
            self._dark_runs[pin].follow(times, lit, dark_frame=frame_ends & has_a_one & ~enabled)
            if undriven.any():
                undriven_lit |= enabled & (undriven & bank != 0)[word]
        self._report_undriven(times, undriven_lit)

    def finish(self, end: int) -> None:
        dark = {pin: run for pin, run in self._dark_runs.items() if run.is_suspect}
        if dark:
            longest = max(dark.values(), key=lambda run: run.frames)
            text = (
                f"the last {longest.frames} frames with a one in them were never lit, because"
                f" {pins.names(sum(dark))} stayed high"
            )
            self._log.report("never_lit", end, text, start=longest.since, measured=longest.frames)
        elif self.anything_lit:
            self._log.passed.add("never_lit")

    def _times_of_new_frames(self, latches: Latches) -> Ints:
        """When LE fell. A pulse after no clocks latches the same word again, and is left out."""
        times, clocks = latches.time[latches.closed], latches.clock[latches.closed]
        is_new = clocks != delayed(self._clocks_at_last_frame, clocks)
        self._clocks_at_last_frame = int(clocks.max(initial=self._clocks_at_last_frame))
        new_times: Ints = times[is_new]
        return new_times

    def _report_undriven(self, times: Ints, lit: Bools) -> None:
        comes_on = lit & ~delayed(self._undriven_was_lit, lit)
        self._undriven_was_lit = bool(lit[-1])
        text = "an output is enabled whose bit was X or floating on sdi, so it may be on or off"
        self._data_log.report_each("unknown_level", times[comes_on], text)
