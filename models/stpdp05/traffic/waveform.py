"""A host's program with every burst spelled out.

tests/models/traffic/test_stimulus.py states plainly where each of its edges must be.
"""

from typing import NamedTuple

import numpy as np

from .. import pins
from .stimulus import ARGUMENT_AT, BURST, BURST_BITS, HIGH, HOLD, KIND_AT, PERIOD, SAMPLE, STEP, Program
from .trace import Bools, Ints, held, preceded

_ROWS_FOR_A_CLOCK = 3


class Waveform(NamedTuple):
    """One row for each step: sample SDO if asked, set the pins, and then wait."""

    sample: Bools
    level: Ints
    wait: Ints

    @property
    def time(self) -> Ints:
        """When each row begins."""
        return preceded(0, np.cumsum(self.wait))[:-1]


class _Instructions(NamedTuple):
    """The three fields of each word of a program."""

    kind: Ints
    argument: Ints
    value: Ints


def waveform(program: Program) -> Waveform:
    """A step gives one row, and each clock of a burst gives three. Both kinds are then put in order."""
    words = _unpack(program)
    is_step, is_burst = (words.kind == STEP) | (words.kind == SAMPLE), words.kind == BURST
    row_counts = np.where(is_step, 1, np.where(is_burst, _ROWS_FOR_A_CLOCK * words.argument, 0))
    from_step = np.repeat(is_step, row_counts)

    rows = Waveform(
        np.zeros_like(from_step), np.zeros(len(from_step), np.int64), np.zeros(len(from_step), np.int64)
    )
    rows.sample[from_step] = words.kind[is_step] == SAMPLE
    rows.level[from_step], rows.wait[from_step] = words.argument[is_step], words.value[is_step]
    rows.level[~from_step], rows.wait[~from_step] = _clock_rows(words, is_step, is_burst)
    # Where SDI moves as CLK falls, a clock's middle row takes no time.
    kept = np.flatnonzero(from_step | (rows.wait > 0))
    return Waveform(rows.sample[kept], rows.level[kept], rows.wait[kept])


def _unpack(program: Program) -> _Instructions:
    words = np.array(program.words, np.uint64)
    kind, argument, value = words >> KIND_AT, (words >> ARGUMENT_AT) & pins.INPUTS, words % (1 << ARGUMENT_AT)
    return _Instructions(kind.astype(np.int64), argument.astype(np.int64), value.astype(np.int64))


def _clock_rows(words: _Instructions, is_step: Bools, is_burst: Bools) -> tuple[Ints, Ints]:
    """The levels and waits of every clock: CLK rises; then CLK falls or SDI moves; then the other."""
    clocks = words.argument[is_burst]

    def for_each_clock(of_bursts: np.ndarray) -> Ints:
        return np.repeat(of_bursts, clocks, axis=0)

    def setting(kind: int) -> Ints:
        return held(words.value, words.kind == kind, 0)[is_burst]

    high, hold, period = setting(HIGH), setting(HOLD), setting(PERIOD)
    waits = np.column_stack((np.minimum(high, hold), abs(high - hold), period - np.maximum(high, hold)))

    other_pins = for_each_clock(held(words.argument, is_step, 0)[is_burst] & ~(pins.CLK | pins.SDI))
    place_in_burst = np.arange(clocks.sum()) - for_each_clock(np.cumsum(clocks) - clocks)
    # In its two lowest bits, this has SDI at the rising edge and SDI after its move.
    bits = for_each_clock(words.value[is_burst]) >> (BURST_BITS - 1 - place_in_burst)
    with_old_bit = other_pins | ((bits >> 1) & 1) * pins.SDI
    with_new_bit = other_pins | (bits & 1) * pins.SDI
    middle = np.where(for_each_clock(high < hold), with_old_bit, with_new_bit | pins.CLK)
    levels = np.column_stack((with_old_bit | pins.CLK, middle, with_new_bit))
    return levels.ravel(), for_each_clock(waits).ravel()
