"""Spells: the stretches of time for which the outputs are enabled, with one row and one word in the latch."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import pins
from ..model.showing import Showing
from ..parts import layout
from ..parts.chain import Chain
from ..traffic.rows import UNKNOWN_ROW
from ..traffic.trace import Bools, Ints, delayed


class Spells(NamedTuple):
    """A table with a line for each spell."""

    start: Ints
    #: For how long OE was low. Pulses that follow each other with nothing else changing are one spell.
    length: Ints
    #: The code of the row pins, and the number of LE pulses so far.
    row: Ints
    frame: Ints
    #: Whether the row, or the bit of an enabled channel, is unknown.
    is_doubtful: Bools
    #: The channels that were on, by spell and lane, with eight in a byte.
    outputs: NDArray[np.uint8]

    def only(self, which: slice | Bools) -> "Spells":
        return Spells._make(column[which] for column in self)

    @staticmethod
    def joined(parts: Sequence["Spells"]) -> "Spells":
        return Spells._make(np.concatenate(columns) for columns in zip(*parts, strict=True))


def find_spells(chain: Chain, showing: Showing) -> Spells:
    """Keep the stretches between moments that have an OE low, and join the neighbours that are alike."""
    banks = layout.bank_masks(chain)
    enables = ~showing.level[:-1] & sum(banks) & pins.ALL_ENABLES
    lengths = np.diff(showing.time)
    lit = np.flatnonzero((enables != 0) & (lengths > 0))
    is_new = np.zeros(len(lit), bool)
    for column in (enables, showing.row, showing.word):
        is_new |= column[lit] != delayed(-2, column[lit])
    firsts = lit[is_new]

    enabled_channels = np.zeros(len(firsts), object)
    for pin, bank in banks.items():
        enabled_channels[enables[firsts] & pin != 0] |= bank
    words = showing.word[firsts]
    is_doubtful = showing.row[firsts] == UNKNOWN_ROW
    for unknown in showing.unknown:
        is_doubtful |= unknown[words] & enabled_channels != 0
    outputs = [_as_bytes(ones[words] & enabled_channels, chain.bits) for ones in showing.ones]
    return Spells(
        start=showing.time[firsts],
        length=np.add.reduceat(lengths[lit], np.flatnonzero(is_new)),
        row=showing.row[firsts],
        frame=showing.frame[firsts],
        is_doubtful=is_doubtful,
        outputs=np.stack(outputs, axis=1),
    )


def _as_bytes(words: Ints, bits: int) -> NDArray[np.uint8]:
    size = (bits + 7) // 8
    data = b"".join([word.to_bytes(size, "little") for word in words.tolist()])
    return np.frombuffer(data, np.uint8).reshape(len(words), size)
