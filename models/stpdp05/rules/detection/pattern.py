"""After a detection the latch still holds its test pattern, which must not be shown as the picture."""

from collections import deque
from typing import NamedTuple

import numpy as np

from ... import pins
from ...parts.datasheet import KEY_LENGTH
from ...traffic.trace import Bools, count_until, marked, preceded
from ..plumbing.check import Check, End, Setting, Step
from ..plumbing.keys import CLOCKS_AFTER_OE_PULSE, KeyWait
from ..plumbing.rule import WARNING, Rule

TEST_PATTERN_SHOWN = Rule(
    "test_pattern_shown",
    WARNING,
    fires_when="OE is low after a detection, and no picture has been latched since the status was loaded.",
    cure="Send the picture again after each detection, before OE falls.",
    table="keys",
)


class _Shown(NamedTuple):
    #: The clock count when it came on, and each lane's latch.
    clock: int
    words: tuple[int, ...]


class PatternRule(Check):
    """A host may detect with the picture that it shows. An enter key's own OE pulse shows nothing."""

    rules = (TEST_PATTERN_SHOWN,)

    @staticmethod
    def applies(setting: Setting) -> bool:
        return setting.chain.profile.has_detection and {"sdi", "le", "oe_n"} <= set(setting.recording.wired)

    def __init__(self, setting: Setting) -> None:
        self._log = setting.log
        self._words = [0] * setting.recording.lanes
        self._shown = deque[_Shown](maxlen=2)
        self._holds_the_pattern = False
        self._maybe_keys = KeyWait[int]()

    def follow(self, step: Step) -> None:
        edges, clocks, latches = step.shared.edges, step.shared.clocks, step.shared.latches
        words = [
            preceded(word, lane.latches.value) for word, lane in zip(self._words, step.lanes, strict=True)
        ]
        self._words = [int(own[-1]) for own in words]
        loads, enters, takes_a_word = (
            marked(edges.time, times)
            for times in (
                clocks.time[clocks.load],
                clocks.time[clocks.enter],
                latches.time[~latches.closed | latches.by_clock],
            )
        )
        controls_move = edges.moved & (pins.OE_N | pins.DM_N) != 0
        mode_moves = marked(edges.time, clocks.time[clocks.changes_mode])
        rows = np.flatnonzero(loads | enters | takes_a_word | controls_move | mode_moves)
        times, level = edges.time[rows], edges.level[rows]
        is_shown: Bools = (level & pins.OE_N == 0) & (level & pins.DM_N != 0) & ~clocks.entered_at(times)
        # Far from a detection, only what was shown last matters.
        is_calm = not (self._holds_the_pattern or loads.any() or enters.any())
        for at in np.flatnonzero(is_shown)[-2:] if is_calm else range(len(rows)):
            row, moment = rows[at], times[at : at + 1]
            clock, word = int(clocks.number_at(moment)[0]), int(count_until(latches.time, moment)[0])
            if enters[row]:
                self._shown = deque((each for each in self._shown if each.clock <= clock - KEY_LENGTH), 2)
            self._holds_the_pattern = bool(loads[row] or self._holds_the_pattern) and not takes_a_word[row]
            if is_shown[at]:
                self._show(int(moment[0]), _Shown(clock, tuple(int(own[word]) for own in words)))
        for time, _by_key, changed_mode in self._maybe_keys.decide(clocks):
            if not changed_mode:
                self._warn(time)

    def finish(self, end: End) -> None:
        for _key_ends_at, time in self._maybe_keys.give_up():
            self._warn(time)

    def _warn(self, time: int) -> None:
        text = "OE is low after a detection and no picture has been sent again, so the test pattern is shown"
        self._log.report(TEST_PATTERN_SHOWN, time, text)

    def _show(self, time: int, shown: _Shown) -> None:
        is_the_picture = bool(self._shown) and self._shown[-1].words == shown.words
        if self._holds_the_pattern and any(shown.words) and not is_the_picture:
            self._maybe_keys.add(time, key_ends_at=shown.clock + 1 + CLOCKS_AFTER_OE_PULSE)
        else:
            self._log.passed.add(TEST_PATTERN_SHOWN)
        self._holds_the_pattern = False
        self._shown.append(shown)
