"""The pins with which a host selects one row of a scanned display."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from string import ascii_uppercase

import numpy as np

from ..errors import InputError
from ..units import show_numbers
from .samples import HIGH, LOW, UNKNOWN, Symbols
from .trace import Ints

ADDRESS, SELECT, SELECT_N = ROW_PINS = ("row", "row_select", "row_select_n")
#: The pins of a shift register that selects the rows. It needs no latch.
ROW_CLK, ROW_DATA, ROW_LE = REGISTER_PINS = ("row_clk", "row_data", "row_le")
#: The code of row pins that are X, of a register that was filled before the trace began, and of select pins
#: of which none is active.
UNKNOWN_ROW, UNSEEN_ROW, NO_ROW = -1, -2, 0
_MOST_PINS = 62


@dataclass(frozen=True)
class RowPins:
    """A binary address, or one select for each row. Their levels, taken together, are a row's *code*."""

    name: str
    width: int
    #: The user's name for each wire, if it has one.
    labels: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.width > _MOST_PINS:
            raise InputError(f"{self.name} has {self.width} bits; valid: 1 to {_MOST_PINS}")

    @property
    def is_address(self) -> bool:
        return self.name == ADDRESS

    @property
    def most_rows(self) -> int:
        return 1 << self.width if self.is_address else self.width

    def codes(self, symbols: Symbols) -> Ints:
        """The address, or a mask of the active selects. A select that floats is taken to be pulled off."""
        active = LOW if self.name == SELECT_N else HIGH
        codes = np.zeros(symbols.shape[1], np.int64)
        for bit, wire in enumerate(symbols):
            codes[wire == active] |= 1 << bit
        is_unknown = symbols >= UNKNOWN if self.is_address else symbols == UNKNOWN
        codes[is_unknown.any(axis=0)] = UNKNOWN_ROW
        return codes

    def selected(self, code: int) -> list[int]:
        """The rows that a code selects."""
        if code < 0:
            return []
        return [code] if self.is_address else [row for row in range(self.width) if code >> row & 1]

    def by_row(self, by_code: Mapping[int, float]) -> dict[int, float]:
        """For each row, the sum of the amounts of the codes that select it."""
        sums: dict[int, float] = defaultdict(float)
        for code, amount in by_code.items():
            for row in self.selected(code):
                sums[row] += amount
        return dict(sums)

    def line(self, bit: int) -> str:
        """An address line by its letter on a panel, and by the user's name if that is another."""
        letter = ascii_uppercase[bit]
        label = self.labels[bit] if self.labels else letter
        return letter if label.rpartition(".")[2] == letter else f"{letter} ({label})"

    def describe(self, code: int) -> str:
        rows = self.selected(code)
        return f"rows {show_numbers(rows)}" if len(rows) > 2 else "row " + " and ".join(map(str, rows))


#: A display without rows has the one row 0.
NO_ROW_PINS = RowPins(ADDRESS, 0)
