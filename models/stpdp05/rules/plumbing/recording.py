"""How a trace was recorded, which decides what the rules can know."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from ... import pins
from ...circuit.board import Board
from ...parts.datasheet import Profile
from ...parts.sharing import Sharing
from ...traffic.rows import RowPins

_NAMES_IN_THE_VERDICT = {"sdi": "SDI", "le": "LE and the frames", "oe_n": "OE"}


@dataclass(frozen=True)
class Recording:
    #: The names of the pins that the trace really has.
    wired: Collection[str]
    #: The sample period of an analyzer. It is 0 for a simulator's exact times.
    sample_ps: int = 0
    #: Whether the times were finer than a picosecond, and have been rounded.
    rounded: bool = False
    #: For how long the host may have run before the trace began: 0 from power-on, FOREVER for a capture.
    unseen_ps: int = 0
    lanes: int = 1
    row_pins: RowPins | None = None
    #: The number of rows that the panel scans. It is 0 if no panel is given.
    panel_rows: int = 0
    #: The time that the board's row switches need before OE falls.
    row_settle_ps: int = 0
    sharing: Sharing = field(default_factory=Sharing)
    #: Whether the levels were taken from an analog capture.
    in_volts: bool = False
    #: Whether SDO comes from real chips or the user's model, and not from the reference itself.
    has_chips_sdo: bool = False
    #: Whether the reader has a cocotb test, and not a file. The cures differ.
    in_cocotb: bool = False
    #: Whether the host is a program, whose pins float until it makes them outputs, one after another.
    is_firmware: bool = False
    #: The board, if its figures are to be judged.
    board: Board | None = None

    @property
    def scans_rows(self) -> bool:
        return self.row_pins is not None and self.panel_rows != 1

    @property
    def sees_row_changes(self) -> bool:
        """Without OE, the trace cannot tell what was lit when the row changed."""
        return self.row_pins is not None and "oe_n" in self.wired

    def enables(self, profile: Profile) -> list[int]:
        """The OE pins that the trace really has."""
        wired = {pins.BY_NAME[name] for name in self.wired}
        return [pin for pin in profile.enables if pin in wired]

    def blind_spots(self, profile: Profile) -> Iterator[str]:
        """What cannot be judged from such a trace, whatever is in it."""
        for pin, name in _NAMES_IN_THE_VERDICT.items():
            if pin not in self.wired:
                yield f"{name} (no signal is bound to {'LE' if pin == 'le' else 'it'})"
        if self.row_pins and "oe_n" not in self.wired:
            yield "row changes (they need OE)"
        if self.sharing.bits_before_chips:
            yield "the timing from the extra register to chip 1"
        table = profile.users_table
        if table and "oe_n" in self.wired and not {"after_le", "after_oe"} <= set(table.get("turn_off", ())):
            yield "turn-off delays (the part's file does not give them)"
