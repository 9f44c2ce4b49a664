"""Explain a mismatch between two chain-wide words by the mistakes that people make."""

from collections.abc import Iterator
from itertools import permutations
from typing import NamedTuple

from ...parts import layout
from ...parts.chain import Chain
from ...units import show_time


class _Mistake(NamedTuple):
    cause: str
    #: The word that it would give, and the bits of that word that could be anything.
    word: int
    open_bits: int = 0


def compare(chain: Chain, expected: int, observed: int, either: int = 0) -> str:
    """Both words, one above the other, with each difference marked unless its bits may be `either`."""

    def by_chip(word: int) -> str:
        digits = layout.hex_digits(chain.profile.channels)
        return " ".join(f"{each:0{digits}X}" for each in reversed(layout.split(chain, word)))

    difference = by_chip((expected ^ observed) & ~either & chain.all_channels)
    marks = "".join(" " if digit in "0 " else "^" for digit in difference).rstrip()
    return f"expected {by_chip(expected)}\nobserved {by_chip(observed)}\n         {marks}"


def explain(chain: Chain, expected: int, observed: int, either: int = 0, is_status: bool = False) -> str:
    """As `compare`, followed by each simple cause that fits. A status was read from SDO, and not sent."""
    fitting = [
        mistake.cause
        for mistake in (*_wrong_orders(chain, expected), *_slips(chain, expected, is_status))
        if mistake.word != expected and not (mistake.word ^ observed) & ~(mistake.open_bits | either)
    ]
    causes = [f"It matches when {cause}." for cause in dict.fromkeys(fitting)]
    return "\n".join([compare(chain, expected, observed, either), *causes])


def _wrong_orders(chain: Chain, word: int) -> Iterator[_Mistake]:
    width, words = chain.profile.channels, layout.split(chain, word)
    mirrored = [int(f"{each:0{width}b}"[::-1], 2) for each in words]
    bytes_per_chip = width // 8

    def mistake(cause: str, wrong_words: list[int]) -> _Mistake:
        return _Mistake(cause, layout.pack(chain, wrong_words))

    def with_bytes_in(order: tuple[int, ...], each: int) -> int:
        octets = each.to_bytes(bytes_per_chip)
        return int.from_bytes(bytes(octets[place] for place in order))

    yield mistake("the chip order is reversed: the farthest chip's word goes first", words[::-1])
    yield mistake("the bit order is reversed: the highest channel goes first", mirrored)
    if chain.chips > 1:
        yield mistake("both chip order and bit order are reversed", mirrored[::-1])
    if width not in (16, 24, 32):
        return
    _as_sent, *byte_orders = permutations(range(bytes_per_chip))
    backwards = byte_orders[-1]
    yield mistake(
        "the bit order is reversed in each byte: send the most significant bit first",
        [with_bytes_in(backwards, each) for each in mirrored],
    )
    if chain.profile.colour_orders:
        swapped = "the colours are reordered: check DF0, DF1 and the edition"
    else:
        swapped = "each chip's bytes are swapped"
    for order in byte_orders:
        yield mistake(swapped, [with_bytes_in(order, each) for each in words])


def _slips(chain: Chain, word: int, is_status: bool) -> Iterator[_Mistake]:
    if is_status:
        edge = "falling" if chain.profile.sdo_on_falling_edge else "rising"
        late = (
            f"SDO was read too soon, as on TI's parts: its bit is sure only {show_time(chain.sdo_latest_ps)}"
            f" after the {edge} edge"
        )
    else:
        late = "SDI moves after the rising edge, as in SPI mode 1"
    top_bit = 1 << (chain.bits - 1)
    yield _Mistake(f"moved one bit: a clock is missing, or {late}", word >> 1, open_bits=top_bit)
    yield _Mistake(
        "moved one bit: there is one clock too many", (word << 1) & chain.all_channels, open_bits=1
    )
    yield _Mistake(
        "inverted: in a status word 1 is healthy, and in a frame 1 is lit", word ^ chain.all_channels
    )
