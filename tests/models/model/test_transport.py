"""The block-wise transport delay against the same rule applied one cause and one bit at a time."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from stpdp05.model.transport import Causes, Transport

WIDTH = 3
words = st.integers(0, 2**WIDTH - 1)
causes = st.lists(st.tuples(st.integers(0, 4), st.integers(1, 12), words, words), max_size=30)


def plain_changes(rows):
    landings = [[] for _ in range(WIDTH)]
    for _, due, bits, value in rows:
        for bit, own in enumerate(landings):
            if bits >> bit & 1:
                own[:] = [each for each in own if each[0] < due] + [(due, value & 1 << bit)]
    changes, last = [], 0
    for time in sorted({due for _, due, _, _ in rows}):
        now = sum([0, *(value for due, value in own if due <= time)][-1] for own in landings)
        if now != last:
            changes.append((time, now))
        last = now
    return changes


@settings(max_examples=300)
@given(causes, st.integers(1, 30))
def test_later_causes_overtake_however_the_blocks_are_cut(drawn, size):
    times = np.cumsum([gap for gap, *_ in drawn]).tolist()
    rows = [(time, time + delay, *rest) for time, (_, delay, *rest) in zip(times, drawn, strict=True)]
    transport, parts = Transport(WIDTH), []
    for at in range(0, len(rows), size):
        columns = np.array(rows[at : at + size]).T
        transport.schedule(Causes(*columns))
        parts.append(transport.due_by(columns[0][-1]))
    parts.append(transport.due_by(10**6))
    changes = [pair for part in parts for pair in zip(part.due.tolist(), part.value.tolist(), strict=True)]
    assert changes == plain_changes(rows)
