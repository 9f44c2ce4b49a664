"""A row that stays lit. A scanned LED is driven with several times the current that it can take for long."""

from itertools import pairwise
from statistics import median_high

from ...scan.turns import Turn, Turns
from ...units import show_time
from ..plumbing.check import Check, End, Setting, Step
from ..plumbing.rule import WARNING, Rule

SCAN_STALLED = Rule(
    "scan_stalled",
    WARNING,
    fires_when="The [scan](panels.md#warnings-on-the-scan) stops with a row lit.",
    cure="That can burn its LEDs. Find what stops the scan, and raise OE whenever it does stop.",
)

#: Assumed: a row has stalled if it is lit for as long as two passes over the rows, and at least eight turns.
_PASSES, _FEWEST_TURNS = 2, 8
#: Where a host skips empty bit planes, one row's turn may be far shorter than another's.
_WITH_SKIPPED_PLANES = 16
#: Assumed: no scan that is meant to look steady takes so long for one row, or for one pass over the panel.
_NEVER_A_TURN_PS, _NEVER_A_PASS_PS = 100 * 10**9, 200 * 10**9
#: A lone first turn may be shorter than the others, as the host is still starting.
_AFTER_ONE_TURN = 4


class StallRule(Check):
    """The first turns wait until they have shown the host's pace.

    After that, a long turn waits for the next two. If one is long as well, the host has changed its pace.
    """

    rules = (SCAN_STALLED,)

    @staticmethod
    def applies(setting: Setting) -> bool:
        return setting.recording.scans_rows and setting.recording.sees_row_changes

    def __init__(self, setting: Setting) -> None:
        assert setting.recording.row_pins is not None
        self._log, self._pins = setting.log, setting.recording.row_pins
        self._rows, self._rows_seen = setting.recording.panel_rows, set[int]()
        self._is_from_power_on = setting.recording.unseen_ps == 0
        self._turns, self._waiting = Turns(), list[Turn]()
        #: The longest usual turn, and the shortest dark time between two, in which a word is shifted in.
        self._longest_ps = self._gap_ps = 0
        #: The latest word, while it is empty and dark; and whether the scan has gone on from such a word.
        self._dark_frame: int | None = None
        self._frame, self._skips_planes = 0, False

    def follow(self, step: Step) -> None:
        for slot in step.slots:
            # Until a capture has seen a register of rows fill, their turns cannot be told apart.
            if slot.row < 0 and not self._is_from_power_on and not self._turns.count:
                continue
            self._skips_planes |= self._dark_frame not in (None, slot.frame) and self._turns.count > 0
            if slot.enabled_ps or slot.frame != self._frame:
                self._dark_frame = slot.frame if slot.is_empty and not slot.enabled_ps else None
            self._frame = slot.frame
            for turn in self._turns.follow([slot]):
                self._rows_seen.add(turn.row)
                self._waiting.append(turn)
                if not self._longest_ps and len(self._waiting) == _FEWEST_TURNS:
                    self._take_the_first_pace()
                while self._longest_ps and len(self._waiting) > 2:
                    self._judge(self._waiting.pop(0))

    def finish(self, end: End) -> None:
        if not self._longest_ps and len(self._waiting) > 1:
            self._take_the_first_pace()
        elif not self._longest_ps and self._waiting and self._turns.latest and self._is_from_power_on:
            self._longest_ps = _AFTER_ONE_TURN * (self._turns.latest.start - self._waiting[0].start)
        # Without a panel, row pins that never move may belong to a display that is not scanned.
        if self._turns.latest and (self._rows > 1 or self._turns.count > 1):
            self._waiting.append(self._turns.latest)
        while self._waiting:
            self._judge(self._waiting.pop(0))

    def _take_the_first_pace(self) -> None:
        self._gap_ps = min(later.start - turn.end for turn, later in pairwise(self._waiting))
        self._longest_ps = median_high(turn.end - turn.start for turn in self._waiting) + self._gap_ps

    def _is_long(self, turn: Turn) -> bool:
        factor = max(_PASSES * (self._rows or len(self._rows_seen)), _FEWEST_TURNS)
        factor *= _WITH_SKIPPED_PLANES if self._skips_planes else 1
        return self._longest_ps > 0 and turn.lit_ps > factor * self._longest_ps

    def _judge(self, turn: Turn) -> None:
        is_stalled = self._is_long(turn) and not any(map(self._is_long, self._waiting[:2]))
        never_ps = min(_NEVER_A_TURN_PS, _NEVER_A_PASS_PS / max(self._rows, 1))
        if is_stalled or turn.lit_ps >= max(never_ps, 2 * self._longest_ps):
            lit_for = show_time(round(turn.lit_ps))
            text = f"the scan stalls with {self._pins.describe(turn.row)} lit for {lit_for}"
            self._log.report(SCAN_STALLED, turn.end, text, start=turn.start, measured=round(turn.lit_ps))
        elif self._longest_ps:
            self._log.passed.add(SCAN_STALLED)
            # A turn that is long only for a dark pause must not hide a later stall.
            self._longest_ps = max(self._longest_ps, round(turn.lit_ps) + self._gap_ps)
