"""One wrong change among many right ones is found."""

import numpy as np
import pytest

from stpdp05 import Chain
from stpdp05.model.transport import Causes, Transport
from stpdp05.parts.datasheet import ARCS
from stpdp05.rules.outputs.comparison import UNKNOWN, Observed, OutputComparison
from stpdp05.rules.plumbing.findings import Log

from support import NS, US

CLOCKS = np.arange(100) * US
RIGHT = [(int(clock) + 32 * NS, 1 - at % 2) for at, clock in enumerate(CLOCKS)]


@pytest.mark.parametrize(
    ("middle", "found"),
    [
        (RIGHT[50:52], {}),
        ([(RIGHT[50][0] + 1, 1), RIGHT[51]], {"propagation": 1}),
        ([(RIGHT[50][0] - 1, 1), RIGHT[51]], {"propagation": 1}),
        ([(RIGHT[50][0], UNKNOWN), RIGHT[51]], {"sdo_mismatch": 1}),
        ([RIGHT[50], (RIGHT[50][0] + 1, 0), (RIGHT[50][0] + 2, 1), RIGHT[51]], {"sdo_mismatch": 2}),
    ],
    ids=["right", "late", "early", "unknown", "glitch"],
)
def test_a_change_in_the_middle(middle, found):
    assert compared([*RIGHT[:50], *middle, *RIGHT[52:]]) == found


def test_a_last_change_that_never_comes():
    assert compared(RIGHT[:-1]) == {"sdo_mismatch": 1}


def test_a_pulse_that_never_comes():
    assert compared(RIGHT[:50] + RIGHT[52:])


def compared(observed):
    chain, transport = Chain(), Transport(1)
    log = Log(chain.profile)
    transport.schedule(
        Causes(CLOCKS, CLOCKS + 32 * NS, 1, 1 - np.arange(100) % 2, 0, ARCS.index("t_plh"), CLOCKS)
    )
    comparison = OutputComparison("SDO", 0, transport, chain, 1, log)
    comparison.follow(Observed(*np.array(observed).T, 100 * US))
    comparison.finish()
    if observed == RIGHT:
        assert comparison.delays == {("t_plh", 32 * NS): 100}
    return {rule: count for (rule, _), count in log.counts.items()}
