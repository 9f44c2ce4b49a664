"""What the design and the simulator print during a run. It is read piece by piece, since it may be long."""

import re
from collections import deque
from pathlib import Path

from ..sim.building import complaints
from ..sim.designs import data_files
from ..sim.running import scoring
from ..sim.watcher import Watcher

_KEPT, _PIECE_BYTES, _LAST_LINES = 10, 1 << 20, 12

_ALARM = re.compile(r"^.{0,200}\b(ERROR|FAIL|FAILED|MISMATCH)\b.*|^(Error|error|Fail|Mismatch)\b.*", re.M)


class Transcript:
    def __init__(self, log: Path, watcher: Watcher) -> None:
        self._log, self._watcher, self._bytes_read = log, watcher, 0
        self.errors: list[str] = []
        self.warnings: list[str] = []
        self.missing_files: list[str] = []
        #: The first line in which the design's own `$display` speaks of a failure.
        self.alarm = ""
        self._last_lines = deque[str](maxlen=_LAST_LINES)

    def catch_up(self, to_the_end: bool = False) -> None:
        """Until the simulator has ended, its last line may not be whole."""
        with open(self._log, "rb") as log:
            log.seek(self._bytes_read)
            while lines := log.readlines(_PIECE_BYTES):
                if not to_the_end and not lines[-1].endswith(b"\n"):
                    lines.pop()
                piece = b"".join(lines)
                self._bytes_read += len(piece)
                self._take(piece.decode(errors="replace"))
                if log.tell() != self._bytes_read:
                    return

    def tail(self) -> str:
        """It is empty if nothing was printed."""
        return scoring.tail("\n".join(self._last_lines)) if self._last_lines else ""

    def _take(self, text: str) -> None:
        self._watcher.output(text)
        self._last_lines += text.splitlines()[-_LAST_LINES:]
        if not self.alarm and (found := _ALARM.search(text)):
            self.alarm = found[0].strip()[:100]
        errors = [each for each in complaints.design_errors(text) if not data_files.missing(each)]
        self.errors = [*self.errors, *errors][:_KEPT]
        warnings = [each for each in complaints.design_warnings(text) if not data_files.missing(each)]
        self.warnings = [*self.warnings, *warnings][:_KEPT]
        self.missing_files = list(dict.fromkeys([*self.missing_files, *data_files.missing(text)]))[:_KEPT]
