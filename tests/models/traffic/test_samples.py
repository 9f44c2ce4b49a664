"""Merging signals, and finding passages through a band, equal their plain statements."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from stpdp05.traffic.crossings import find_passages
from stpdp05.traffic.samples import UNKNOWN, Merger, Samples

from plain.analog import passages

events = st.lists(st.tuples(st.integers(0, 2), st.integers(0, 2), st.integers(0, 3)), max_size=60)


def merged_plainly(changes):
    """Each change is (time, wire, symbol). Gives the last symbols of each instant, and the glitches."""
    state, rows, toggles = [UNKNOWN] * 3, {}, []
    for time, wire, symbol in changes:
        if {state[wire], symbol} == {0, 1}:
            toggles.append((time, wire))
        state[wire] = symbol
        rows[time] = list(state)
    return rows, sorted({each for each in toggles if toggles.count(each) > 1 and each[0] != 0})


@given(events, st.sets(st.integers(0, 120)))
def test_merging(steps, cuts):
    times = np.cumsum([step for step, _, _ in steps], dtype=int).tolist()
    changes = [(time, wire, symbol) for time, (_, wire, symbol) in zip(times, steps, strict=True)]
    merger, rows = Merger([[0], [1], [2]]), {}
    for time, wire, symbol in changes:
        merger.add(wire, Samples(np.array([time]), np.array([[symbol]], np.uint8)))
    for until in [*sorted(cuts), 999]:
        taken = merger.take(until)
        rows |= dict(zip(taken.time.tolist(), taken.symbols.T.tolist(), strict=True))
    assert (rows, merger.glitches) == merged_plainly(changes)


@given(st.lists(st.sampled_from([0.0, 1.0, 1.5, 2.0, 3.3]), max_size=40))
def test_passages(inner):
    volts = [0.0, *inner, 3.3]
    edges, dips = find_passages(np.array(volts), 1.0, 2.0, began_high=False)
    found = [
        (kind, *row) for kind, table in (("edge", edges), ("dip", dips)) for row in zip(*table, strict=True)
    ]
    assert sorted(found) == sorted(passages(volts, 1.0, 2.0))
