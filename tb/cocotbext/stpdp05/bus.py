"""Binding a design's signals to the chip's pins."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Self

from cocotb.handle import HierarchyObject
from cocotb_bus.bus import Bus

from stpdp05 import InputError, pins
from stpdp05.errors import not_one_of

#: A signal's name or handle. For `sdi` and `sdo`, a vector or a list gives one lane for each bit.
Signal = Any


class Wire(NamedTuple):
    """One bit of a signal. `place` counts from the left of its value."""

    handle: Any
    place: int


class LedBus(Bus):
    """The pins of one chain, or of several that share CLK, LE and OE. Pins are named as the chip sees
    them: `sdi` is the host's output. `clk`, `sdi` and `le` are required."""

    def __init__(self, entity: HierarchyObject, prefix: str | None = None, **signals: Signal) -> None:
        super().__init__(entity, prefix, signals=[])
        for name in signals:
            if name not in pins.BY_NAME:
                raise not_one_of("pin", name, pins.BY_NAME)
        self._prefix = prefix or ""
        self._children = {str(name): handle for name, handle in entity._items()}
        self.wires: dict[str, list[Wire]] = {}
        for name in pins.BY_NAME:
            signal = signals[name] if name in signals else self._find(name)
            if signal is not None:
                self._bind(name, signal if isinstance(signal, list | tuple) else [signal])
            elif name in pins.REQUIRED:
                raise InputError(f'found no signal for {name}: pass {name}="<name>". {self._contents()}')
        if len(self.wires.get("sdo", self.wires["sdi"])) != self.lanes:
            raise InputError(
                f"sdi has {self.lanes} lanes and sdo has {len(self.wires['sdo'])}; pass sdo=None to leave"
                " it out"
            )

    @classmethod
    def from_prefix(cls, entity: HierarchyObject, prefix: str, **signals: Signal) -> Self:
        """`from_prefix(dut, "led")` finds `led_clk`, `led_sdi`, `led_le` and so on."""
        return cls(entity, prefix, **signals)

    @property
    def lanes(self) -> int:
        return len(self.wires["sdi"])

    def lane(self, index: int) -> dict[str, Wire]:
        return {name: wires[index if name in ("sdi", "sdo") else 0] for name, wires in self.wires.items()}

    def _find(self, pin: str) -> str | None:
        wanted = [pins.plain(self._prefix) + usual for usual in pins.USUAL_NAMES[pin]]
        matches = [name for name in self._children if pins.plain(name) in wanted]
        # The pin's own name wins. But without a prefix, `clk` may well be the system clock.
        own = pins.plain(self._prefix + pin) if self._prefix or pin != "clk" else None
        exact = [name for name in matches if pins.plain(name) == own]
        if len(exact or matches) > 1:
            raise InputError(f'{" and ".join(sorted(matches))} could each be {pin}: pass {pin}="<name>"')
        return next(iter(exact or matches), None)

    def _bind(self, pin: str, signals: Sequence[Signal]) -> None:
        handles = [self._named(each) if isinstance(each, str) else each for each in signals]
        wires = [
            Wire(handle, place) for handle in handles for place in reversed(range(len(str(handle.value))))
        ]
        if len(wires) != 1 and (pin not in ("sdi", "sdo") or not wires):
            raise InputError(f"{pin} must be one bit wide, not {len(wires)}")
        self.wires[pin] = wires
        self._signals[pin] = handles[0]
        setattr(self, pin, handles[0])

    def _named(self, name: str) -> Any:
        for full in (f"{self._prefix}_{name}", name):
            if full in self._children:
                return self._children[full]
        raise InputError(f"there is no signal {name!r}. {self._contents()}")

    def _contents(self) -> str:
        return f"{self._entity._name} has: {', '.join(sorted(self._children))}"
