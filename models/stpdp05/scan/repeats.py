"""How a sequence repeats."""

from collections.abc import Hashable, Sequence

import numpy as np
from numpy.typing import NDArray

Lengths = NDArray[np.float64]

#: Bit planes differ by a factor of two, and a host's jitter is much less.
_ALIKE = 0.2
_MOST_PLANES = 32


def overlaps(keys: Sequence[Hashable]) -> list[int]:
    """For each distance: how many of the last keys equal the key that lies so far before them.

    This is the Z algorithm, run from the end. The plain statement is in tests/plain/display.py.
    """
    numbers: dict[Hashable, int] = {}
    backwards = [numbers.setdefault(key, len(numbers)) for key in reversed(keys)]
    found, best_distance, reach = [0] * len(keys), 0, 0
    for distance in range(1, len(keys)):
        count = min(found[distance - best_distance], reach - distance) if distance < reach else 0
        while distance + count < len(keys) and backwards[count] == backwards[distance + count]:
            count += 1
        found[distance] = count
        if distance + count > reach:
            best_distance, reach = distance, distance + count
    return found


def are_alike(one: float | Lengths, other: float | Lengths, sample_ps: int = 0) -> NDArray[np.bool_]:
    return np.asarray(np.abs(one - other) <= _ALIKE * np.maximum(one, other) + 2 * sample_ps)


def are_erratic(lengths: Lengths, period: int, sample_ps: int) -> bool:
    """Whether they change in a different way from row to row, as under an OE that runs free of the scan.

    Bit planes and the panel's brightness change all rows alike.
    """
    if not lengths.all():
        return True
    if period < 3 or len(lengths) < 2 * period:
        return False
    change = lengths[period:] / lengths[:-period]
    is_smooth = are_alike(lengths[period + 1 :], change[:-1] * lengths[1:-period], sample_ps)
    return bool(is_smooth.mean() < min(0.75, 1 - 2 / period))


def period_of_lengths(lengths: Lengths, period: int, sample_ps: int) -> int:
    """The multiple of `period` after which the lengths repeat as well.

    Bit planes that come in separate passes may hold the same words, and then only their lengths tell them
    apart. A change of brightness or a pause spoils only some of the lengths, and so makes no longer period.
    """

    def share_that_differs(distance: int) -> float:
        return 1 - float(are_alike(lengths[distance:], lengths[:-distance], sample_ps).mean())

    if len(lengths) <= period or (as_it_is := share_that_differs(period)) < 0.5:
        return period
    longest = min(_MOST_PLANES * period, len(lengths) - period)
    shares = {distance: share_that_differs(distance) for distance in range(2 * period, longest + 1, period)}
    return next((distance for distance, share in shares.items() if share < 0.4 * as_it_is), period)
