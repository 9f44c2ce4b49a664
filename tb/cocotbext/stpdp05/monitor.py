"""The monitor: it turns pin changes into blocks for the rules."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import cocotb
from cocotb_bus.monitors import Monitor

from stpdp05 import pins
from stpdp05.traffic.glitches import GlitchFinder
from stpdp05.traffic.trace import Block

from .bus import Wire
from .simtime import now

_BLOCK_ROWS = 4096


class Probe(NamedTuple):
    """A signal, the pins that it carries, and how its text gives their (high, unknown) bits."""

    handle: Any
    mask: int
    decode: Callable[[str], tuple[int, int]]


def probes_on(wires: Mapping[str, Wire]) -> list[Probe]:
    """One probe for each signal that carries any of the chip's inputs."""
    carried: dict[Any, list[tuple[int, int]]] = {}
    for name, wire in wires.items():
        if name != "sdo":
            carried.setdefault(wire.handle, []).append((pins.driven_by(name, wires), wire.place))
    return [_probe(handle, places) for handle, places in carried.items()]


def probe_on_vector(handle: Any) -> Probe:
    """A probe on a vector whose bit n is the pin numbered n."""
    width = len(handle)
    bit_by_bit = _probe(handle, [(1 << bit, width - 1 - bit) for bit in range(width)])

    def decode(text: str) -> tuple[int, int]:
        return (int(text, 2), 0) if text.isdigit() else bit_by_bit.decode(text)

    return bit_by_bit._replace(decode=decode)


def _probe(handle: Any, places: list[tuple[int, int]]) -> Probe:
    """`places` pairs each pin with its place in the signal's text."""

    def decode(text: str) -> tuple[int, int]:
        level = unknown = 0
        for pin, place in places:
            pin_level, pin_unknown = pins.decode(text[place], pin)
            level, unknown = level | pin_level, unknown | pin_unknown
        return level, unknown

    return Probe(handle, sum(pin for pin, _ in places), decode)


class PinMonitor(Monitor):
    """Passes `Block`s to its callbacks. `tied` gives the pins without a probe that are high.

    Only an instant's last levels count, so the order of events within it, which differs between
    simulators, never matters. A pin that moves twice within an instant is noted in `glitches`.
    """

    def __init__(self, probes: Sequence[Probe], tied: int = 0) -> None:
        self.name = "pins"
        self._probes = probes
        self.glitches = GlitchFinder()
        # The levels found here count as the moment before, so that an edge in this instant is not lost.
        # At time zero there is no moment before, and the signals are still taking their first values.
        began = max(now() - 1, 0)
        #: The (time, level, unknown) that have not been passed on. It is never empty.
        self.rows = [(began, tied, sum(probe.mask for probe in probes))]
        for probe in probes:
            self._read(probe, began)
        self._tasks: list[cocotb.task.Task[None]] = []
        super().__init__()

    def flush(self) -> None:
        """Pass on everything before this instant, which may not be over yet."""
        rows, time = self.rows, now()
        _, level, unknown = rows[-1]
        if rows[-1][0] == time:
            rows.pop()
        if rows and rows[-1][0] < time - 1:
            rows.append((time - 1, *rows[-1][1:]))
        block = Block.of(rows)
        rows[:] = [(time, level, unknown)]
        if len(block.time):
            self._recv(block)

    def close(self) -> None:
        """Pass on everything, and stop. A change that no task has seen yet is read here."""
        for probe in self._probes:
            self._read(probe, now())
        self.flush()
        self._recv(Block.of(self.rows))
        for task in self._tasks:
            task.cancel()

    async def _monitor_recv(self) -> None:
        self._tasks = [cocotb.start_soon(self._watch(probe)) for probe in self._probes]

    async def _watch(self, probe: Probe) -> None:
        change = probe.handle.value_change
        while True:
            self._read(probe, now())
            if len(self.rows) > _BLOCK_ROWS:
                self.flush()
            await change

    def _read(self, probe: Probe, time: int) -> None:
        handle, mask, decode = probe
        last_time, level, unknown = self.rows[-1]
        own_level, own_unknown = decode(str(handle.value))
        level, unknown = level & ~mask | own_level, unknown & ~mask | own_unknown
        self.glitches.see(time, level, unknown)
        if time == last_time:
            self.rows[-1] = (time, level, unknown)
        else:
            self.rows.append((time, level, unknown))
