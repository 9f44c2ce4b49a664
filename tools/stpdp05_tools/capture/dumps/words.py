"""The words of a piece of text as arrays, so that millions of them can be read without a loop."""

import numpy as np

from stpdp05.traffic.trace import Bools, Ints, delayed

from ..text import decode

#: So many bytes fit into one number, and so many digits do.
PACKED_BYTES, _MOST_DIGITS = 8, 18
_MASKS = np.array([(1 << 8 * length) - 1 for length in range(PACKED_BYTES + 1)], np.uint64)


def pack(word: bytes) -> int:
    return int.from_bytes(word, "little")


class Words:
    """Word n runs from `start[n]` up to `end[n]`. The text must end with a space or a line feed."""

    def __init__(self, text: bytes) -> None:
        self._text = text
        padded = text + bytes(PACKED_BYTES)
        self.characters = np.frombuffer(padded, np.uint8)
        #: For each offset, the eight bytes that begin there.
        self._eights = np.ndarray(len(text) + 1, "<u8", padded, strides=1)
        self.end = np.flatnonzero(self.characters[: len(text)] <= ord(" "))
        self.start = delayed(-1, self.end)
        self.start += 1
        self.first = self.characters.take(self.start)
        # Between two spaces in a row, this has found an empty word.
        if not (is_word := self.first > ord(" ")).all():
            self.start, self.end, self.first = self.start[is_word], self.end[is_word], self.first[is_word]

    def __len__(self) -> int:
        return len(self.start)

    def between(self, start: int, end: int) -> bytes:
        return self._text[start:end]

    def word(self, number: int) -> bytes:
        return self._text[self.start[number] : self.end[number]]

    def shown(self, number: int) -> str:
        return decode(self.word(number))[:40]

    def packed_short(self, start: Ints, lengths: Ints) -> np.ndarray:
        """As `packed`, and faster, where no stretch has more than two bytes."""
        first, second = self.characters.take(start), self.characters[1:].take(start)
        numbers: np.ndarray = first | (second * (lengths > 1)).astype(np.uint16) << 8
        numbers *= lengths > 0
        return numbers

    def packed(self, start: Ints, end: Ints) -> np.ndarray:
        """As `pack`, for each of these stretches. Only the first eight bytes of a longer one count."""
        numbers: np.ndarray = self._eights[start] & _MASKS.take(end - start, mode="clip")
        return numbers

    def decimals(self, start: Ints, end: Ints) -> tuple[Ints, Bools]:
        """The whole number in each of these stretches, and whether the stretch is one."""
        lengths = end - start
        shortest, longest = int(lengths.min(initial=0x7FFF)), int(lengths.max(initial=0))
        numbers = np.zeros(len(start), np.int64 if longest <= _MOST_DIGITS else object)
        is_number = (lengths > 0) & (lengths <= 22)
        for from_right in range(min(longest, 22), 0, -1):
            digits = self.characters.take(end - from_right, mode="clip") - ord("0")
            if from_right > shortest:
                digits *= lengths >= from_right
            is_number &= digits <= 9
            numbers *= 10
            numbers += digits.astype(numbers.dtype)
        return numbers, is_number

    def consist_of(self, allowed: Bools, start: Ints, end: Ints) -> Bools:
        """Whether each stretch has characters, and only such as `allowed` marks."""
        lengths = end - start
        ends_when_joined = np.cumsum(lengths)
        offsets = np.repeat(end - ends_when_joined, lengths) + np.arange(lengths.sum())
        strays = np.flatnonzero(~allowed.take(self.characters.take(offsets)))
        is_good = lengths > 0
        is_good[np.searchsorted(ends_when_joined, strays, "right")] = False
        return is_good
