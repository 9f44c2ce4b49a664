"""Everything that bears on one chip's channels and flags, gathered into one table."""

from typing import NamedTuple

import numpy as np

from .. import pins
from ..traffic.trace import LONG_AGO, Ints, count_until, delayed, preceded
from .activity import Activity


class Moments(NamedTuple):
    """Arrays with one entry for each instant at which any of these moves, as that instant leaves it."""

    time: Ints
    #: The input pins, and whether the enter key was the last key.
    level: Ints
    entered: Ints
    #: The latch, its unknown channels, and whether its last change came with a clock edge.
    latch: Ints
    unknown: Ints
    by_clock: Ints
    #: As in `Surroundings`.
    good: Ints
    marginal: Ints
    hot: Ints


class MomentFinder:
    def __init__(self) -> None:
        self._last = dict.fromkeys(Moments._fields, 0) | {"time": LONG_AGO, "level": pins.IDLE}

    def follow(self, activity: Activity) -> tuple[Moments, Moments] | None:
        """The block's moments as they were before each instant, and after it. None if it has no moment.

        Each field changes at times of its own. At every time of any field, each takes its latest value.
        """
        histories = _histories(activity)
        times = np.unique(np.concatenate([when for when, _values in histories.values()]))
        if not len(times):
            return None
        after = {"time": times}
        for name, (when, values) in histories.items():
            after[name] = preceded(self._last[name], values.astype(np.int64))[count_until(when, times)]
        before = {name: delayed(self._last[name], values) for name, values in after.items()}
        self._last = {name: int(values[-1]) for name, values in after.items()}
        return Moments(**before), Moments(**after)


def _histories(activity: Activity) -> dict[str, tuple[Ints, np.ndarray]]:
    """For each field of `Moments`: the times at which it is set in this block, and its values then."""
    edges, clocks, latches = activity.edges, activity.clocks, activity.latches
    controls = np.flatnonzero(edges.moved & (pins.ALL_ENABLES | pins.DM_N | pins.DG_N))
    takes_a_word = ~latches.closed | latches.by_clock
    latched_at = latches.time[takes_a_word]
    changed_at, good, marginal, hot = np.array(activity.surroundings, np.int64).reshape(-1, 4).T
    return {
        "level": (edges.time[controls], edges.level[controls]),
        "entered": (clocks.time[clocks.changes_mode], clocks.enter[clocks.changes_mode]),
        "latch": (latched_at, latches.value[takes_a_word]),
        "unknown": (latched_at, latches.unknown[takes_a_word]),
        "by_clock": (latched_at, latches.by_clock[takes_a_word]),
        "good": (changed_at, good),
        "marginal": (changed_at, marginal),
        "hot": (changed_at, hot),
    }
