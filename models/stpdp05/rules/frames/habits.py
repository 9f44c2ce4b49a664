"""Slips in firmware that break no limit. The pins cannot prove them, so they reach the verdict as doubts."""

from ...pins import CLK, LE, SDI
from ...traffic.edges import CLK_RISES, LE_RISES, SDI_MOVES
from ...traffic.trace import LONG_AGO, marked
from ...units import PS_PER_SECOND, show_time
from ..plumbing.check import Check, End, Setting, Step

#: A habit shows within so many of the first edges.
_EDGES_LOOKED_AT = 20_000
#: A scan, which may well send its next row early, latches it sooner than this.
_LONG_WAIT_PS = PS_PER_SECOND // 200


class FirmwareHabits(Check):
    rules = ()

    @staticmethod
    def applies(setting: Setting) -> bool:
        return setting.recording.is_firmware

    def __init__(self, setting: Setting) -> None:
        self._log, self._edges_left = setting.log, _EDGES_LOOKED_AT
        #: The clocks since LE rose, and the time of the last; and the longest wait of a word for its LE.
        self._clocks, self._clocked_at, self._longest_wait_ps = 0, LONG_AGO, 0
        #: CLK's levels at LE, and while SDI moved within a word.
        self._clk_at_le, self._clk_at_moves = set[int](), set[int]()
        #: The levels that SDI took after a word's last clock; and whether it has moved before a first one.
        self._sdi_moved_at, self._trailing_levels, self._has_set_a_first_bit = LONG_AGO, set[int](), False
        self._has_latched_in_mid_word = False
        #: Whether SDI has moved inside a word's first pulse, or a later one.
        self._has_moved_in_first_pulse = self._has_moved_in_later_pulse = False

    def follow(self, step: Step) -> None:
        if self._edges_left <= 0:
            return
        edges = step.shared.edges
        kinds = [marked(edges.time, edges.times(edge)) for edge in (CLK_RISES, SDI_MOVES, LE_RISES)]
        rows = (kinds[0] | kinds[1] | kinds[2]).nonzero()[0][: self._edges_left]
        self._edges_left -= len(rows)
        columns = (column[rows].tolist() for column in (edges.time, edges.level, *kinds))
        for time, level, clk_rose, sdi_moved, le_rose in zip(*columns, strict=True):
            if clk_rose:
                self._clocked_at, self._clocks = time, self._clocks + 1
                # The enter key has one clock under LE, and no more.
                self._has_latched_in_mid_word |= bool(level & LE) and self._clocks > 1
            if sdi_moved and self._clocks:
                self._sdi_moved_at = time
                self._clk_at_moves.add(level & CLK)
            if sdi_moved and level & CLK:
                self._has_moved_in_first_pulse |= self._clocks == 1
                self._has_moved_in_later_pulse |= self._clocks > 1
            self._has_set_a_first_bit |= sdi_moved and not self._clocks and self._has_latched
            if le_rose and self._clocks:
                self._note_latch(time - self._clocked_at, level, self._sdi_moved_at > self._clocked_at)

    @property
    def _has_latched(self) -> bool:
        return bool(self._clk_at_le)

    def _note_latch(self, wait_ps: int, level: int, sdi_has_moved: bool) -> None:
        self._longest_wait_ps = max(self._longest_wait_ps, wait_ps)
        self._clk_at_le.add(level & CLK)
        if sdi_has_moved:
            self._trailing_levels.add(level & SDI)
        self._clocks = 0

    def finish(self, end: End) -> None:
        is_set_inside_the_pulse = self._clk_at_moves == {CLK} and self._clk_at_le == {0}
        # A driver that only lets SDI rest takes it to one level.
        is_set_after_the_pulse = len(self._trailing_levels) == 2 and not self._has_latched_in_mid_word
        if (is_set_inside_the_pulse or is_set_after_the_pulse) and not self._has_set_a_first_bit:
            self._log.leave_unchecked(
                "the bits' places (SDI is set after CLK rises, so each goes in one clock late)"
            )
        if self._has_moved_in_first_pulse and not self._has_moved_in_later_pulse and 0 in self._clk_at_moves:
            self._log.leave_unchecked(
                "a word's first bit (CLK is high before it is set, so set CLK low first)"
            )
        if self._longest_wait_ps > _LONG_WAIT_PS:
            wait = show_time(round(self._longest_wait_ps, -9))
            self._log.leave_unchecked(f"a display that is one word behind (a word waited {wait} for its LE)")
