"""Binding a design's signals to the chip's pins."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple, Self

import cocotb
from cocotb.handle import ArrayObject, HierarchyObject
from cocotb_bus.bus import Bus

from stpdp05 import InputError, pins
from stpdp05.errors import not_one_of

#: A signal's name or handle, or one bit of it. For `sdi` and `sdo`, a vector or a list gives several lanes.
Signal = Any

_INDEXED = re.compile(r"(.+)\[(-?[0-9]{1,9})\]")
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
        return self.handle if len(str(self.handle.value)) == 1 else self.handle[self.handle.range[self.place]]


class LedBus(Bus):
    """The pins of one chain, or of several that share CLK, LE and OE.

    Pins are named as the chip sees them, so `sdi` is the host's output. `clk`, `sdi` and `le` are required.

    Args:
        entity: The module that has the signals, such as `dut`.
        prefix: What their names begin with: "led" finds `led_clk` or `led_sck`, `led_sdi` and so on.
        **signals: The pins that have other names, such as `le="strobe"`, `le="gpio[2]"` or
            `le=dut.strobe`. A `~` before a name inverts it, and `None` leaves a pin out.
    """

    def __init__(self, entity: HierarchyObject, prefix: str | None = None, **signals: Signal) -> None:
        super().__init__(entity, prefix, signals=[])
        for name in signals:
            if name not in pins.BY_NAME:
                raise not_one_of("pin", name, pins.BY_NAME)
        self._prefix = prefix or ""
        self._children = {str(name): handle for name, handle in entity._items()}
        self.wires: dict[str, list[Wire]] = {}
        for pin, signal in signals.items():
            if signal is not None:
                self._bind(pin, signal)
        # The green enable comes before the others, because it decides what `oe_b` stands for.
        for pin in dict.fromkeys(["oe_g_n", *pins.BY_NAME]):
            if pin not in signals and (found := self._find(pin)):
                self._bind(pin, self._children[found])
        self.wires = {pin: self.wires[pin] for pin in pins.BY_NAME if pin in self.wires}
        self._refuse_bad_wiring()

    @classmethod
    def from_prefix(cls, entity: HierarchyObject, prefix: str, **signals: Signal) -> Self:
        """`from_prefix(dut, "led")` finds `led_clk`, `led_sdi`, `led_le` and so on."""
        return cls(entity, prefix, **signals)

    @property
    def lanes(self) -> int:
        """The number of chains, which is the width of `sdi`."""
        return len(self.wires["sdi"])

    def lane(self, index: int) -> dict[str, Wire]:
        """The wires of one chain, by pin."""
        return {pin: wires[index if pin in ("sdi", "sdo") else 0] for pin, wires in self.wires.items()}

    def single_wire(self, what: str, signal: Signal) -> Wire:
        """Look up a one-bit signal as a pin's would be. `what` is its role, for the error message."""
        wires = self.wires_of(signal)
        if len(wires) != 1:
            raise InputError(f"{what} must be one bit wide, not {len(wires)}")
        return wires[0]

    def _find(self, pin: str) -> str | None:
        """The signal with one of the pin's usual names, leaving out those that the user has bound."""
        usual_names = pins.usual_names(pin, has_green_enable="oe_g_n" in self.wires)
        prefix = pins.plain(self._prefix)
        wanted = [prefix + usual for usual in usual_names]
        taken = {wire.handle for wires in self.wires.values() for wire in wires}
        matches = [
            name
            for name, handle in self._children.items()
            if pins.plain(name) in wanted and handle not in taken
        ]
        common = [name for name in matches if not pins.is_rare(pin, pins.plain(name).removeprefix(prefix))]
        # Without a prefix, `clk` beside `sh_cp` may well be the system clock, so the user must choose.
        is_doubtful_clock = not self._prefix and pin == "clk"
        matches = matches if is_doubtful_clock and self._has_only_rare_names() else common or matches
        # The pin's own name wins. But without a prefix, `clk` may well be the system clock.
        if not is_doubtful_clock:
            matches = [
                name for name in matches if pins.plain(name) == pins.plain(self._prefix + pin)
            ] or matches
        if len(matches) > 1:
            raise InputError(f'{" and ".join(sorted(matches))} could each be {pin}: pass {pin}="<name>"')
        return matches[0] if matches else None

    def _has_only_rare_names(self) -> bool:
        """Whether SDI or LE goes by a rare name, as on a bus that was named for a 74HC595."""
        names = set(map(pins.plain, self._children))
        return any(pin not in self.wires and not names & set(pins.USUAL_NAMES[pin]) for pin in ("sdi", "le"))

    def _bind(self, pin: str, signal: Signal) -> None:
        wires = self.wires_of(signal)
        if not wires or (len(wires) > 1 and pin not in ("sdi", "sdo")):
            raise InputError(f"{pin} must be one bit wide, not {len(wires)}")
        self.wires[pin] = wires
        self._signals[pin] = wires[0].alone() if len(wires) == 1 else wires[0].handle
        setattr(self, pin, self._signals[pin])

    def wires_of(self, signal: Signal) -> list[Wire]:
        """Look up a `signal`, or a list of them, as a pin's would be. A vector's bits come from the right."""
        if isinstance(signal, list | tuple):
            return [wire for each in signal for wire in self.wires_of(each)]
        if isinstance(signal, str) and signal.startswith("~") and signal not in self._children:
            return [
                wire._replace(is_inverted=not wire.is_inverted) for wire in self.wires_of(signal[1:].strip())
            ]
        handle = self._named(signal) if isinstance(signal, str) else signal
        if bit := _bit_of_vector(handle):
            return [bit]
        return [Wire(handle, place) for place in reversed(range(len(str(handle.value))))]

    def _named(self, name: str) -> Any:
        for full in (f"{self._prefix}_{name}", name):
            if full in self._children:
                return self._children[full]
        if indexed := _INDEXED.fullmatch(name):
            vector, index = self._named(indexed[1].strip()), int(indexed[2])
            if index not in getattr(vector, "range", ()):
                raise InputError(f"{vector._name} has no bit {index}")
            return vector[index]
        raise InputError(f"there is no signal {name!r}. {self._contents()}")

    def _refuse_bad_wiring(self) -> None:
        for pin in pins.REQUIRED:
            if pin not in self.wires:
                raise InputError(f'found no signal for {pin}: pass {pin}="<name>". {self._contents()}')
        refuse_shared_wires(self.wires)
        if "sdo" in self.wires and len(self.wires["sdo"]) != self.lanes:
            raise InputError(
                f"sdi has {self.lanes} lanes and sdo has {len(self.wires['sdo'])}; pass sdo=None to leave"
                " it out"
            )

    def _contents(self) -> str:
        return f"{self._entity._name} has: {', '.join(sorted(self._children))}"


def refuse_shared_wires(wires_by_pin: Mapping[str, list[Wire]]) -> None:
    pins.refuse_shared_signals(
        (pin, (wire.handle, wire.place)) for pin, wires in wires_by_pin.items() for wire in wires
    )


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
