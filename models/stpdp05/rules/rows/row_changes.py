"""A row must not change while outputs are on, or the new row flashes with the old one's data."""

from functools import reduce
from operator import or_

import numpy as np

from ... import pins
from ...model.display_state import DisplayState
from ...parts import layout
from ...traffic.rows import NO_ROW, SELECT_N, UNKNOWN_ROW
from ...traffic.trace import LONG_AGO, Block
from ...units import show_time
from ..plumbing.check import Check, End, Setting, Step
from ..plumbing.illustration import Illustrator
from ..plumbing.rule import WARNING, Rule
from ..signals.levels import CURE_FOR_FIRMWARE, UNKNOWN_LEVEL

ROW_WHILE_LIT = Rule(
    "row_while_lit",
    WARNING,
    fires_when=(
        "The [row](panels.md#rows) changes while outputs are on, or before their turn-off delay has passed."
    ),
    cure="Raise OE, wait for the outputs to turn off, and only then change the row.",
    table="switching",
)


class RowRule(Check):
    """With select pins, a host may also blank by selecting no row, if it latches before the next one."""

    rules = (ROW_WHILE_LIT, UNKNOWN_LEVEL)

    @staticmethod
    def applies(setting: Setting) -> bool:
        return setting.recording.sees_row_changes

    def __init__(self, setting: Setting) -> None:
        self._is_firmware = setting.recording.is_firmware
        chain, row_pins = setting.chain, setting.recording.row_pins
        assert row_pins is not None
        self._pins, self._log, self._uncertainty = row_pins, setting.log, max(setting.recording.sample_ps, 1)
        self._banks = layout.bank_masks(chain)
        self._after_oe, self._after_le = chain.switching["t_phl3"].max, chain.switching["t_phl2"].max
        self._row, self._is_on = UNKNOWN_ROW, False
        #: When the outputs were last told to go off, and how long they may take for that.
        self._off_at, self._turn_off_ps = LONG_AGO, 0
        #: While no row is selected: the one before, and when the latch first moved since.
        self._row_before_gap = NO_ROW
        self._latched_in_gap_at: int | None = None
        self._unknown_row_is_lit = False
        self._illustrator = Illustrator(
            {f"{row_pins.name}[{bit}]": 1 << bit for bit in range(row_pins.width)}
        )

    def follow(self, step: Step) -> None:
        display, times, codes = step.display, step.shared.edges.time, step.row_codes
        assert display is not None and codes is not None
        known_findings = len(self._log.findings)
        self._follow_moments(display)
        levels = ~codes if self._pins.name == SELECT_N else codes
        block = Block(times, levels, np.where(codes < 0, -1, 0))
        self._illustrator.draw(self._log.findings[known_findings:], block)
        self._illustrator.remember(block)

    def finish(self, end: End) -> None:
        """Nothing waits for the end."""

    def _follow_moments(self, display: DisplayState) -> None:
        ones = reduce(or_, display.ones)
        is_on = np.zeros(len(display.time), bool)
        for pin, bank in self._banks.items():
            is_on |= (display.level & pin == 0) & (ones & bank != 0)[display.word]
        oe_moved = (display.level[1:] ^ display.level[:-1]) & pins.ALL_ENABLES != 0
        latch_moved = np.diff(display.word) != 0
        columns = (display.time[1:], display.row[1:], is_on[1:], oe_moved, latch_moved)
        for moment in zip(*(column.tolist() for column in columns), strict=True):
            self._follow(*moment)

    def _follow(self, time: int, row: int, is_on: bool, oe_moved: bool, latch_moved: bool) -> None:
        stays_on = self._is_on and is_on
        if self._is_on and not is_on:
            self._off_at, self._turn_off_ps = time, self._after_oe if oe_moved else self._after_le
        if row != self._row and min(row, self._row) >= 0:
            if self._pins.is_address:
                self._judge(time, self._row, row, stays_on)
            else:
                self._judge_selects(time, row, stays_on)
        if latch_moved and self._latched_in_gap_at is None:
            self._latched_in_gap_at = time
        unknown_row_is_lit = is_on and row == UNKNOWN_ROW
        if unknown_row_is_lit and not self._unknown_row_is_lit:
            text = f"{self._pins.name} is X or floating while outputs are on"
            self._log.report(UNKNOWN_LEVEL, time, text, cure=CURE_FOR_FIRMWARE * self._is_firmware)
        self._row, self._is_on, self._unknown_row_is_lit = row, is_on, unknown_row_is_lit

    def _judge_selects(self, time: int, row: int, stays_on: bool) -> None:
        if row == NO_ROW:
            self._row_before_gap, self._latched_in_gap_at = self._row, None
        elif self._row != NO_ROW:
            if row & ~self._row:
                self._judge(time, self._row, row, stays_on)
        elif self._row_before_gap not in (NO_ROW, row):
            latched_at = self._latched_in_gap_at
            old_data_shows = latched_at is None or time - latched_at + self._uncertainty <= self._after_le
            self._judge(time, self._row_before_gap, row, stays_on and old_data_shows)

    def _judge(self, time: int, old: int, new: int, stays_on: bool) -> None:
        change = f"{self._pins.describe(old)} changes to {self._pins.describe(new)}"
        waited = time - self._off_at
        if stays_on:
            self._log.report(ROW_WHILE_LIT, time, f"{change} while outputs are on")
        elif waited + self._uncertainty <= self._turn_off_ps:
            text = (
                f"{change} only {show_time(waited)} after the outputs were switched off, and they take up to"
                f" {show_time(self._turn_off_ps)} to go dark"
            )
            self._log.report(
                ROW_WHILE_LIT, time, text, start=self._off_at, measured=waited, limit=self._turn_off_ps
            )
        else:
            self._log.passed.add(ROW_WHILE_LIT)
