"""The time column of a CSV."""

import math
import re
from collections.abc import Sequence
from datetime import UTC, datetime
from decimal import Decimal

import numpy as np

from stpdp05.errors import InputError
from stpdp05.traffic.trace import Ints

#: Powers of ten from each unit to picoseconds.
UNITS = {"s": 12, "ms": 9, "us": 6, "ns": 3, "ps": 0, "fs": -3}
_SPELLED = {
    "µs": "us",
    "μs": "us",
    "sec": "s",
    "second": "s",
    "secs": "s",
    "msec": "ms",
    "usec": "us",
    "nsec": "ns",
}
_SPELLED |= {
    f"{prefix}seconds": unit
    for prefix, unit in (("", "s"), ("milli", "ms"), ("micro", "us"), ("nano", "ns"), ("pico", "ps"))
}

_NUMBER = re.compile(r"([-+]?(?:[0-9]{1,20}\.?[0-9]{0,30}|\.[0-9]{1,30})(?:[eE][-+]?[0-9]{1,3})?)([a-zµμ]*)")
_DATED = re.compile(r"(\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d)(?:[.,]([0-9]{1,30}))? ?(Z|[-+]\d\d:?\d\d)?")
_EPOCH_SECONDS = 10**6
#: Up to this time, a float is within that error of the number that was printed.
_FLOATS_ARE_EXACT_PS, _FLOAT_ERROR_PS, _NEAR_A_HALF = 10**14, 0.04, 0.45


def unit_named(word: str) -> str | None:
    return word.lower() if word.lower() in UNITS else _SPELLED.get(word.lower())


def unit_in(heading: str) -> str | None:
    return next(filter(None, map(unit_named, reversed(re.findall(r"[^\W\d_]+", heading)))), None)


def scale_in(heading: str) -> Decimal | None:
    """How many of its unit one count of a column is, as in "Time (100 ps)". It is None if that is unclear."""
    numbers = re.findall(r"(?:(?<![^\W_])|(?<=\bx))[0-9][0-9.,^*eE+-]*", heading)
    if not numbers:
        return Decimal(1)
    scaled = re.search(
        r"(?<![/\w.,^*+-])x? ?([0-9]{1,6}(?:\.[0-9]{1,9})?(?:[eE]-?[0-9]{1,2})?) ?([^\W\d_]+)", heading
    )
    if len(numbers) == 1 and scaled and unit_named(scaled[2]):
        return Decimal(scaled[1]).normalize() or None
    return None


def _tidy(cell: str) -> str:
    return "".join(cell.split()).replace("\u2212", "-").replace(",", ".")


def is_time(cell: str) -> bool:
    number = _NUMBER.fullmatch(_tidy(cell))
    return bool(_DATED.fullmatch(cell) or (number and (not number[2] or unit_named(number[2]))))


def lacks_unit(cell: str) -> bool:
    return bool((number := _NUMBER.fullmatch(_tidy(cell))) and not number[2] and Decimal(number[1]))


def maybe_grouped(cells: Sequence[str]) -> str | None:
    """A cell such as 1.200 in a column where 950 has no decimals: the mark may well separate thousands."""
    marked = [cell for cell in cells if re.fullmatch(r"[1-9]\d{0,2}([.,]\d{3})+", cell)]
    bare = sum(bool(re.fullmatch(r"\d{1,3}", cell)) for cell in cells)
    if bare and bare + len(marked) == len(cells):
        return next((cell for cell in marked if cell.endswith("0")), None)
    return None


class Times:
    """Reads cells as picoseconds. Dates, and seconds since 1970, count from the first row.

    A cell without a unit of its own counts in steps of `scale` times `unit`.
    """

    def __init__(self, unit: str, scale: Decimal = Decimal(1)) -> None:
        self._unit, self._scale = unit, scale
        self._origin: int | None = None
        self._marks: set[str] = set()
        #: The power of ten, in ps, of the finest digit printed.
        self.finest = UNITS["s"]
        #: Whether any time so far was finer than a picosecond.
        self.rounded = False

    def read(self, cell: str) -> int:
        if number := _NUMBER.fullmatch(cell) or _NUMBER.fullmatch(_tidy(cell)):
            unit = unit_named(number[2]) if number[2] else self._unit
            if unit is None:
                raise InputError(f"the time {cell[:40]!r} has an unknown unit")
            self._marks.update(mark for mark in ".," if mark in cell)
            if len(self._marks) > 1:
                raise InputError(
                    f"the time {cell[:40]!r} is ambiguous: the column has both decimal points and commas"
                )
            value, dated = Decimal(number[1]).scaleb(UNITS[unit]) * (1 if number[2] else self._scale), False
        elif date := _DATED.fullmatch(cell):
            try:
                moment = datetime.fromisoformat(date[1] + (date[3] or "Z")).astimezone(UTC)
            except (ValueError, OverflowError):
                raise InputError(f"{cell[:40]!r} is no date") from None
            value, dated = Decimal(f"{round(moment.timestamp())}.{date[2] or ''}").scaleb(12), True
        else:
            raise InputError(f"cannot read the time {cell[:40]!r}")
        self.finest = min(self.finest, int(value.as_tuple().exponent))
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
        while self.finest > 0 and (times % 10**self.finest).any():
            self.finest -= 1
        return times
