"""Saleae Logic 2's binary export, versions 0 and 1: a folder with a file of edge times for each channel."""

import struct
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from stpdp05 import units
from stpdp05.errors import InputError
from stpdp05.traffic.samples import Merger, Samples
from stpdp05.traffic.trace import Ints

from ..base import Capture, Gap, Hints, Signal, Source, wires_by_key
from ..interleave import Stream, interleave
from ..time_base import coarsest_period, refuse_late, sample_period

MARK = b"<SALEAE>"
_DIGITAL = 0
_TIME = np.dtype("<f8")
_EDGES_AT_ONCE = 1 << 16


class _Stretch(NamedTuple):
    """A channel is recorded from `begin` to `end`, and has so many `edges`, whose times are at `offset`."""

    first_level: int
    rate: float
    begin: int
    end: int
    edges: int
    offset: int


class SaleaeCapture(Capture):
    """`path` is the folder, or any file in it."""

    def __init__(self, path: Path, hints: Hints) -> None:
        super().__init__()
        folder = path if path.is_dir() else path.parent
        files = {each for each in folder.glob("digital_*.bin") if each.is_file()}
        if path.is_file():
            files.add(folder / path.name)
        if not files:
            raise InputError(
                "it is a folder, and has no digital_0.bin or the like, as Saleae's binary export has"
            )
        in_order = sorted(files, key=lambda file: (len(file.name), file.name))
        self._stretches = {file: _read_stretches(file) for file in in_order}
        self.signals = [Signal(file.stem, file) for file in in_order]
        self._rate = hints.sample_rate

    def samples(self, sources: Sequence[Source]) -> Iterator[Samples]:
        wires = wires_by_key(sources)
        files = [Path(str(key)) for key in wires]
        self._find_gaps(files)
        self._settle_period(files)
        merger, end = Merger(list(wires.values())), min(self._stretches[file][-1].end for file in files)
        merger.mark(end)

        def stream(signal: int, copies: int) -> Stream:
            for time, symbols in self._changes(files[signal]):
                yield {signal: Samples(time, symbols.repeat(copies, axis=0))}

        return interleave(merger, [stream(at, len(own)) for at, own in enumerate(wires.values())], end)

    def _changes(self, path: Path) -> Iterator[Samples]:
        """The level at the beginning of each stretch counts as a change."""
        with open(path, "rb") as file:
            for stretch in self._stretches[path]:
                file.seek(stretch.offset)
                for done in range(0, max(stretch.edges, 1), _EDGES_AT_ONCE):
                    count = min(_EDGES_AT_ONCE, stretch.edges - done)
                    times = _picoseconds(np.frombuffer(file.read(count * _TIME.itemsize), _TIME))
                    flips = done + 1 + np.arange(count)
                    if done == 0:
                        times, flips = np.insert(times, 0, stretch.begin), np.insert(flips, 0, 0)
                    if times[-1] > stretch.end:
                        raise InputError(f"{path.name} is damaged: it has an edge after its end")
                    self.progress = file.tell() / path.stat().st_size
                    yield Samples(times, ((stretch.first_level + flips) % 2).astype(np.uint8)[np.newaxis])

    def _find_gaps(self, files: list[Path]) -> None:
        for file in files:
            for earlier, later in pairwise(self._stretches[file]):
                if later.begin > earlier.end:
                    self.gaps.append(Gap(earlier.end, later.begin, f"{file.stem} was not recorded"))

    def _settle_period(self, files: list[Path]) -> None:
        stated = min(stretch.rate for file in files for stretch in self._stretches[file])
        if self._rate is not None or stated >= 1:
            self.sample_ps = sample_period(Fraction(stated) if self._rate is None else self._rate)
            return
        # The beginning of a capture need not fall on a sample.
        first_edges = np.concatenate([next(self._changes(file)).time[1:] for file in files])
        self.sample_ps = coarsest_period(np.unique(first_edges).tolist(), digit_ps=1)
        self.notes.append(
            "The file states no sample rate, so its times give one; --sample-rate overrides that."
        )


def _read_stretches(path: Path) -> list[_Stretch]:
    size, stretches = path.stat().st_size, []
    with open(path, "rb") as file:
        mark, version, kind = _fields(file, "<8sii")
        if mark != MARK or version not in (0, 1):
            raise InputError(f"{path.name} is not Saleae's binary export of version 0 or 1")
        if kind != _DIGITAL:
            raise InputError(f"{path.name} is an analog channel; in Logic 2, export those as CSV")
        for _ in range(_fields(file, "<Q")[0] if version else 1):
            if version:
                level, rate, begin, end, edges = _fields(file, "<IdddQ")
            else:
                (level, begin, end, edges), rate = _fields(file, "<IddQ"), 0.0
            if level > 1 or not begin <= end or not 0 <= rate <= units.PS_PER_SECOND:
                raise InputError(f"{path.name} is damaged: its header makes no sense")
            if file.tell() + edges * _TIME.itemsize > size:
                raise InputError(
                    f"{path.name} is truncated: it has fewer than the {edges} edges that are due"
                )
            begin_ps, end_ps = _picoseconds(np.array([begin, end])).tolist()
            stretches.append(_Stretch(level, rate, begin_ps, end_ps, edges, file.tell()))
            file.seek(edges * _TIME.itemsize, 1)
        if not stretches or file.tell() != size:
            raise InputError(f"{path.name} is damaged: it has no samples, or more bytes than its header says")
    return stretches


def _fields(file: BinaryIO, layout: str) -> tuple[Any, ...]:
    data = file.read(struct.calcsize(layout))
    if len(data) < struct.calcsize(layout):
        raise InputError(f"{Path(file.name).name} is truncated")
    return struct.unpack(layout, data)


def _picoseconds(seconds: np.ndarray) -> Ints:
    refuse_late(float(np.abs(seconds).max(initial=0)) * units.PS_PER_SECOND)
    times: Ints = np.rint(seconds * units.PS_PER_SECOND).astype(np.int64)
    return times
