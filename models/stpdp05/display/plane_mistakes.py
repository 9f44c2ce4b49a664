"""Explain wrong levels by mistakes in the bit planes."""

from itertools import product

import numpy as np

from .exposure import FULL, Image
from .placement import Placement

_DEPTHS = range(2, 9)


def plane_mistakes(expected: Image, seen: Image, tolerance: int, placement: Placement) -> list[str]:
    if dimmed := _dimmed(expected, seen, tolerance):
        return [dimmed]
    found = _slipped(expected, seen, tolerance, placement), _weights(expected, seen, tolerance)
    return list(filter(None, found))


def _dimmed(expected: Image, seen: Image, tolerance: int) -> str:
    share = int(seen.max()) / max(int(expected.max()), 1)
    if not 0 < share < 1 or np.abs(share * expected - seen).max() > tolerance + 1:
        return ""
    return f"Every LED has {share:.0%} of its level, as when OE is also low for empty words."


def _slipped(expected: Image, seen: Image, tolerance: int, placement: Placement) -> str:
    """Each word may be lit in the slot of its neighbour. The one at the end may then land on the next row."""
    rows = placement.rows
    neighbours = [
        placement.with_rows_from([(row + step) % rows for row in range(rows)]) for step in (0, 1, -1)
    ]
    # A picture of few levels fits any depth, and a ghost of the next row would then look like a plane.
    depths = [depth for depth in _DEPTHS if len(np.unique(expected >> 8 - depth)) > max(depth, 2)]
    for depth, goes_up, numbers in product(depths, (True, False), neighbours):
        planes, top = expected.ravel().astype(int) >> 8 - depth, depth - 1
        if goes_up:
            shown = planes % (1 << top) << 1 | planes[numbers] >> top
        else:
            shown = planes >> 1 | planes[numbers] % 2 << top
        if np.abs(shown * FULL / (2**depth - 1) - seen.ravel()).max() <= tolerance + 1:
            way, when, otherwise = ("higher", "late", "early") if goes_up else ("lower", "early", "late")
            return (
                f"It matches when each of the {depth} bit planes is lit for the time of the next {way} one:"
                f" the words come one slot {when}, or {otherwise} if the highest plane is sent first."
            )
    return ""


def _has_depth(levels: Image, depth: int) -> bool:
    return bool(np.abs((levels >> 8 - depth) * (FULL / (2**depth - 1)) - levels).max() < 1)


def _weights(expected: Image, seen: Image, tolerance: int) -> str:
    """Find the weights with which the picture's top bits would add up to what was seen."""
    if not seen.any():
        return ""
    levels, first_with_level = np.unique(expected, return_index=True)
    seen_for_level = seen.ravel()[first_with_level].astype(float)
    slack = tolerance + 2
    if np.abs(seen_for_level[np.searchsorted(levels, expected)] - seen).max() > slack:
        return ""  # LEDs of one level do not look alike, so the mistake is not in the weights.
    # The depth that the picture was made for comes first.
    for depth in sorted(_DEPTHS, key=lambda depth: not _has_depth(levels, depth)):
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
            if missing := [
                str(plane) for plane, weight in enumerate(weights) if weight < min(slack, FULL / 2**depth / 2)
            ]:
                return f"Of the bit planes 0 to {depth - 1}, nothing is seen of {' and '.join(missing)}."
            right_weights = 2 ** np.arange(depth) * FULL / (2**depth - 1)
            are_shuffled = np.abs(np.sort(weights) - right_weights).max() <= slack
            fault = "are out of order" if are_shuffled else "have the wrong lengths"
            return (
                f"The {depth} bit planes {fault}: from the lowest, they weigh {shares} in place of {right}."
            )
    return ""
