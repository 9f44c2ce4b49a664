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


class WordColumns(NamedTuple):
    """Many `Word`s, as a list for each mask."""

    ones: list[int]
    unknown: list[int]
    undriven: list[int]

    def last(self) -> Word:
        return Word(*(masks[-1] for masks in self))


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
        return self.words_on_the_way(b"", [0]).last()

    def words_on_the_way(self, incoming: bytes, shifts: list[int]) -> WordColumns:
        """What it would hold after each of these numbers of shifts."""
        tape, width = self.symbols + incoming, len(self.symbols)

        def read(marks: bytes) -> list[int]:
            digits = tape.translate(marks)
            if b"1" not in digits:
                return [0] * len(shifts)
            return [int(digits[first : first + width], 2) for first in shifts]

        return WordColumns(read(_MARK_ONES), read(_MARK_UNKNOWN), read(_MARK_UNDRIVEN))
