"""sigrok session files, versions 1 and 2: a zip of raw samples."""

import configparser
import re
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from stpdp05 import units
from stpdp05.errors import InputError
from stpdp05.traffic.trace import Block, delayed

from .base import MAX_BYTES, MAX_TIME_PS, Capture, Hints, Signal, Source, sample_period

_MAX_METADATA, _MAX_UNIT = 1 << 20, 64
_SAMPLES_AT_ONCE = 1 << 18
_NO_LEVEL_YET = 0xFFFF


@contextmanager
def _archive(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as archive:
            for member in archive.infolist():
                # Only these two are unpacked in bounded steps.
                if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise InputError(f"{member.filename!r} is packed in a way that sigrok does not use")
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, UnicodeError, OSError) as error:
        raise InputError(f"the archive is truncated or damaged: {error}") from None


class SigrokCapture(Capture):
    def __init__(self, path: Path, hints: Hints) -> None:
        super().__init__()
        self._path = path
        with _archive(path) as archive:
            device = _device(archive)
            self._chunks = _chunks(archive, device.get("capturefile", ""))
        unit = device.get("unitsize", "")
        if not unit.isdecimal() or len(unit) > 2 or not 1 <= int(unit) <= _MAX_UNIT:
            raise InputError(f"metadata: unitsize is {unit!r}; valid: 1 to {_MAX_UNIT}")
        self._unit = int(unit)
        probes = sorted(
            (int(key[5:]), name) for key, name in device.items() if re.fullmatch(r"probe\d{1,4}", key)
        )
        self.signals = [Signal(name, number - 1) for number, name in probes if 1 <= number <= 8 * self._unit]
        rate = hints.sample_rate or units.parse(device.get("samplerate", "0"), "Hz")
        if not 1 <= rate <= units.PS_PER_SECOND:
            raise InputError("metadata: no usable sample rate; give --sample-rate")
        self._period = units.PS_PER_SECOND / rate
        self.sample_ps = 0 if hints.sample_rate == 0 else sample_period(rate)
        self._size = sum(chunk.file_size for chunk in self._chunks)
        if self._size > MAX_BYTES:
            raise InputError(
                f"it unpacks to {self._size >> 20} MiB of samples, past the limit of {MAX_BYTES >> 20} MiB"
            )
        if self._size % self._unit:
            raise InputError(f"truncated: {self._chunks[-1].filename} ends in the middle of a sample")
        if self._size // self._unit * self._period > MAX_TIME_PS:
            raise InputError("the capture is past the limit of 13 days")

    def blocks(self, wiring: Mapping[int, Source]) -> Iterator[Block]:
        """Look up each sample's pins byte by byte, and keep the samples at which they change."""
        tables = _tables_by_byte(wiring)
        whole_ps, fraction_ps = divmod(self._period, 1)
        done, last_level = 0, _NO_LEVEL_YET
        for samples in self._samples():
            levels = np.bitwise_or.reduce([table.take(samples[:, byte]) for byte, table in tables.items()])
            kept = levels != delayed(last_level, levels)
            if (done + len(levels)) * self._unit == self._size:
                kept[-1] = True  # It marks the capture's end.
            rows = np.flatnonzero(kept)
            numbers = done + rows
            done, last_level = done + len(levels), int(levels[-1])
            self.progress = done * self._unit / self._size
            if len(rows):
                times = numbers * whole_ps + (numbers * float(fraction_ps) + 0.5).astype(np.int64)
                yield Block(times, levels[rows], np.zeros(len(rows), np.uint16))

    def _samples(self) -> Iterator[np.ndarray]:
        data, wanted = b"", _SAMPLES_AT_ONCE * self._unit
        with _archive(self._path) as archive:
            for chunk in self._chunks:
                with archive.open(chunk.filename) as stream:
                    while more := stream.read(wanted - len(data)):
                        data += more
                        if len(data) == wanted:
                            yield np.frombuffer(data, np.uint8).reshape(-1, self._unit)
                            data = b""
                    if stream.tell() != chunk.file_size or (
                        len(data) % self._unit and chunk is self._chunks[-1]
                    ):
                        raise InputError(f"truncated: {chunk.filename} is shorter than the archive says")
        if data:
            yield np.frombuffer(data, np.uint8).reshape(-1, self._unit)


def _tables_by_byte(wiring: Mapping[int, Source]) -> dict[int, np.ndarray]:
    """For each byte of a sample that has a wired channel: the pins that each of its values makes high."""
    tables: dict[int, np.ndarray] = {}
    for pin, source in wiring.items():
        assert isinstance(source.signal.key, int)
        byte, bit = divmod(source.signal.key, 8)
        table = tables.setdefault(byte, np.zeros(256, np.uint16))
        table[np.arange(256) & (1 << bit) != 0] |= pin
    return tables


def _device(archive: zipfile.ZipFile) -> Mapping[str, str]:
    if not {"version", "metadata"} <= set(archive.namelist()):
        raise InputError(
            "not a waveform: a zip archive, but no sigrok session (export Saleae's .sal or a spreadsheet as"
            " CSV)"
        )
    texts = []
    for name in ("version", "metadata"):
        with archive.open(name) as stream:
            texts.append(stream.read(_MAX_METADATA + 1).decode("utf-8-sig", "replace"))
        if archive.getinfo(name).file_size > _MAX_METADATA:
            raise InputError(f"{name} is past the limit of {_MAX_METADATA} bytes")
    if texts[0].strip() not in ("1", "2"):
        raise InputError(f"sigrok session version {texts[0].strip()[:20]!r}; valid: 1, 2")
    parser = configparser.ConfigParser(interpolation=None, strict=False, delimiters="=")
    try:
        parser.read_string(texts[1])
    except configparser.Error as error:
        raise InputError(f"metadata: {' '.join(str(error).split())[:200]}") from None
    devices = [parser[name] for name in parser.sections() if "capturefile" in parser[name]]
    if len(devices) != 1:
        raise InputError(f"metadata: {len(devices)} devices have logic channels, and exactly one must")
    return devices[0]


def _chunks(archive: zipfile.ZipFile, stem: str) -> list[zipfile.ZipInfo]:
    pattern = re.compile(re.escape(stem) + r"(?:-(\d{1,9}))?")
    found = {
        int(match[1] or 1): member
        for member in archive.infolist()
        if (match := pattern.fullmatch(member.filename))
    }
    for number in range(1, max(len(found), 1) + 1):
        if number not in found:
            raise InputError(f"truncated: the archive lacks {stem}-{number}")
    return [found[number] for number in sorted(found)]
