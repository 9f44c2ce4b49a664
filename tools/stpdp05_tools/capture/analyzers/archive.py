"""Reading a zip of raw samples in bounded steps. sigrok and DSView both save such files."""

import configparser
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path

import numpy as np

from stpdp05 import units
from stpdp05.errors import InputError
from stpdp05.traffic.trace import Ints
from stpdp05.units import MAX_TIME_PS

from ..base import MAX_BYTES, Hints
from ..time_base import sample_period

SAMPLES_AT_ONCE = 1 << 18
_MAX_METADATA = 1 << 20


@contextmanager
def opened(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as archive:
            for member in archive.infolist():
                # Only these two are unpacked in bounded steps.
                if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise InputError(f"{member.filename!r} is packed in a way that no analyzer uses")
            yield archive
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError) as error:
        raise InputError(f"the archive is truncated or damaged: {error}") from None


def read_text(archive: zipfile.ZipFile, name: str) -> str:
    if archive.getinfo(name).file_size > _MAX_METADATA:
        raise InputError(f"{name} is past the limit of {_MAX_METADATA} bytes")
    with archive.open(name) as stream:
        return stream.read(_MAX_METADATA).decode("utf-8-sig", "replace")


def read_sections(archive: zipfile.ZipFile, name: str) -> list[dict[str, str]]:
    parser = configparser.ConfigParser(interpolation=None, strict=False, delimiters="=")
    try:
        parser.read_string(read_text(archive, name))
    except configparser.Error as error:
        raise InputError(f"{name}: {' '.join(str(error).split())[:200]}") from None
    return [dict(parser[section]) for section in parser.sections()]


def numbered(archive: zipfile.ZipFile, stem: str, first: int) -> list[zipfile.ZipInfo]:
    """The members whose names are `stem` and a number, in order. None may be missing."""
    found = {}
    for member in archive.infolist():
        number = member.filename.removeprefix(stem)
        if number != member.filename and number.isascii() and number.isdigit() and len(number) < 10:
            found[int(number)] = member
    for expected in range(first, first + max(len(found), 1)):
        if expected not in found:
            raise InputError(f"truncated: the archive lacks {stem}{expected}")
    return [found[number] for number in sorted(found)]


def size_of(members: Sequence[zipfile.ZipInfo]) -> int:
    size = sum(member.file_size for member in members)
    if size > MAX_BYTES:
        raise InputError(
            f"it unpacks to {size >> 20} MiB of samples, past the limit of {MAX_BYTES >> 20} MiB"
        )
    return size


def read_pieces(path: Path, members: Sequence[zipfile.ZipInfo], piece_bytes: int) -> Iterator[bytes]:
    """The members one after the other, in pieces of one size. Only the last may be shorter."""
    data = b""
    with opened(path) as archive:
        for member in members:
            with archive.open(member.filename) as stream:
                while more := stream.read(piece_bytes - len(data)):
                    data += more
                    if len(data) == piece_bytes:
                        yield data
                        data = b""
                if stream.tell() != member.file_size:
                    raise InputError(f"truncated: {member.filename} is shorter than the archive says")
    if data:
        yield data


class SampleClock:
    """The times of samples that come at a steady rate. `stated` is the file's own word on that rate."""

    def __init__(self, stated: str | None, hints: Hints, samples: int) -> None:
        rate = hints.sample_rate or (units.parse(stated, "Hz") if stated else Fraction(0))
        if not 1 <= rate <= units.PS_PER_SECOND:
            raise InputError("it states no usable sample rate; give --sample-rate")
        self._period = units.PS_PER_SECOND / rate
        self.sample_ps = 0 if hints.sample_rate == 0 else sample_period(rate)
        if samples * self._period > MAX_TIME_PS:
            raise InputError("the capture is past the limit of 13 days")

    def times(self, numbers: Ints) -> Ints:
        whole_ps, fraction_ps = divmod(self._period, 1)
        if not fraction_ps:
            return numbers * whole_ps
        return numbers * whole_ps + (numbers * float(fraction_ps) + 0.5).astype(np.int64)
