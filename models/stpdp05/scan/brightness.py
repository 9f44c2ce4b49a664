"""Changes in the brightness of the whole panel, which must not look like rows or planes of other lengths."""

from bisect import bisect_left, insort
from collections.abc import Sequence

import numpy as np

from .repeats import Lengths

#: Assumed: a lasting change of this share is no jitter.
_PLAIN_CHANGE = 0.2


def brightness(lengths: Lengths, rows: Sequence[int], period: int, sample_ps: int) -> Lengths:
    """For each of the lengths, the panel's brightness at that time, against that of one steady refresh.

    The lengths repeat after `period`. A change counts as the panel's if it lasts for a whole refresh.
    """
    steady = np.ones(len(lengths))
    if len(lengths) <= period:
        return steady
    change = np.log(lengths[period:] / lengths[:-period])
    jitter = 3 * float(np.median(np.abs(np.diff(change)))) if len(change) > 1 else 0
    noise = jitter + 2 * sample_ps / lengths[period:] + 1e-9
    repeats = np.abs(change) <= noise
    if repeats.all():
        return steady
    first = _steady_refresh(repeats, period)
    # In a fade no refresh repeats. Its steps show where a refresh begins, unless they are all alike.
    if first is None and len(steps := 1 + np.flatnonzero(np.abs(np.diff(change)) > noise[1:] + noise[:-1])):
        first = int(np.bincount(steps % period).argmax())
    # With less than two refreshes, a stretch that repeats leaves the rest of its refresh unconfirmed.
    if first is None or len(lengths) < 2 * period:
        first = _most_even_refresh(lengths[: 2 * period], rows[: 2 * period], period)
    as_in_that_refresh = lengths[first + (np.arange(len(lengths)) - first) % period]
    found = _running_median(lengths / as_in_that_refresh, reach=period - 1)
    # A small change must explain the lengths well, or it is only the jitter of whole turns.
    unexplained = float(np.abs(np.log(lengths / as_in_that_refresh / found)).mean())
    least = max(jitter, min(_PLAIN_CHANGE, 10 * unexplained))
    return found if np.log(found.max() / found.min()) > least else steady


def _steady_refresh(repeats: np.ndarray, period: int) -> int | None:
    """Where the longest stretch begins that the next refresh repeats, if that is long enough to trust."""
    bounds = np.flatnonzero(np.diff(repeats, prepend=False, append=False))
    firsts, counts = bounds[::2], bounds[1::2] - bounds[::2]
    return int(firsts[counts.argmax()]) if counts.max(initial=0) >= max(2, period / 4) else None


def _most_even_refresh(lengths: Lengths, rows: Sequence[int], period: int) -> int:
    """One with a step of a fade inside it would favour some rows. Of equals, it takes the last."""
    by_row = np.equal.outer(np.unique(rows), rows) * lengths
    so_far = np.cumsum(np.pad(by_row, ((0, 0), (1, 0))), axis=1)
    totals = so_far[:, period:] - so_far[:, :-period]
    spreads = (totals.std(axis=0) / totals.mean(axis=0)).round(6)[:period]
    return int(np.flatnonzero(spreads == spreads.min())[-1])


def _running_median(values: Lengths, reach: int) -> Lengths:
    """Of each value and the `reach` on either side. That keeps a step in its place, and drops a spike."""
    padded = np.pad(values, reach, "edge").tolist()
    window, medians = sorted(padded[: 2 * reach]), []
    for leaving, coming in zip(padded, padded[2 * reach :], strict=False):
        insort(window, coming)
        medians.append(window[reach])
        del window[bisect_left(window, leaving)]
    return np.array(medians)
