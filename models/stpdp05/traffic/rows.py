"""The pins with which a host selects one row of a scanned display."""

from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from .samples import HIGH, LOW, UNKNOWN, Symbols
from .trace import Bools, Ints

ADDRESS, SELECT, SELECT_N = ROW_PINS = ("row", "row_select", "row_select_n")
#: The code of row pins that are X, and that of select pins of which none is active.
UNKNOWN_ROW, NO_ROW = -1, 0
_MOST_PINS = 62


@dataclass(frozen=True)
class RowPins:
    """A binary address, or one select for each row. Their levels, taken together, are a row's *code*."""

    name: str
    width: int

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

    def selected(self, codes: Ints, rows: int) -> Bools:
        """A table with a line for each of the first `rows` rows, which marks the codes that select it."""
        numbers = np.arange(rows)[:, np.newaxis]
        marks: Bools = codes == numbers if self.is_address else codes >> numbers & 1 == 1
        marks &= codes != UNKNOWN_ROW
        return marks

    def describe(self, code: int) -> str:
        if self.is_address:
            return f"row {code}"
        return "row " + " and ".join(str(row) for row in range(self.width) if code >> row & 1)
