"""One bit of a design's signal."""

from typing import Any, ClassVar, NamedTuple

import cocotb
from cocotb.types import Logic

from .simtime import now

_INVERSE = {"0": "1", "1": "0", "L": "1", "H": "0"}


class Wire(NamedTuple):
    """One bit of a signal. Simulators report only the changes of a whole signal, so that is `handle`."""

    handle: Any
    #: It counts from the left of the signal's value.
    place: int
    #: Whether an inverter lies between it and the pin. Its methods then tell the pin's side.
    is_inverted: bool = False

    def read(self) -> str:
        return self.level_in(str(self.handle.value))

    def level_in(self, text: str) -> str:
        """The pin's character, given the text of the whole signal."""
        return _INVERSE.get(text[self.place], "X") if self.is_inverted else text[self.place]

    def value_for(self, is_high: bool) -> int:
        """What to write to `alone` so that the other side has this level."""
        return int(is_high != self.is_inverted)

    async def edge(self, rising: bool) -> None:
        """Wait until this bit rises, or falls."""
        if len(self.handle) == 1:
            await (self.handle.rising_edge if rising != self.is_inverted else self.handle.falling_edge)
            return
        wanted = "1" if rising else "0"
        while self.read() == wanted:
            await self.handle.value_change
        while self.read() != wanted:
            await self.handle.value_change

    @property
    def name(self) -> str:
        """As the design calls it, with the index of a vector's bit."""
        if len(str(self.handle.value)) == 1:
            return str(self.handle._name)
        return f"{self.handle._name}[{self.handle.range[self.place]}]"

    def alone(self) -> Any:
        """A handle to write this bit, and no other, through."""
        if len(str(self.handle.value)) == 1:
            return self.handle
        if cocotb.SIM_NAME == "GHDL":
            return _BitWithoutHandle(self.handle, self.place)
        return self.handle[self.handle.range[self.place]]


class _BitWithoutHandle:
    """GHDL has no handles for a vector's bits, so the whole vector is written."""

    #: By vector: when it was last written, and with what. A write does not show until its instant is over.
    _written: ClassVar[dict[Any, tuple[int, str]]] = {}

    def __init__(self, vector: Any, place: int) -> None:
        self._vector, self._place = vector, place

    @property
    def value(self) -> Logic:
        return Logic(str(self._vector.value)[self._place])

    @value.setter
    def value(self, level: Logic | int) -> None:
        time, text = self._written.get(self._vector, (-1, ""))
        text = text if time == now() else str(self._vector.value)
        text = text[: self._place] + str(level) + text[self._place + 1 :]
        self._written[self._vector] = now(), text
        self._vector.value = text
