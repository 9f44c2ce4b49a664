"""Driving a design's SDO input as the last chip of the chain would."""

import cocotb
from cocotb.triggers import ReadOnly, current_gpi_trigger

from stpdp05 import Chain, pins
from stpdp05.model.register import ONE
from stpdp05.rules.checker import Checker
from stpdp05.traffic.trace import Block

from .bus import Wire
from .monitor import PinMonitor
from .simtime import now, sleep


class SdoDriver:
    """It takes SDO's levels from the reference, which is slow to bring up to date at every clock.

    While the clock only shifts, the coming bits are already in the reference's register, and it is enough to
    count the edges since. So the monitor is flushed only when those bits run out, or a key or a status
    load may intervene.
    """

    def __init__(self, chain: Chain, sdo: Wire, clk: Wire, monitor: PinMonitor, checker: Checker) -> None:
        self._chain, self._sdo, self._clk = chain, sdo.alone(), clk
        self._monitor, self._checker = monitor, checker
        #: Since the last flush: the monitor's rows that were looked at, and the clock edges among them.
        self._rows_seen = self._shifts = 0
        self._last_level, self._only_shifts = pins.CLK, False
        #: The changes of SDO are numbered, because a later one may overtake an earlier one.
        self._launched = self._landed = 0
        monitor.add_callback(self._note_flush)
        cocotb.start_soon(self._follow_clock())

    def _note_flush(self, _block: Block) -> None:
        latest = self._checker.latest
        assert latest is not None
        self._rows_seen = self._shifts = 0
        self._last_level = int(latest.edges.level[-1])
        self._only_shifts = latest.clocks.only_shifts_next and bool(latest.edges.ever_known & pins.CLK)

    def _last_stage_is_one(self) -> bool:
        for time, level, unknown in self._monitor.rows[self._rows_seen :]:
            if time == now() or not self._only_shifts:
                break
            before, rose = self._last_level, level & ~self._last_level & pins.CLK
            may_begin_detection = rose and (before & pins.LE or not before & pins.DM_N)
            self._only_shifts = not (may_begin_detection or unknown & ~pins.SDI)
            self._last_level, self._rows_seen = level, self._rows_seen + 1
            if rose:
                self._shifts += 1
        if not self._only_shifts or self._shifts >= self._chain.bits:
            self._monitor.flush()
        return self._checker.reference.register.symbols[self._shifts] == ONE

    async def _follow_clock(self) -> None:
        if isinstance(current_gpi_trigger(), ReadOnly):
            await sleep(1)  # Nothing may be written in that phase.
        self._sdo.value = 0
        high = False
        while True:
            await self._clk.edge(rising=not self._chain.profile.sdo_on_falling_edge)
            edge_at = now()
            await sleep(1)  # The monitor's row is complete once the instant is over.
            if self._last_stage_is_one() != high:
                high, self._launched = not high, self._launched + 1
                delay = self._chain.delay_ps("t_plh" if high else "t_phl") + self._chain.flight_ps
                cocotb.start_soon(self._land(edge_at + delay, high, self._launched))

    async def _land(self, due: int, high: bool, number: int) -> None:
        await sleep(due - now())
        if number > self._landed:
            self._landed = number
            self._sdo.value = int(high)
