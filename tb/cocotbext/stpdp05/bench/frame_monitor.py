"""The monitor of frame-level mode.

The bench's Verilog records the chips' outputs, and the host's edges are known from its programs. Together
they give the blocks that a `PinMonitor` on each chip would. tests/tb/bench/test_modes.py holds that.
"""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from stpdp05 import Chain, pins
from stpdp05.traffic.stimulus import Program
from stpdp05.traffic.trace import NO_INTS, Block, Ints, delayed, last_of_equals
from stpdp05.traffic.waveform import waveform

from ..simtime import now

#: An `entry` of stpdp05_bench.v has the bits of `pins`, and above them the chip's index.
_CHIP_AT = 38
_OUTPUTS = (1 << _CHIP_AT) - pins.SDO
#: The checks run once this many programs or rows have gathered.
_BLOCK_PROGRAMS, _BLOCK_ROWS = 100, 16384


class PinRows(NamedTuple):
    """Rows of a time and a word of pins. The word is their levels, or after `toggles` those that moved."""

    time: Ints = NO_INTS
    bits: Ints = NO_INTS

    @staticmethod
    def joined(streams: Sequence["PinRows"]) -> "PinRows":
        return PinRows(*map(np.concatenate, zip(*streams, strict=True)))

    def rows(self, which: slice | Ints) -> "PinRows":
        return PinRows(self.time[which], self.bits[which])

    def split_at(self, time: int) -> tuple["PinRows", "PinRows"]:
        cut = int(np.searchsorted(self.time, time))
        return self.rows(slice(cut)), self.rows(slice(cut, None))

    def toggles(self, first: int, mask: int) -> "PinRows":
        """What each row changes. In this form, streams that carry different pins merge by sorting alone."""
        return PinRows(self.time, (self.bits ^ delayed(first, self.bits)) & mask)


def take_recorded_outputs() -> PinRows:
    """Read and remove the numbered files that the bench's recorder has written."""
    files = sorted(Path().glob("stpdp05-outputs-*.hex"), key=lambda path: int(path.stem.rpartition("-")[2]))
    text = "".join(path.read_text() for path in files)
    for path in files:
        path.unlink()
    try:
        words = np.frombuffer(bytes.fromhex(re.sub("//.*", "", text)), ">i8").astype(np.int64)
    except ValueError:
        raise AssertionError("an output is X or Z: run pin by pin to see which") from None
    return PinRows(time=words[::2], bits=words[1::2])


class FrameMonitor:
    """Each of the `callbacks` gets the blocks of one chip."""

    def __init__(self, dut: Any, chain: Chain, callbacks: Sequence[Callable[[Block], None]]) -> None:
        self._dut, self._callbacks = dut, callbacks
        #: Each chip's pins at the end of its last block.
        self._levels = [int(dut.stage[chip].pins.value) for chip in range(chain.chips)]
        self._has_skew = chain.skew_ps > 0
        #: What has not been passed on yet, with one stream for each program.
        self._host = [PinRows(np.array([now()]), np.array(self._levels[:1]))]
        self._outputs = [PinRows()]
        self._end = now()
        dut.meddled.value, dut.recording.value = 0, 1

    def add(self, program: Program, outputs: PinRows) -> None:
        """This program has just ended, and the chips made these outputs meanwhile."""
        assert not self._dut.meddled.value, "in frame-level mode only the host may move the chips' inputs"
        rows, self._end = waveform(program), now()
        times = self._end - program.duration + rows.time
        self._host.append(PinRows(np.append(times, self._end), np.append(rows.level, program.level)))
        self._outputs.append(outputs)
        if len(self._host) > _BLOCK_PROGRAMS or sum(len(each.time) for each in self._host) > _BLOCK_ROWS:
            self.flush()

    def flush(self) -> None:
        """Pass on everything before the last program's final instant, which may not be over yet."""
        self._pass_on(self._end)

    def close(self) -> None:
        self._pass_on(self._end + 1)

    def _pass_on(self, until: int) -> None:
        """Make each chip's block from the host's pins, its neighbour's SDO and its own recorded outputs."""
        host, later_host = PinRows.joined(self._host).split_at(until)
        outputs, later_outputs = PinRows.joined(self._outputs).split_at(until)
        self._host, self._outputs = [later_host], [later_outputs]
        if not len(host.time):
            return
        # With skew, each later chip has a clock of its own, which is recorded with its outputs.
        own_clock = pins.CLK if self._has_skew else 0
        shared_pins = host.toggles(self._levels[0], pins.INPUTS & ~pins.SDI & ~own_clock)
        inputs, recorded = [host.toggles(self._levels[0], pins.INPUTS)], _OUTPUTS
        for chip, own_rows in enumerate(self._by_chip(outputs)):
            own = own_rows.toggles(self._levels[chip], recorded)
            block = _block_of([*inputs, own], self._levels[chip])
            self._levels[chip] = int(block.level[-1])
            self._callbacks[chip](block)
            sdi_of_next_chip = PinRows(own.time, np.where(own.bits & pins.SDO, pins.SDI, 0))
            inputs, recorded = [shared_pins, sdi_of_next_chip], _OUTPUTS | own_clock

    def _by_chip(self, outputs: PinRows) -> list[PinRows]:
        outputs = outputs.rows(np.argsort(outputs.bits >> _CHIP_AT, kind="stable"))
        bounds = np.searchsorted(outputs.bits >> _CHIP_AT, range(len(self._callbacks) + 1))
        return [outputs.rows(slice(first, last)) for first, last in pairwise(bounds)]


def _block_of(toggles: Sequence[PinRows], first_level: int) -> Block:
    """Sort the toggles by time, add them up into levels, and keep the last row of each instant."""
    rows = PinRows.joined(toggles)
    rows = rows.rows(np.argsort(rows.time, kind="stable"))
    final = np.flatnonzero(last_of_equals(rows.time))
    level = (np.bitwise_xor.accumulate(rows.bits)[final] ^ first_level).view(np.uint64)
    return Block(rows.time[final], level, np.zeros_like(level))
