"""An OE that is low just when a host would blank: it was written for an active-high enable."""

import numpy as np

from ... import pins
from ...traffic.edges import LE_FALLS, LE_RISES
from ...traffic.rows import UNKNOWN_ROW
from ...traffic.trace import LONG_AGO, Bools, Ints, count_until, delayed
from ...units import show_time
from ..plumbing.check import Check, End, Setting, Step
from ..plumbing.rule import WARNING, Rule

OE_INVERTED = Rule(
    "oe_inverted",
    WARNING,
    fires_when="OE is low around each LE pulse, and is either mostly high or low at each row change.",
    cure="OE is active low. Invert it in the design, or if the board has an inverter, put ~ before its name.",
    table="truth",
)

_OR_THE_BLANKING_IS_MISPLACED = "If its polarity is right, keep OE high during LE and the row's change."
#: It takes so many OE pulses, and this share of them all.
_FEWEST, _SHARE = 3, 0.75


class PolarityRule(Check):
    """A blanking pulse holds one LE pulse, and ends soon after it. A pulse that lights a word follows LE."""

    rules = (OE_INVERTED,)

    @staticmethod
    def applies(setting: Setting) -> bool:
        return {"le", "oe_n"} <= set(setting.recording.wired)

    def __init__(self, setting: Setting) -> None:
        row_pins = setting.recording.row_pins
        # With selects, a host may blank by selecting no row.
        self._log, self._has_address = setting.log, row_pins is not None and row_pins.is_address
        #: All OE pulses, those that hold one LE pulse, and those of them that end soon after it.
        self._pulses = self._with_le = self._around_le = 0
        #: The first and the last pulse's ends, and the time for which OE was low between them.
        self._first_end = self._last_end = self._low_ps = 0
        #: This block's edges of LE, after the last two from before it.
        self._le_rises, self._le_falls = np.array([LONG_AGO] * 2), np.array([LONG_AGO] * 2)
        self._row, self._row_changes, self._changes_inside = UNKNOWN_ROW, 0, 0

    def follow(self, step: Step) -> None:
        edges, (starts, ends) = step.shared.edges, step.oe_pulses[pins.OE_N]
        self._le_rises = np.concatenate((self._le_rises[-2:], edges.times(LE_RISES)))
        self._le_falls = np.concatenate((self._le_falls[-2:], edges.times(LE_FALLS)))
        if self._has_address and step.row_codes is not None:
            self._follow_rows(step.row_codes, is_enabled=(edges.before | edges.level) & pins.OE_N == 0)
        if not len(ends):
            return
        last_rise = count_until(self._le_rises, ends) - 1
        rose, fell = self._le_rises[last_rise], self._le_falls[count_until(self._le_falls, ends) - 1]
        holds_one_le_pulse = (self._le_rises[last_rise - 1] < starts) & (starts <= rose) & (rose < fell)
        ends_soon_after = ends - np.maximum(fell, starts) <= 2 * (np.maximum(fell, starts) - starts)
        self._with_le += int(np.count_nonzero(holds_one_le_pulse))
        self._around_le += int(np.count_nonzero(holds_one_le_pulse & ends_soon_after))
        lengths = ends - starts
        if not self._pulses:
            self._first_end, lengths = int(ends[0]), lengths[1:]
        self._pulses, self._last_end = self._pulses + len(ends), int(ends[-1])
        self._low_ps += int(lengths.sum())

    def _follow_rows(self, codes: Ints, is_enabled: Bools) -> None:
        before, self._row = delayed(self._row, codes), int(codes[-1])
        changes = (codes != before) & (before >= 0)
        self._row_changes += int(np.count_nonzero(changes))
        self._changes_inside += int(np.count_nonzero(changes & is_enabled))

    def finish(self, end: End) -> None:
        if self._pulses < _FEWEST:
            return
        low, period = (ps // (self._pulses - 1) for ps in (self._low_ps, self._last_end - self._first_end))
        text = f"OE looks inverted: it is low for {show_time(low)} in each {show_time(period)}, around LE"
        is_dark_between = _are_most(self._around_le, self._pulses) and 2 * low < period
        rows_move_inside = _are_most(self._changes_inside, self._row_changes)
        if is_dark_between or (rows_move_inside and _are_most(self._with_le, self._pulses)):
            cure = "" if is_dark_between else f"{OE_INVERTED.cure} {_OR_THE_BLANKING_IS_MISPLACED}"
            self._log.report(OE_INVERTED, self._last_end, text, measured=low, cure=cure)
        else:
            self._log.passed.add(OE_INVERTED)


def _are_most(some: int, of: int) -> bool:
    return some >= max(_FEWEST, _SHARE * of)
