"""The options that `LedChain` and `VirtualChain` share. `LedChain` says what each means."""

from collections.abc import Iterable
from pathlib import Path

from ..circuit.board import Board
from ..display.panel import Panel
from ..display.panel_names import find_panel
from ..display.placement import Placement
from ..errors import InputError
from ..parts import layout
from ..parts.chain import Chain
from ..parts.sharing import Sharing
from ..rules import catalog
from ..rules.plumbing.recording import Recording
from ..traffic.wiring import Wiring


class Options:
    def __init__(
        self,
        *,
        part: str | Path = "stp16dp05",
        chips: int | None = None,
        vdd: float = 3.3,
        corner: str | None = None,
        skew_ps: int = 0,
        board: Board | None = None,
        order: str | None = None,
        waive: Iterable[str] = (),
        strict: bool = False,
        save_as: str | Path | None = None,
        panel: Panel | str | Path | None = None,
        row_settle_ps: int = 0,
        extra_bits: int = 0,
        extra_at: str = "far",
        shared_bus: bool = False,
    ) -> None:
        self.placement = None if panel is None else Placement(find_panel(panel), Chain(str(part)).profile)
        if self.placement:
            chips = self.placement.chips(chips)
        self.chain = Chain(
            str(part), 1 if chips is None else chips, vdd, "max" if corner is None else corner, skew_ps
        )
        #: With no corner named, the host must work with any delay of SDO.
        self.tries_both_ends = corner is None
        if not isinstance(row_settle_ps, int) or row_settle_ps < 0:
            raise InputError(f"row_settle_ps is {row_settle_ps!r}; valid: whole picoseconds from 0")
        self.row_settle_ps, self.board = row_settle_ps, board
        self.sharing = Sharing(extra_bits, extra_at, shared_bus)
        #: The levels of DF pins that are strapped on the board.
        self.straps = None if order is None else layout.order_pins(self.chain.profile, order)
        self.waivers, self.strict = catalog.waivers(waive), strict
        self.save_as = Path(save_as).resolve() if save_as else None

    @property
    def rows(self) -> int:
        """Those that the panel scans, or 0."""
        return self.placement.rows if self.placement else 0

    def recording(self, wiring: Wiring) -> Recording:
        """That of an exact trace from power-on."""
        return Recording(
            wiring.pin_names,
            lanes=wiring.lanes,
            row_pins=wiring.row_pins,
            panel_rows=self.rows,
            row_settle_ps=self.row_settle_ps,
            sharing=self.sharing,
        )
