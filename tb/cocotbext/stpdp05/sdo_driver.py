"""Driving a design's SDO inputs as the last chip of each lane would."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import cocotb
from cocotb.triggers import ReadOnly, current_gpi_trigger

from stpdp05 import pins
from stpdp05.model.register import ONE
from stpdp05.rules.checker import Checker
from stpdp05.rules.plumbing.lane import Lane
from stpdp05.traffic.samples import Samples

from .monitor import Peek, WireMonitor
from .simtime import now, sleep
from .wire import Wire

#: No status is loaded while OE rests, and no detection begins while the other two do.
_AT_REST = {"oe_n": "1", "le": "0", "dm_n": "1"}


class _Change(NamedTuple):
    delay_ps: int
    is_high: bool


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
    """It takes SDO's levels from the reference, which is slow to bring up to date at every clock.

    While the clock only shifts, the coming bits are already in the reference's register, and it is enough to
    count the edges since. So the monitor is flushed only when those bits run out, or a status load may
    intervene.

    With `tries_both_ends`, SDO rises as soon as any chip's may and falls as late. Not every design that takes
    it in between would notice, so in a read-out it also drops between two ones, and rises between two zeros.
    """

    def __init__(
        self,
        wires: Mapping[str, Sequence[Wire]],
        monitor: WireMonitor,
        checker: Checker,
        tries_both_ends: bool,
    ) -> None:
        self._tries_both_ends = tries_both_ends
        self._chain, self._wires, self._monitor, self._checker = checker.chain, wires, monitor, checker
        self._outputs = [_Output(wire, wire.alone()) for wire in wires["sdo"]]
        #: Since the last flush: what CLK and the controls have done, and the rising edges among that.
        self._peeks: dict[str, Peek] = {}
        self._shifts, self._clk = 0, "1"
        self._resting: set[str] = set()
        monitor.add_callback(self._note_flush)
        cocotb.start_soon(self._follow_clock())

    def _note_flush(self, _samples: Samples) -> None:
        latest = self._checker.latest
        assert latest is not None
        level, unknown = int(latest.edges.level[-1]), int(latest.edges.unknown[-1])
        names = [name for name in ("clk", *_AT_REST) if name in self._wires]
        self._peeks = {name: self._monitor.peek(self._wires[name][0]) for name in names}
        self._shifts, self._clk = 0, "1" if level & pins.CLK else "0"
        self._resting = {
            name for name, rest in _AT_REST.items() if bool(level & pins.BY_NAME[name]) == (rest == "1")
        }
        if latest.clocks.may_enter_next:
            self._resting.discard("le")
        if latest.clocks.has_loaded or unknown & ~pins.SDI:
            self._resting.clear()

    def _catch_up(self) -> None:
        """Afterwards, the last stage of each register is the symbol numbered `_shifts`."""
        for name, peek in self._peeks.items():
            for character in peek.news():
                if character not in "01":
                    self._resting.clear()
                elif name == "clk":
                    self._shifts += (self._clk, character) == ("0", "1")
                    self._clk = character
                elif character != _AT_REST[name]:
                    self._resting.discard(name)
        only_shifts = "oe_n" in self._resting or {"le", "dm_n"} <= self._resting
        if not only_shifts or self._shifts >= self._chain.bits:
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
            changes: dict[_Change, list[tuple[_Output, int]]] = {}
            for output, lane in zip(self._outputs, self._checker.lanes, strict=True):
                old, output.bit = output.bit, lane.reference.register.symbols[self._shifts] == ONE
                for change in self._changes(old, output.bit, self._is_reading_out(lane)):
                    if change.is_high != output.is_high:
                        output.is_high, output.launched = change.is_high, output.launched + 1
                        changes.setdefault(change, []).append((output, output.launched))
            for (delay, high), numbered in changes.items():
                cocotb.start_soon(self._land(edge_at + delay, high, numbered))

    def _is_reading_out(self, lane: Lane) -> bool:
        """The edge after the last load holds. Each of the next ones moves a bit of the status out of SDO."""
        since_the_load = self._checker.clocks + self._shifts - lane.windows[-1].clock if lane.windows else 0
        return 1 < since_the_load <= self._chain.bits + 1

    def _changes(self, old: bool, new: bool, is_reading_out: bool) -> list[_Change]:
        chain = self._chain
        if not self._tries_both_ends:
            return [_Change(chain.delay_ps("t_plh" if new else "t_phl") + chain.flight_ps, new)]
        soonest, latest = chain.sdo_unsure_ps
        meanwhile = not (old and new) if is_reading_out else old or new
        return (
            [_Change(soonest, meanwhile), _Change(latest, new)]
            if soonest < latest
            else [_Change(latest, new)]
        )

    async def _land(self, due: int, high: bool, numbered: list[tuple[_Output, int]]) -> None:
        await sleep(due - now())
        for output, number in numbered:
            if number > output.landed:
                output.landed = number
                output.handle.value = output.wire.value_for(high)
