"""Once a scan repeats, every row must come, and get as much time as the others."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby

from ...scan.blanking import without_blanking
from ...scan.refreshes import Refreshes
from ...scan.row_times import EVEN, RowTimes, Unevenness
from ...scan.slots import History, Slot
from ...units import show_numbers, show_time
from ..plumbing.check import Check, End, Setting, Step
from ..plumbing.rule import WARNING, Rule

UNEVEN_ROWS = Rule(
    "uneven_rows",
    WARNING,
    fires_when="A row is lit for over 10% longer than another, or comes twice, refresh after refresh.",
    cure="Give every row the same time: check where the row counter ends, and raise OE during a pause.",
)
MISSING_ROWS = Rule(
    "missing_rows",
    WARNING,
    fires_when="The scan repeats, and some of the panel's rows never come.",
    cure=(
        "Check the row counter, the wiring of the row pins, and the panel's height and fold. If the host"
        " leaves out empty rows on purpose, waive this rule."
    ),
)

#: Where only the end of a scan repeats, it takes so many refreshes to show that rows are missing.
_FEWEST_AT_THE_END = 4
#: Assumed: no host dims a row in more steps than this.
_MOST_WORDS_IN_A_TURN = 1024


class FairnessRules(Check):
    """Each is said once."""

    rules = (UNEVEN_ROWS, MISSING_ROWS)

    @staticmethod
    def applies(setting: Setting) -> bool:
        return setting.recording.scans_rows

    def __init__(self, setting: Setting) -> None:
        recording = setting.recording
        assert recording.row_pins is not None
        self._log, self._pins, self._rows = setting.log, recording.row_pins, recording.panel_rows
        self._scan_finder, self._sees_oe = setting.scan_finder, recording.sees_row_changes
        self._history = History(recording.lanes * setting.chain.bits)
        self._said: set[Rule] = set()

    def follow(self, step: Step) -> None:
        for slots in self._history.add(step.slots):
            self._judge(slots)

    def finish(self, end: End) -> None:
        self._judge(self._history.slots)

    def _judge(self, slots: Sequence[Slot]) -> None:
        if (scan := self._scan_finder.find(without_blanking(slots))) is None:
            self._judge_without_a_repeat([slot for slot in slots if slot.enabled_ps])
            return
        refreshes, times = scan
        if refreshes.break_ps is not None:
            self._log.leave_unchecked(
                f"a break in the scan (it is steady from {show_time(refreshes.break_ps)})"
            )
        elif not refreshes.fill_the_span:
            began = show_time(refreshes.each[0][0].start)
            self._log.leave_unchecked(f"the rows' times before {began} (the scan repeats only from there)")
        if self._sees_oe and (refreshes.fill_the_span or 2 * sum(map(len, refreshes.each)) > len(slots)):
            self._judge_evenness(refreshes, times)
        if self._rows and (refreshes.fill_the_span or len(refreshes.each) >= _FEWEST_AT_THE_END):
            since = "" if refreshes.fill_the_span else f" from {show_time(refreshes.each[0][0].start)} on"
            self._judge_presence(refreshes.each, times, f"the scan repeats{since}, and")

    def _judge_without_a_repeat(self, enabled: list[Slot]) -> None:
        if len({slot.row for slot in enabled}) > 1:
            self._log.leave_unchecked("the rows' times (the scan was not seen to repeat)")
        elif enabled and self._rows:
            row, words = self._pins.describe(enabled[0].row), len({slot.frame for slot in enabled})
            if words > _MOST_WORDS_IN_A_TURN and enabled[0].turn == enabled[-1].turn:
                text = f"{words} words have been lit, and all on {row}"
                self._say(MISSING_ROWS, enabled, text + self._stuck_lines(enabled), self._rows - 1, 0)
            else:
                self._log.leave_unchecked(f"the scan (only {row} of {self._rows} was ever enabled)")

    def _judge_evenness(self, refreshes: Refreshes, times: RowTimes) -> None:
        if times.unevenness and times.unevenness.is_a_habit and not refreshes.are_too_few:
            self._warn_of_unevenness(refreshes.each[-1], times.unevenness)
        elif times.unevenness:
            self._log.leave_unchecked("the rows' times (they differ, but not plainly in every refresh)")
        elif times.empty_planes and not times.empty_planes.were_latched:
            self._log.leave_unchecked("the rows' times (some rows lack bit planes, which may be empty)")
        else:
            self._log.passed.add(UNEVEN_ROWS)

    def _warn_of_unevenness(self, refresh: list[Slot], found: Unevenness) -> None:
        longest, shortest = (
            len({slot.frame for slot in refresh if slot.enabled_ps and row in self._pins.selected(slot.row)})
            for row in (found.longest_row, found.shortest_row)
        )
        comes_twice = "comes twice in each refresh, and so " if longest == 2 * shortest else ""
        text = (
            f"row {found.longest_row} {comes_twice}is lit {found.ratio:.3g} times as long as row"
            f" {found.shortest_row}"
        )
        self._say(UNEVEN_ROWS, refresh, text, found.ratio, EVEN)

    def _judge_presence(self, refreshes: list[list[Slot]], times: RowTimes, opening: str) -> None:
        """A row that gets its time and stays dark may be meant to, as a clock's leading zero is."""
        refresh, latest = refreshes[-1], refreshes[-max(len(refreshes) // 2, 2 * _FEWEST_AT_THE_END) :]
        enabled = self._rows_of([slot for each in latest for slot in each if slot.enabled_ps])
        dark = (self._rows_that_stay(refresh, enabled) & set(range(self._rows))) - enabled
        absent = set(range(self._rows)) - enabled - dark
        skips_empty_words = times.empty_planes is not None and times.empty_planes.were_latched
        if absent and len(absent) <= self._turns_without_a_row(refresh):
            self._log.leave_unchecked(f"{_rows(absent)} (a word is latched, and no row is selected for it)")
        elif absent and (self._pins.is_address or not skips_empty_words):
            text = f"{opening} never selects {_rows(absent)} of {self._rows}"
            self._say(MISSING_ROWS, refresh, text + self._stuck_lines(refresh), len(absent), 0)
        elif dark and (not skips_empty_words or self._words_are_lost(refresh, dark)):
            self._log.leave_unchecked(f"{_rows(dark)} (OE stays high, so nothing is lit there)")
        else:
            self._log.passed.add(MISSING_ROWS)

    def _turns_without_a_row(self, refresh: list[Slot]) -> int:
        """The words that stay about as long as a lit one, with no row selected."""
        words = [list(slots) for _frame, slots in groupby(refresh, lambda slot: slot.frame)]
        lit = [own[-1].end - own[0].start for own in words if any(slot.enabled_ps for slot in own)]
        without_a_row = [
            sum(slot.end - slot.start for slot in own if not self._pins.selected(slot.row))
            for own in words
            if not any(slot.enabled_ps for slot in own)
        ]
        return sum(min(lit, default=0) / 2 < ps < 2 * max(lit, default=0) for ps in without_a_row)

    def _rows_that_stay(self, refresh: list[Slot], enabled: set[int]) -> set[int]:
        """Pins that move one by one pass over other rows. One that stays gets an empty word, or much time."""
        by_code: dict[int, float] = defaultdict(float)
        for slot in refresh:
            by_code[slot.row] += slot.end - slot.start
        by_row = self._pins.by_row(by_code)
        a_while = min((ps for row, ps in by_row.items() if row in enabled), default=0) / 4
        with_empty_word = self._rows_of([slot for slot in refresh if slot.is_empty])
        return with_empty_word | {row for row, ps in by_row.items() if ps > a_while}

    def _rows_of(self, slots: list[Slot]) -> set[int]:
        return {row for code in {slot.row for slot in slots} for row in self._pins.selected(code)}

    def _words_are_lost(self, refresh: list[Slot], dark: set[int]) -> bool:
        """Whether a word with a one in it came and went on a dark row. The last word may be lit later."""
        words = [list(slots) for _frame, slots in groupby(refresh, lambda slot: slot.frame)]
        shown_first = refresh[0].word
        return any(
            not own[0].is_empty and not any(slot.enabled_ps for slot in own) and self._rows_of(own) & dark
            for own in words[: -1 if words[-1][0].word == shown_first else None]
        )

    def _stuck_lines(self, refresh: list[Slot]) -> str:
        codes = {slot.row for slot in refresh if slot.row >= 0}
        lines = range((self._rows - 1).bit_length() if self._pins.is_address else 0)
        levels = {bit: {code >> bit & 1 for code in codes} for bit in lines}
        stuck = [
            f"address line {self._pins.line(bit)} stays {'high' if 1 in seen else 'low'}"
            for bit, seen in levels.items()
            if len(seen) == 1
        ]
        return f": {', and '.join(stuck)}" if stuck else ""

    def _say(self, rule: Rule, refresh: list[Slot], text: str, measured: float, limit: float) -> None:
        if rule not in self._said:
            self._said.add(rule)
            self._log.report(
                rule, refresh[-1].end, text, start=refresh[0].start, measured=measured, limit=limit
            )


def _rows(numbers: set[int]) -> str:
    return f"{'rows' if len(numbers) > 1 else 'row'} {show_numbers(numbers)}"
