"""How a user spells a pin's wires: a name, a part of a vector, a list, and `~` for an inverter."""

import re
from abc import ABC, abstractmethod
from typing import Generic, TypeVar

from ..errors import InputError

_Wire = TypeVar("_Wire")
_SELECTION = re.compile(r"(.+?)\s*\[(-?[0-9]{1,9})(?:(?::|\.\.)(-?[0-9]{1,9}))?\]")


class Speller(ABC, Generic[_Wire]):
    """A design or a file says what it has. A signal's true name wins over any other reading of a text."""

    @abstractmethod
    def bits_of(self, name: str) -> dict[int, _Wire]:
        """The wires of the signal with this name by their declared index, from the right. It may be empty."""

    @abstractmethod
    def inverted(self, wire: _Wire) -> _Wire: ...

    @abstractmethod
    def no_such_signal(self, name: str) -> InputError: ...

    @abstractmethod
    def no_such_bits(self, name: str, bits: dict[int, _Wire]) -> InputError: ...

    def wires(self, text: str) -> list[_Wire]:
        """Names that are joined by commas or plus signs, from bit 0."""
        if bits := self.bits_of(text):
            return list(bits.values())
        if text.startswith("~") and _is_bracketed(text[1:].strip()):
            return list(map(self.inverted, self.wires(text[1:].strip())))
        names = re.split("[,+]", text[1:-1] if _is_bracketed(text) else text)
        return [wire for name in names for wire in self._one_name(name.strip())]

    def _one_name(self, name: str) -> list[_Wire]:
        if bits := self.bits_of(name):
            return list(bits.values())
        if (selection := _SELECTION.fullmatch(name)) and (bits := self.bits_of(selection[1])):
            left, right = int(selection[2]), int(selection[3] or selection[2])
            wanted = range(right, left + 1) if left >= right else range(right, left - 1, -1)
            if not all(index in bits for index in wanted):
                raise self.no_such_bits(name, bits)
            return [bits[index] for index in wanted]
        if name.startswith("~"):
            return list(map(self.inverted, self._one_name(name[1:].strip())))
        raise self.no_such_signal(name)


def _is_bracketed(text: str) -> bool:
    return text[:1] + text[-1:] in ("[]", "{}", "()")
