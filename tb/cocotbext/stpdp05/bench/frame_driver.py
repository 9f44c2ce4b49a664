"""The driver of frame-level mode. The bench's Verilog makes the edges, and Python wakes once a program."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from stpdp05 import Chain
from stpdp05.traffic.stimulus import Program

from ..pin_driver import PinDriver
from ..simtime import now
from ..wire import Wire
from .frame_monitor import FrameMonitor, take_recorded_outputs

#: The length of `script` in stpdp05_bench.v.
_SCRIPT_WORDS = 4096
_PROGRAM_FILE = Path("stpdp05-program.hex")


class FrameDriver(PinDriver):
    def __init__(self, dut: Any, wires: Mapping[str, Wire], chain: Chain) -> None:
        super().__init__(wires, chain)
        self._dut = dut
        self.monitor: FrameMonitor | None = None

    async def _play(self, program: Program) -> None:
        if not program.words:
            return
        dut, began = self._dut, now()
        for first in range(0, len(program.words), _SCRIPT_WORDS):
            script = program.words[first : first + _SCRIPT_WORDS]
            _PROGRAM_FILE.unlink(missing_ok=True)  # Linux flushes a file that is written over.
            _PROGRAM_FILE.write_text("".join(f"{word:x}\n" for word in script))
            dut.words.value, dut.play.value = len(script), ~dut.played.value
            await dut.played.value_change
        assert now() == began + program.duration, "the bench did not keep the program's time"
        self._samples = int(dut.samples.value)
        outputs = take_recorded_outputs()
        if self.monitor:
            self.monitor.add(program, outputs)
