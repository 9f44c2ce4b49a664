"""Where each LED's bit sits.

A chain-wide integer has chip 1 in its lowest bits. In *wire order* bit n is register stage n, so the top
bit is sent first. In *channel order* bit n is OUTn; on STP24DP05 that is R1-R8, G1-G8, B1-B8.
"""

from collections.abc import Callable, Sequence
from functools import cache
from operator import itemgetter
from typing import NamedTuple

from .. import pins
from ..errors import InputError, not_one_of
from .chain import Chain
from .datasheet import Profile


class Colours(NamedTuple):
    """One STP24DP05's outputs, as a byte each for `red`, `green` and `blue`. Bit 0 of `red` is R1."""

    red: int = 0
    green: int = 0
    blue: int = 0


class Led(NamedTuple):
    """One LED. Its `chip` counts from 1, nearest the host. Its `channel` is 0 to 15, or "R1" to "B8"."""

    chip: int
    channel: int | str


#: One integer for the whole chain, or one entry for each chip, nearest first.
Picture = int | Colours | Sequence[int | Colours]


def channel_names(profile: Profile) -> list[int | str]:
    if profile.colour_orders:
        return [f"{colour}{number}" for colour in "RGB" for number in range(1, 9)]
    return list(range(profile.channels))


def bit_of(chain: Chain, led: Led) -> int:
    names = channel_names(chain.profile)
    channel = led.channel.upper() if isinstance(led.channel, str) else led.channel
    if channel not in names:
        raise not_one_of("channel", led.channel, names)
    if led.chip not in range(1, chain.chips + 1):
        raise not_one_of("chip", led.chip, [f"1 (nearest the host) to {chain.chips}"])
    return (led.chip - 1) * len(names) + names.index(channel)


def leds_in(chain: Chain, mask: int) -> list[Led]:
    """The LEDs whose bits are set in a word in channel order."""
    names = channel_names(chain.profile)
    ones = (bit for bit, digit in enumerate(reversed(f"{mask:b}")) if digit == "1")
    return [Led(bit // len(names) + 1, names[bit % len(names)]) for bit in ones]


def pack(chain: Chain, picture: Picture) -> int:
    """A picture as one integer in channel order."""
    if isinstance(picture, int):
        return _fitted(picture, chain.bits)
    words = [picture] if isinstance(picture, Colours) else picture
    if len(words) != chain.chips:
        raise InputError(f"the picture has {len(words)} words and the chain has {chain.chips} chips")
    width, packed = chain.profile.channels, 0
    for word in reversed(words):
        if isinstance(word, Colours):
            if not chain.profile.colour_orders:
                raise InputError(f"{chain.profile.name} has no colours: give an integer for each chip")
            word = sum(_fitted(byte, 8) << 8 * bank for bank, byte in enumerate(word))
        packed = packed << width | _fitted(word, width)
    return packed


def split(chain: Chain, value: int) -> list[int]:
    """Each chip's word, nearest chip first."""
    width = chain.profile.channels
    return [(value >> low) % (1 << width) for low in range(0, chain.bits, width)]


def hex_digits(bits: int) -> int:
    return (bits + 3) // 4


def to_hex(chain: Chain, value: int) -> str:
    return f"{value:0{hex_digits(chain.bits)}X}"


def bank_masks(chain: Chain) -> dict[int, int]:
    """For each OE pin, the channels of the whole chain that it enables."""
    size = chain.profile.bank_size
    first_bank = (1 << size) - 1
    return {
        pin: pack(chain, [first_bank << (bank * size)] * chain.chips)
        for bank, pin in enumerate(chain.profile.enables)
    }


def order_of(profile: Profile, levels: int) -> str:
    """The colour order that these pins' levels select. It is empty on a part without colours."""
    if not profile.colour_orders:
        return ""
    df0, df1 = bool(levels & pins.DF0), bool(levels & pins.DF1)
    return profile.colour_orders[df0 + 2 * df1]


def order_pins(profile: Profile, order: str) -> int:
    """The levels of the DF pins that select this colour order."""
    if order.upper() not in profile.colour_orders:
        raise not_one_of("colour order", order, profile.colour_orders or [f"none on {profile.name}"])
    return profile.colour_orders.index(order.upper()) * pins.DF0


def to_channels(chain: Chain, order: str, wire: int) -> int:
    """Turn a word in wire order into one in channel order."""
    return _rearranged(chain, order, wire, to_wire=False)


def to_wire(chain: Chain, order: str, channels: int) -> int:
    """Turn a word in channel order into one in wire order."""
    return _rearranged(chain, order, channels, to_wire=True)


def _rearranged(chain: Chain, order: str, value: int, to_wire: bool) -> int:
    """It picks the digits of the word's text, which is many times faster than moving bit by bit."""
    if not order or not value:
        return value
    pick = _digit_picker(order, chain.profile.interleaved, chain.bits, to_wire)
    return int("".join(pick(f"{value:0{chain.bits}b}")), 2)


@cache
def _digit_picker(
    order: str, interleaved: bool, bits: int, to_wire: bool
) -> Callable[[str], tuple[str, ...]]:
    channel_of_stage = []
    for stage in range(bits):
        chip, own_stage = divmod(stage, 24)
        if interleaved:
            number, colour = divmod(own_stage, 3)
        else:
            colour, number = divmod(own_stage, 8)
        channel_of_stage.append(24 * chip + 8 * "RGB".index(order[colour]) + number)
    stage_of_channel = sorted(range(bits), key=channel_of_stage.__getitem__)
    source_of_bit = channel_of_stage if to_wire else stage_of_channel
    # A word's text begins with its top bit.
    return itemgetter(*(bits - 1 - source for source in reversed(source_of_bit)))


def _fitted(value: int, bits: int) -> int:
    if value < 0 or value >> bits:
        raise InputError(f"{value:#x} does not fit in {bits} bits")
    return value
