"""Reading option values that several commands share."""

from argparse import Namespace

from stpdp05 import Chain, units
from stpdp05.errors import InputError, not_one_of
from stpdp05.parts.chain import MAX_CHIPS


def whole(text: str, what: str, low: int, high: int) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 20 and low <= int(text) <= high):
        raise not_one_of(what, text, [f"a whole number from {low} to {high}"])
    return int(text)


def chips(text: str) -> int:
    return whole(text, "chain length", 1, MAX_CHIPS)


def volts(text: str) -> float:
    return float(units.parse(text, "V"))


def hertz(text: str) -> float:
    rate = units.parse(text, "Hz")
    if not 1 <= rate <= units.PS_PER_SECOND:
        raise InputError(f"{text!r} is out of range; valid: 1 Hz to 1000 GHz")
    return float(rate)


def time_ps(text: str) -> int:
    if abs(ps := units.parse_ps(text)) > units.MAX_TIME_PS:
        raise InputError(f"{text!r} is past the limit of 13 days")
    return ps


def chain(args: Namespace, length: int | None) -> Chain:
    return Chain(args.part, length or 1, volts(args.vdd), skew_ps=units.parse_ps(args.skew))
