"""The types of a VHDL entity's ports, as far as its text tells them."""

import re

from . import declarations
from .design import Design

_INTEGERS = {"integer": range(-(2**31) + 1, 2**31), "natural": range(2**31), "positive": range(1, 2**31)}


class PortTypes:
    def __init__(self, design: Design) -> None:
        self.entity, self._source = declarations.top_entity(design), declarations.whole_text(design)
        #: By each port's name, in lower case as GHDL gives it.
        self.declared = {
            name.lower(): _type_in(port) for port in self.entity.ports for name in declarations.names_in(port)
        }

    def is_an_integer(self, port: str) -> bool:
        return _first_name(self._behind_a_subtype(port)) in _INTEGERS

    def is_one_bit(self, port: str) -> bool:
        return _first_name(self._behind_a_subtype(port)) in ("std_logic", "std_ulogic", "bit", "boolean")

    def is_an_enumeration(self, port: str) -> bool:
        name = _first_name(self._behind_a_subtype(port))
        return bool(re.search(rf"\btype\s+{name}\s+is\s*\(", self._source, re.I))

    def range_of(self, port: str) -> range | None:
        """That of an integer. Where a bound is no plain number, it is that of the whole type."""
        if not self.is_an_integer(port):
            return None
        for text in (self.declared[port], self._behind_a_subtype(port)):
            if bounds := re.search(r"\brange\s+(-?[0-9]+)\s+(?:down)?to\s+(-?[0-9]+)\s*$", text, re.I):
                lowest, highest = sorted(map(int, bounds.groups()))
                return range(lowest, highest + 1)
        return _INTEGERS[_first_name(self._behind_a_subtype(port))]

    def _behind_a_subtype(self, port: str) -> str:
        name = _first_name(self.declared[port])
        subtype = re.search(rf"\bsubtype\s+{name}\s+is\s+([^;]*)", self._source, re.I)
        return subtype[1] if subtype else self.declared[port]


def _type_in(declaration: str) -> str:
    after_the_names = declaration.partition(":")[2].partition(":=")[0]
    return re.sub(r"^\s*(in|out|inout|buffer)\s", "", after_the_names, flags=re.I).strip()


def _first_name(kind: str) -> str:
    """`ieee.numeric_std.unsigned(7 downto 0)` gives `unsigned`."""
    return re.split(r"[^\w.]", kind.strip().lower())[0].rpartition(".")[2]
