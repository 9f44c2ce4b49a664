"""What a program prints on its UART."""

from collections.abc import Callable
from typing import TextIO

from stpdp05.units import show_time

_KEPT_LINES, _LONGEST_LINE = 40, 200


class SerialMonitor:
    """The report gets the first lines, and `file` gets them all. `echo` is given each as it comes."""

    def __init__(self, file: TextIO, echo: Callable[[str], None]) -> None:
        self._file, self._echo = file, echo
        self._line, self._began_ps, self._count = bytearray(), 0, 0
        self._kept: list[str] = []

    def take(self, time: int, byte: int) -> None:
        self._began_ps = self._began_ps if self._line else time
        self._line.append(byte)
        if byte == ord("\n") or len(self._line) == _LONGEST_LINE:
            self.end_line()

    def end_line(self) -> None:
        if text := self._line.decode(errors="replace").rstrip():
            line = f"UART at {show_time(round(self._began_ps, -6))}: {text}"
            self._file.write(f"{line}\n")
            self._echo(f"{line}\n")
            self._count += 1
            self._kept += [line] * (self._count <= _KEPT_LINES)
        self._line.clear()

    def notes(self) -> list[str]:
        more = self._count - len(self._kept)
        return self._kept + [f"The UART printed {more} more lines: see {self._file.name}"] * (more > 0)
