"""Which wire goes to which pin: from samples of wires to a block for each lane."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from .. import pins
from ..errors import InputError
from .row_register import Output, RowRegister, RowsOnExtra
from .rows import REGISTER_PINS, ROW_CLK, ROW_DATA, ROW_PINS, SELECT, RowPins
from .samples import FLOATING, HIGH, UNKNOWN, Glitch, Samples, inverted
from .trace import Block, Ints

#: Each lane has a wire of its own for these pins.
LANE_PINS = ("sdi", "sdo")
#: A real chip may act on any pulse of these. SDI counts only at a clock edge.
_SENSITIVE = pins.CLK | pins.LE | pins.ALL_ENABLES | pins.DM_N


class Lead(NamedTuple):
    """One of the host's wires: the user's name for it, and whether an inverter lies before the pin."""

    name: str
    is_inverted: bool = False

    @property
    def label(self) -> str:
        return f"~{self.name}" if self.is_inverted else self.name


class Wiring:
    """`leads` gives each pin's wires. They are numbered in that order.

    `straps` has the levels of DF pins that are tied on the board. `rows` are those of the panel, or 0.
    """

    def __init__(
        self,
        leads: Mapping[str, Sequence[Lead]],
        straps: int | None = None,
        rows: int = 0,
        on_extra: RowsOnExtra | None = None,
    ) -> None:
        self.wires: dict[str, range] = {}
        for name, own in leads.items():
            first = sum(map(len, self.wires.values()))
            self.wires[name] = range(first, first + len(own))
        self.labels = {name: [lead.label for lead in own] for name, own in leads.items()}
        self._inverted = [
            wire
            for name, own in leads.items()
            for wire, lead in zip(self.wires[name], own, strict=True)
            if lead.is_inverted
        ]
        #: The names of the chip's pins that have a wire.
        self.pin_names = [name for name in leads if name in pins.BY_NAME]
        self.lanes = len(leads["sdi"]) if "sdi" in leads else 1
        self._tied = pins.tied_levels(self.pin_names, straps)
        self._drives = {name: pins.driven_by(name, self.pin_names) for name in self.pin_names}
        if on_extra:
            self.labels[on_extra.pin] = [output.label for output in on_extra.outputs]
        self.row_pins: RowPins | None = None
        #: The register that selects the rows, if one does, and the pins of its clock, data and latch.
        self._register: RowRegister | None = None
        self._register_pins = REGISTER_PINS
        self._wire_rows(rows, on_extra)

    def _wire_rows(self, rows: int, on_extra: RowsOnExtra | None) -> None:
        ways = [name for name in (*ROW_PINS, ROW_CLK) if name in self.labels]
        if len(ways) > 1:
            raise InputError(f"give only one of {', '.join(ways)}")
        if set(REGISTER_PINS) & set(self.wires):
            if not {ROW_CLK, ROW_DATA} <= set(self.wires) or not rows:
                raise InputError("rows on a shift register need row_clk, row_data and a panel")
            self.row_pins = RowPins(SELECT, rows)
            self._register = RowRegister(self.row_pins, list(map(Output, range(rows))), 0, True)
        elif ways:
            labels = self.labels[ways[0]]
            self.row_pins = RowPins(ways[0], len(labels), tuple(labels))
            if on_extra:
                if not {"sdi", "le"} <= set(self.wires):
                    raise InputError("rows on the extra register need sdi and le")
                self._register = RowRegister(self.row_pins, on_extra.outputs, on_extra.stages_before, False)
                self._register_pins = ("clk", "sdi", "le")

    def at_the_pins(self, samples: Samples) -> Samples:
        """The host's samples as they are behind the inverters."""
        if not self._inverted:
            return samples
        symbols = samples.symbols.copy()
        symbols[self._inverted] = inverted(symbols[self._inverted])
        return Samples(samples.time, symbols)

    def blocks(self, samples: Samples) -> list[Block]:
        """One block for each lane. They differ only in SDI and SDO."""
        count = len(samples.time)
        shared = Block(samples.time, np.full(count, self._tied, np.uint16), np.zeros(count, np.uint16))
        for name in self.pin_names:
            if name not in LANE_PINS:
                shared = with_pin(shared, self._drives[name], samples.symbols[self.wires[name][0]])
        blocks = [shared] * self.lanes
        for name in LANE_PINS:
            for lane, wire in enumerate(self.wires.get(name, ())):
                blocks[lane] = with_pin(blocks[lane], self._drives[name], samples.symbols[wire])
        return blocks

    def row_codes(self, samples: Samples) -> Ints | None:
        if self.row_pins is None:
            return None
        if self._register:
            clock, data, *latch = (
                samples.symbols[self.wires[name][0]] for name in self._register_pins if name in self.wires
            )
            return self._register.codes(clock, data, latch[0] if latch else None)
        wires = self.wires[self.row_pins.name]
        return self.row_pins.codes(samples.symbols[wires.start : wires.stop])

    @property
    def sensitive_pins(self) -> list[str]:
        return [name for name in self.pin_names if pins.BY_NAME[name] & _SENSITIVE]

    def glitched_pins(self, glitches: Iterable[Glitch]) -> dict[int, int]:
        """For each time, the pins that had a glitch which a chip may act on."""
        sensitive = {self.wires[name][0]: pins.BY_NAME[name] for name in self.sensitive_pins}
        found: dict[int, int] = {}
        for time, wire in glitches:
            if wire in sensitive:
                found[time] = found.get(time, 0) | sensitive[wire]
        return found


def with_pin(block: Block, pin: int, symbols: np.ndarray) -> Block:
    """Add one pin's symbols to a block. A floating pin follows its pull, and is unknown if it has none."""
    mask = block.level.dtype.type(pin)
    if symbols.max(initial=HIGH) == HIGH:
        return block._replace(level=block.level | symbols * mask)
    floats = symbols == FLOATING
    is_high, is_unknown = symbols == HIGH, symbols == UNKNOWN
    if pin & pins.PULLED_UP:
        is_high |= floats
    elif not pin & pins.PULLED_DOWN:
        is_unknown |= floats
    return Block(block.time, block.level | is_high * mask, block.unknown | is_unknown * mask)
