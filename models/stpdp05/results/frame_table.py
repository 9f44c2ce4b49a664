"""All the frames of a long file, in a few bytes each."""

from array import array
from collections.abc import Iterable, Sequence
from typing import overload

from ..model.frames import Frame
from ..parts import layout
from ..parts.chain import Chain
from ..rules.schema import Json


class FrameTable(Sequence[Json]):
    """Each entry is made into its JSON only when it is asked for."""

    def __init__(self, chain: Chain, frames: Iterable[Frame] = ()) -> None:
        self._chain, self._word_bytes = chain, (chain.bits + 7) // 8
        self._times, self._clocks, self._unknown_bits = array("q"), array("q"), array("H")
        self._words = bytearray()
        self.extend(frames)

    def extend(self, frames: Iterable[Frame]) -> None:
        for frame in frames:
            self._times.append(frame.time_ps)
            self._clocks.append(frame.clocks)
            self._unknown_bits.append(frame.unknown.bit_count())
            self._words += frame.data.to_bytes(self._word_bytes)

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
        return {
            "time_ps": self._times[which],
            "clocks": self._clocks[which],
            "data": layout.to_hex(self._chain, data),
            "unknown_bits": self._unknown_bits[which],
        }
