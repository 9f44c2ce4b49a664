"""Choosing which of a file's signals is which pin."""

import re
from collections.abc import Callable, Mapping, Sequence
from itertools import combinations
from operator import attrgetter
from typing import NamedTuple

from stpdp05 import pins
from stpdp05.errors import InputError, not_one_of
from stpdp05.parts.datasheet import Profile
from stpdp05.traffic.rows import REGISTER_PINS, ROW_PINS
from stpdp05.traffic.wiring import LANE_PINS

from .base import Signal, Source

_LISTED, _WIDEST = 60, 1 << 16
#: What stands between scopes: in a dump, in Vivado and in Quartus.
_SEPARATORS = "./|"


def given_pins(text: str | None, profile: Profile) -> dict[str, str]:
    """What `--pins` gives for each pin."""
    given: dict[str, str] = {}
    for item in filter(str.strip, re.split(r",(?=\s*[\w-]+\s*=)", (text or "").strip(" ,"))):
        pin, equals, name = (part.strip() for part in item.partition("="))
        pin = _pin_called(pin, profile)
        if not equals or not name:
            raise InputError(f"cannot read --pins {item!r}: write it like clk=A,sdi=B,le=C,oe_n=D")
        if pin not in _valid_pins(profile):
            raise not_one_of("pin", pin, _valid_pins(profile))
        if pin in given:
            raise InputError(f"--pins names {pin} twice")
        given[pin] = name
    return given


def _valid_pins(profile: Profile) -> tuple[str, ...]:
    return (*profile.pin_names, *ROW_PINS, *REGISTER_PINS)


def has(signals: Sequence[Signal], name: str) -> bool:
    return bool(_named(signals, name, lambda each: each.as_piece()[0]))


def bind(
    signals: Sequence[Signal], profile: Profile, given: Mapping[str, str], lanes: int = 1
) -> dict[str, list[Source]]:
    """The wires of each pin. If any are `given`, the optional pins are exactly those.

    A guessed `sdi` has so many `lanes`. An oscilloscope has few channels, so there only CLK is required.
    """
    chosen = {pin: _resolve_list(signals, name) for pin, name in given.items()}
    for pin, name in given.items():
        if len(chosen[pin]) > 1 and pin not in (*LANE_PINS, *ROW_PINS):
            raise InputError(f"{name!r} must name one bit of {_as_vector(signals, chosen[pin])}")
    missing = [pin for pin in (pins.REQUIRED if chosen else profile.pin_names) if pin not in chosen]
    given_signals = [source.signal for sources in chosen.values() for source in sources]
    if any(signal.is_analog for signal in given_signals or signals):
        missing = [
            pin for pin in missing if pin == "clk" or candidates(signals, pin, width=_width(pin, lanes))
        ]
    if set(missing) & set(pins.REQUIRED):
        chosen |= _guess(signals, missing, lanes)
    _refuse_bad_wiring(chosen)
    return {pin: chosen[pin] for pin in _valid_pins(profile) if pin in chosen}


def _width(pin: str, lanes: int) -> int:
    return lanes if pin in LANE_PINS else 1


def _refuse_bad_wiring(chosen: dict[str, list[Source]]) -> None:
    wires = [
        (pin, (source.signal.key, source.place)) for pin, sources in chosen.items() for source in sources
    ]
    required = [{wire for pin, wire in wires if pin == name} for name in pins.REQUIRED]
    if any(one & other for one, other in combinations(required, 2)):
        raise InputError("clk, sdi and le must be three different signals")
    pins.refuse_shared_signals(wires)
    if "sdo" in chosen and len(chosen["sdo"]) != (lanes := len(chosen.get("sdi", ()))):
        raise InputError(f"sdi has {lanes} lanes and sdo has {len(chosen['sdo'])}")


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


def _as_vector(signals: Sequence[Signal], sources: list[Source]) -> str:
    named = listing(signals, [source.signal for source in sources])
    return f"{named}, as in {label(signals, sources[0])}"


def _named(signals: Sequence[Signal], name: str, path_of: Callable[[Signal], str]) -> list[Signal]:
    """The closest kind of match that has any: whole path, end of path, then both in any case."""
    for fold in (str, lambda text: " ".join(text.casefold().split())):
        wanted = fold(name)
        ends = tuple(separator + wanted for separator in _SEPARATORS)
        whole = [each for each in signals if fold(path_of(each)) == wanted]
        if found := whole or [each for each in signals if fold(path_of(each)).endswith(ends)]:
            return list({each.key: each for each in reversed(found)}.values())
    return []


def _resolve_list(signals: Sequence[Signal], text: str) -> list[Source]:
    """Names that are joined by commas or plus signs, from bit 0. A name may have such a sign in it, too."""
    if _named(signals, text, attrgetter("path")):
        return _resolve(signals, text)
    if text.startswith("~") and _is_bracketed(text[1:].strip()):
        return _inverted(_resolve_list(signals, text[1:].strip()))
    names = [name.strip() for name in re.split("[,+]", text[1:-1] if _is_bracketed(text) else text)]
    return [source for name in names for source in _resolve(signals, name)]


def _is_bracketed(text: str) -> bool:
    return text[:1] + text[-1:] in ("[]", "{}", "()")


def _resolve(signals: Sequence[Signal], name: str) -> list[Source]:
    """The bits of a signal, or of a vector that comes in pieces, from the right. `name` may select some."""
    selection = re.fullmatch(r"(.+?)\s*\[(-?[0-9]{1,9})(?:(?::|\.\.)(-?[0-9]{1,9}))?\]", name)
    if bits := _bits_of(signals, name):
        return list(bits.values())
    if selection and (bits := _bits_of(signals, selection[1])):
        left, right = int(selection[2]), int(selection[3] or selection[2])
        wanted = range(right, left + 1) if left >= right else range(right, left - 1, -1)
        if not all(index in bits for index in wanted):
            raise InputError(
                f"{name!r} must name one bit or more of {_as_vector(signals, list(bits.values()))}"
            )
        return [bits[index] for index in wanted]
    if (number := re.fullmatch("#?([0-9]{1,9})", name)) and 1 <= int(number[1]) <= len(signals):
        return list(_bits_by_index([signals[int(number[1]) - 1]]).values())
    if name.startswith("~"):
        return _inverted(_resolve(signals, name[1:].strip()))
    raise InputError(f"no signal is called {name!r}; the file has {listing(signals)}")


def _inverted(sources: list[Source]) -> list[Source]:
    return [source._replace(is_inverted=not source.is_inverted) for source in sources]


def _bits_of(signals: Sequence[Signal], name: str) -> dict[int, Source]:
    found = _named(signals, name, attrgetter("path")) or _named(
        signals, name, lambda each: each.as_piece()[0]
    )
    bits = _bits_by_index(found)
    are_pieces = len({each.as_piece()[0] for each in found}) == 1 and len(bits) == sum(
        each.width for each in found
    )
    if len(found) > 1 and not are_pieces:
        raise InputError(
            f"{name!r} is ambiguous; give the whole path or the number of one of {listing(signals, found)}"
        )
    return bits if len(found) == 1 else dict(sorted(bits.items()))


def _bits_by_index(pieces: list[Signal]) -> dict[int, Source]:
    if (width := sum(piece.width for piece in pieces)) > _WIDEST:
        raise InputError(f"{pieces[0].path[:60]!r} has {width} bits, which is past the limit of {_WIDEST}")
    return {
        piece.as_piece()[1][place]: Source(piece, place)
        for piece in pieces
        for place in reversed(range(piece.width))
    }


class Candidate(NamedTuple):
    """A signal with one of a pin's usual names."""

    signal: Signal
    #: Its scope, and what else stands before that name.
    prefix: str
    is_rare: bool


def candidates(
    signals: Sequence[Signal], pin: str, has_green_enable: bool = False, width: int = 1
) -> list[Candidate]:
    usual = pins.usual_names(pin, has_green_enable)
    found = []
    for signal in signals:
        for split in re.finditer(f"^|[_{_SEPARATORS}]", signal.path):
            prefix, name = signal.path[: split.end()].lower(), signal.path[split.end() :]
            if signal.width == width and not set(name) & set(_SEPARATORS) and pins.plain(name) in usual:
                found.append(Candidate(signal, prefix, pins.is_rare(pin, name)))
    # In a capture, a MISO or a serial output is seldom this chain's SDO, and would raise false alarms.
    return [each for each in found if pin != "sdo" or pins.plain(each.signal.path).endswith("sdo")]


def _guess(signals: Sequence[Signal], wanted: Sequence[str], lanes: int) -> dict[str, list[Source]]:
    """The required pins must share a scope and a prefix, and only one such set may exist."""
    has_green_enable = "oe_g_n" in wanted and bool(candidates(signals, "oe_g_n"))
    found = {pin: candidates(signals, pin, has_green_enable, _width(pin, lanes)) for pin in wanted}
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
            chosen[pin] = list(_bits_by_index(distinct).values())
    return chosen


def _shared_prefixes(candidates_by_pin: list[list[Candidate]]) -> set[str]:
    return set.intersection(*({each.prefix for each in options} for options in candidates_by_pin))
