"""A program with every burst spelled out."""

from typing import NamedTuple

import numpy as np

from .. import pins
from .stimulus import ARGUMENT_AT, BURST, HIGH, HOLD, KIND_AT, PERIOD, SAMPLE, Program
from .trace import Bools, Ints, held, preceded


class Waveform(NamedTuple):
    """One row for each step: sample SDO if asked, set the pins, then wait."""

    sample: Bools
    level: Ints
    wait: Ints

    @property
    def time(self) -> Ints:
        """When each row begins."""
        return preceded(0, np.cumsum(self.wait))[:-1]


def waveform(program: Program) -> Waveform:
    words = np.array(program.words, np.uint64)
    kind, argument, value = (
        field.astype(np.int64)
        for field in (words >> KIND_AT, words >> ARGUMENT_AT & pins.INPUTS, words & (1 << ARGUMENT_AT) - 1)
    )
    steps, bursts = kind <= SAMPLE, kind == BURST
    high, hold, period = (held(value, kind == each, 0)[bursts] for each in (HIGH, HOLD, PERIOD))
    rest = held(argument, steps, 0)[bursts] & ~(pins.CLK | pins.SDI)

    # Each clock is three rows: CLK rises; the earlier of its fall and SDI's move; the later.
    clocks = argument[bursts]
    done = np.arange(clocks.sum()) - np.repeat(np.cumsum(clocks) - clocks, clocks)
    pair = np.repeat(value[bursts], clocks) >> ARGUMENT_AT - 2 - done
    before, after = (np.repeat(rest, clocks) | (bit & 1) * pins.SDI for bit in (pair >> 1, pair))
    between = np.where(np.repeat(high < hold, clocks), before, after | pins.CLK)
    waits = np.column_stack((np.minimum(high, hold), abs(high - hold), period - np.maximum(high, hold)))

    is_step = np.repeat(steps, steps + 3 * argument * bursts)
    sample, level, wait = (np.zeros(len(is_step), type) for type in (bool, np.int64, np.int64))
    sample[is_step], level[is_step], wait[is_step] = kind[steps] == SAMPLE, argument[steps], value[steps]
    level[~is_step] = np.column_stack((before | pins.CLK, between, after)).ravel()
    wait[~is_step] = np.repeat(waits, clocks, axis=0).ravel()
    kept = np.flatnonzero(is_step | (wait > 0))
    return Waveform(sample[kept], level[kept], wait[kept])
