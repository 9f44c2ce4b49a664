"""Reading `-P NAME=VALUE` and `-D NAME=VALUE`."""

import math
import re
from collections.abc import Mapping
from fractions import Fraction

from stpdp05.errors import InputError

from .design import Literal

_NAME = r"[A-Za-z_][A-Za-z0-9_]*"
_DIGITS = r"[0-9][0-9_]*"
_DECIMAL = re.compile(rf"[-+]?{_DIGITS}")
_AS_IN_PYTHON = re.compile(r"[-+]?0(x[0-9a-f_]+|o[0-7_]+|b[01_]+)", re.I)
_REAL = re.compile(rf"[-+]?({_DIGITS}\.?[0-9_]*|\.{_DIGITS})(e[-+]?[0-9]{{1,3}})?", re.I)
_BASED = re.compile(
    r"(?P<width>[1-9][0-9]{0,3})?'(?P<signed>s?)(?P<base>[bodh])(?P<digits>[0-9a-f][0-9a-f_]*)", re.I
)
_RADIX = {"b": 2, "o": 8, "d": 10, "h": 16}
_LONGEST_VALUE = 4000


def define(text: str) -> tuple[str, str]:
    """A macro without a value is 1, as the simulators have it."""
    match = re.fullmatch(rf"({_NAME})(?:=(.*))?", text)
    if not match:
        raise InputError(f"cannot read the macro {text!r}: write it like SIMULATION or WIDTH=16")
    return match[1], "1" if match[2] is None else match[2]


def generic(text: str) -> tuple[str, Literal]:
    """GHDL reads the value itself, by the generic's type."""
    name, value = _split(text)
    return name, Literal(value)


def parameter(text: str, defaults: Mapping[str, str]) -> tuple[str, str]:
    """Whatever reads as a number is one, and the rest is text. `defaults` are those of the top module."""
    name, value = _split(text)
    if quoted := re.fullmatch(r'"([^"\\]*)"', value):
        return name, quoted[1]
    if number := _number(value):
        return name, number
    # Verilog would take the text's characters for a number that is not zero.
    if _number(defaults.get(name, "")) or re.match(r"-?[0-9]*'", value):
        raise InputError(
            f"-P {name}: cannot read {value!r} as a number; write it like 16, -3, 0.5, 50e6 or 8'hFF, with no"
            f" X or Z. For text, write -P '{name}=\"{value}\"'"
        )
    if re.search(r'["\\]', value):
        raise InputError(f"-P {name}: text cannot have a quote or a backslash in it")
    return name, value


def whole_number(text: str) -> int | None:
    """A number in any form that a parameter may have, if it is whole."""
    match = re.fullmatch(r"(-?[0-9]+)|[0-9]+'s?h([0-9a-f]+)", _number(text) or "")
    return None if match is None else int(match[1]) if match[1] else int(match[2], 16)


def _split(text: str) -> tuple[str, str]:
    match = re.fullmatch(rf"({_NAME})=(.{{1,{_LONGEST_VALUE}}})", text)
    if not match:
        raise InputError(f"cannot read -P {text!r}: write it like CHIPS=4 or PART=stp24dp05")
    return match[1], match[2]


def _number(text: str) -> Literal | None:
    """The number in the plainest form, because each simulator reads only some forms on its command line."""
    text = text.strip()
    bare = text.replace("_", "")
    try:
        if _DECIMAL.fullmatch(text):
            return _integer(int(bare))
        if _AS_IN_PYTHON.fullmatch(text):
            return _integer(int(bare, 0))
        if _REAL.fullmatch(text):
            # 50e6 is meant as a count, and an untyped parameter would turn into a real with it.
            is_whole = "." not in text and Fraction(bare).denominator == 1
            return _integer(int(Fraction(bare))) if is_whole else _real(float(bare))
        if based := _BASED.fullmatch(text):
            value = int(based["digits"].replace("_", ""), _RADIX[based["base"].lower()])
            width = int(based["width"] or max(32, value.bit_length()))
            fits = value.bit_length() <= width
            return Literal(f"{width}'{based['signed'].lower()}h{value:x}") if fits else None
    except ValueError:
        pass  # Such as a 2 in a binary number.
    return None


def _integer(value: int) -> Literal:
    """Without a width, a number has only 32 bits."""
    if -(2**31) < value < 2**31:
        return Literal(value)
    width = max(64, value.bit_length() + 1)
    return Literal(f"{width}'sh{value % 2**width:x}")


def _real(value: float) -> Literal | None:
    return Literal(f"{value:.17e}") if math.isfinite(value) else None
