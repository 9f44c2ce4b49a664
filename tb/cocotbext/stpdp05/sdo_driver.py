"""Driving a design's SDO inputs as the last chip of each lane would."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import cocotb
from cocotb.triggers import ReadOnly, current_gpi_trigger

from stpdp05.live.sdo import WATCHED_PINS, SdoChange, SdoLookahead
from stpdp05.rules.checker import Checker
from stpdp05.traffic.samples import Samples

from .monitor import Peek, WireMonitor
from .simtime import now, sleep
from .wire import Wire


@dataclass
class _Output:
    wire: Wire
    handle: Any
    #: The last stage, and the level that the pin is going to have once all its changes have landed.
    bit: bool = False
    is_high: bool = False
    #: Its changes are numbered, because a later one may overtake an earlier one.
    launched: int = 0
    landed: int = 0


class SdoDriver:
    def __init__(
        self,
        wires: Mapping[str, Sequence[Wire]],
        monitor: WireMonitor,
        checker: Checker,
        tries_both_ends: bool,
    ) -> None:
        self._chain, self._wires, self._monitor = checker.chain, wires, monitor
        self._lookahead = SdoLookahead(checker, tries_both_ends)
        self._outputs = [_Output(wire, wire.alone()) for wire in wires["sdo"]]
        #: What CLK and the controls have done since the last flush.
        self._peeks: dict[str, Peek] = {}
        monitor.add_callback(self._note_flush)
        cocotb.start_soon(self._follow_clock())

    def _note_flush(self, _samples: Samples) -> None:
        self._peeks = {
            pin: self._monitor.peek(self._wires[pin][0]) for pin in WATCHED_PINS if pin in self._wires
        }
        self._lookahead.restart()

    def _catch_up(self) -> None:
        for pin, peek in self._peeks.items():
            for character in peek.news():
                self._lookahead.note(pin, character)
        if self._lookahead.is_spent:
            self._monitor.flush()

    async def _follow_clock(self) -> None:
        if isinstance(current_gpi_trigger(), ReadOnly):
            await sleep(1)  # Nothing may be written in that phase.
        for output in self._outputs:
            output.handle.value = output.wire.value_for(False)
        while True:
            await self._wires["clk"][0].edge(rising=not self._chain.profile.sdo_on_falling_edge)
            edge_at = now()
            await sleep(1)  # The edge counts once its instant is over.
            self._catch_up()
            changes: dict[SdoChange, list[tuple[_Output, int]]] = {}
            for lane, output in enumerate(self._outputs):
                old, output.bit = output.bit, self._lookahead.bit(lane)
                for change in self._lookahead.changes(lane, old):
                    if change.is_high != output.is_high:
                        output.is_high, output.launched = change.is_high, output.launched + 1
                        changes.setdefault(change, []).append((output, output.launched))
            for (delay, high), numbered in changes.items():
                cocotb.start_soon(self._land(edge_at + delay, high, numbered))

    async def _land(self, due: int, high: bool, numbered: list[tuple[_Output, int]]) -> None:
        await sleep(due - now())
        for output, number in numbered:
            if number > output.landed:
                output.landed = number
                output.handle.value = output.wire.value_for(high)
