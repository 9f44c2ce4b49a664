"""sigrok session files, versions 1 and 2: a zip of raw samples."""

import re
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from stpdp05.errors import InputError
from stpdp05.traffic.samples import Readings, Samples
from stpdp05.traffic.trace import delayed

from ..base import Capture, Hints, Signal, Source
from . import archive

_MAX_UNIT = 64
_VOLTS = np.dtype("<f4")


class _Probe(NamedTuple):
    """Where a logic channel is within a sample."""

    byte: int
    bit: int


class SigrokCapture(Capture):
    """A logic signal's key is its `_Probe`, and an analog one's is its number."""

    def __init__(self, path: Path, hints: Hints) -> None:
        super().__init__()
        self._path, self.signals = path, []
        self._unit, self._logic, self._analog = (
            1,
            list[zipfile.ZipInfo](),
            dict[object, list[zipfile.ZipInfo]](),
        )
        with archive.opened(path) as opened:
            device = _device(opened)
            if any(re.fullmatch(r"probe[0-9]{1,4}", key) for key in device):
                self._find_logic(opened, device)
            for number, name in _channels(device, "analog"):
                self._analog[number] = _members(opened, f"analog-1-{number}")
                self.signals.append(Signal(name, number, is_analog=True))
        archive.size_of([*self._logic, *(member for each in self._analog.values() for member in each)])
        self._logic_count = _count(self._logic, self._unit)
        self._analog_counts = {key: _count(members, _VOLTS.itemsize) for key, members in self._analog.items()}
        most_samples = max([self._logic_count, *self._analog_counts.values()])
        self._clock = archive.SampleClock(device.get("samplerate"), hints, most_samples)
        self.sample_ps = self._clock.sample_ps

    def samples(self, sources: Sequence[Source]) -> Iterator[Samples]:
        """Mask the channels that are not wired, and keep the samples in which the rest change."""
        probes = [source.signal.key for source in sources if isinstance(source.signal.key, _Probe)]
        masks = {byte: sum({1 << bit for own, bit in probes if own == byte}) for byte, _ in probes}
        done, last = 0, np.zeros(self._unit, np.uint8)
        for raw in self._raw_logic():
            kept = np.zeros(len(raw), bool)
            for byte, mask in masks.items():
                wired = raw[:, byte] & mask
                kept |= wired != delayed(last[byte] & mask, wired)
            kept[0] |= done == 0
            kept[-1] |= done + len(raw) == self._logic_count  # It marks the capture's end.
            rows = np.flatnonzero(kept)
            if len(rows):
                changed = {byte: raw[:, byte].take(rows) for byte in masks}
                symbols = np.array([changed[byte] >> bit & 1 for byte, bit in probes])
                yield Samples(self._clock.times(done + rows), symbols)
            done, last = done + len(raw), raw[-1]
            self.progress = done / self._logic_count

    def readings(self, sources: Sequence[Source]) -> Iterator[Readings]:
        counts = {self._analog_counts.get(source.signal.key, self._logic_count) for source in sources}
        if len(counts) > 1:
            raise InputError(f"its channels differ in length, from {min(counts)} to {max(counts)} samples")
        done = 0
        for channels in zip(*map(self._values, sources), strict=True):
            volts = np.array(channels, float)
            yield Readings(self._clock.times(done + np.arange(volts.shape[1])), volts)
            done += volts.shape[1]
            self.progress = done / max(counts)

    def _find_logic(self, opened: zipfile.ZipFile, device: dict[str, str]) -> None:
        unit = device.get("unitsize", "")
        if not re.fullmatch("[0-9]{1,2}", unit) or not 1 <= int(unit) <= _MAX_UNIT:
            raise InputError(f"metadata: unitsize is {unit!r}; valid: 1 to {_MAX_UNIT}")
        self._unit, self._logic = int(unit), _members(opened, device.get("capturefile", "logic-1"))
        for number, name in _channels(device, "probe"):
            if 1 <= number <= 8 * self._unit:
                self.signals.append(Signal(name, _Probe(*divmod(number - 1, 8))))

    def _raw_logic(self) -> Iterator[np.ndarray]:
        for piece in archive.read_pieces(self._path, self._logic, archive.SAMPLES_AT_ONCE * self._unit):
            yield np.frombuffer(piece, np.uint8).reshape(-1, self._unit)

    def _values(self, source: Source) -> Iterator[np.ndarray]:
        key = source.signal.key
        if isinstance(key, _Probe):
            return (raw[:, key.byte] >> key.bit & 1 for raw in self._raw_logic())
        pieces = archive.read_pieces(self._path, self._analog[key], archive.SAMPLES_AT_ONCE * _VOLTS.itemsize)
        return (np.frombuffer(piece, _VOLTS) for piece in pieces)


def _device(opened: zipfile.ZipFile) -> dict[str, str]:
    version = archive.read_text(opened, "version").strip()
    if version not in ("1", "2"):
        raise InputError(f"sigrok session version {version[:20]!r}; valid: 1, 2")
    sections = archive.read_sections(opened, "metadata")
    devices = [each for each in sections if _channels(each, "probe") or _channels(each, "analog")]
    if len(devices) != 1:
        raise InputError(f"metadata: {len(devices)} devices have channels, and exactly one must")
    return devices[0]


def _channels(device: dict[str, str], kind: str) -> list[tuple[int, str]]:
    numbered = (key for key in device if re.fullmatch(f"{kind}[0-9]{{1,4}}", key))
    return sorted((int(key.removeprefix(kind)), device[key]) for key in numbered)


def _members(opened: zipfile.ZipFile, stem: str) -> list[zipfile.ZipInfo]:
    """Version 1 has all of a channel's samples in one member, and version 2 has numbered ones."""
    if stem in opened.namelist():
        return [opened.getinfo(stem)]
    return archive.numbered(opened, f"{stem}-", first=1)


def _count(members: list[zipfile.ZipInfo], sample_bytes: int) -> int:
    count, left_over = divmod(archive.size_of(members), sample_bytes)
    if left_over:
        raise InputError(f"truncated: {members[-1].filename} ends in the middle of a sample")
    return count
