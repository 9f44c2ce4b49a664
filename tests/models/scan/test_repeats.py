"""The parts that find a scan's refreshes."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from stpdp05.scan import repeats
from stpdp05.scan.brightness import brightness

from plain import display


@given(st.lists(st.integers(0, 2), min_size=1, max_size=30))
def test_the_overlaps_equal_their_plain_statement(keys):
    assert repeats.overlaps(keys)[1:] == display.overlaps(keys)


@given(st.integers(1, 47), st.sampled_from([0.1, 0.5, 0.97, 3]))
def test_a_change_of_brightness_is_found_wherever_it_comes(at, gain):
    planes, gains = np.tile([100.0, 200, 400], 16), np.where(np.arange(48) < at, 1, gain)
    found = brightness(planes * gains, (np.arange(48) // 3 % 4).tolist(), period=12, sample_ps=0)
    assert np.allclose(found / found[0], gains)


def test_one_long_row_is_no_change_of_brightness():
    lengths = np.where(np.arange(40) == 18, 500.0, 100)
    assert (brightness(lengths, list(range(4)) * 10, period=4, sample_ps=0) == 1).all()
