"""Readers of waveform files. Each gives a `Capture`: the file's signals, and batches of their changes.

They judge nothing, and use only `stpdp05`.
"""

from pathlib import Path

from stpdp05.errors import InputError

from . import refusals, text
from .base import Capture, Hints

#: An FST begins with its header block, of 329 bytes, or with the block that wraps a packed file.
_FST_STARTS = ((329).to_bytes(9), b"\xfe\0\0\0")
_VCD_KEYWORDS = ("$date", "$version", "$timescale", "$scope", "$var", "$comment")


def open_capture(path: Path, hints: Hints) -> Capture:
    """The content decides the format, not the name. A reader is imported only when it is needed."""
    if path.exists() and not (path.is_file() or path.is_dir()):
        raise InputError("not a regular file")
    start = b"<SALEAE>"
    if not path.is_dir():
        with open(path, "rb") as file:
            start = file.read(16)
    if start.startswith(b"<SALEAE>"):
        from .analyzers.saleae import SaleaeCapture

        return SaleaeCapture(path, hints)
    if start.startswith(b"PK"):
        return _open_zip(path, hints)
    if start.startswith(_FST_STARTS):
        from .dumps.fst import FstCapture

        return FstCapture(path, hints)
    return _open_text(path, hints)


def _open_zip(path: Path, hints: Hints) -> Capture:
    from .analyzers import archive, dsview, sigrok

    with archive.opened(path) as opened:
        members = opened.namelist()
    if {"version", "metadata"} <= set(members):
        return sigrok.SigrokCapture(path, hints)
    if "header" in members:
        return dsview.DsviewCapture(path, hints)
    refusals.refuse_by_name(path, members)
    raise InputError(
        "not a waveform: a zip archive, but no sigrok session and no DSView file; unpack it first"
    )


def _open_text(path: Path, hints: Hints) -> Capture:
    start = text.first_bytes(path)
    if not start:
        raise InputError("the file is empty")
    refusals.refuse_by_start(start)
    beginning = text.as_text(start)
    if beginning is None:
        refusals.refuse_by_name(path)
        if start.startswith((b"PK", *_FST_STARTS)):
            raise InputError("only a text format can be read under gzip; unpack it first")
        raise InputError(
            "not a waveform: it is neither text (VCD, CSV) nor FST, sigrok, DSView or Saleae binary"
        )
    if any(line.lstrip().startswith(_VCD_KEYWORDS) for line in beginning.splitlines()):
        from .dumps.vcd import VcdCapture

        return VcdCapture(path, hints)
    from .tables.export import CsvCapture

    try:
        return CsvCapture(path, hints)
    except InputError:
        refusals.refuse_by_name(path)
        raise
