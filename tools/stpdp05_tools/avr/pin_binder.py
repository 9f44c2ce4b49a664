"""The pins of an AVR, for `--pins` and `--set`."""

import re
from collections.abc import Sequence

from stpdp05.binding.candidates import Needs
from stpdp05.errors import InputError

from ..capture.base import Signal, Source
from ..capture.binding import Binder
from .processors import Family


class PinBinder(Binder):
    """A signal's key is its pin, such as "PB5". A program does not name its pins, so none is guessed."""

    def __init__(self, family: Family) -> None:
        names = {pin: pin for pin in family.pins} | family.board_names
        self._by_name = {name: Signal(name, pin) for name, pin in names.items()}
        self._family = family
        super().__init__(list(self._by_name.values()), reopen=None)

    def bits_of(self, name: str) -> dict[int, Source]:
        """A bare number is Arduino's, and `PORTD` is a vector."""
        name = f"D{name}" if name.isdecimal() else name.upper()
        if port := re.fullmatch("PORT([A-Z])", name):
            return {
                bit: Source(self._by_name[f"P{port[1]}{bit}"])
                for bit in range(self._family.ports.get(port[1], 0))
            }
        return {0: Source(self._by_name[name])} if name in self._by_name else {}

    def has(self, name: str) -> bool:
        return bool(self.bits_of(name))

    def contents(self) -> str:
        family = self._family
        ports = ", ".join(f"P{port}0 to P{port}{width - 1}" for port, width in family.ports.items())
        last = len(family.board_pins) - 1
        return (
            f"the processor has {ports}, and Arduino's D0 to D{last} and A0 to A{last - family.first_analog}"
        )

    def no_such_signal(self, name: str) -> InputError:
        return InputError(f"no pin is called {name!r}; {self.contents()}")

    def no_such_bits(self, name: str, bits: dict[int, Source]) -> InputError:
        return self.no_such_signal(name)

    def _guess(self, wanted: Sequence[str], needs: Needs, taken: list[Signal]) -> dict[str, list[Source]]:
        missing = [pin for pin in wanted if pin in ("clk", "sdi", "le", "row")]
        rows = ",row=D6,D7" * (needs.rows > 1)
        raise InputError(
            f"say which pins go to {', '.join(missing)}, as in --pins"
            f" clk=D13,sdi=D11,le=D10,oe_n=D9,sdo=D12{rows}"
        )
