"""FST dumps, through pywellen."""

import pickle
import subprocess
import sys
import tempfile
import weakref
from collections.abc import Iterator, Sequence
from fractions import Fraction
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from stpdp05.errors import InputError
from stpdp05.traffic.samples import Merger, Samples
from stpdp05.traffic.trace import Ints

from . import fst_blocks
from .base import Capture, Gap, Hints, Signal, Source, declare, wires_by_key
from .time_base import MAX_TIME_PS, dump_clock, one_to_ps, to_ps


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
        command = [sys.executable, "-P", str(Path(__file__).with_name("fst_worker.py")), str(path)]
        pipe = subprocess.PIPE
        self._worker = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
        weakref.finalize(self, _stop, self._worker)
        header = self._receive("header")
        self.signals = _signals(self._contents.variables, header["signals"])
        clock = dump_clock(header["version"], Fraction(header["tick"]), hints)
        self._tick_ps, self.sample_ps, self.from_analyzer, self.notes = clock
        self.rounded = self._tick_ps.denominator != 1
        self._find_gaps()

    def samples(self, sources: Sequence[Source]) -> Iterator[Samples]:
        wires = wires_by_key(sources)
        assert self._worker.stdin is not None
        pickle.dump(
            {key: [sources[wire].from_right for wire in own] for key, own in wires.items()},
            self._worker.stdin,
        )
        self._worker.stdin.flush()
        merger = Merger(list(wires.values()))
        self.glitches = merger.glitches
        latest, end = (
            one_to_ps(each, self._tick_ps) for each in (self._contents.first_tick, self._contents.last_tick)
        )
        merger.mark(latest)
        taken_until = -1
        while batch := self._receive("values"):
            for signal, (ticks, symbols) in enumerate(batch):
                changes = Samples(to_ps(ticks, self._tick_ps), symbols)
                if (np.diff(changes.time, prepend=taken_until + 1) < 0).any():
                    raise InputError("the FST is damaged: its time runs backwards")
                merger.add(signal, changes.rows(~self._in_a_gap(changes.time)) if self.gaps else changes)
                latest = int(changes.time.max(initial=latest))
            # The latest instant may go on in the next batch.
            taken_until, self.progress = latest - 1, min(latest / max(end, 1), 1)
            if len((ready := merger.take(taken_until)).time):
                yield ready
        merger.mark(max(latest, end))
        yield merger.take(max(latest, end))

    def _unwrapped(self, path: Path) -> Path:
        with open(path, "rb") as file:
            if file.read(1)[0] != fst_blocks.WRAPPER:
                return path
        self._folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        fst_blocks.unwrap(path, unpacked := Path(self._folder.name) / "unpacked.fst")
        return unpacked

    def _receive(self, what: str) -> Any:
        assert self._worker.stdout is not None
        try:
            return pickle.load(self._worker.stdout)
        except (EOFError, pickle.UnpicklingError):
            raise InputError(
                f"the FST is truncated, damaged or too large for the memory: pywellen cannot read its {what}"
            ) from None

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
        inside: np.ndarray = np.searchsorted(borders, times, "right") % 2 == 1
        return inside


def _stop(worker: "subprocess.Popen[bytes]") -> None:
    worker.kill()
    worker.communicate()


def _signals(variables: list[fst_blocks.Variable], readable: list[tuple[str, int, str]]) -> list[Signal]:
    """The signals that pywellen can read, by their declared names.

    It makes one signal of a vector that was dumped in pieces, which then gets the range of them all.
    """
    widths = {key: width for _path, width, key in readable}
    declared = [declare(path, width, f"SignalId({number})") for path, width, number in variables]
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
