"""A row that stays lit. A scanned LED is driven with several times the current that it can take for long."""

from ...scan.turns import Turn, Turns
from ...traffic.trace import FOREVER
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
#: Assumed: no scan that is meant to look steady leaves a row lit for so long.
_NEVER_A_TURN_PS = 100 * 10**9


class StallRule(Check):
    """A long turn waits for the next two. If they are long as well, the host has only changed its pace."""

    rules = (SCAN_STALLED,)

    @staticmethod
    def applies(setting: Setting) -> bool:
        return setting.recording.scans_rows and setting.recording.sees_row_changes

    def __init__(self, setting: Setting) -> None:
        assert setting.recording.row_pins is not None
        self._log, self._pins, self._rows = (
            setting.log,
            setting.recording.row_pins,
            setting.recording.panel_rows,
        )
        self._turns, self._rows_seen = Turns(), set[int]()
        #: The longest usual turn, with the time in which its words were shifted in.
        self._longest_ps = 0
        self._previous: Turn | None = None
        #: The shortest dark time between two turns. A longer one has a pause in it.
        self._shortest_gap = FOREVER
        self._waiting: list[Turn] = []

    def follow(self, step: Step) -> None:
        for turn in self._turns.follow(step.slots):
            self._rows_seen.add(turn.row)
            if self._waiting or self._is_long(turn):
                self._wait_with(turn)
            elif self._previous:
                self._shortest_gap = min(self._shortest_gap, turn.start - self._previous.end)
                self._set_pace(turn)
            self._previous = turn

    def finish(self, end: End) -> None:
        last = self._turns.latest
        for turn in [*self._waiting, *([last] if last else [])]:
            # Without a panel, row pins that never move may belong to a display that is not scanned.
            is_scanned = self._rows > 1 or self._turns.count > 1
            if self._is_long(turn) or (is_scanned and turn.lit_ps >= _NEVER_A_TURN_PS):
                self._warn(turn)
                return
        if self._longest_ps:
            self._log.passed.add(SCAN_STALLED)

    def _is_long(self, turn: Turn) -> bool:
        factor = max(_PASSES * (self._rows or len(self._rows_seen)), _FEWEST_TURNS)
        return self._longest_ps > 0 and turn.lit_ps > factor * self._longest_ps

    def _set_pace(self, turn: Turn) -> None:
        self._longest_ps = max(self._longest_ps, turn.end - turn.start + self._shortest_gap)

    def _wait_with(self, turn: Turn) -> None:
        self._waiting.append(turn)
        if len(self._waiting) == 3:
            long, *later = self._waiting
            self._waiting = []
            if any(map(self._is_long, later)):
                self._set_pace(long)
            else:
                self._warn(long)

    def _warn(self, turn: Turn) -> None:
        text = f"the scan stalls with {self._pins.describe(turn.row)} lit for {show_time(round(turn.lit_ps))}"
        if self._longest_ps:
            text += f", where a row otherwise takes at most {show_time(self._longest_ps)}"
        self._log.report(SCAN_STALLED, turn.end, text, start=turn.start, measured=round(turn.lit_ps))
