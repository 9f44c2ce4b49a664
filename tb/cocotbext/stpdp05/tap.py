"""What stands for the monitors in frame-level mode. The bench's Verilog records the chips' outputs. With the
edges of the programs that it played, that gives the same rows as monitors give pin by pin."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from stpdp05 import Chain, pins
from stpdp05.traffic.stimulus import Program
from stpdp05.traffic.trace import NO_INTS, Block, Ints, last_of_equals, preceded
from stpdp05.traffic.waveform import waveform

from .simtime import now

#: An `entry` of stpdp05_bench.v has the bits of `pins`, and above them the chip's index.
_CHIP_AT = 38
_OUTPUTS = (1 << _CHIP_AT) - pins.SDO
#: The checks run once this many programs or rows have gathered.
_BLOCK_PROGRAMS, _BLOCK_ROWS = 100, 16384


class Stream(NamedTuple):
    time: Ints = NO_INTS
    bits: Ints = NO_INTS

    def rows(self, which: slice | Ints) -> "Stream":
        return Stream(self.time[which], self.bits[which])

    def toggles(self, first: int, mask: int) -> "Stream":
        """What each row changes. In this form, streams that carry different pins merge by sorting alone."""
        return Stream(self.time, (self.bits ^ preceded(first, self.bits)[:-1]) & mask)


def take_entries() -> Stream:
    """Read and remove the files that the bench has written."""
    files = sorted(Path().glob("stpdp05-tap-*.hex"), key=lambda path: int(path.stem.rpartition("-")[2]))
    text = "".join(path.read_text() for path in files)
    for path in files:
        path.unlink()
    try:
        words = np.frombuffer(bytes.fromhex(re.sub("//.*", "", text)), ">i8").astype(np.int64)
    except ValueError:
        raise AssertionError("an output is X or Z: run pin by pin to see which") from None
    return Stream(words[::2], words[1::2])


class Tap:
    """Each of `takers` gets the blocks of one chip."""

    def __init__(self, dut: Any, chain: Chain, takers: Sequence[Callable[[Block], None]]) -> None:
        self._dut, self._takers = dut, takers
        self._levels = [int(dut.stage[chip].pins.value) for chip in range(chain.chips)]
        #: A clock that comes late is recorded at each chip after the first.
        self._late_clock = pins.CLK if chain.skew_ps else 0
        self._host, self._entries = [Stream(np.array([now()]), np.array(self._levels[:1]))], [Stream()]
        self._end = now()
        dut.meddled.value, dut.tapping.value = 0, 1

    def add(self, program: Program, entries: Stream) -> None:
        """The program has just ended."""
        assert not self._dut.meddled.value, "in frame-level mode only the host may move the chips' inputs"
        rows, self._end = waveform(program), now()
        times = self._end - program.duration + rows.time
        self._host.append(Stream(np.append(times, self._end), np.append(rows.level, program.level)))
        self._entries.append(entries)
        if len(self._host) > _BLOCK_PROGRAMS or sum(len(each.time) for each in self._host) > _BLOCK_ROWS:
            self.flush()

    def flush(self) -> None:
        """Pass on everything before the last program's final instant, which may not be over yet."""
        self._pass_on(self._end)

    def close(self) -> None:
        self._pass_on(self._end + 1)

    def _pass_on(self, until: int) -> None:
        host, self._host = _split(self._host, until)
        entries, self._entries = _split(self._entries, until)
        if not len(host.time):
            return
        inputs = [host.toggles(self._levels[0], pins.INPUTS)]
        shared = host.toggles(self._levels[0], pins.INPUTS & ~(pins.SDI | self._late_clock))
        entries = entries.rows(np.argsort(entries.bits >> _CHIP_AT, kind="stable"))
        bounds = np.searchsorted(entries.bits >> _CHIP_AT, range(len(self._takers) + 1))
        for chip, take in enumerate(self._takers):
            first, recorded = self._levels[chip], _OUTPUTS | self._late_clock * (chip > 0)
            own = entries.rows(slice(bounds[chip], bounds[chip + 1])).toggles(first, recorded)
            block = _merged([*inputs, own], first)
            self._levels[chip] = int(block.level[-1])
            inputs = [shared, Stream(own.time, (own.bits & pins.SDO != 0) * pins.SDI)]
            take(block)


def _joined(streams: Sequence[Stream]) -> Stream:
    return Stream(*map(np.concatenate, zip(*streams, strict=True)))


def _split(streams: Sequence[Stream], time: int) -> tuple[Stream, list[Stream]]:
    whole = _joined(streams)
    cut = int(np.searchsorted(whole.time, time))
    return whole.rows(slice(cut)), [whole.rows(slice(cut, None))]


def _merged(toggles: Sequence[Stream], first: int) -> Block:
    rows = _joined(toggles)
    rows = rows.rows(np.argsort(rows.time, kind="stable"))
    final = np.flatnonzero(last_of_equals(rows.time))
    level = (np.bitwise_xor.accumulate(rows.bits)[final] ^ first).view(np.uint64)
    return Block(rows.time[final], level, np.zeros_like(level))
