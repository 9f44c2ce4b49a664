"""Where each LED of a display is wired."""

from collections.abc import Callable, Iterator, Mapping
from numbers import Integral
from typing import Any, NamedTuple

from ..errors import InputError
from ..parts.layout import Led
from .fold import LOWER, Fold

COLOURS = "RGB"
_MOST_PIXELS, _MOST_LANES, _MOST_ROWS = 1 << 20, 1024, 256
_HUB12_HEIGHT = 16


class Place(NamedTuple):
    lane: int
    row: int
    #: Which of a frame's bits lights it, counting from the first that is sent; or its chip and channel.
    bit: int | Led


class Panel:
    """Says where each LED of a display is. Pixel (0, 0) is at the top left.

    `Panel.hub75`, `Panel.hub12` and `Panel.matrix` make the usual ones.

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
        self._name = f"{width} x {height} panel"
        #: Only a ready-made panel has one, and that fills its chain.
        self._fold: Fold | None = None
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
    def hub75(
        cls, width: int, height: int, scan: int | None = None, block: int = 8, first: str = LOWER
    ) -> "Panel":
        """An RGB panel of `width` x `height` pixels that shows rows n and n + height / 2 at once.

        Its lanes are R1, G1, B1, R2, G2 and B2, from bit 0. The first bit that is sent is x = 0.

        A folded panel has only `scan` addresses, and each shows several rows of each half. Its bits go to
        those rows in turn, `block` at a time, and `first` to the "lower" or to the "upper" one.
        """
        if _is_count(height) and height % 2:
            raise InputError(f"a HUB75 panel has two halves, so its height cannot be {height}")
        fold = Fold(scan, block, first)

        def wiring(x: int, y: int, colour: str) -> Place:
            half, line = divmod(y, height // 2)
            return Place(3 * half + COLOURS.index(colour), *fold.place(x, line, width, height // 2))

        return cls(width, height, wiring, rgb=True)._ready_made("HUB75", fold)

    @classmethod
    def matrix(
        cls, width: int, height: int, scan: int | None = None, block: int = 8, first: str = LOWER
    ) -> "Panel":
        """A one-colour matrix on one lane, of `width` x `height` pixels. The first bit sent is x = 0.

        `scan`, `block` and `first` fold it, as in `hub75`.
        """
        fold = Fold(scan, block, first)
        panel = cls(width, height, lambda x, y: Place(0, *fold.place(x, y, width, height)))
        return panel._ready_made("matrix", fold)

    @classmethod
    def hub12(
        cls, width: int, height: int, scan: int | None = 4, block: int = 8, first: str = LOWER
    ) -> "Panel":
        """P10 modules side by side, `width` x `height` pixels in all: a `matrix` with four addresses.

        `scan`, `block` and `first` are for modules with another fold.
        """
        if height != _HUB12_HEIGHT:
            raise InputError(
                f"a HUB12 module has {_HUB12_HEIGHT} rows, not {height}; give stacked modules as one long row"
            )
        return cls.matrix(width, height, scan, block, first)._ready_made("HUB12", Fold(scan, block, first))

    def _ready_made(self, kind: str, fold: Fold) -> "Panel":
        self._name = f"{self.width} x {self.height} {kind}" + (f", 1/{fold.scan} scan" if fold.scan else "")
        self._fold = fold
        return self

    def _keys(self) -> Iterator[tuple[Any, ...]]:
        for y in range(self.height):
            for x in range(self.width):
                yield from ((x, y, colour) for colour in COLOURS) if self.rgb else [(x, y)]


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
