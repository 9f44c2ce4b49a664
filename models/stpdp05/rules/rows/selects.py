"""Row selects of the wrong polarity, which leave every row on but the one that is meant."""

from ..plumbing.check import Check, End, Setting, Step
from ..plumbing.rule import WARNING, Rule

SELECTS_INVERTED = Rule(
    "selects_inverted",
    WARNING,
    fires_when="All rows but one are selected, for most of the time that any LED is on.",
    cure=(
        "Check their polarity: row_select is active high, row_select_n is active low, and a ~ before a name"
        " stands for an inverter."
    ),
)

#: With two rows, one that is selected is also all but one. It takes as many different rows left out.
_FEWEST_ROWS = 3


class SelectPolarityRule(Check):
    rules = (SELECTS_INVERTED,)

    @staticmethod
    def applies(setting: Setting) -> bool:
        row_pins = setting.recording.row_pins
        return row_pins is not None and not row_pins.is_address and setting.recording.scans_rows

    def __init__(self, setting: Setting) -> None:
        assert setting.recording.row_pins is not None
        self._log, self._rows = setting.log, setting.recording.panel_rows or setting.recording.row_pins.width
        self._lit_ps = self._all_but_one_ps = 0.0
        self._left_out: set[int] = set()

    def follow(self, step: Step) -> None:
        for slot in step.slots:
            if slot.is_lit and slot.row >= 0:
                self._lit_ps += slot.enabled_ps
                left_out = ~slot.row % (1 << self._rows)
                if left_out.bit_count() == 1:
                    self._all_but_one_ps += slot.enabled_ps
                    self._left_out.add(left_out)

    def finish(self, end: End) -> None:
        if len(self._left_out) >= _FEWEST_ROWS and 2 * self._all_but_one_ps > self._lit_ps:
            text = f"the row selects look inverted: {self._rows - 1} of {self._rows} rows are on at once"
            self._log.report(SELECTS_INVERTED, end.time, text)
        else:
            self._log.passed.add(SELECTS_INVERTED)
