"""Choosing which of a file's signals is which pin."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from stpdp05 import pins
from stpdp05.errors import InputError, not_one_of
from stpdp05.parts.datasheet import Profile

from .base import Signal, Source

_LISTED = 60


def bind(signals: Sequence[Signal], profile: Profile, given: str | None) -> dict[str, Source]:
    """With `given`, the optional pins are exactly those that it names."""
    chosen: dict[str, Source] = {}
    for item in filter(str.strip, re.split(r",(?=\s*[\w-]+\s*=)", (given or "").strip(" ,"))):
        pin, equals, name = (part.strip() for part in item.partition("="))
        pin = _pin_called(pin, profile)
        if not equals or not name:
            raise InputError(f"cannot read --pins {item!r}: write it like clk=A,sdi=B,le=C,oe_n=D")
        if pin not in profile.pin_names:
            raise not_one_of("pin", pin, profile.pin_names)
        if pin in chosen:
            raise InputError(f"--pins names {pin} twice")
        chosen[pin] = _resolve(signals, name)
    if not set(pins.REQUIRED) <= set(chosen):
        to_guess = pins.REQUIRED if chosen else profile.pin_names
        chosen |= _guess(signals, [name for name in to_guess if name not in chosen])
    if len({(chosen[pin].signal.key, chosen[pin].place) for pin in pins.REQUIRED}) < len(pins.REQUIRED):
        raise InputError("clk, sdi and le must be three different signals")
    pins.refuse_shared_signals((pin, (source.signal.key, source.place)) for pin, source in chosen.items())
    return {pin: chosen[pin] for pin in profile.pin_names if pin in chosen}


def _pin_called(name: str, profile: Profile) -> str:
    for pin in pins.BY_NAME:
        if pins.plain(name) in pins.usual_names(pin, has_green_enable=bool(profile.colour_orders)):
            return pin
    return name


def label(signals: Sequence[Signal], source: Source) -> str:
    signal = source.signal
    name = signal.path or f"#{signals.index(signal) + 1}"
    return f"{name}[{signal.bits[source.place]}]" if len(signal.bits) > 1 else name


def listing(signals: Sequence[Signal], among: Sequence[Signal] | None = None) -> str:
    """The file's signals, or those `among` them, each with its number and its range of bits."""
    wanted, names = set(signals if among is None else among), []
    for number, signal in enumerate(signals, 1):
        if signal in wanted:
            bits = f"[{signal.bits[0]}:{signal.bits[-1]}]" if len(signal.bits) > 1 else ""
            names.append(f"#{number} {signal.path}".rstrip() + bits)
    text = ", ".join(names[:_LISTED])
    if len(names) > _LISTED:
        text += f" and {len(names) - _LISTED} more"
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text) or "no signals"


def _named(signals: Sequence[Signal], name: str) -> list[Signal]:
    """The closest kind of match that has any: whole path, end of path, then both in any case."""
    for fold in (str, lambda text: " ".join(text.casefold().split())):
        wanted = fold(name)
        whole = [each for each in signals if fold(each.path) == wanted]
        if found := whole or [each for each in signals if fold(each.path).endswith(f".{wanted}")]:
            return list({each.key: each for each in reversed(found)}.values())
    return []


def _resolve(signals: Sequence[Signal], name: str) -> Source:
    found, bit = _named(signals, name), None
    if not found and (indexed := re.fullmatch(r"(.+?)\s*\[(-?[0-9]{1,9})\]", name)):
        found, bit = _named(signals, indexed[1]), int(indexed[2])
    if not found and (number := re.fullmatch("#?([0-9]{1,9})", name)) and 1 <= int(number[1]) <= len(signals):
        found = [signals[int(number[1]) - 1]]
    if not found:
        raise InputError(f"no signal is called {name!r}; the file has {listing(signals)}")
    if len(found) > 1:
        raise InputError(
            f"{name!r} is ambiguous; give the whole path or the number of one of {listing(signals, found)}"
        )
    [signal] = found
    if (len(signal.bits) > 1 or bit is not None) and (bit is None or bit not in signal.bits):
        raise InputError(
            f"{name!r} must name one bit of {listing(signals, found)}, as in {signal.path}[{signal.bits[-1]}]"
        )
    return Source(signal, 0 if bit is None else signal.bits.index(bit))


class Candidate(NamedTuple):
    """A signal with one of a pin's usual names."""

    signal: Signal
    #: Its scope, and what else stands before that name.
    prefix: str
    is_rare: bool


def candidates(signals: Sequence[Signal], pin: str, has_green_enable: bool = False) -> list[Candidate]:
    usual = pins.usual_names(pin, has_green_enable)
    found = []
    for signal in signals:
        for split in re.finditer(r"^|[._]", signal.path):
            prefix, name = signal.path[: split.end()].lower(), signal.path[split.end() :]
            if len(signal.bits) == 1 and "." not in name and pins.plain(name) in usual:
                found.append(Candidate(signal, prefix, pins.is_rare(pin, name)))
    # In a capture, a MISO or a serial output is seldom this chain's SDO, and would raise false alarms.
    return [each for each in found if pin != "sdo" or pins.plain(each.signal.path).endswith("sdo")]


def _guess(signals: Sequence[Signal], wanted: Sequence[str]) -> dict[str, Source]:
    """The required pins must share a scope and a prefix, and only one such set may exist."""
    has_green_enable = "oe_g_n" in wanted and bool(candidates(signals, "oe_g_n"))
    found = {pin: candidates(signals, pin, has_green_enable) for pin in wanted}
    required = [pin for pin in wanted if pin in pins.REQUIRED]
    common = _shared_prefixes([[each for each in found[pin] if not each.is_rare] for pin in required])
    prefixes = common or _shared_prefixes([found[pin] for pin in required])
    advice = f"give --pins clk=A,sdi=B,le=C,oe_n=D; the file has {listing(signals)}"
    if not prefixes:
        raise InputError(f"found no {', '.join(required)} by their usual names; {advice}")
    chosen = {}
    for pin in wanted:
        options = [each for each in found[pin] if each.prefix in prefixes]
        # Among rare names, a `clk` may well be the system clock, so it wins only among common ones.
        if common or pin != "clk":
            options = [each for each in options if not each.is_rare] or options
        distinct = list({each.signal.key: each.signal for each in reversed(options)}.values())
        if len(distinct) > 1:
            raise InputError(f"{pin} is ambiguous between {listing(signals, distinct)}; {advice}")
        if distinct:
            chosen[pin] = Source(distinct[0])
    return chosen


def _shared_prefixes(candidates_by_pin: list[list[Candidate]]) -> set[str]:
    return set.intersection(*({each.prefix for each in options} for options in candidates_by_pin))
