"""All the frames of a long file, in a few bytes each."""

from array import array
from collections.abc import Sequence
from typing import overload

from ..model.frames import FrameColumns
from ..parts import layout
from ..parts.chain import Chain
from ..rules.plumbing.schema import Json, frame


class FrameTable(Sequence[Json]):
    """Each entry is made into its JSON only when it is asked for."""

    def __init__(self, chain: Chain) -> None:
        self._chain, self._word_bytes = chain, (chain.bits + 7) // 8
        self._times, self._clocks, self._unknown_bits = array("q"), array("q"), array("H")
        self._words = bytearray()

    def extend(self, frames: FrameColumns) -> None:
        self._times.extend(frames.time_ps)
        self._clocks.extend(frames.clocks)
        self._unknown_bits.extend([mask.bit_count() for mask in frames.unknown])
        self._words += b"".join([word.to_bytes(self._word_bytes) for word in frames.data])

    def __len__(self) -> int:
        return len(self._times)

    @overload
    def __getitem__(self, which: int) -> Json: ...

    @overload
    def __getitem__(self, which: slice) -> list[Json]: ...

    def __getitem__(self, which: int | slice) -> Json | list[Json]:
        numbers = range(len(self))
        if isinstance(which, slice):
            return [self[number] for number in numbers[which]]
        first_byte = numbers[which] * self._word_bytes
        data = int.from_bytes(self._words[first_byte : first_byte + self._word_bytes])
        return frame(
            self._times[which],
            self._clocks[which],
            layout.to_hex(self._chain, data),
            self._unknown_bits[which],
        )
