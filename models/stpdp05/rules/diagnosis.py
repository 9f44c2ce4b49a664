"""Explain a mismatch between two chain-wide words by the mistakes that people make."""

from collections.abc import Iterator
from itertools import permutations

from ..parts import layout
from ..parts.chain import Chain


def explain(chain: Chain, expected: int, observed: int, either: int = 0) -> str:
    """Both words, one above the other with the difference marked, and any simple cause that fits."""
    digits = chain.profile.channels // 4
    lines = [layout.to_hex(chain, word) for word in (expected, observed, (expected ^ observed) & ~either)]
    wanted, got, diff = (
        " ".join(line[at : at + digits] for at in range(0, len(line), digits)) for line in lines
    )
    marks = "".join(" " if digit in "0 " else "^" for digit in diff).rstrip()
    causes = dict.fromkeys(
        cause
        for cause, word, free in _mistakes(chain, expected)
        if word != expected and not (word ^ observed) & ~(free | either)
    )
    return "\n".join(
        [
            f"expected {wanted}",
            f"observed {got}",
            f"         {marks}",
            *(f"It matches {cause}." for cause in causes),
        ]
    )


def _mistakes(chain: Chain, word: int) -> Iterator[tuple[str, int, int]]:
    """Each mistake, the word that it would give, and the bits that it leaves open."""
    width, top, full = chain.profile.channels, 1 << chain.bits - 1, (1 << chain.bits) - 1
    words = layout.split(chain, word)
    mirrored = [int(f"{each:0{width}b}"[::-1], 2) for each in words]
    octets = [each.to_bytes(width // 8) for each in words]
    yield (
        "when the chip order is reversed: the farthest chip's word goes first",
        layout.pack(chain, words[::-1]),
        0,
    )
    yield "when the bit order is reversed: the highest channel goes first", layout.pack(chain, mirrored), 0
    if chain.chips > 1:
        yield "when both chip order and bit order are reversed", layout.pack(chain, mirrored[::-1]), 0
    per_byte = [int.from_bytes(each.to_bytes(width // 8), "little") for each in mirrored]
    yield (
        "when the bit order is reversed in each byte: send the most significant bit first",
        layout.pack(chain, per_byte),
        0,
    )
    swap = (
        "when the colours are reordered: check DF0, DF1 and the edition"
        if width == 24
        else "when each chip's bytes are swapped"
    )
    for order in list(permutations(range(width // 8)))[1:]:
        yield (
            swap,
            layout.pack(chain, [int.from_bytes(bytes(each[at] for at in order)) for each in octets]),
            0,
        )
    yield (
        (
            "when moved one bit: a clock is missing, or SDO was read before the rising edge as on TI's parts;"
            " here each result bit is valid after its edge"
        ),
        word >> 1,
        top,
    )
    yield "when moved one bit: there is one clock too many", word << 1 & full, 1
    yield "when inverted: in a status word 1 is healthy, and in a frame 1 is lit", word ^ full, 0
