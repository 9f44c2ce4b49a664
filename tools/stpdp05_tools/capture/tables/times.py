"""The times that a CSV prints: their values, and how finely they are printed."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime
from decimal import Decimal
from itertools import pairwise

import numpy as np

from stpdp05.errors import InputError
from stpdp05.traffic.trace import Ints

from .spelling import DATE, UNITS, is_time, time_in, unit_named

_EPOCH_SECONDS = 10**6
#: Up to this time, a float is within that error of the number that was printed.
_FLOATS_ARE_EXACT_PS, _FLOAT_ERROR_PS, _NEAR_A_HALF = 10**14, 0.04, 0.45
#: C's `%g` prints so many digits, and leaves out the zeros at their end.
_FEWEST_UNPADDED = 6
_DECIMAL = re.compile(r"[-+\u2212]?0*([0-9]*)[.,]([0-9]*)([eE][-+]?[0-9]+)?")


class Times:
    """Reads cells as picoseconds. Dates, and seconds since 1970, count from the first row.

    A cell without a unit of its own counts in steps of `scale` times `unit`. The `first_cells` give the
    origin and the digits, which the bulk reader does not see.
    """

    def __init__(self, first_cells: Sequence[str], unit: str, scale: Decimal = Decimal(1)) -> None:
        self._unit, self._scale = unit, scale
        self._origin: int | None = None
        self._marks: set[str] = set()
        #: The power of ten, in ps, of the finest digit printed.
        self._finest = UNITS["s"]
        #: Whether any time so far was finer than a picosecond.
        self.rounded = False
        self._digits = _Digits(first_cells)
        self.first: list[int] = []
        with suppress(InputError):  # It is reported with its line, when the rows are read.
            self.first.extend(map(self.read, filter(is_time, first_cells)))

    def follow(self, times: Ints) -> None:
        self._digits.follow(times)

    @property
    def digit_ps(self) -> int:
        """The step of the last printed digit, in the times that have been followed."""
        return max(int(10 ** max(self._finest, 0)), self._digits.last_ps)

    def read(self, cell: str) -> int:
        if number := time_in(cell):
            unit = unit_named(number[2]) if number[2] else self._unit
            if unit is None:
                raise InputError(f"the time {cell[:40]!r} has an unknown unit")
            self._marks.update(mark for mark in ".," if mark in cell)
            if len(self._marks) > 1:
                raise InputError(
                    f"the time {cell[:40]!r} is ambiguous: the column has both decimal points and commas"
                )
            value, dated = Decimal(number[1]).scaleb(UNITS[unit]) * (1 if number[2] else self._scale), False
        elif date := DATE.fullmatch(cell):
            try:
                moment = datetime.fromisoformat(date[1] + (date[3] or "Z")).astimezone(UTC)
            except (ValueError, OverflowError):
                raise InputError(f"{cell[:40]!r} is no date") from None
            value, dated = Decimal(f"{round(moment.timestamp())}.{date[2] or ''}").scaleb(12), True
        else:
            raise InputError(f"cannot read the time {cell[:40]!r}")
        self._finest = min(self._finest, int(value.as_tuple().exponent))
        if abs(value) > 10**30:
            raise InputError(f"the time {cell[:40]!r} is out of range")
        time = math.floor(value + Decimal("0.5"))
        self.rounded |= time != value
        if self._origin is None:
            self._origin = time if dated or abs(time) > _EPOCH_SECONDS * 10**12 else 0
        return time - self._origin

    def read_many(self, numbers: np.ndarray, mark: str) -> Ints | None:
        """As `read`, for bare numbers with this decimal `mark`. It is None if floats could differ."""
        exact = numbers * float(self._scale.scaleb(UNITS[self._unit]))
        if self._origin != 0 or self._marks - {mark} or not np.abs(exact).max() < _FLOATS_ARE_EXACT_PS:
            return None
        times: Ints = np.rint(exact).astype(np.int64)
        remainder = np.abs(exact - times).max()
        if remainder > _NEAR_A_HALF:
            return None
        self.rounded |= bool(remainder > _FLOAT_ERROR_PS)
        while self._finest > 0 and (times % 10**self._finest).any():
            self._finest -= 1
        return times


class _Digits:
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


def even_step(times: list[int], tolerance_ps: int) -> int:
    """It is 0 unless the times are evenly spaced."""
    steps = [later - earlier for earlier, later in pairwise(times)]
    return max(steps) if len(steps) > 2 and max(steps) - min(steps) <= tolerance_ps else 0
