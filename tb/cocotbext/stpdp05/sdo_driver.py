"""Driving a design's SDO input as the last chip of the chain would."""

from typing import Any

import cocotb

from stpdp05 import Chain, pins
from stpdp05.model.reference import ONE
from stpdp05.rules.checker import Checker
from stpdp05.traffic.trace import Block

from .bus import Wire
from .monitor import PinMonitor
from .simtime import now, sleep


class SdoDriver:
    """While the clock only shifts, the coming bits are already in the register. The reference is brought up
    to date when those run out, or when a key or a status load may intervene."""

    def __init__(
        self,
        chain: Chain,
        wire: Wire,
        clk: Any,
        monitor: PinMonitor,
        checker: Checker,
        shared: dict[Any, list[str]],
    ) -> None:
        self._chain, self._wire, self._monitor, self._checker = chain, wire, monitor, checker
        # Lanes may share a vector, and a write is not readable until later, so its text is kept here.
        self._text = shared.setdefault(wire.handle, ["0"] * len(str(wire.handle.value)))
        wire.handle.value = "".join(self._text)
        self._scanned = self._shifts = self._launched = self._landed = 0
        self._level, self._plain, self._target = pins.CLK, False, False
        monitor.add_callback(self._caught_up)
        cocotb.start_soon(
            self._follow(clk.falling_edge if chain.profile.sdo_on_falling_edge else clk.rising_edge)
        )

    def _caught_up(self, _block: Block) -> None:
        assert self._checker.latest is not None
        edges, clocks = self._checker.latest[:2]
        self._scanned = self._shifts = 0
        self._level = int(edges.level[-1])
        self._plain = clocks.only_shifts_next and bool(edges.seen & pins.CLK)

    def _last_stage(self) -> bool:
        rows, time = self._monitor.rows, now()
        while self._plain and self._scanned < len(rows) and rows[self._scanned][0] < time:
            _, level, unknown = rows[self._scanned]
            rose = level & ~self._level & pins.CLK
            self._plain = not unknown & ~pins.SDI and not (
                rose and (self._level & pins.LE or not self._level & pins.DM_N)
            )
            self._level, self._scanned, self._shifts = level, self._scanned + 1, self._shifts + rose
        if not self._plain or self._shifts >= self._chain.bits:
            self._monitor.flush()
        return self._checker.reference.register[self._shifts] == ONE

    async def _follow(self, edge: Any) -> None:
        while True:
            await edge
            start = now()
            await sleep(1)
            if self._last_stage() != self._target:
                self._target, self._launched = not self._target, self._launched + 1
                delay = self._chain.delay_ps("t_plh" if self._target else "t_phl") + self._chain.flight_ps
                cocotb.start_soon(self._land(start + delay, self._target, self._launched))

    async def _land(self, due: int, level: bool, number: int) -> None:
        await sleep(due - now())
        if number > self._landed:
            self._landed, self._text[self._wire.place] = number, "01"[level]
            self._wire.handle.value = "".join(self._text)
