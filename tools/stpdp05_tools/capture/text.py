"""The one place where a text file is unpacked and decoded."""

import codecs
import gzip
import re
import zlib
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

from stpdp05.errors import InputError

from .base import MAX_BYTES

MAX_LINE = 1 << 20
GZIP_START = b"\x1f\x8b"
#: So much is scanned at once.
PIECE_BYTES = 1 << 21
_SNIFF_BYTES = 1 << 16
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    """Outside names, the only such byte in these files is µ, which the Western code pages agree on."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("stpdp05-windows", _as_windows)


class Lines(NamedTuple):
    """Whole lines, each ended by a line feed. ASCII characters are single bytes in them."""

    first_number: int
    data: bytes

    def numbered(self) -> Iterator[tuple[int, str]]:
        return enumerate(decode(self.data).split("\n")[:-1], self.first_number)

    def number_at(self, offset: int) -> int:
        return self.first_number + self.data.count(b"\n", 0, offset)

    def after(self, offset: int) -> "Lines":
        return Lines(self.number_at(offset), self.data[offset:])


def decode(data: bytes) -> str:
    return data.decode("utf-8", "stpdp05-windows")


def count_of(data: bytes, character: bytes) -> int:
    """As `data.count`, which is several times as slow where the character is frequent."""
    return int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord(character)))


def first_bytes(path: Path) -> bytes:
    """The start of a file, unpacked if it is under gzip."""
    with closing(_unpacked(path, lambda _share: None)) as pieces:
        return next(pieces, b"")[:_SNIFF_BYTES]


def as_text(start: bytes) -> str | None:
    """The start of a file as text. It is None if the file is binary."""
    text = start.decode(_wide_encoding(start) or "utf-8-sig", "stpdp05-windows")
    return None if re.search("[\x00-\x08\x0e-\x19]", text) else text


def read_lines(path: Path, progress: Callable[[float], None] = lambda _share: None) -> Iterator[Lines]:
    number, unfinished = 1, b""
    for piece in _with_line_feeds(_as_utf8(_unpacked(path, progress))):
        finished, line_feed, rest = piece.rpartition(b"\n")
        if line_feed:
            yield Lines(number, unfinished + finished + line_feed)
            number, unfinished = number + count_of(finished, b"\n") + 1, b""
        unfinished += rest
        if len(unfinished) >= MAX_LINE:
            raise InputError(f"line {number} is longer than the limit of {MAX_LINE} characters")
    if unfinished:
        yield Lines(number, unfinished + b"\n")


def _unpacked(path: Path, progress: Callable[[float], None]) -> Generator[bytes, None, None]:
    size, unpacked, wanted = max(path.stat().st_size, 1), 0, max(PIECE_BYTES, _SNIFF_BYTES)
    with open(path, "rb") as file:
        is_packed = file.peek(len(GZIP_START)).startswith(GZIP_START)
        read = gzip.GzipFile(fileobj=file).read if is_packed else file.read
        try:
            while piece := read(wanted):
                unpacked += len(piece)
                if is_packed and unpacked > MAX_BYTES:
                    raise InputError(f"it unpacks to more than the limit of {MAX_BYTES >> 20} MiB")
                progress(file.tell() / size)
                yield piece
        except (gzip.BadGzipFile, zlib.error, EOFError) as error:
            raise InputError(f"the gzip file is truncated or damaged: {error}") from None


def _wide_encoding(start: bytes) -> str | None:
    for mark, name in _MARKS:
        if start.startswith(mark):
            return name
    for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > 0.8 * len(high_bytes):
            return name
    return None


def _as_utf8(pieces: Iterator[bytes]) -> Iterator[bytes]:
    first = next(pieces, b"")
    encoding = _wide_encoding(first[:_SNIFF_BYTES])
    if encoding is None:
        yield first.removeprefix(codecs.BOM_UTF8)
        yield from pieces
        return
    decoder = codecs.getincrementaldecoder(encoding)("stpdp05-windows")
    for piece in chain([first], pieces):
        yield decoder.decode(piece).encode()
    yield decoder.decode(b"", final=True).encode()


def _with_line_feeds(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """It also cuts the pieces to their size."""
    follows_a_return = False
    for piece in pieces:
        if follows_a_return:
            piece = piece.removeprefix(b"\n")
        follows_a_return = piece.endswith(b"\r")
        if b"\r" in piece:
            piece = piece.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        for first in range(0, len(piece), PIECE_BYTES):
            yield piece[first : first + PIECE_BYTES]
