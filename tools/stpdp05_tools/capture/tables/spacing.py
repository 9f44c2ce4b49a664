"""How finely a CSV's times are printed. A scope samples evenly, so coarse ones can be rebuilt."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction

import numpy as np

from stpdp05 import units
from stpdp05.errors import InputError
from stpdp05.traffic.trace import Ints

from ..base import EvenTimes

#: That of a detection's window. No rule has a longer one.
_LONGEST_LIMIT_PS = 1_000_000
#: So many steps of the last digit tell the period to a twentieth.
_FEWEST_STEPS = 20
#: C's `%g` prints so many digits, and leaves out the zeros at their end.
_FEWEST_UNPADDED = 6
_DECIMAL = re.compile(r"[-+\u2212]?0*([0-9]*)[.,]([0-9]*)([eE][-+]?[0-9]+)?")


class Digits:
    """Times have a fixed number of decimals, or of significant digits. Then later ones are coarser."""

    def __init__(self, cells: Sequence[str]) -> None:
        numbers = [
            match for cell in cells if (match := _DECIMAL.fullmatch(cell)) and int(f"0{match[1]}{match[2]}")
        ]
        counts = [len(f"{number[1]}{number[2]}".lstrip("0")) for number in numbers]
        self._significant: int | None = None
        if numbers and not any(number[2].endswith("0") for number in numbers):
            self._significant = max(_FEWEST_UNPADDED, *counts)
        elif numbers and all(number[3] for number in numbers):
            self._significant = min(counts)
        self._largest = 0

    def follow(self, times: Ints) -> None:
        sizes = np.abs(times)
        self._largest = max(self._largest, int(sizes.max()))
        while self._significant and self.last_ps > 1:
            if not (sizes[sizes >= 10 ** (len(str(self._largest)) - 1)] % self.last_ps).any():
                break
            self._significant += 1

    @property
    def last_ps(self) -> int:
        """The step of the last significant digit, in the largest time so far."""
        return int(10 ** max(len(str(self._largest)) - self._significant, 0)) if self._significant else 1


def even_times(
    read: Callable[[], Iterable[Ints]],
    digit_ps: Callable[[], int],
    rate: Fraction | None,
    claimed: Fraction | None,
) -> EvenTimes | None:
    """The straight line through all the printed times, if none is further from it than its last digit.

    The user's `rate` gives its slope, if there is one. The file's `claimed` one does if the times cannot.
    """
    count, first, last, total, moment = 0, 0, 0, 0.0, 0.0
    for times in read():
        first, last = first if count else int(times[0]), int(times[-1])
        since_first = (times - first).astype(float)
        total += float(since_first.sum())
        moment += float(since_first @ np.arange(count, count + len(times)))
        count += len(times)
    # Some scopes work in single precision, and print more digits than that has.
    middle, digit = (count - 1) / 2, max(digit_ps(), max(abs(first), abs(last)) >> 22)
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
    line, done = EvenTimes(first + round(total / count - middle * step_ps), step_ps, error_ps), 0
    for times in read():
        if step_ps < 1 or np.abs(times - line.of_rows(done, len(times))).max() > digit:
            return None
        done += len(times)
    return line


def _usual_step(step_ps: float) -> float:
    """The nearest that is a round number, or whose rate is."""
    return min(float(f"{step_ps:.2g}"), 1 / float(f"{1 / step_ps:.2g}"), key=lambda each: abs(each - step_ps))
