"""The unit of a CSV's times. Where it is in doubt, the user is asked."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

from stpdp05 import units
from stpdp05.errors import InputError, not_one_of

from .spelling import UNITS, is_time, time_in, unit_in, unit_named
from .times import Times, even_step

#: Rows this far apart in "seconds" are more likely in another unit.
_IMPLAUSIBLE_GAP_PS = 10**10
#: Rows that are closer would be under a nanosecond apart in any other unit.
_SURELY_SECONDS_PS = 10**6
#: Rows that would be so many samples apart are in another unit too.
_IMPLAUSIBLE_SAMPLES = 999
_NAMED_UNIT = r"(?:(?:time|horizontal) units?|times? in)\W+([munp]s|(?:milli|micro|nano)seconds)\b"


def stated_unit(cells: Sequence[str], heading: str, given: str | None) -> tuple[str | None, Decimal]:
    """The unit that the user has `given`, or else the heading's, and how many of it one count is."""
    if grouped := _maybe_grouped(cells):
        raise InputError(
            f"the mark in the time {grouped!r} may be for decimals or thousands; save it without grouping"
        )
    if given is not None:
        unit, scale = unit_in(given), scale_in(given)
        if not unit or not scale or not unit_named(given.lstrip("0123456789. ")):
            raise not_one_of("time unit", given, [*UNITS, "or a multiple such as 100ps"])
        return unit, scale
    if (scale := scale_in(heading)) is None:
        raise InputError(
            f"cannot tell the unit from the heading {heading[:60]!r}; give --time-unit, such as 100ps"
        )
    return unit_in(heading), scale


def lacks_unit(cell: str) -> bool:
    return bool((number := time_in(cell)) and not number[2] and Decimal(number[1]))


def are_surely_seconds(cells: Sequence[str], settings: str, rate: Fraction | None) -> bool:
    """For times without a unit. It refuses them if the sample `rate`, `settings` or gaps gainsay that."""
    times = sorted({Times([], "s").read(cell) for cell in cells if is_time(cell)})
    closest = min((later - earlier for earlier, later in pairwise(times)), default=0)
    step_ps = even_step(times, closest // 10)
    samples_apart = step_ps * (rate or 0) / units.PS_PER_SECOND
    if samples_apart >= _IMPLAUSIBLE_SAMPLES:
        likely = _likely_unit(samples_apart, are_counts=step_ps == units.PS_PER_SECOND)
        raise InputError(
            f"in seconds, its rows would be {units.show_time(step_ps)} apart, which does not fit its"
            f" sample rate; give --time-unit, which seems to be {likely}"
        )
    if not samples_apart and (named := re.search(_NAMED_UNIT, settings, re.I)):
        raise InputError(
            f"its settings name the unit {named[1]}, and its times none; give --time-unit"
            f" {named[1]}, or --time-unit s if that is only the screen's"
        )
    if closest >= _IMPLAUSIBLE_GAP_PS or any(re.search("[a-df-zµμ]", cell) for cell in cells):
        raise InputError(
            f"the time {next(filter(lacks_unit, cells))!r} has no unit; give --time-unit, or --sample-rate"
            " and the heading 'sample'"
        )
    return samples_apart > 0 or closest < _SURELY_SECONDS_PS


def _likely_unit(samples_apart: Fraction | float, are_counts: bool) -> str:
    """Times that go 0, 1, 2 count samples."""
    if are_counts:
        return f"{float(10**9 / samples_apart):.6g}ns"
    return ("ms", "us", "ns", "ps")[min(round(math.log10(samples_apart) / 3), 4) - 1]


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


def _maybe_grouped(cells: Sequence[str]) -> str | None:
    """A cell such as 1.200 in a column where 950 has no decimals: the mark may well separate thousands."""
    marked = [cell for cell in cells if re.fullmatch(r"[1-9]\d{0,2}([.,]\d{3})+", cell)]
    bare = sum(bool(re.fullmatch(r"\d{1,3}", cell)) for cell in cells)
    if bare and bare + len(marked) == len(cells):
        return next((cell for cell in marked if cell.endswith("0")), None)
    return None
