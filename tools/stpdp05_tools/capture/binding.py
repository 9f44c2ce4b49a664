"""Choosing which of a file's signals is which pin."""

import re
from collections.abc import Callable, Mapping, Sequence
from itertools import combinations
from operator import attrgetter

from stpdp05 import pins
from stpdp05.binding import names
from stpdp05.binding.candidates import SEPARATORS, Needs, Net
from stpdp05.binding.conduct import Conduct
from stpdp05.binding.guess import Ambiguous, Guesser, NotFound
from stpdp05.binding.spelling import Speller
from stpdp05.errors import InputError, not_one_of
from stpdp05.parts.datasheet import Profile
from stpdp05.traffic.rows import ADDRESS, REGISTER_PINS, ROW_PINS
from stpdp05.traffic.wiring import LANE_PINS

from .base import Capture, Signal, Source
from .conduct import conduct_of

_LISTED, _WIDEST = 60, 1 << 16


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


def _pin_called(name: str, profile: Profile) -> str:
    for pin in pins.BY_NAME:
        if names.plain(name) in names.usual_names(pin, has_green_enable=bool(profile.colour_orders)):
            return pin
    return name


class Binder(Speller[Source]):
    """`reopen` gives the same dump anew. That is for a first look at signals whose names do not decide."""

    def __init__(self, signals: Sequence[Signal], reopen: Callable[[], Capture] | None) -> None:
        self.signals, self._reopen = signals, reopen
        #: What the verdict must say about the guesses.
        self.doubts: list[str] = []
        self.notes: list[str] = []

    def has(self, name: str) -> bool:
        return bool(_named(self.signals, name, lambda each: each.as_piece()[0]))

    def bind(self, profile: Profile, given: Mapping[str, str], needs: Needs) -> dict[str, list[Source]]:
        """The wires of each pin. If any are `given`, the optional pins are exactly those, and a panel's rows.

        An oscilloscope has few channels, so there only CLK is required.
        """
        chosen = {pin: self.wires(name) for pin, name in given.items()}
        for pin, name in given.items():
            if len(chosen[pin]) > 1 and pin not in (*LANE_PINS, *ROW_PINS):
                raise InputError(f"{name!r} must name one bit of {self._as_vector(chosen[pin])}")
        missing = [pin for pin in self._pins_to_find(profile, bool(chosen)) if pin not in chosen]
        if needs.rows > 1 and not {*ROW_PINS, *REGISTER_PINS} & set(chosen):
            missing.append(ADDRESS)
        if missing:
            chosen |= self._guess(
                missing, needs, [source.signal for own in chosen.values() for source in own]
            )
        try:
            _refuse_bad_wiring(chosen)
        except InputError as error:
            raise InputError(". ".join([str(error), *self.notes])) from None
        return {pin: chosen[pin] for pin in _valid_pins(profile) if pin in chosen}

    def _pins_to_find(self, profile: Profile, some_are_given: bool) -> Sequence[str]:
        return pins.REQUIRED if some_are_given else profile.pin_names

    def contents(self) -> str:
        return f"the file has {listing(self.signals)}"

    def named_like(self, pin: str) -> list[Signal]:
        nets = self._nets(taken=())
        return [nets[each.nets[0]] for each in Guesser(list(nets), Needs()).candidates(pin)]

    def _nets(self, taken: Sequence[Signal]) -> dict[Net, Signal]:
        """A MISO or a serial output in a file is seldom this chain's SDO, and would raise false alarms."""
        keys, other_names = {signal.key for signal in taken}, names.USUAL_NAMES["sdo"][1:]
        return {
            Net(signal.path, signal.width, signal.key, signal.direction): signal
            for signal in self.signals
            if signal.key not in keys and not names.plain(signal.path).endswith(other_names)
        }

    def _guess(self, wanted: list[str], needs: Needs, taken: list[Signal]) -> dict[str, list[Source]]:
        nets = self._nets(taken)

        def observe(some: Sequence[Net]) -> dict[Net, Conduct]:
            assert self._reopen is not None
            return dict(zip(some, conduct_of(self._reopen(), [nets[net] for net in some]), strict=True))

        guesser = Guesser(list(nets), needs, observer=observe if self._reopen else None)
        if any(signal.is_analog for signal in taken or self.signals):
            wanted = [pin for pin in wanted if pin == "clk" or guesser.candidates(pin)]
        try:
            chosen = guesser.guess(wanted)
        except NotFound as error:
            others = listing(self.signals, [nets[net] for net in error.passed_over])
            but = f" ({others} looks like the design's own input)" if error.passed_over else ""
            but += " with one prefix and scope" if error.apart else ""
            raise InputError(
                f"{error} by their usual names{but}; {self._advice(error.missing, needs)}"
            ) from None
        except Ambiguous as error:
            rivals = listing(self.signals, [nets[net] for net in error.nets])
            raise InputError(f"{error} between {rivals}; {self._advice([error.pin], needs)}") from None
        outermost = min((_depth(signal) for signal in self.signals), default=0)
        if "le" in chosen and _depth(nets[chosen["le"].nets[0]]) > outermost:
            scope = chosen["le"].nets[0].path[: len(chosen["le"].group.scope) - 1]
            self.doubts.append(f"the way from {scope} to the design's own pins")
        self.doubts += guesser.doubts
        return {
            pin: [Source(nets[net], net.width - 1 - bit) for net, bit in each.bits]
            for pin, each in chosen.items()
        }

    def _advice(self, unsettled: Sequence[str], needs: Needs) -> str:
        example = (
            "clk=CK,sdi=R1,G1,B1,R2,G2,B2,le=LT,oe_n=EN,row=A,B"
            if needs.lanes == 6
            else "clk=A,sdi=B,le=C,oe_n=D"
        )
        return f"give --pins {example}; {self.contents()}"

    def bits_of(self, name: str) -> dict[int, Source]:
        """Those of a signal, of a vector that comes in pieces, or of the signal with that number."""
        signals = self.signals
        found = (
            _named(signals, name, attrgetter("path"))
            or _named(signals, name, lambda each: each.as_piece()[0])
            or [each for each in signals if each.heading and names.plain(each.heading) == names.plain(name)]
            or _named(signals, name, lambda each: each.path.partition(" (")[0])
        )
        if (number := re.fullmatch("#?([0-9]{1,9})", name)) and 1 <= int(number[1]) <= len(signals):
            numbered = signals[int(number[1]) - 1]
            found = found or [numbered]
            self._tell_name_from_number(name, found[0], numbered)
        bits = _bits_by_index(found)
        if len(found) <= 1:
            return bits
        if len({each.as_piece()[0] for each in found}) == 1 and len(bits) == sum(
            each.width for each in found
        ):
            return dict(sorted(bits.items()))
        # A port and the wire on it are one signal, which some simulators dump twice.
        if self._reopen and len({each.fingerprint for each in conduct_of(self._reopen(), found)}) == 1:
            return _bits_by_index([min(found, key=_depth)])
        raise InputError(
            f"{name!r} is ambiguous; give the whole path or the number of one of {listing(signals, found)}"
        )

    def _tell_name_from_number(self, text: str, taken: Signal, numbered: Signal) -> None:
        """`2` may be the second column, or a channel that is called 2 or CH2."""
        with_that_number = re.compile(rf"(ch|channel|c|d|digital)?0*{text}")
        if text.startswith("#") or with_that_number.fullmatch(names.plain(numbered.path)):
            return
        namesakes = [each for each in self.signals if with_that_number.fullmatch(names.plain(each.path))]
        are_numbered = all(each.path.isdecimal() for each in self.signals)
        if namesakes or are_numbered:
            other = [numbered] if taken is not numbered else namesakes
            but = f", and not {listing(self.signals, other)}" if other else ", since no signal has that name"
            chosen = listing(self.signals, [taken])
            self.notes.append(f"In --pins, {text} is taken for {chosen}{but}. A # marks a column's number.")

    def inverted(self, wire: Source) -> Source:
        return wire._replace(is_inverted=not wire.is_inverted)

    def no_such_signal(self, name: str) -> InputError:
        return InputError(f"no signal is called {name!r}; {self.contents()}")

    def no_such_bits(self, name: str, bits: dict[int, Source]) -> InputError:
        return InputError(f"{name!r} must name one bit or more of {self._as_vector(list(bits.values()))}")

    def _as_vector(self, sources: list[Source]) -> str:
        named = listing(self.signals, [source.signal for source in sources])
        return f"{named}, as in {label(self.signals, sources[0])}"


def _depth(signal: Signal) -> int:
    return sum(map(signal.path.count, SEPARATORS))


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


def _named(signals: Sequence[Signal], name: str, path_of: Callable[[Signal], str]) -> list[Signal]:
    """The closest kind of match that has any: whole path, end of path, then both in any case."""
    for fold in (str, lambda text: " ".join(text.casefold().split())):
        wanted = fold(name)
        ends = tuple(separator + wanted for separator in SEPARATORS)
        whole = [each for each in signals if fold(path_of(each)) == wanted]
        if found := whole or [each for each in signals if fold(path_of(each)).endswith(ends)]:
            return list({each.key: each for each in reversed(found)}.values())
    return []


def _bits_by_index(pieces: list[Signal]) -> dict[int, Source]:
    if (width := sum(piece.width for piece in pieces)) > _WIDEST:
        raise InputError(f"{pieces[0].path[:60]!r} has {width} bits, which is past the limit of {_WIDEST}")
    return {
        piece.as_piece()[1][place]: Source(piece, place)
        for piece in pieces
        for place in reversed(range(piece.width))
    }
