"""The shift register of a whole chain, as a string of symbols that begins at the SDO end."""

from typing import NamedTuple

#: EITHER is a bit that the trace cannot tell. UNDRIVEN is one that was X or floating on SDI.
ZERO, ONE, EITHER, UNDRIVEN = b"01xu"

_MARK_ONES = bytes.maketrans(b"1xu", b"100")
_MARK_UNKNOWN = bytes.maketrans(b"1xu", b"011")
_MARK_UNDRIVEN = bytes.maketrans(b"1xu", b"001")


class Word(NamedTuple):
    """Three masks. A bit that is `unknown` is 0 in `ones`, and every `undriven` bit is unknown too."""

    ones: int
    unknown: int = 0
    undriven: int = 0


class ShiftRegister:
    def __init__(self, bits: int, symbol: int) -> None:
        self.symbols = bytes([symbol]) * bits

    def shift(self, incoming: bytes) -> bytes:
        """Shift in one symbol for each clock. Returns the last stage after each of those clocks."""
        tape = self.symbols + incoming
        self.symbols = tape[len(incoming) :]
        return tape[1 : len(incoming) + 1]

    def load(self, word: Word) -> bytes:
        """Take a whole word at one clock. Returns the last stage after that clock."""
        width = len(self.symbols)
        symbols = bytearray(f"{word.ones:0{width}b}".encode())
        for mask, symbol in ((word.unknown, EITHER), (word.undriven, UNDRIVEN)):
            for place, digit in enumerate(f"{mask:0{width}b}" if mask else ""):
                if digit == "1":
                    symbols[place] = symbol
        self.symbols = bytes(symbols)
        return self.symbols[:1]

    def word(self) -> Word:
        if self.symbols.isdigit():
            return Word(int(self.symbols, 2))
        return Word(
            ones=int(self.symbols.translate(_MARK_ONES), 2),
            unknown=int(self.symbols.translate(_MARK_UNKNOWN), 2),
            undriven=int(self.symbols.translate(_MARK_UNDRIVEN), 2),
        )
