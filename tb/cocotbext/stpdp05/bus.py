"""Binding a design's signals to the chip's pins."""

from collections.abc import Mapping
from typing import Self

from cocotb.handle import HierarchyObject
from cocotb_bus.bus import Bus

from stpdp05 import InputError, pins
from stpdp05.binding.candidates import Needs
from stpdp05.errors import not_one_of
from stpdp05.traffic.rows import ADDRESS, ROW_PINS
from stpdp05.traffic.wiring import LANE_PINS

from .signals import Signal, Signals
from .wire import Wire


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
        self._lookup = Signals(entity, prefix)
        self.wires = bind(self._lookup, signals, Needs(), by_direction=False)
        for pin, wires in self.wires.items():
            self._signals[pin] = wires[0].alone() if len(wires) == 1 else wires[0].handle
            setattr(self, pin, self._signals[pin])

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
        return single_wire(self._lookup, what, signal)

    def wires_of(self, signal: Signal) -> list[Wire]:
        """Look up a `signal`, or a list of them, as a pin's would be. A vector's bits come from the right."""
        return self._lookup.wires_of(signal)


def bind(
    lookup: Signals, given: Mapping[str, Signal], needs: Needs, by_direction: bool
) -> dict[str, list[Wire]]:
    """The wires of each pin. One that is not `given` is looked for, and one given as None is left out."""
    wires = {
        pin: lookup.wires_of(signal) if pin in (*LANE_PINS, *ROW_PINS) else [single_wire(lookup, pin, signal)]
        for pin, signal in given.items()
        if signal is not None
    }
    wanted = [pin for pin in pins.BY_NAME if pin not in given] + [ADDRESS] * (needs.rows > 1)
    wires |= lookup.guess(wanted, wires, needs, by_direction)
    for pin in pins.REQUIRED:
        if not wires.get(pin):
            raise InputError(f'found no signal for {pin}: pass {pin}="<name>". {lookup.contents()}')
    pins.refuse_shared_signals((pin, (wire.handle, wire.place)) for pin, own in wires.items() for wire in own)
    if "sdo" in wires and len(wires["sdo"]) != len(wires["sdi"]):
        lanes, outputs = len(wires["sdi"]), len(wires["sdo"])
        raise InputError(f"sdi has {lanes} lanes and sdo has {outputs}; pass sdo=None to leave it out")
    return {pin: wires[pin] for pin in pins.BY_NAME if pin in wires} | wires


def single_wire(lookup: Signals, what: str, signal: Signal) -> Wire:
    wires = lookup.wires_of(signal)
    if len(wires) != 1:
        raise InputError(f"{what} must be one bit wide, not {len(wires)}")
    return wires[0]
