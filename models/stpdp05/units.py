"""Quantities as engineers type and read them."""

import re
from fractions import Fraction

from .errors import InputError

PS_PER_SECOND = 10**12

_POWERS = {"f": -15, "p": -12, "n": -9, "u": -6, "µ": -6, "μ": -6, "m": -3, "": 0}
_POWERS |= {"k": 3, "K": 3, "M": 6, "G": 9}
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
    prefix, symbol = f"[{''.join(_POWERS)}]?", f"(?i:{_SPELLINGS[unit]})"
    if unit in ("V", "ohm") and (infix := re.fullmatch(rf"(\d+)([kKM]|{symbol})(\d+){symbol}?", compact)):
        compact = f"{infix[1]}.{infix[3]}{infix[2]}"
    match = re.fullmatch(rf"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d\d?)?)({prefix})({symbol})?", compact)
    if match and len(compact) < 64:
        number = Fraction(match[1])
        if match[2] or match[3]:
            # Nobody clocks these chips in millihertz: "30mhz" is megahertz.
            power = 6 if (unit, match[2]) == ("Hz", "m") else _POWERS[match[2]]
            return number * Fraction(10) ** power
        if bare is not None or number == 0:
            return number * (bare or 1)
    raise InputError(f"cannot read {text!r}: write it like {_EXAMPLES[unit]}")


def parse_ps(text: str) -> int:
    return round(parse(text, "s", bare=None) * PS_PER_SECOND)


def period_ps(hertz: float | Fraction) -> int:
    """The shortest whole period that is no faster than `hertz`."""
    return -(-PS_PER_SECOND // Fraction(hertz))


def show_time(ps: int) -> str:
    """Every digit is kept: a miss of 1 ps must be visible."""
    name, digits = ("ms", 9) if abs(ps) >= 10**9 else ("us", 6) if abs(ps) >= 10**6 else ("ns", 3)
    whole, part = divmod(abs(ps), 10**digits)
    return f"{'-' * (ps < 0)}{whole}.{part:0{digits}}".rstrip("0").rstrip(".") + f" {name}"


def show_rate(hertz: float) -> str:
    for name, scale in (("GHz", 1e9), ("MHz", 1e6), ("kHz", 1e3)):
        if hertz >= scale:
            return f"{hertz / scale:.4g} {name}"
    return f"{hertz:.4g} Hz"


def show_highest_rate(hertz: int) -> str:
    """As `show_rate`, but rounded down: a user who types in the figure must still be within the limit."""
    hidden_digits = max(len(str(hertz)) - 4, 0)
    return show_rate(hertz - hertz % 10**hidden_digits)


def counted(count: int, thing: str) -> str:
    """Such as "1 warning" or "2 warnings"."""
    return f"{count} {thing}" if count == 1 else f"{count} {thing}s"
