"""The driver: it puts the host's programs on the pins, one edge at a time."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from cocotb.triggers import Event
from cocotb.types import Logic
from cocotb_bus.drivers import Driver

from stpdp05 import Chain, pins
from stpdp05.traffic.host_timing import HostTiming
from stpdp05.traffic.stimulus import Program
from stpdp05.traffic.waveform import waveform
from stpdp05.units import show_time

from .simtime import now, sleep
from .wire import Wire

_LOW, _HIGH = Logic(0), Logic(1)
#: A program is full when its words times the chain's chips pass this. That bounds the memory to play it.
_FULL = 4000


class PinDriver(Driver):
    """Plays programs in order. The last in the queue takes more steps until it is full or its turn comes."""

    def __init__(self, wires: Mapping[str, Wire], chain: Chain) -> None:
        self._wires, self._chain = wires, chain
        self._outputs = {pins.BY_NAME[name]: wire.alone() for name, wire in wires.items() if name != "sdo"}
        self._driven = sum(self._outputs)
        # Where the pins are now, and where they will be once the queue is empty.
        self._level = self._queued_level = pins.IDLE
        self._growing: Program | None = None
        self._samples = 0
        self._inverted = sum(pins.BY_NAME[name] for name, wire in wires.items() if wire.is_inverted)
        for pin, handle in self._outputs.items():
            handle.value = _HIGH if (pins.IDLE ^ self._inverted) & pin else _LOW
        super().__init__()

    def program(self, timing: HostTiming) -> Program:
        """The program to add to. It is good until the next call, or the next await."""
        if self._growing and len(self._growing.words) * self._chain.chips > _FULL:
            self._seal()
        if self._growing is None:
            self._growing = Program(self._chain, timing, self._queued_level)
            self.append(self._growing)
        self._growing.timing = timing
        return self._growing

    async def drain(self) -> int:
        """Play all that is queued. Returns the latest SDO samples, the last in bit 0."""
        done, samples = Event(), list[int]()
        marker: Any = None  # It plays nothing, and its turn comes when all before it has been played.
        self.append(marker, event=done, callback=lambda _: samples.append(self._samples))
        self._seal()
        await done.wait()
        return samples[0]

    def _seal(self) -> None:
        if self._growing is not None:
            self._queued_level, self._growing = self._growing.level, None

    async def _driver_send(self, transaction: Program | None, sync: bool = True, **kwargs: Any) -> None:
        if transaction is self._growing:
            self._seal()
        if transaction is not None:
            await self._play(transaction)

    async def _play(self, program: Program) -> None:
        timer = lru_cache(sleep)
        for sample, level, wait in zip(*(column.tolist() for column in waveform(program)), strict=True):
            if sample:
                self._sample_sdo()
            # A step that takes no time is left to the next one, so that no pin moves twice in an instant.
            if wait:
                self._drive(level)
                await timer(wait)
        self._drive(program.level)

    def _drive(self, level: int) -> None:
        moved, self._level = (level ^ self._level) & self._driven, level
        while moved:
            lowest_pin = moved & -moved
            self._outputs[lowest_pin].value = _HIGH if (level ^ self._inverted) & lowest_pin else _LOW
            moved ^= lowest_pin

    def _sample_sdo(self) -> None:
        symbol = self._wires["sdo"].read()
        assert symbol in ("0", "1"), f"SDO is {symbol} at {show_time(now())}, during the read-out"
        self._samples = (self._samples << 1 | int(symbol)) & self._chain.all_channels
