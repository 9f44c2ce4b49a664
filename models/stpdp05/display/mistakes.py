"""Explain a wrong picture by the mistakes that people make with scanned panels."""

from collections.abc import Callable, Iterator
from itertools import pairwise, permutations
from typing import NamedTuple

import numpy as np

from .exposure import FULL, Image
from .panel import COLOURS

#: A mistake explains a picture if it leaves no more than this share of the wrong LEDs.
_LEFT_OVER = 0.25


class _Mistake(NamedTuple):
    cause: str
    #: From the picture that was meant to the one that this mistake shows.
    spoil: Callable[[Image], Image]


def difference(expected: Image, seen: Image) -> Image:
    return np.maximum(expected, seen) - np.minimum(expected, seen)


def likely_mistakes(expected: Image, seen: Image, tolerance: int, rows: int, channels: int) -> list[str]:
    """A sentence for each mistake that explains the picture best. The panel scans so many `rows`."""

    def count_wrong(picture: Image) -> int:
        return int(np.count_nonzero(difference(picture, seen) > tolerance))

    moves, tints = list(_moves(expected, rows, channels)), list(_tints(expected))
    singles = [(mistake.cause, count_wrong(mistake.spoil(expected))) for mistake in (*moves, *tints)]
    if fitting := [cause for cause, wrong in singles if wrong == 0]:
        return [f"It matches when {cause}." for cause in dict.fromkeys(fitting)]
    if planes := _bit_planes(expected, seen, tolerance):
        return [planes]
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


def _tints(picture: Image) -> Iterator[_Mistake]:
    yield _Mistake("it is inverted: a 1 lights an LED", lambda each: FULL - each)
    if picture.ndim == 3:
        yield from map(_swapped_colours, list(permutations(range(3)))[1:])


def _swapped_colours(order: tuple[int, ...]) -> _Mistake:
    shown = "".join(COLOURS[colour] for colour in order)
    return _Mistake(
        f"the colours are swapped: R, G and B show the picture's {shown}", lambda each: each[..., order]
    )


def _bit_planes(expected: Image, seen: Image, tolerance: int) -> str:
    """Find the weights with which the picture's top bits would add up to what was seen."""
    levels, first_with_level = np.unique(expected, return_index=True)
    seen_for_level = seen.ravel()[first_with_level].astype(float)
    slack = tolerance + 2
    if np.abs(seen_for_level[np.searchsorted(levels, expected)] - seen).max() > slack:
        return ""  # LEDs of one level do not look alike, so the mistake is not in the weights.
    for depth in range(2, 9):
        planes = (levels[:, np.newaxis] >> np.arange(8 - depth, 8) & 1).astype(float)
        weights, _, rank, _ = np.linalg.lstsq(planes, seen_for_level)
        if (
            rank == depth
            and weights.min() > -slack
            and np.abs(planes @ weights - seen_for_level).max() <= slack
        ):
            shares = ", ".join(
                f"{abs(weight) * (2**depth - 1) / FULL:.2g}" for weight in map(round, weights.tolist())
            )
            right = ", ".join(str(2**plane) for plane in range(depth))
            if shares == right:
                return ""
            in_order = all(later > earlier - 1 for earlier, later in pairwise(weights))
            fault = "have the wrong lengths" if in_order else "are out of order"
            return (
                f"The {depth} bit planes {fault}: from the lowest, they weigh {shares} in place of {right}."
            )
    return ""
