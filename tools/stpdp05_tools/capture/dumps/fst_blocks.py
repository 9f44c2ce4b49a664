"""What pywellen does not tell about an FST: whether it is whole, its gaps, and its vectors' ranges."""

import gzip
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO, NamedTuple

import lz4.block

from stpdp05.errors import InputError

from ..base import MAX_BYTES, MAX_SIGNALS, path_in_a_dump
from ..text import decode

_HEADER, _GAPS, _NAMES_GZIP, _NAMES_LZ4, _NAMES_LZ4_TWICE, WRAPPER = 0, 2, 4, 6, 7, 254
_ATTRIBUTE, _ATTRIBUTE_END, _SCOPE, _SCOPE_END = 252, 253, 254, 255
_MOST_NAME_BYTES = 128 << 20


class Variable(NamedTuple):
    #: With its scopes, and with its range or index.
    path: str
    width: int
    #: Two names of one net have the same.
    number: int
    #: 1 is an input port, and 2 an output port.
    direction: int


@dataclass
class Contents:
    first_tick: int = 0
    last_tick: int = 0
    #: What a viewer adds to every time.
    zero_tick: int = 0
    #: Each time that dumping was switched: the tick, and whether it went on.
    switches: list[tuple[int, bool]] = field(default_factory=list)
    variables: list[Variable] = field(default_factory=list)


class _Bytes:
    """Reads fields one after the other. It raises IndexError or ValueError at the end."""

    def __init__(self, data: bytes) -> None:
        self.data, self.at = data, 0

    def byte(self) -> int:
        self.at += 1
        return self.data[self.at - 1]

    def number(self) -> int:
        """It has seven bits in each byte, the lowest first. The top bit says that more follow."""
        value = 0
        for shift in range(0, 70, 7):
            value |= (byte := self.byte()) % 128 << shift
            if byte < 128:
                return value
        raise ValueError("a number is too long")

    def text(self) -> str:
        start, self.at = self.at, self.data.index(0, self.at) + 1
        return decode(self.data[start : self.at - 1])


def unwrap(path: Path, target: Path) -> None:
    """Some FSTs are packed once more as a whole."""
    with open(path, "rb") as file, open(target, "wb") as unpacked:
        next(_blocks(file))
        size = _bounded(int.from_bytes(file.read(8)), MAX_BYTES)
        try:
            stream = gzip.GzipFile(fileobj=file)
            while piece := stream.read(min(1 << 20, size + 1 - unpacked.tell())):
                unpacked.write(piece)
        except (gzip.BadGzipFile, zlib.error, EOFError) as error:
            raise InputError(f"the FST is truncated or damaged: {error}") from None
        if unpacked.tell() != size:
            raise InputError("the FST is truncated or damaged: it does not unpack to the size that it states")


def read_contents(path: Path) -> Contents:
    contents = Contents()
    with open(path, "rb") as file:
        for kind, length in _blocks(file):
            try:
                if kind == _HEADER:
                    header = file.read(length)
                    contents.first_tick, contents.last_tick = map(int.from_bytes, (header[:8], header[8:16]))
                    contents.zero_tick = int.from_bytes(header[-8:], signed=True)
                elif kind == _GAPS:
                    contents.switches = list(_switches(_Bytes(file.read(length))))
                elif kind in (_NAMES_GZIP, _NAMES_LZ4, _NAMES_LZ4_TWICE):
                    contents.variables = list(_variables(_Bytes(_unpacked_names(kind, file.read(length)))))
            except InputError:
                raise
            except (IndexError, ValueError, zlib.error, lz4.block.LZ4BlockError):
                raise InputError(f"the FST is truncated or damaged in a block of type {kind}") from None
    return contents


def _blocks(file: BinaryIO) -> Iterator[tuple[int, int]]:
    """Each block's type and length, with the file placed at its contents. They must fill the file exactly."""
    size, offset = file.seek(0, 2), 0
    while offset < size:
        file.seek(offset)
        kind, length = file.read(1)[0], int.from_bytes(file.read(8))
        if length < 8 or offset + 1 + length > size:
            raise InputError(f"truncated in the block at byte {offset}")
        yield kind, length - 8
        offset += 1 + length


def _bounded(size: int, limit: int) -> int:
    if size > limit:
        raise InputError(f"it unpacks to {size >> 20} MiB, past the limit of {limit >> 20} MiB")
    return size


def _switches(block: _Bytes) -> Iterator[tuple[int, bool]]:
    tick = 0
    for _ in range(block.number()):
        is_on = bool(block.byte())
        tick += block.number()
        yield tick, is_on


def _unpacked_names(kind: int, block: bytes) -> bytes:
    size, packed = _bounded(int.from_bytes(block[:8]), _MOST_NAME_BYTES), block[8:]
    if kind == _NAMES_GZIP:
        return zlib.decompressobj(wbits=31).decompress(packed, size + 1)
    if kind == _NAMES_LZ4_TWICE:
        fields = _Bytes(packed)
        half_packed_size = _bounded(fields.number(), _MOST_NAME_BYTES)
        packed = lz4.block.decompress(packed[fields.at :], half_packed_size)
    return bytes(lz4.block.decompress(packed, size))


def _variables(names: _Bytes) -> Iterator[Variable]:
    scopes, nets, count = list[str](), 0, 0
    while names.at < len(names.data):
        tag = names.byte()
        if tag == _SCOPE:
            _kind, name, _module = names.byte(), names.text(), names.text()
            scopes.append(name)
        elif tag == _SCOPE_END:
            del scopes[-1:]
        elif tag == _ATTRIBUTE:
            _attribute = names.byte(), names.byte(), names.text(), names.number()
        elif tag != _ATTRIBUTE_END:
            direction, name, width, alias = names.byte(), names.text(), names.number(), names.number()
            nets, count = nets + (alias == 0), count + 1
            if count > MAX_SIGNALS:
                raise InputError(f"it has more than the limit of {MAX_SIGNALS} signals")
            yield Variable(path_in_a_dump(scopes, name), width, (alias or nets) - 1, direction)
