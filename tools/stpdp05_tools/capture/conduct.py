"""What some of a file's signals do in its first part. A dump does not tell which of them are outputs."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from stpdp05.binding.conduct import Conduct
from stpdp05.traffic.samples import HIGH, LOW, Samples

from .base import Capture, Signal, Source

#: It reads until every signal has changed so often, or until it has so many samples of single wires.
_ENOUGH_CHANGES, _MOST_SYMBOLS = 64, 1 << 25


def conduct_of(capture: Capture, signals: Sequence[Signal]) -> list[Conduct]:
    """The `capture` cannot be read again after this."""
    sources = [Source(signal, place) for signal in signals for place in range(signal.width)]
    bounds = np.cumsum([0, *(signal.width for signal in signals)]).tolist()
    seen, found = Samples.none(len(sources)), []
    for batch in capture.samples(sources):
        seen = seen.then(batch)
        found = [_conduct(Samples(seen.time, seen.symbols[first:last])) for first, last in pairwise(bounds)]
        if min(each.changes for each in found) >= _ENOUGH_CHANGES or seen.symbols.size >= _MOST_SYMBOLS:
            break
    return found or [Conduct(0, False, b"")] * len(signals)


def _conduct(samples: Samples) -> Conduct:
    """X counts as low, so that a signal's start-up is no change."""
    levels = np.where(samples.symbols == HIGH, HIGH, LOW).astype(np.uint8)
    moves = np.flatnonzero((levels[:, 1:] != levels[:, :-1]).any(axis=0)) + 1
    times = samples.time[moves]
    periods = np.diff(times[1::2])
    runs_free = len(periods) > 2 and bool(periods.max() - periods.min() <= 1)
    runs_free = runs_free and samples.time[-1] - times[-1] <= periods[0]
    fingerprint = times.tobytes() + levels[:, [0, *moves]].tobytes()
    return Conduct(len(moves), bool(runs_free), fingerprint)
