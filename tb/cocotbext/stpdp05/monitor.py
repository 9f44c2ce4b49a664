"""The monitor: it records a design's wires, and passes them on in batches."""

from bisect import bisect_right
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import cocotb
import numpy as np
from cocotb_bus.monitors import Monitor

from stpdp05.traffic.samples import SYMBOL_OF_CHARACTER, Glitch, Merger, Samples, take_glitches

from . import cocotb_test
from .simtime import now
from .wire import Wire

_BATCH_CHANGES = 16384


@dataclass
class _Signal:
    """The wires that one signal carries, and its changes that have not been passed on."""

    handle: Any
    wires: list[int] = field(default_factory=list)
    #: Each wire's place in the signal's text.
    places: list[int] = field(default_factory=list)
    times: list[int] = field(default_factory=list)
    texts: list[str] = field(default_factory=list)

    def read(self, time: int) -> None:
        self.times.append(time)
        self.texts.append(str(self.handle.value))

    def take(self, until: int) -> Samples:
        count = bisect_right(self.times, until)
        if not count:
            return Samples.none(len(self.wires))
        characters = np.frombuffer("".join(self.texts[:count]).encode(), np.uint8).reshape(count, -1)
        changes = Samples(np.array(self.times[:count]), SYMBOL_OF_CHARACTER[characters.T[self.places]])
        del self.times[:count], self.texts[:count]
        return changes


class WireMonitor(Monitor):
    """Passes `Samples` of the `wires` to its callbacks.

    Each signal has one coroutine, however many wires it carries, and that does nothing but record.

    Icarus reports each assignment to a variable, even one that the same process overrides at once, as in
    "defaults first, then the case". On the wires that are `judged_for_glitches`, such a level is left out.
    """

    def __init__(self, wires: Sequence[Wire], judged_for_glitches: Collection[Wire] = ()) -> None:
        self.name = "wires"
        self._signals: dict[Any, _Signal] = {}
        for number, wire in enumerate(wires):
            signal = self._signals.setdefault(wire.handle, _Signal(wire.handle))
            signal.wires.append(number)
            signal.places.append(wire.place)
        is_icarus = cocotb.SIM_NAME == "Icarus Verilog"
        self._overridden = {wire.handle for wire in judged_for_glitches if is_icarus}
        self._merger = Merger([signal.wires for signal in self._signals.values()])
        # The levels found here count as the moment before, so that an edge in this instant is not lost.
        # At time zero there is no moment before, and the signals are still taking their first values.
        began = max(now() - 1, 0)
        for signal in self._signals.values():
            signal.read(began)
        self._passed_until = began - 1
        self._tasks: list[cocotb.task.Task[None]] = []
        super().__init__()

    def flush(self) -> None:
        """Pass on everything before this instant, which may not be over yet."""
        self._pass_on(until=now() - 1)

    def close(self) -> None:
        """Pass on everything, and stop. A change that no task has seen yet is read here."""
        for signal in self._signals.values():
            signal.read(now())
        self._pass_on(until=now())
        for task in self._tasks:
            task.cancel()

    def take_glitches(self) -> list[Glitch]:
        """Those among the samples that have been passed on."""
        return take_glitches(self._merger.glitches, self._passed_until)

    def peek(self, wire: Wire) -> "Peek":
        """Follow one wire between two flushes. It is good until the next flush."""
        return Peek(self._signals[wire.handle], wire)

    def _pass_on(self, until: int) -> None:
        if until <= self._passed_until:
            return
        for number, signal in enumerate(self._signals.values()):
            self._merger.add(number, signal.take(until))
        self._passed_until = until
        self._merger.mark(until)
        self._recv(self._merger.take(until))

    async def _monitor_recv(self) -> None:
        self._tasks = [cocotb.start_soon(self._watch(signal)) for signal in self._signals.values()]

    async def _watch(self, signal: _Signal) -> None:
        change, may_be_overridden = signal.handle.value_change, signal.handle in self._overridden
        # It has an entry from a change until the design's processes have had their turn.
        unseen: list[bool] = []
        while True:
            signal.read(now())
            if len(signal.times) > _BATCH_CHANGES:
                self.flush()
            await change
            if unseen:
                del signal.times[-1:], signal.texts[-1:]
            elif may_be_overridden:
                unseen.append(True)
                cocotb_test.when_others_have_run(unseen.clear)


class Peek:
    def __init__(self, signal: _Signal, wire: Wire) -> None:
        self._signal, self._wire, self._seen = signal, wire, 0

    def news(self) -> Iterator[str]:
        """The wire's character at the end of each past instant in which its signal changed, each once."""
        times, time = self._signal.times, now()
        while self._seen < len(times) and times[self._seen] < time:
            self._seen += 1
            if self._seen == len(times) or times[self._seen] != times[self._seen - 1]:
                yield self._wire.level_in(self._signal.texts[self._seen - 1])
