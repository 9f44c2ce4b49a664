"""Frame-level mode: the bench's Verilog plays the edges and records the pins, and Python wakes once for
each batch. The rules and the scoreboard see the same rows as they do pin by pin."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from stpdp05 import Chain
from stpdp05.stimulus import HostTiming, Program, Step
from stpdp05.trace import Block

from .bus import LedBus
from .host import Host
from .monitor import PinMonitor, probe_on_vector
from .simtime import now

_LINE = np.dtype([("time", ">i8"), ("chip", "u1"), ("high", "u1"), ("low", ">u4")])
_LINE_CHARS = 2 * _LINE.itemsize + 1
_LINES_AT_ONCE = 1 << 18


class TapMonitor(PinMonitor):
    """A monitor that is given its rows instead of waking for them."""

    def __init__(self, handle: Any) -> None:
        super().__init__([])
        self.rows = [(now(), *probe_on_vector(handle).decode(str(handle.value)))]

    def take(self, block: Block) -> None:
        block = Block.of(self.rows).then(block).last_of_each_instant()
        self.rows = [(int(block.time[-1]), int(block.level[-1]), 0)]
        if len(block.time) > 1:
            self._recv(block.rows(slice(-1)))


class Player(Host):
    def __init__(self, dut: Any, bus: LedBus, chain: Chain, timing: HostTiming | None) -> None:
        super().__init__(bus, chain, timing)
        self._dut = dut
        self._monitors: Sequence[TapMonitor] = ()
        self._read = 0

    def tap(self, monitors: Sequence[TapMonitor]) -> None:
        """Record the pins for these monitors, one for each chip; with none, stop."""
        self._monitors, self._read = monitors, 0
        self._dut.tapping.value = bool(monitors)

    async def _play(self, program: Program) -> None:
        if not program.duration:
            return
        with open("program.hex", "w") as script:
            script.writelines(
                f"0 {each.level:x} {each.sample:x} 0 0 {each.wait:x}\n"
                if isinstance(each, Step)
                else "1 {:x} {:x} {:x} {:x} {:x}\n".format(*each)
                for each in program.operations
            )
        self._dut.play.value = ~self._dut.played.value
        await self._dut.played.value_change
        self._samples = int(self._dut.samples.value)
        if self._monitors:
            self._read_tap()

    def _read_tap(self) -> None:
        with open("tap.hex") as tap:
            tap.seek(self._read)
            while text := tap.read(_LINE_CHARS * _LINES_AT_ONCE):
                self._read += len(text)
                try:
                    lines = np.frombuffer(bytes.fromhex(text), _LINE)
                except ValueError:
                    raise AssertionError("a pin is X or Z: run pin by pin to see which") from None
                lines = lines[np.argsort(lines["chip"], kind="stable")]
                level = lines["high"].astype(np.uint64) << 32 | lines["low"]
                block = Block(lines["time"].astype(np.int64), level, np.zeros_like(level))
                bounds = np.searchsorted(lines["chip"].astype(np.int64), range(len(self._monitors) + 1))
                for chip, monitor in enumerate(self._monitors):
                    monitor.take(block.rows(slice(bounds[chip], bounds[chip + 1])))
