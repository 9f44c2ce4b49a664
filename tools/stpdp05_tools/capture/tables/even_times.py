"""A scope samples evenly, so times that it has printed with too few digits can be rebuilt."""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction

import numpy as np

from stpdp05 import units
from stpdp05.errors import InputError
from stpdp05.traffic.trace import Ints

from ..base import EvenTimes
from ..time_base import to_ps
from .times import Times

#: That of a detection's window. No rule has a longer one.
_LONGEST_LIMIT_PS = 1_000_000
#: So many steps of the last digit tell the period to a twentieth.
_FEWEST_STEPS = 20


def even_times(
    read: Callable[[], Iterable[Ints]],
    printed: Times,
    rate: Fraction | None,
    claimed: Fraction | None,
) -> EvenTimes | None:
    """The straight line through all the printed times, if none is further from it than its last digit.

    The user's `rate` gives its slope, if there is one. The file's `claimed` one does if the times cannot.
    """
    count, first, last, total, moment = 0, 0, 0, 0.0, 0.0
    for times in read():
        printed.follow(times)
        first, last = first if count else int(times[0]), int(times[-1])
        since_first = (times - first).astype(float)
        total += float(since_first.sum())
        moment += float(since_first @ np.arange(count, count + len(times)))
        count += len(times)
    # Some scopes work in single precision, and print more digits than that has.
    middle, digit = (count - 1) / 2, max(printed.digit_ps, max(abs(first), abs(last)) >> 22)
    if rate := rate or (claimed if last - first < _FEWEST_STEPS * digit else None):
        step_ps, error_ps = float(units.PS_PER_SECOND / rate), 0
    elif last - first >= _FEWEST_STEPS * digit:
        step_ps = (moment - middle * total) / (count * (count**2 - 1) / 12)
        error_ps = math.ceil(digit * min(_LONGEST_LIMIT_PS / (last - first), 1))
        if step_ps >= 1 and abs((usual_ps := _usual_step(step_ps)) - step_ps) * count < digit / 2:
            step_ps, error_ps = usual_ps, 0
    else:
        raise InputError(
            "its times have too few digits to tell the sample rate; if its rows are even samples, give"
            " that, as in --sample-rate 1GHz; or else export it with more digits"
        )
    step = Fraction(step_ps).limit_denominator()
    line, done = EvenTimes(first + round(total / count - middle * step_ps), step, error_ps), 0
    for times in read():
        on_the_line = line.start_ps + to_ps(np.arange(done, done + len(times)), step)
        if step < 1 or np.abs(times - on_the_line).max() > digit:
            return None
        done += len(times)
    return line


def _usual_step(step_ps: float) -> float:
    """The nearest that is a round number, or whose rate is."""
    return min(float(f"{step_ps:.2g}"), 1 / float(f"{1 / step_ps:.2g}"), key=lambda each: abs(each - step_ps))
