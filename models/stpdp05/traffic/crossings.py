"""Where a signal in volts passes through the band between two thresholds.

The plain statement is `passages` in tests/plain/analog.py.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .trace import Bools, Ints

Volts = NDArray[np.float64]


class Passages(NamedTuple):
    """Each has the number of the last sample before the band, and of the first after it.

    An *edge* comes out on the other side. A *dip* comes out where it went in.
    """

    left: Ints
    arrived: Ints
    #: Whether it came out on the high side.
    is_high: Bools

    def only(self, which: Bools) -> "Passages":
        return Passages._make(column[which] for column in self)


def find_passages(volts: Volts, low: float, high: float, began_high: bool) -> tuple[Passages, Passages]:
    """The edges and the dips. A first or last sample that is in the band counts for the side before it."""
    is_outside = (volts <= low) | (volts >= high)
    counts = is_outside.copy()
    counts[[0, -1]] = True
    outside = np.flatnonzero(counts)
    is_high = volts[outside] >= high
    if not is_outside[0]:
        is_high[0] = began_high
    if not is_outside[-1] and len(outside) > 1:
        is_high[-1] = is_high[-2]
    steps = Passages(outside[:-1], outside[1:], is_high[1:])
    changes_side = is_high[1:] != is_high[:-1]
    return steps.only(changes_side), steps.only(~changes_side & (steps.arrived - steps.left > 1))


def crossing_times(time: Ints, volts: Volts, before: Ints, level: float | Volts) -> Volts:
    """When a straight line from each sample `before` to the next one is at `level`, counted from time[0]."""
    rise = volts[before + 1] - volts[before]
    share = np.clip((level - volts[before]) / np.where(rise == 0, 1, rise), 0, 1)
    times: Volts = time[before] - time[0] + share * (time[before + 1] - time[before])
    return times


def edge_times(time: Ints, volts: Volts, edges: Passages, middle: float) -> Ints:
    """When each edge is at `middle`. If noise takes it across more than once, that is halfway between."""
    is_above = volts >= middle
    crossings = np.flatnonzero(is_above[1:] != is_above[:-1])
    if not len(crossings):
        return time[edges.arrived]
    first = crossings.take(np.searchsorted(crossings, edges.left), mode="clip")
    last = crossings.take(np.searchsorted(crossings, edges.arrived) - 1, mode="clip")
    halfway = (crossing_times(time, volts, first, middle) + crossing_times(time, volts, last, middle)) / 2
    times: Ints = np.clip(
        time[0] + np.rint(halfway).astype(np.int64), time[edges.left] + 1, time[edges.arrived]
    )
    return times
