"""Quantities as engineers type and read them."""

import math
import re
from collections.abc import Iterable
from fractions import Fraction
from itertools import groupby

from .errors import InputError

PS_PER_SECOND = 10**12
#: About 13 days, and far from the limit of 64-bit sums.
MAX_TIME_PS = 1 << 60

_POWERS = {"f": -15, "p": -12, "n": -9, "u": -6, "µ": -6, "μ": -6, "m": -3, "": 0}
_POWERS |= {"k": 3, "K": 3, "M": 6, "G": 9}
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d\d?)?"
_LONGEST_TEXT = 64
_SPELLINGS = {"V": "v", "A": "a", "ohm": "ohms?|Ω|Ω|r", "Hz": "hz|sa?/s|sps", "s": "s|secs?", "C": "°?c"}
_EXAMPLES = {
    "V": "3.3, 3V3 or 3.3V",
    "A": "20mA or 0.02A",
    "ohm": "976, 1k or 4k7",
    "Hz": "30MHz or 500k",
    "s": "20ns, 1.5us or 9.99ms",
    "C": "25 or 85C",
}


def parse(text: str, unit: str, bare: Fraction | int | None = 1) -> Fraction:
    """Read `text` as an exact number of `unit`. A number alone counts `bare` units; None refuses it."""
    compact = "".join(text.split())
    symbol = f"(?i:{_SPELLINGS[unit]})"
    # In 3V3 and 4k7, the letter stands in the place of the decimal point.
    infix = re.fullmatch(rf"(?P<whole>\d+)(?P<letter>[kKM]|{symbol})(?P<decimals>\d+){symbol}?", compact)
    if infix and unit in ("V", "ohm"):
        compact = f"{infix['whole']}.{infix['decimals']}{infix['letter']}"
    match = re.fullmatch(
        f"(?P<number>{_NUMBER})(?P<prefix>[{''.join(_POWERS)}]?)(?P<symbol>{symbol})?", compact
    )
    if match and len(compact) < _LONGEST_TEXT:
        number = Fraction(match["number"])
        if match["prefix"] or match["symbol"]:
            # Nobody clocks these chips in millihertz: "30mhz" is megahertz.
            prefix = "M" if (unit, match["prefix"]) == ("Hz", "m") else match["prefix"]
            return number * Fraction(10) ** _POWERS[prefix]
        if bare is not None or number == 0:
            return number * (bare or 1)
    raise InputError(f"cannot read {text!r}: write it like {_EXAMPLES[unit]}")


def parse_ps(text: str) -> int:
    return round(parse(text, "s", bare=None) * PS_PER_SECOND)


def period_ps(hertz: float | Fraction) -> int:
    """The shortest whole period that is no faster than `hertz`."""
    return math.ceil(PS_PER_SECOND / Fraction(hertz))


def show_time(ps: int) -> str:
    """Every digit is kept: a miss of 1 ps must be visible."""
    if abs(ps) >= 10**9:
        unit, decimals = "ms", 9
    elif abs(ps) >= 10**6:
        unit, decimals = "us", 6
    else:
        unit, decimals = "ns", 3
    whole, fraction = divmod(abs(ps), 10**decimals)
    number = f"{whole}.{fraction:0{decimals}}".rstrip("0").rstrip(".")
    return f"-{number} {unit}" if ps < 0 else f"{number} {unit}"


def show_rate(hertz: float) -> str:
    for name, scale in (("GHz", 1e9), ("MHz", 1e6), ("kHz", 1e3)):
        if hertz >= scale:
            return f"{hertz / scale:.4g} {name}"
    return f"{hertz:.4g} Hz"


def show_highest_rate(hertz: int) -> str:
    """As `show_rate`, but rounded down: a user who types in the figure must still be within the limit."""
    hidden_digits = max(len(str(hertz)) - 4, 0)
    return show_rate(hertz - hertz % 10**hidden_digits)


def show_numbers(numbers: Iterable[int]) -> str:
    """Such as "0 to 3, 7"."""
    runs = [list(run) for _, run in groupby(enumerate(sorted(numbers)), lambda each: each[1] - each[0])]
    return ", ".join(f"{run[0][1]} to {run[-1][1]}" if run[1:] else str(run[0][1]) for run in runs)


def counted(count: int, thing: str) -> str:
    """Such as "1 warning" or "2 warnings"."""
    return f"{count} {thing}" if count == 1 else f"{count} {thing}s"
