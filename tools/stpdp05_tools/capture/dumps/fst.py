"""FST dumps, through pywellen."""

import pickle
import subprocess
import sys
import tempfile
import weakref
from array import array
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from stpdp05.binding.candidates import Direction
from stpdp05.errors import InputError
from stpdp05.traffic.samples import SYMBOL_OF_CHARACTER, Merger, Samples, Symbols
from stpdp05.traffic.trace import Ints
from stpdp05.units import MAX_TIME_PS

from ..base import Capture, Gap, Hints, Signal, Source, declare, wires_by_key
from ..ila import DumpMarks
from ..interleave import Stream, interleave
from ..time_base import dump_clock, one_to_ps, to_ps
from . import fst_blocks


class FstCapture(Capture):
    def __init__(self, path: Path, hints: Hints) -> None:
        super().__init__()
        if find_spec("pywellen") is None:
            raise InputError(
                "reading FST needs pywellen, which has no wheel for Windows. Convert the file with GTKWave's"
                " fst2vcd, use WSL, or install Rust and then run: pip install pywellen"
            )
        path = self._unwrapped(path)
        self._contents = fst_blocks.read_contents(path)
        # pywellen hands over one change at a time, so CLK, which has the most, gets a worker to itself.
        self._workers = [_Worker(path), _Worker(path)]
        header, _the_same = (worker.receive("header") for worker in self._workers)
        self.signals = _signals(self._contents.variables, header["signals"])
        self._ila_marks = DumpMarks(self.signals, self.gaps)
        clock = dump_clock(header["version"], Fraction(header["tick"]), hints, self.signals)
        self._tick_ps, self.sample_ps, self.from_analyzer, self.notes = clock
        self.zero_ps = one_to_ps(self._contents.zero_tick, self._tick_ps)
        self.rounded = self._tick_ps.denominator != 1
        self._find_gaps()

    def samples(self, sources: Sequence[Source]) -> Iterator[Samples]:
        return self._ila_marks.follow(self._read_samples, sources, self._tick_ps)

    def _read_samples(self, sources: Sequence[Source]) -> Iterator[Samples]:
        wires = wires_by_key(sources)
        wanted = [[sources[wire] for wire in own] for own in wires.values()]
        merger = Merger(list(wires.values()))
        self.glitches = merger.glitches
        for tick in (self._contents.first_tick, self._contents.last_tick):
            merger.mark(one_to_ps(tick, self._tick_ps))
        streams = []
        for worker, signals in zip(self._workers, (range(1), range(1, len(wanted))), strict=True):
            worker.send([wanted[signal][0].signal.key for signal in signals])
            streams.append(self._stream(worker, {signal: wanted[signal] for signal in signals}))
        return interleave(merger, streams)

    def _stream(self, worker: "_Worker", wanted: dict[int, list[Source]]) -> Stream:
        """`wanted` has the wires of the worker's signals, by each signal's number in the merger."""
        while batch := worker.receive("values"):
            ticks, places, values = map(_column, batch)
            if 0 in wanted:
                self.progress = min(ticks.max(initial=0) / max(self._contents.last_tick, 1), 1)
            times = to_ps(ticks, self._tick_ps)
            is_recorded = ~self._in_a_gap(times)
            changes = {}
            for place, (signal, sources) in enumerate(wanted.items()):
                own = np.flatnonzero(is_recorded & (places == place))
                changes[signal] = Samples(times[own], _symbols(values[own], sources))
            yield changes

    def _unwrapped(self, path: Path) -> Path:
        with open(path, "rb") as file:
            if file.read(1)[0] != fst_blocks.WRAPPER:
                return path
        self._folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        fst_blocks.unwrap(path, unpacked := Path(self._folder.name) / "unpacked.fst")
        return unpacked

    def _find_gaps(self) -> None:
        for tick, went_on in self._contents.switches:
            time, is_off = (
                one_to_ps(tick, self._tick_ps),
                bool(self.gaps) and self.gaps[-1].end == MAX_TIME_PS,
            )
            if went_on and is_off:
                self.gaps[-1] = Gap(self.gaps[-1].start, time)
            elif not went_on and not is_off:
                self.gaps.append(Gap(time, MAX_TIME_PS))

    def _in_a_gap(self, times: Ints) -> np.ndarray:
        """There, every signal is X only because it was not recorded."""
        borders = [time for gap in self.gaps for time in (gap.start, gap.end)]
        inside: np.ndarray = np.searchsorted(np.array(borders, np.int64), times, "right") & 1 == 1
        return inside


class _Worker:
    def __init__(self, path: Path) -> None:
        command = [sys.executable, "-P", str(Path(__file__).with_name("fst_worker.py")), str(path)]
        pipe = subprocess.PIPE
        self._process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
        weakref.finalize(self, _stop, self._process)

    def send(self, message: object) -> None:
        assert self._process.stdin is not None
        with suppress(BrokenPipeError):  # The next `receive` reports it.
            self._process.stdin.write(pickle.dumps(message))
            self._process.stdin.flush()

    def receive(self, what: str) -> Any:
        assert self._process.stdout is not None
        try:
            return pickle.load(self._process.stdout)
        except (EOFError, pickle.UnpicklingError):
            raise InputError(
                f"the FST is truncated, damaged or too large for the memory: pywellen cannot read its {what}"
            ) from None


def _column(values: Sequence[Any]) -> np.ndarray:
    return np.frombuffer(values, np.int64) if isinstance(values, array) else np.array(values, object)


def _symbols(values: np.ndarray, sources: list[Source]) -> Symbols:
    """Pick some bits of one signal from its values. Those are numbers, or text if they have an X or a Z."""
    bits, width = [source.from_right for source in sources], sources[0].signal.width
    if values.dtype != object and width < 64:
        return np.asarray(values >> np.array(bits)[:, np.newaxis] & 1, np.uint8)
    texts = [value if isinstance(value, str) else f"{value:0{width}b}" for value in values.tolist()]
    characters = [[ord(text[-1 - bit]) for text in texts] for bit in bits]
    return SYMBOL_OF_CHARACTER.take(np.array(characters, np.uint8))


def _stop(process: "subprocess.Popen[bytes]") -> None:
    process.kill()
    with suppress(BrokenPipeError):
        process.communicate()


def _signals(variables: list[fst_blocks.Variable], readable: list[tuple[str, int, str]]) -> list[Signal]:
    """The signals that pywellen can read, by their declared names.

    It makes one signal of a vector that was dumped in pieces, which then gets the range of them all.
    """
    widths = {key: width for _path, width, key in readable}
    ports = {1: Direction.INPUT, 2: Direction.OUTPUT}
    declared = [
        declare(path, width, f"SignalId({number})")._replace(
            direction=ports.get(direction, Direction.UNKNOWN)
        )
        for path, width, number, direction in variables
    ]
    signals = [each for each in declared if widths.get(str(each.key)) == each.width]
    named = {signal.key for signal in signals}
    if joined := [each for each in readable if each[2] not in named]:
        lowest_index: dict[str, int] = {}
        for name, bits in map(Signal.as_piece, declared):
            lowest_index[name] = min(lowest_index.get(name, bits[0]), bits[0], bits[-1])
        for path, width, key in joined:
            lowest = lowest_index.get(path, 0)
            signals.append(Signal(path, key, range(lowest + width - 1, lowest - 1, -1)))
    return signals
