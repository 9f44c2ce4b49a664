"""Readers of waveform files. Each gives a `Capture`: the file's signals, and blocks of their changes.

They judge nothing, and use only `stpdp05`.
"""

from pathlib import Path

from stpdp05.errors import InputError

from .base import Capture, Hints
from .text import first_text

#: An FST begins with its header block, of 329 bytes, or with the block that wraps a packed file.
_FST_STARTS = ((329).to_bytes(9), b"\xfe\0\0\0")
_VCD_KEYWORDS = ("$date", "$version", "$timescale", "$scope", "$var", "$comment")


def open_capture(path: Path, hints: Hints) -> Capture:
    """The content decides the format, not the name. A reader is imported only when it is needed."""
    if path.exists() and not path.is_file():
        raise InputError("not a regular file")
    with open(path, "rb") as file:
        start = file.read(16)
    if not start:
        raise InputError("the file is empty")
    if start.startswith(b"PK"):
        from .sigrok import SigrokCapture

        return SigrokCapture(path, hints)
    if start.startswith(_FST_STARTS):
        from .fst import FstCapture

        return FstCapture(path, hints)
    if any(line.lstrip().startswith(_VCD_KEYWORDS) for line in first_text(path).splitlines()):
        from .vcd import VcdCapture

        return VcdCapture(path, hints)
    from .csv_export import CsvCapture

    return CsvCapture(path, hints)
