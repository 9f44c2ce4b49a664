"""A module's signals, as the user names them or as their usual names suggest."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import cocotb
from cocotb.handle import ArrayObject, HierarchyArrayObject, HierarchyObject, RealObject, StringObject

from stpdp05 import InputError
from stpdp05.binding.candidates import Direction, Needs, Net
from stpdp05.binding.guess import Ambiguous, Guesser, NotFound
from stpdp05.binding.spelling import Speller

from . import ports
from .wire import Wire

#: A signal's name or handle, or one bit of it. For `sdi` and `sdo`, a vector or a list gives several lanes.
Signal = Any

_INDEXED = re.compile(r"(.+)\[(-?[0-9]{1,9})\]")
_NO_LOGIC = (ArrayObject, HierarchyArrayObject, HierarchyObject, RealObject, StringObject)


class Signals(Speller[Wire]):
    def __init__(self, entity: Any, prefix: str | None) -> None:
        self._entity, self._prefix = entity, prefix or None
        self._children = {str(name): handle for name, handle in entity._items()}
        #: What the verdict must say about the guesses.
        self.doubts: list[str] = []

    def wires_of(self, signal: Signal) -> list[Wire]:
        """Look up a `signal`, or a list of them. A vector's bits come from the right."""
        if isinstance(signal, list | tuple):
            return [wire for each in signal for wire in self.wires_of(each)]
        if isinstance(signal, str):
            return self.wires(signal)
        if bit := _bit_of_vector(signal):
            return [bit]
        return [Wire(signal, place) for place in reversed(range(len(str(signal.value))))]

    def guess(
        self, wanted: Sequence[str], given: dict[str, list[Wire]], needs: Needs, by_direction: bool
    ) -> dict[str, list[Wire]]:
        """The wires of the `wanted` pins that can be found."""
        logic = {name: handle for name, handle in self._children.items() if is_logic(handle)}
        directions = ports.directions(self._entity, logic) if by_direction else {}
        taken = {wire.handle for wires in given.values() for wire in wires}
        nets = {
            name: Net(name, len(handle), name, directions.get(name, Direction.UNKNOWN))
            for name, handle in logic.items()
        }
        named = {wire.handle for pin in ("clk", "sdi", "le") for wire in given.get(pin, ())}
        named_nets = [nets[name] for name in nets if logic[name] in named]
        guesser = Guesser(
            [net for name, net in nets.items() if logic[name] not in taken],
            needs,
            self._prefix,
            prefers_no_prefix=True,
        )
        try:
            chosen = guesser.guess(wanted, named_nets, "oe_g_n" in given)
        except NotFound as error:
            pin = error.missing[0]
            but = f" {_names(error.passed_over)} is no output." if error.passed_over else ""
            but += " The pins' usual names are there, but with different prefixes." if error.apart else ""
            if self._prefix and not any(name.lower().startswith(self._prefix.lower()) for name in logic):
                but += f" No name begins with {self._prefix!r}, so leave the prefix out or mend it."
            raise InputError(
                f'found no signal for {pin}: pass {pin}="<name>".{but} {self.contents()}'
            ) from None
        except Ambiguous as error:
            outputs = sorted(name for name, net in nets.items() if net.direction is Direction.OUTPUT)
            listed = f". The outputs are: {', '.join(outputs)}" if outputs else ""
            raise InputError(
                f'{_names(error.nets)} could each be {error.pin}: pass {error.pin}="<name>"{listed}'
            ) from None
        self.doubts = guesser.doubts
        return {
            pin: [Wire(logic[net.path], net.width - 1 - bit) for net, bit in each.bits]
            for pin, each in chosen.items()
        }

    def has(self, name: str) -> bool:
        return self._handle(name) is not None

    def bits_of(self, name: str) -> dict[int, Wire]:
        if (handle := self._handle(name)) is None or isinstance(handle, ArrayObject):
            return {}
        width = len(str(handle.value))
        indices = list(getattr(handle, "range", ()))
        if len(indices) != width:
            indices = list(reversed(range(width)))
        return {indices[place]: Wire(handle, place) for place in reversed(range(width))}

    def _handle(self, name: str) -> Any:
        """A signal, or an element of an array. Case counts only where it must."""
        for fold in (str, str.lower):
            for full in (f"{self._prefix or ''}_{name}", name):
                if len(found := [each for each in self._children if fold(each) == fold(full)]) == 1:
                    return self._children[found[0]]
        if (indexed := _INDEXED.fullmatch(name)) and (whole := self._handle(indexed[1].strip())) is not None:
            indices = getattr(whole, "range", ())
            has_rows = isinstance(whole, ArrayObject) or len(str(whole.value)) > len(indices)
            return whole[int(indexed[2])] if has_rows and int(indexed[2]) in indices else None
        return None

    def inverted(self, wire: Wire) -> Wire:
        return wire._replace(is_inverted=not wire.is_inverted)

    def no_such_signal(self, name: str) -> InputError:
        return InputError(f"there is no signal {name!r}. {self.contents()}")

    def no_such_bits(self, name: str, bits: dict[int, Wire]) -> InputError:
        vector = next(iter(bits.values())).handle._name
        return InputError(f"{vector} has no bit {name.rpartition('[')[2].rstrip(']')}")

    def contents(self) -> str:
        return f"{self._entity._name} has: {', '.join(sorted(self._children))}"


def is_logic(handle: Any) -> bool:
    """Whether it may be a pin, which a parameter may not."""
    return not isinstance(handle, _NO_LOGIC) and not getattr(handle, "is_const", True)


def _names(nets: Iterable[Net]) -> str:
    return " and ".join(sorted(net.path for net in nets))


def _bit_of_vector(handle: Any) -> Wire | None:
    """A handle such as `dut.gpio[0]` does not know its vector, so that is found again by its path."""
    indexed = _INDEXED.fullmatch(handle._path)
    if not indexed:
        return None
    vector: Any = cocotb.top
    try:
        for index, name in re.findall(r"\[(-?\d+)\]|\.([^.\[]+)", indexed[1].removeprefix(vector._path)):
            vector = vector[int(index) if index else name]
    except (KeyError, IndexError):
        return None  # The brackets are part of an escaped name, as in a netlist.
    # An element of an array, or a row of a packed array, is a signal in its own right.
    if isinstance(vector, ArrayObject) or len(str(handle.value)) != 1:
        return None
    return Wire(vector, vector.range.index(int(indexed[2])))
