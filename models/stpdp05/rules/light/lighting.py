"""What reaches the LEDs: frames that stay dark, and bits that light though nobody drove them."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ... import pins
from ...model.activity import Latches
from ...parts import layout
from ...traffic.trace import LONG_AGO, Bools, Ints, delayed, marked, preceded
from ..plumbing.check import Check, End, Setting, Step
from ..plumbing.findings import Log
from ..plumbing.rule import WARNING, Rule
from ..signals.levels import UNKNOWN_LEVEL

NEVER_LIT = Rule(
    "never_lit",
    WARNING,
    fires_when="The trace ends with two or more frames that have a one in them and were never lit.",
    cure="Lower OE to show a frame. It is active low: check its polarity, and that it does not float.",
    table="truth",
    in_verilog="at the end, if OE was never low, or only before its reset",
)


def is_lit(banks: Mapping[int, int], words: Ints, word: Ints, enabled: Mapping[int, Bools]) -> Bools:
    """For each moment, whether an enabled channel has a one in its word. Both maps are by OE pin."""
    by_bank = [enabled[pin] & (words & bank != 0)[word] for pin, bank in banks.items()]
    lit: Bools = np.logical_or.reduce(by_bank)
    return lit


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


@dataclass
class _LaneLight:
    """One lane's log, and its state at the end of the last block."""

    log: Log
    ones: int = 0
    undriven: int = 0
    undriven_is_lit: bool = False
    has_been_lit: bool = False


class LightingRules(Check):
    """A frame is dark if it is so in every lane. Findings about X bits go to the lane's own log."""

    rules = (NEVER_LIT, UNKNOWN_LEVEL)

    def __init__(self, setting: Setting) -> None:
        self._log, self._lanes = setting.log, [_LaneLight(data_log) for data_log in setting.data_logs]
        self._banks = layout.bank_masks(setting.chain)
        self._dark_runs = {pin: _DarkRun() for pin in self._banks}
        self._clocks_at_last_frame = 0
        self._last_enabled_at = dict.fromkeys(self._banks, LONG_AGO)

    @property
    def lit_lanes(self) -> list[bool]:
        return [lane.has_been_lit for lane in self._lanes]

    @property
    def has_unlit_frames(self) -> bool:
        """Whether `never_lit` would fire if the trace ended now."""
        return any(run.is_suspect for run in self._dark_runs.values())

    def follow(self, step: Step) -> None:
        """Look at every moment at which the latch or an OE moved."""
        lanes, edges, latches = step.lanes, step.shared.edges, step.shared.latches
        latch_moved = marked(edges.time, latches.time)
        rows = np.flatnonzero(latch_moved | (edges.moved & pins.ALL_ENABLES != 0))
        if not len(rows):
            return
        times, level = edges.time[rows], edges.level[rows]
        # Which of the latch's words each moment has. Word 0 is the one from before this block.
        word = np.cumsum(latch_moved[rows], dtype=np.int64)
        new_frames = self._times_of_new_frames(latches)
        outside_keys = new_frames[~lanes[0].clocks.entered_at(new_frames)]
        frame_ends = marked(times, outside_keys) & (level & pins.DM_N != 0)

        enabled = {pin: level & pin == 0 for pin in self._banks}
        ones_in_any_lane = np.zeros(len(latches.time) + 1, latches.value.dtype)
        for light, lane in zip(self._lanes, lanes, strict=True):
            ones, undriven = preceded(light.ones, lane.latches.value), lane.latches.undriven
            ones_in_any_lane |= ones
            light.ones = int(ones[-1])
            light.has_been_lit = light.has_been_lit or bool(is_lit(self._banks, ones, word, enabled).any())
            self._check_undriven(light, preceded(light.undriven, undriven), times, word, enabled)
        for pin, bank in self._banks.items():
            has_a_one = (ones_in_any_lane & bank != 0)[word]
            dark_frame = frame_ends & has_a_one & ~enabled[pin]
            self._dark_runs[pin].follow(times, enabled[pin] & has_a_one, dark_frame)
            self._last_enabled_at[pin] = int(times[enabled[pin]].max(initial=self._last_enabled_at[pin]))

    def _check_undriven(
        self, light: _LaneLight, undriven: Ints, times: Ints, word: Ints, enabled: dict[int, Bools]
    ) -> None:
        if not undriven.any():
            return
        lit = is_lit(self._banks, undriven, word, enabled)
        comes_on = lit & ~delayed(light.undriven_is_lit, lit)
        light.undriven, light.undriven_is_lit = int(undriven[-1]), bool(lit[-1])
        text = "an output is enabled whose bit was X or floating on sdi, so it may be on or off"
        light.log.report_each(UNKNOWN_LEVEL, times[comes_on], text)

    def finish(self, end: End) -> None:
        dark = {pin: run for pin, run in self._dark_runs.items() if run.is_suspect}
        if dark:
            longest = max(dark.values(), key=lambda run: run.frames)
            text = f"the last {longest.frames} frames with a one in them were never lit, because"
            cause, cure = f"{pins.names(sum(dark))} stayed high", ""
            if all(self._last_enabled_at[pin] > run.since for pin, run in dark.items()):
                cause = f"empty words had replaced them before {pins.names(sum(dark))} fell"
                cure = "Lower OE after each word, before the next is latched."
            self._log.report(
                NEVER_LIT,
                end.time,
                f"{text} {cause}",
                start=longest.since,
                measured=longest.frames,
                cure=cure,
            )
        elif any(self.lit_lanes):
            self._log.passed.add(NEVER_LIT)

    def _times_of_new_frames(self, latches: Latches) -> Ints:
        """When LE fell. A pulse after no clocks latches the same word again, and is left out."""
        times, clocks = latches.time[latches.closed], latches.clock[latches.closed]
        is_new = clocks != delayed(self._clocks_at_last_frame, clocks)
        self._clocks_at_last_frame = int(clocks.max(initial=self._clocks_at_last_frame))
        new_times: Ints = times[is_new]
        return new_times
