"""FST dumps, through pywellen."""

import json
import subprocess
import sys
import weakref
from collections.abc import Iterator, Mapping
from fractions import Fraction
from importlib.util import find_spec
from pathlib import Path

from stpdp05.errors import InputError
from stpdp05.traffic.trace import Block

from .base import MAX_BYTES, Capture, Hints, Source, gather, to_ps
from .dump import Levels, declare

_WRAPPER, _HEADER_BYTES = 254, 25
_DAMAGED = "the FST is truncated or damaged: pywellen cannot read its "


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


def _stop(worker: "subprocess.Popen[str]") -> None:
    worker.kill()
    worker.communicate()


class FstCapture(Capture):
    def __init__(self, path: Path, hints: Hints) -> None:
        super().__init__()
        self._span = _span(path)
        if find_spec("pywellen") is None:
            raise InputError(
                "reading FST needs pywellen, which has no wheel for Windows. Convert the file with GTKWave's"
                " fst2vcd, use WSL, or install Rust and then run: pip install pywellen"
            )
        command = [sys.executable, "-P", str(Path(__file__).with_name("fst_worker.py")), str(path)]
        pipe = subprocess.PIPE
        self._worker = subprocess.Popen(
            command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, text=True
        )
        weakref.finalize(self, _stop, self._worker)
        assert self._worker.stdin and self._worker.stdout
        self._requests, self._replies = self._worker.stdin, self._worker.stdout
        try:
            header = json.loads(self._replies.readline())
        except ValueError:
            raise InputError(_DAMAGED + "header") from None
        self._tick = Fraction(header["tick"])
        self.signals = [declare([], *each) for each in header["signals"]]
        self._set_origin(header["version"], self._tick, hints)

    def blocks(self, wiring: Mapping[int, Source]) -> Iterator[Block]:
        if any(len(source.signal.bits) > 1 for source in wiring.values()):
            self.notes.append(
                "An FST vector's declared range cannot be read here: its bits count from 0 at the right."
            )
        return gather(self._changes(Levels(wiring, self.glitches)))

    def _changes(self, state: Levels) -> Iterator[tuple[int, int, int]]:
        print(json.dumps(list(state.pins_by_signal)), file=self._requests, flush=True)
        last = 0
        for line in self._replies:
            match line.removesuffix("\n").split("\t"):
                case [ticks, key, value] if key in state.pins_by_signal and value and int(ticks) >= last:
                    last = int(ticks)
                    state.set(to_ps(last, self._tick), key, value)
                case _:
                    raise InputError(_DAMAGED + f"values after tick {last}")
            self.progress = min(last / max(self._span[1], 1), 1) if self._span else 0
            yield to_ps(last, self._tick), state.level, state.unknown
        if self._worker.wait():
            raise InputError(_DAMAGED + f"values after tick {last}")
        if self._span:
            yield to_ps(max(self._span[1], last), self._tick), state.level, state.unknown
