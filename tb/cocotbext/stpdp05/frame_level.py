"""Frame-level mode: the bench's Verilog plays the edges and records the chips' outputs, and Python wakes
once for each program. With the program's own edges, that gives the same rows as monitors give pin by pin."""

import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from stpdp05 import Chain, pins
from stpdp05.stimulus import Program
from stpdp05.trace import NO_INTS, Block, Ints, last_of_equals, preceded
from stpdp05.waveform import waveform

from .bus import Wire
from .player import Player
from .simtime import now

#: As in stpdp05_bench.v: the length of `script`, and where the chip's index begins in a tap entry.
_SCRIPT_WORDS, _CHIP_AT = 4096, 38
_BLOCK_ROWS = 16384


class _Stream(NamedTuple):
    time: Ints = NO_INTS
    bits: Ints = NO_INTS

    def rows(self, which: slice | Ints) -> "_Stream":
        return _Stream(self.time[which], self.bits[which])


def _joined(streams: Sequence[_Stream]) -> _Stream:
    return _Stream(*map(np.concatenate, zip(*streams, strict=True)))


class Tap:
    """Stands for the monitors of all chips. Each of `takers` gets the blocks of one."""

    def __init__(self, dut: Any, chain: Chain, takers: Sequence[Callable[[Block], None]]) -> None:
        self._dut, self._takers = dut, takers
        self._levels = [int(dut.stage[chip].pins.value) for chip in range(chain.chips)]
        #: What the host gives directly to a chip after the first.
        self._shared = pins.INPUTS & ~pins.SDI & ~(pins.CLK * bool(chain.skew_ps))
        self._host_level = self._levels[0] & pins.INPUTS
        self._host = [_Stream(np.array([now()]), np.array([self._host_level]))]
        self._entries = [_Stream()]
        self._rows, self._end = 0, now()
        dut.meddled.value, dut.tapping.value = 0, 1

    def add(self, host: _Stream, entries: _Stream) -> None:
        """All that happened up to now."""
        assert not self._dut.meddled.value, "in frame-level mode only the host may move the chips' inputs"
        self._host.append(host)
        self._entries.append(entries)
        self._rows, self._end = self._rows + len(host.time), now()
        if self._rows > _BLOCK_ROWS:
            self.flush()

    def flush(self) -> None:
        """Pass on everything before the last program's final instant, which may not be over yet."""
        self._pass_on(self._end)

    def close(self) -> None:
        self._pass_on(self._end + 1)

    def _pass_on(self, until: int) -> None:
        (host, self._host), (entries, self._entries) = (
            _split(streams, until) for streams in (self._host, self._entries)
        )
        self._rows = 0
        if not len(host.time):
            return
        # As toggles, streams that carry different pins merge by sorting alone.
        toggles = host.bits ^ preceded(self._host_level, host.bits[:-1])
        self._host_level = int(host.bits[-1])
        inputs = [_Stream(host.time, toggles)]
        shared = _Stream(host.time, toggles & self._shared)
        entries = entries.rows(np.argsort(entries.bits >> _CHIP_AT, kind="stable"))
        bounds = np.searchsorted(entries.bits >> _CHIP_AT, range(len(self._takers) + 1))
        for chip, take in enumerate(self._takers):
            own, first = entries.rows(slice(bounds[chip], bounds[chip + 1])), self._levels[chip]
            tapped = (1 << _CHIP_AT) - pins.SDO | pins.CLK & ~self._shared * (chip > 0)
            own = _Stream(own.time, (own.bits ^ preceded(first, own.bits)[:-1]) & tapped)
            block = _merged([*inputs, own], first)
            self._levels[chip] = int(block.level[-1])
            inputs = [shared, _Stream(own.time, (own.bits & pins.SDO != 0) * pins.SDI)]
            take(block)


def _split(streams: Sequence[_Stream], time: int) -> tuple[_Stream, list[_Stream]]:
    whole = _joined(streams)
    cut = int(np.searchsorted(whole.time, time))
    return whole.rows(slice(cut)), [whole.rows(slice(cut, None))]


def _merged(toggles: Sequence[_Stream], first: int) -> Block:
    rows = _joined(toggles)
    rows = rows.rows(np.argsort(rows.time, kind="stable"))
    final = np.flatnonzero(last_of_equals(rows.time))
    level = (np.bitwise_xor.accumulate(rows.bits)[final] ^ first).view(np.uint64)
    return Block(rows.time[final], level, np.zeros_like(level))


class FramePlayer(Player):
    def __init__(self, dut: Any, wires: Mapping[str, Wire], chain: Chain) -> None:
        super().__init__(wires, chain)
        self._dut = dut
        self.tap: Tap | None = None

    async def _play(self, program: Program) -> None:
        if not program.words:
            return
        dut, start, entries = self._dut, now(), list[_Stream]()
        words = np.array(program.words, ">u8")
        for first in range(0, len(words), _SCRIPT_WORDS):
            script = words[first : first + _SCRIPT_WORDS]
            Path("program.hex").write_text(script.tobytes().hex("\n", script.itemsize) + "\n")
            dut.words.value, dut.play.value = len(script), ~dut.played.value
            await dut.played.value_change
            entries.append(_take_entries())
        assert now() == start + program.duration, "the bench did not keep the program's time"
        self._samples = int(dut.samples.value)
        if self.tap:
            rows = waveform(program)
            host = _Stream(np.append(start + rows.time, now()), np.append(rows.level, program.level))
            self.tap.add(host, _joined(entries))


def _take_entries() -> _Stream:
    files = sorted(Path().glob("tap[0-9]*.hex"), key=lambda path: int(path.stem.removeprefix("tap")))
    text = "".join(path.read_text() for path in files)
    for path in files:
        path.unlink()
    try:
        words = np.frombuffer(bytes.fromhex(re.sub("//.*", "", text)), ">i8")
    except ValueError:
        raise AssertionError("an output is X or Z: run pin by pin to see which") from None
    return _Stream(words[::2].astype(np.int64), words[1::2].astype(np.int64))
