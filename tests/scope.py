"""What an oscilloscope would record of a host's pins."""

import numpy as np

from stpdp05.pins import BY_NAME

NS = 1000


def sampled(rows, names, period_ps=NS, edge_ps=4 * NS, high=3.3, low=0.0):
    """The times, and a line of volts for each pin. Each edge is a straight line, with its middle on time."""
    times = np.arange(0, rows[-1][0], period_ps)
    volts = []
    for name in names:
        levels = [(time, high if level & BY_NAME[name] else low) for time, level, _ in rows]
        corners = [levels[0]]
        for time, level in levels:
            if level != corners[-1][1]:
                corners += [(time - edge_ps // 2, corners[-1][1]), (time + edge_ps // 2, level)]
        volts.append(np.interp(times, *zip(*corners, strict=True)))
    return times, np.array(volts)


def through_a_converter(volts, sigma=0.03, step=0.04, seed=1):
    return step * np.round((volts + np.random.default_rng(seed).normal(0, sigma, volts.shape)) / step)


def with_ringing(volts, height, period=12, decay=10):
    """After each edge it swings past its level by about `height` times the step. Times are in samples."""
    after = np.arange(20 * decay)
    response = height * np.exp(-after / decay) * np.sin(2 * np.pi * after / period)
    return volts + np.convolve(np.diff(volts, prepend=volts[0]), response)[: len(volts)]
