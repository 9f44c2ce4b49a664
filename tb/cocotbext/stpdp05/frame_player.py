"""Frame-level mode: the bench's Verilog plays the edges, and Python wakes once for each program."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from stpdp05 import Chain
from stpdp05.traffic.stimulus import Program

from .bus import Wire
from .player import Player
from .simtime import now
from .tap import Tap, take_entries

#: The length of `script` in stpdp05_bench.v.
_SCRIPT_WORDS = 4096


class FramePlayer(Player):
    def __init__(self, dut: Any, wires: Mapping[str, Wire], chain: Chain) -> None:
        super().__init__(wires, chain)
        self._dut = dut
        self.tap: Tap | None = None

    async def _play(self, program: Program) -> None:
        if not program.words:
            return
        dut, start, words = self._dut, now(), np.array(program.words, ">u8")
        for first in range(0, len(words), _SCRIPT_WORDS):
            script = words[first : first + _SCRIPT_WORDS]
            Path("stpdp05-program.hex").write_text(script.tobytes().hex("\n", script.itemsize) + "\n")
            dut.words.value, dut.play.value = len(script), ~dut.played.value
            await dut.played.value_change
        assert now() == start + program.duration, "the bench did not keep the program's time"
        self._samples = int(dut.samples.value)
        entries = take_entries()
        if self.tap:
            self.tap.add(program, entries)
