"""DSView's `.dsl` files: a zip with a header, and for each channel blocks of one bit for each sample."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from stpdp05.errors import InputError
from stpdp05.traffic.samples import Samples

from ..base import Capture, Hints, Signal, Source
from . import archive


class DsviewCapture(Capture):
    def __init__(self, path: Path, hints: Hints) -> None:
        super().__init__()
        self._path = path
        with archive.opened(path) as opened:
            sections = archive.read_sections(opened, "header")
            header = {key: value for section in sections for key, value in section.items()}
            if not any(name.startswith("L-") for name in opened.namelist()):
                raise InputError(
                    "this DSView file has no logic channels in blocks; in DSView, export it as CSV"
                )
            names = {
                int(key[5:]): name for key, name in header.items() if re.fullmatch("probe[0-9]{1,3}", key)
            }
            self._blocks = {
                probe: archive.numbered(opened, f"L-{probe}/", first=0) for probe in sorted(names)
            }
        self.signals = [Signal(names[probe], probe) for probe in self._blocks]
        if not re.fullmatch("[0-9]{1,18}", total := header.get("total samples", "")):
            raise InputError(f"header: total samples is {total[:40]!r}, which is no number")
        self._count = int(total)
        archive.size_of([block for blocks in self._blocks.values() for block in blocks])
        for probe, blocks in self._blocks.items():
            if 8 * archive.size_of(blocks) < self._count:
                raise InputError(
                    f"truncated: L-{probe} has fewer than the {self._count} samples that are due"
                )
        self._clock = archive.SampleClock(header.get("samplerate"), hints, self._count)
        self.sample_ps = self._clock.sample_ps

    def samples(self, sources: Sequence[Source]) -> Iterator[Samples]:
        blocks = (self._blocks[int(str(source.signal.key))] for source in sources)
        piece_bytes = max(archive.SAMPLES_AT_ONCE // 8, 1)
        channels = [archive.read_pieces(self._path, each, piece_bytes) for each in blocks]
        for done in range(0, self._count, 8 * piece_bytes):
            count = min(8 * piece_bytes, self._count - done)
            packed = (np.frombuffer(next(channel), np.uint8) for channel in channels)
            symbols = np.array([np.unpackbits(each, count=count, bitorder="little") for each in packed])
            numbers, symbols = Samples(done + np.arange(count), symbols).changes()
            self.progress = (done + count) / self._count
            yield Samples(self._clock.times(numbers), symbols)
        for channel in channels:
            # A member's checksum is known only at its end.
            for _unused_samples in channel:
                pass
