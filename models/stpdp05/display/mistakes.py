"""Explain a wrong picture by the mistakes that people make with scanned panels."""

from collections.abc import Callable, Iterator
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

from ..traffic.rows import RowPins
from .exposure import FULL, Image
from .panel import COLOURS
from .placement import Placement
from .plane_mistakes import plane_mistakes

#: A mistake explains a picture if it leaves no more than this share of the wrong LEDs.
_LEFT_OVER = 0.25


class _Mistake(NamedTuple):
    cause: str
    #: From the picture that was meant to the one that this mistake shows.
    spoil: Callable[[Image], Image]


def difference(expected: Image, seen: Image) -> Image:
    return np.maximum(expected, seen) - np.minimum(expected, seen)


def likely_mistakes(
    expected: Image, seen: Image, tolerance: int, placement: Placement, row_pins: RowPins
) -> list[str]:
    """A sentence for each mistake that explains the picture best."""

    def count_wrong(picture: Image) -> int:
        return int(np.count_nonzero(difference(picture, seen) > tolerance))

    moves = [*_moves(expected, placement.rows, placement.profile.channels), *_miswirings(placement, row_pins)]
    tints = list(_tints(expected))
    singles = [(mistake.cause, count_wrong(mistake.spoil(expected))) for mistake in (*moves, *tints)]
    if fitting := [cause for cause, wrong in singles if wrong == 0]:
        return [f"It matches when {cause}." for cause in dict.fromkeys(fitting)]
    if planes := plane_mistakes(expected, seen, tolerance, placement):
        return planes
    pairs = [
        (f"{move.cause}, and {tint.cause}", count_wrong(tint.spoil(move.spoil(expected))))
        for move in moves
        for tint in tints
    ]
    cause, wrong = min([*singles, *pairs], key=lambda each: each[1])
    if wrong > _LEFT_OVER * count_wrong(expected):
        return []
    return [f"It {'nearly ' if wrong else ''}matches when {cause}."]


def _moves(picture: Image, rows: int, channels: int) -> Iterator[_Mistake]:
    height, width = picture.shape[:2]
    yield _Mistake("it is mirrored left to right: the first bit sent is x = 0", lambda each: each[:, ::-1])
    yield _Mistake("it is mirrored top to bottom", lambda each: each[::-1])
    yield _Mistake("it is turned by 180 degrees", lambda each: each[::-1, ::-1])
    yield from _slips(
        "columns", "a clock too many or too few, or late data", ("right", "left"), width, axis=1
    )
    # A wrong address wraps around within each part of the panel that is scanned at the same time.
    for size in sorted({height, rows if height % rows == 0 else height}):
        yield from _slips(
            "rows", "the address is ahead of the data or behind it", ("down", "up"), size, axis=0
        )
    if height == 2 * rows:
        yield _Mistake("the upper and the lower half are swapped", lambda each: np.roll(each, rows, axis=0))
        yield _reordered("the rows of each half are mirrored", np.arange(rows)[::-1], axis=0)
    if width > channels and width % channels == 0:
        yield _reordered("each chip's columns are mirrored", np.arange(channels)[::-1], axis=1)
    if width > 8 and width % 8 == 0:
        yield _reordered(
            "each byte is mirrored: send its most significant bit first", np.arange(8)[::-1], axis=1
        )


def _slips(what: str, hint: str, ways: tuple[str, str], size: int, axis: int) -> Iterator[_Mistake]:
    for step, way in zip((1, -1), ways, strict=True):
        cause = f"the {what} are off by one, moved {way}: {hint}"
        yield _reordered(cause, np.roll(np.arange(size), step), axis)


def _reordered(cause: str, order: np.ndarray, axis: int) -> _Mistake:
    """Each group of so many rows or columns as `order` has is put into that order."""

    def spoil(picture: Image) -> Image:
        group_starts = np.arange(0, picture.shape[axis], len(order))
        return np.asarray(picture.take(np.add.outer(group_starts, order).ravel(), axis=axis))

    return _Mistake(cause, spoil)


def _miswirings(placement: Placement, row_pins: RowPins) -> Iterator[_Mistake]:
    for fold, numbers in placement.other_folds():
        yield _taken_from(f"the host has another fold: {fold}", numbers)
    lines = range((placement.rows - 1).bit_length() if row_pins.is_address else 0)
    orders = {
        f"address lines {row_pins.line(one)} and {row_pins.line(other)} are swapped": [
            {one: other, other: one}.get(line, line) for line in lines
        ]
        for one, other in combinations(lines, 2)
    }
    if len(lines) > 3:
        orders["the address lines are in reverse order"] = list(reversed(lines))
    for cause, order in orders.items():
        sources = [sum((row >> line & 1) << order[line] for line in lines) for row in range(placement.rows)]
        yield _taken_from(cause, placement.with_rows_from(sources))


def _taken_from(cause: str, numbers: np.ndarray) -> _Mistake:
    """Each LED shows the level of the one with that number."""
    return _Mistake(cause, lambda picture: picture.ravel()[numbers].reshape(picture.shape))


def _tints(picture: Image) -> Iterator[_Mistake]:
    yield _Mistake(
        "the data are inverted: a 1 lights an LED, unless sdi has a ~ before its name",
        lambda each: FULL - each,
    )
    if picture.ndim == 3:
        yield from map(_swapped_colours, list(permutations(range(3)))[1:])


def _swapped_colours(order: tuple[int, ...]) -> _Mistake:
    shown = "".join(COLOURS[colour] for colour in order)
    return _Mistake(
        f"the colours are swapped: R, G and B show the picture's {shown}", lambda each: each[..., order]
    )
