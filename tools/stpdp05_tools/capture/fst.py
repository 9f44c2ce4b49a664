"""FST dumps, through pywellen."""

import heapq
import os
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path
from typing import Any

import pywellen

from stpdp05.errors import InputError
from stpdp05.trace import Block

from .base import MAX_BYTES, Capture, Hints, Source, gather
from .dump import Levels, declare

_WRAPPER, _HEADER_BYTES = 254, 25


@contextmanager
def _guarded() -> Iterator[None]:
    """On a damaged file pywellen may panic, which prints to stderr and is no `Exception`."""
    stderr = os.dup(2)
    try:
        with tempfile.TemporaryFile() as sink:
            os.dup2(sink.fileno(), 2)
            yield
    except (KeyboardInterrupt, InputError):
        raise
    except BaseException as error:
        raise InputError(f"the FST is truncated or damaged: {' '.join(str(error).split())[:200]}") from None
    finally:
        os.dup2(stderr, 2)
        os.close(stderr)


def _span(path: Path) -> tuple[int, int] | None:
    """The first and last tick, after making sure that the blocks fill the file exactly."""
    size, offset = path.stat().st_size, 0
    with open(path, "rb") as file:
        header = file.read(_HEADER_BYTES)
        while offset < size:
            file.seek(offset + 1)
            length = int.from_bytes(file.read(8))
            if length < 8 or offset + 1 + length > size:
                raise InputError(f"truncated in the block at byte {offset}")
            offset += 1 + length
    first, second = int.from_bytes(header[9:17]), int.from_bytes(header[17:25])
    if header[0] == _WRAPPER and first > MAX_BYTES:
        raise InputError(f"it unpacks to {first >> 20} MiB, past the limit of {MAX_BYTES >> 20} MiB")
    return None if header[0] == _WRAPPER else (first, second)


class FstCapture(Capture):
    def __init__(self, path: Path, hints: Hints) -> None:
        super().__init__()
        self._span = _span(path)
        with _guarded():
            waveform: Any = pywellen.Waveform(str(path))
            self._tick = waveform.timescale.factor * Fraction(10) ** (
                waveform.timescale.unit.to_exponent() + 12
            )
            variables = [each for each in waveform.all_vars() if each.is_bit_vector and each.bitwidth]
            self._variables = {str(each.signal_ref): each for each in variables}
            self.signals = [
                declare([], each.full_name, each.bitwidth, str(each.signal_ref)) for each in variables
            ]
            self._set_origin(waveform.version, self._tick, hints)

    def blocks(self, wiring: Mapping[int, Source]) -> Iterator[Block]:
        if any(len(source.signal.bits) > 1 for source in wiring.values()):
            self.notes.append(
                "An FST vector's declared range cannot be read here: its bits count from 0 at the right."
            )
        return gather(self._changes(Levels(wiring)))

    def _changes(self, state: Levels) -> Iterator[tuple[int, int, int]]:
        def history(key: str, signal: Any) -> Iterator[tuple[int, str, str]]:
            for at in range(len(signal)):
                ticks, value = signal[at]
                yield ticks, key, value if isinstance(value, str) else f"{value:b}"

        with _guarded():
            histories = [history(str(key), self._variables[str(key)].signal) for key in state.taps]
        for ticks, key, value in heapq.merge(*histories, key=lambda change: change[0]):
            state.set(key, value)
            self.progress = ticks / max(self._span[1], 1) if self._span else 0
            yield round(ticks * self._tick), state.level, state.unknown
        if self._span:
            yield round(self._span[1] * self._tick), state.level, state.unknown
