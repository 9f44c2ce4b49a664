"""What SDO does at each clock, without bringing the reference up to date every time, which is slow."""

from typing import NamedTuple

from .. import pins
from ..model.register import ONE
from ..rules.checker import Checker

#: No status is loaded while OE rests, and no detection begins while the other two do.
_AT_REST = {"oe_n": "1", "le": "0", "dm_n": "1"}
WATCHED_PINS = ("clk", *_AT_REST)


class SdoChange(NamedTuple):
    delay_ps: int
    is_high: bool


class SdoLookahead:
    """While the clock only shifts, the coming bits are already in the reference's register.

    So it is enough to count the edges since the checker was last fed. That holds until those bits run out,
    or a status load may intervene.

    With `tries_both_ends`, SDO rises as soon as any chip's may and falls as late. Not every host that takes
    it in between would notice, so in a read-out it also drops between two ones, and rises between two zeros.
    """

    def __init__(self, checker: Checker, tries_both_ends: bool) -> None:
        self._checker, self._chain, self._tries_both_ends = checker, checker.chain, tries_both_ends
        #: Since the checker was fed: the rising edges, CLK's level, and the controls that have not moved.
        self._shifts, self._clk = 0, "1"
        self._resting: set[str] = set()

    def restart(self) -> None:
        """Call it whenever the checker has been fed."""
        latest = self._checker.latest
        assert latest is not None
        level, unknown = int(latest.edges.level[-1]), int(latest.edges.unknown[-1])
        self._shifts, self._clk = 0, "1" if level & pins.CLK else "0"
        self._resting = {
            name for name, rest in _AT_REST.items() if bool(level & pins.BY_NAME[name]) == (rest == "1")
        }
        if latest.clocks.may_enter_next:
            self._resting.discard("le")
        if latest.clocks.has_loaded or unknown & ~pins.SDI:
            self._resting.clear()

    def note(self, pin: str, character: str) -> None:
        """One of the `WATCHED_PINS` has this level at the end of an instant."""
        if character not in "01":
            self._resting.clear()
        elif pin == "clk":
            self._shifts += (self._clk, character) == ("0", "1")
            self._clk = character
        elif character != _AT_REST[pin]:
            self._resting.discard(pin)

    @property
    def is_spent(self) -> bool:
        """Whether the checker must be fed before `bit` is asked."""
        only_shifts = "oe_n" in self._resting or {"le", "dm_n"} <= self._resting
        return not only_shifts or self._shifts >= self._chain.bits

    @property
    def clocks(self) -> int:
        """The rising edges so far."""
        return self._checker.clocks + self._shifts

    def bit(self, lane: int) -> bool:
        """The last stage of the lane's register."""
        return self._checker.lanes[lane].reference.register.symbols[self._shifts] == ONE

    def changes(self, lane: int, old: bool) -> list[SdoChange]:
        """What SDO does after the clock edge that moves it, from the `old` bit to the present one."""
        chain, new = self._chain, self.bit(lane)
        if not self._tries_both_ends:
            return [SdoChange(chain.delay_ps("t_plh" if new else "t_phl") + chain.flight_ps, new)]
        soonest, latest = chain.sdo_unsure_ps
        if soonest == latest:
            return [SdoChange(latest, new)]
        meanwhile = not (old and new) if self._is_reading_out(lane) else old or new
        return [SdoChange(soonest, meanwhile), SdoChange(latest, new)]

    def _is_reading_out(self, lane: int) -> bool:
        """The edge after the last load holds. Each of the next ones moves a bit of the status out of SDO."""
        windows = self._checker.lanes[lane].windows
        since_the_load = self.clocks - windows[-1].clock if windows else 0
        return 1 < since_the_load <= self._chain.bits + 1
