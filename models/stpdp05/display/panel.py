"""Where each LED of a display is wired."""

import math
from collections.abc import Callable, Iterator, Mapping
from numbers import Integral
from typing import Any, NamedTuple

from ..errors import InputError
from ..parts import layout
from ..parts.chain import MAX_CHIPS, Chain
from ..parts.datasheet import Profile
from ..parts.layout import Led

COLOURS = "RGB"
_MOST_PIXELS, _MOST_LANES, _MOST_ROWS = 1 << 20, 1024, 256


class Place(NamedTuple):
    lane: int
    row: int
    #: Which of a frame's bits lights it, counting from the first that is sent; or its chip and channel.
    bit: int | Led


class Panel:
    """Says where each LED of a display is. Pixel (0, 0) is at the top left.

    `Panel.hub75` and `Panel.matrix` make the usual ones.

    Args:
        width: In pixels.
        height: In pixels.
        wiring: A function of `(x, y)`, or a dict with those keys. It gives that LED's `(lane, row, bit)`, or
            None if there is no LED. All three count from 0, and `bit` counts from the first bit of a frame
            that is sent. In place of `bit` you may give a `Led(chip, channel)`.
        rgb: Whether a pixel has three LEDs. `wiring` then takes `(x, y, colour)`, with "R", "G" or "B".
    """

    def __init__(
        self, width: int, height: int, wiring: Callable[..., Any] | Mapping[Any, Any], rgb: bool = False
    ) -> None:
        if not (_is_count(width) and _is_count(height) and 0 < width * height <= _MOST_PIXELS):
            raise InputError(
                f"a panel of {width!r} x {height!r} is not possible; valid: 1 to {_MOST_PIXELS} pixels"
            )
        self.width, self.height, self.rgb = width, height, rgb
        self._name, self._fills_the_chain = f"{width} x {height} panel", False
        keys = list(self._keys())
        if isinstance(wiring, Mapping) and (strays := set(wiring) - set(keys)):
            raise InputError(
                f"the wiring has {strays.pop()!r}, which is no LED of a {self}, such as {keys[0]}"
            )
        given = (wiring.get(key) if isinstance(wiring, Mapping) else wiring(*key) for key in keys)
        #: One for each entry of an image, row by row.
        self._places = [_place(key, each) for key, each in zip(keys, given, strict=True)]
        if not any(self._places):
            raise InputError("the wiring places no LED")

    def __str__(self) -> str:
        return self._name

    @classmethod
    def hub75(cls, width: int, height: int) -> "Panel":
        """An RGB panel of `width` x `height` pixels that shows rows n and n + height / 2 at once.

        Its lanes are R1, G1, B1, R2, G2 and B2, from bit 0. The first bit that is sent is x = 0.
        """
        if _is_count(height) and height % 2:
            raise InputError(f"a HUB75 panel has two halves, so its height cannot be {height}")

        def wiring(x: int, y: int, colour: str) -> Place:
            half, row = divmod(y, height // 2)
            return Place(3 * half + COLOURS.index(colour), row, x)

        return cls(width, height, wiring, rgb=True)._ready_made("HUB75")

    @classmethod
    def matrix(cls, width: int, height: int) -> "Panel":
        """A one-colour matrix on one lane, of `width` x `height` pixels. The first bit sent is x = 0."""
        return cls(width, height, lambda x, y: Place(0, y, x))._ready_made("matrix")

    def _ready_made(self, kind: str) -> "Panel":
        self._name, self._fills_the_chain = f"{self.width} x {self.height} {kind}", True
        return self

    def _keys(self) -> Iterator[tuple[Any, ...]]:
        for y in range(self.height):
            for x in range(self.width):
                yield from ((x, y, colour) for colour in COLOURS) if self.rgb else [(x, y)]


class Placement:
    """A panel on a given part. This is the side of a `Panel` that is not public."""

    def __init__(self, panel: Panel, profile: Profile) -> None:
        self.panel, self.places = panel, panel._places
        self.shape = (panel.height, panel.width, 3) if panel.rgb else (panel.height, panel.width)
        placed = [place for place in self.places if place]
        self.lanes = 1 + max(place.lane for place in placed)
        self.rows = 1 + max(place.row for place in placed)
        self._fewest_chips = max(
            place.bit.chip if isinstance(place.bit, Led) else math.ceil((place.bit + 1) / profile.channels)
            for place in placed
        )

    def chips(self, given: int | None) -> int:
        """The chain's length. One that the user has `given` must suit the panel."""
        needed = self._fewest_chips
        if needed > MAX_CHIPS:
            raise InputError(f"the {self.panel} needs {needed} chips in a chain; valid: 1 to {MAX_CHIPS}")
        if given is not None and (given < needed or (given > needed and self.panel._fills_the_chain)):
            raise InputError(
                f"the {self.panel} has {needed} chips in each chain, not {given}; leave that out"
            )
        return given or needed

    def channels(self, chain: Chain, order: str) -> list[int]:
        """For each place, its bit in a word in channel order. It is 0 where there is no LED."""
        channel_of: dict[int | Led, int] = {}
        for bit in {place.bit for place in self.places if place}:
            if isinstance(bit, Led):
                channel_of[bit] = layout.bit_of(chain, bit)
            else:
                on_the_wire = 1 << (chain.bits - 1 - bit)
                channel_of[bit] = layout.to_channels(chain, order, on_the_wire).bit_length() - 1
        return [channel_of[place.bit] if place else 0 for place in self.places]


def _is_count(value: object) -> bool:
    return isinstance(value, int | Integral) and int(value) >= 0


def _place(key: tuple[Any, ...], given: Any) -> Place | None:
    if given is None:
        return None
    if isinstance(given, tuple | list) and len(given) == len(Place._fields):
        lane, row, bit = given
        is_bit = _is_count(bit) or (isinstance(bit, Led) and _is_count(bit.chip))
        if is_bit and _is_count(lane) and _is_count(row) and lane < _MOST_LANES and row < _MOST_ROWS:
            return Place(int(lane), int(row), bit if isinstance(bit, Led) else int(bit))
    raise InputError(
        f"the wiring gives {given!r} for {key}; valid: None, or (lane, row, bit) as whole numbers from 0,"
        f" with fewer than {_MOST_ROWS} rows"
    )
