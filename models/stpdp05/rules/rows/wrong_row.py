"""A word that lights on two rows, because LE and the row do not move within the same blanking."""

from dataclasses import dataclass

from ...scan.slots import Slot
from ...traffic.rows import UNKNOWN_ROW
from ...units import show_time
from ..plumbing.check import Check, End, Setting, Step
from ..plumbing.rule import WARNING, Rule

WORD_ON_WRONG_ROW = Rule(
    "word_on_wrong_row",
    WARNING,
    fires_when="A word lights on a row that it was not sent for, because LE comes outside the blanking.",
    cure="Raise OE, then pulse LE and change the row, and only then lower OE.",
)

_ROWS_RUNNING = 4


@dataclass
class _Glow:
    """One word's time on one row. It has no light if the word is empty."""

    first: Slot
    enabled_ps: float
    enabled_until: int

    def is_replaced_by(self, later: "_Glow") -> bool:
        """Whether the same row goes on with another word."""
        return self.first.turn == later.first.turn and self.first.word != later.first.word

    def runs_into(self, later: "_Glow") -> bool:
        return self.enabled_until == later.first.enabled_from


#: It stands before the trace's first glow, and after its last.
_NOTHING = _Glow(Slot(0, 0, UNKNOWN_ROW, 0, 0, None, 0, 0, 0), 0, 0)


class WrongRowRule(Check):
    """Two rows may well show one word, if each shows nothing else.

    A host with bit planes may also keep a word that the next row happens to begin with. So where LE has a
    blanking of its own, several rows running must each show just the word before and their own. A row that
    changes while lit has a rule of its own.
    """

    rules = (WORD_ON_WRONG_ROW,)

    @staticmethod
    def applies(setting: Setting) -> bool:
        return setting.recording.scans_rows and setting.recording.sees_row_changes

    def __init__(self, setting: Setting) -> None:
        assert setting.recording.row_pins is not None
        self._log, self._pins = setting.log, setting.recording.row_pins
        self._sample_ps = setting.recording.sample_ps
        self._glows = [_NOTHING] * 4
        self._rows_running = self._glows_in_the_turn = 0

    def follow(self, step: Step) -> None:
        for slot in step.slots:
            if not slot.enabled_ps or slot.row < 0:
                continue
            latest = self._glows[-1]
            if (latest.first.turn, latest.first.frame) == (slot.turn, slot.frame):
                latest.enabled_ps += slot.enabled_ps
                latest.enabled_until = slot.enabled_until
            else:
                self._add(_Glow(slot, slot.enabled_ps, slot.enabled_until))

    def finish(self, end: End) -> None:
        self._add(_NOTHING)
        self._add(_NOTHING)

    def _add(self, glow: _Glow) -> None:
        self._judge_the_last_four()
        self._glows = [*self._glows[1:], glow]

    def _judge_the_last_four(self) -> None:
        """The row changes between the second and the third of them."""
        before, old, new, after = self._glows
        self._glows_in_the_turn += 1
        if old.first.row == new.first.row or old is _NOTHING or new is _NOTHING:
            return
        keeps_the_word = old.first.frame == new.first.frame and old.first.is_lit and not old.runs_into(new)
        ghosts = []
        if keeps_the_word and before.is_replaced_by(old):
            ghosts.append((old, before.runs_into(old), "the next row's word lights on"))
        if keeps_the_word and new.is_replaced_by(after):
            ghosts.append((new, new.runs_into(after), "the last row's word still lights on"))
        self._rows_running = self._rows_running + 1 if ghosts and self._glows_in_the_turn == 2 else 0
        is_a_habit, self._glows_in_the_turn = self._rows_running >= _ROWS_RUNNING, 0
        if not ghosts:
            self._log.passed.add(WORD_ON_WRONG_ROW)
            return
        ghost, latched_while_lit, what = min(ghosts, key=lambda each: each[0].enabled_ps)
        length = round(ghost.enabled_ps)
        if (latched_while_lit or is_a_habit) and length > self._sample_ps:
            text = f"{what} {self._pins.describe(ghost.first.row)} for {show_time(length)}"
            self._log.report(
                WORD_ON_WRONG_ROW, ghost.enabled_until, text, start=ghost.first.enabled_from, measured=length
            )
