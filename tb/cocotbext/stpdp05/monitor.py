"""Turning pin changes into blocks for the rules."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import cocotb
from cocotb_bus.monitors import Monitor

from stpdp05 import pins
from stpdp05.traffic.trace import Block

from .bus import Wire
from .simtime import now

_BLOCK_ROWS = 4096


class Probe(NamedTuple):
    """A signal, the pins that it carries, and how its text gives their (levels, unknown) bits."""

    handle: Any
    mask: int
    decode: Callable[[str], tuple[int, int]]


def probes_on(wires: Mapping[str, Wire], followers: int) -> list[Probe]:
    """`followers` are enables that are wired to `oe_n`."""

    def probe(pin: int, wire: Wire) -> Probe:
        return Probe(wire.handle, pin, lambda text: pins.decode(text[wire.place], pin))

    return [
        probe(pins.BY_NAME[name] | followers * (name == "oe_n"), wire)
        for name, wire in wires.items()
        if name != "sdo"
    ]


def probe_on_vector(handle: Any) -> Probe:
    """A vector whose bit n is the pin numbered n."""

    def decode(text: str) -> tuple[int, int]:
        try:
            return int(text, 2), 0
        except ValueError:
            bits = [pins.decode(symbol, 1 << bit) for bit, symbol in enumerate(reversed(text))]
            return sum(level for level, _ in bits), sum(unknown for _, unknown in bits)

    return Probe(handle, -1, decode)


class PinMonitor(Monitor):
    """Passes `Block`s to its callbacks. Only an instant's last value counts, so the order of events within
    it, which differs between simulators, never matters."""

    def __init__(self, probes: Sequence[Probe], tied: int = 0) -> None:
        self.name = "pins"
        self._probes = probes
        #: (time, levels, unknown) not yet passed on; never empty.
        self.rows = [(now(), tied, 0)]
        self._tasks: list[cocotb.task.Task[None]] = []
        super().__init__()

    async def _monitor_recv(self) -> None:
        self._tasks = [cocotb.start_soon(self._watch(probe)) for probe in self._probes]

    async def _watch(self, probe: Probe) -> None:
        handle, mask, decode = probe
        change, rows = handle.value_change, self.rows
        while True:
            time = now()
            level, unknown = decode(str(handle.value))
            last_time, last_level, last_unknown = rows[-1]
            row = (time, last_level & ~mask | level, last_unknown & ~mask | unknown)
            if time == last_time:
                rows[-1] = row
            else:
                rows.append(row)
                if len(rows) > _BLOCK_ROWS:
                    self.flush()
            await change

    def flush(self) -> None:
        """Pass on everything before this instant, which may not be over yet."""
        rows, time = self.rows, now()
        current = rows.pop() if rows[-1][0] == time else (time, *rows[-1][1:])
        if rows and rows[-1][0] < time - 1:
            rows.append((time - 1, *rows[-1][1:]))
        block = Block.of(rows)
        rows[:] = [current]
        if len(block.time):
            self._recv(block)

    def close(self) -> None:
        """Pass on everything, and stop."""
        self.flush()
        self._recv(Block.of(self.rows))
        for task in self._tasks:
            task.cancel()
