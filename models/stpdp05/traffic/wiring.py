"""Which wire goes to which pin: from samples of wires to a block for each lane."""

from collections.abc import Iterable, Mapping

import numpy as np

from .. import pins
from ..errors import InputError
from .rows import ROW_PINS, RowPins
from .samples import FLOATING, HIGH, UNKNOWN, Glitch, Samples
from .trace import Block, Ints

#: Each lane has a wire of its own for these pins.
LANE_PINS = ("sdi", "sdo")
#: A real chip may act on any pulse of these. SDI counts only at a clock edge.
_SENSITIVE = pins.CLK | pins.LE | pins.ALL_ENABLES | pins.DM_N


class Wiring:
    """`widths` gives each pin's number of wires. The wires are numbered in that order.

    `straps` has the levels of DF pins that are tied on the board.
    """

    def __init__(self, widths: Mapping[str, int], straps: int | None = None) -> None:
        self.wires: dict[str, range] = {}
        for name, width in widths.items():
            first = sum(map(len, self.wires.values()))
            self.wires[name] = range(first, first + width)
        #: The names of the chip's pins that have a wire.
        self.pin_names = [name for name in widths if name in pins.BY_NAME]
        self.lanes = widths.get("sdi", 1)
        row_pins = [RowPins(name, widths[name]) for name in ROW_PINS if name in widths]
        if len(row_pins) > 1:
            raise InputError(f"give only one of {', '.join(each.name for each in row_pins)}")
        self.row_pins = row_pins[0] if row_pins else None
        self._tied = pins.tied_levels(self.pin_names, straps)
        self._drives = {name: pins.driven_by(name, self.pin_names) for name in self.pin_names}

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
        wires = self.wires[self.row_pins.name]
        return self.row_pins.codes(samples.symbols[wires.start : wires.stop])

    def glitched_pins(self, glitches: Iterable[Glitch]) -> dict[int, int]:
        """For each time, the pins that had a glitch which a chip may act on."""
        sensitive = {self.wires[name][0]: pins.BY_NAME[name] & _SENSITIVE for name in self.pin_names}
        found: dict[int, int] = {}
        for time, wire in glitches:
            if sensitive.get(wire):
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
