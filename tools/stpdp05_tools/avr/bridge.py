"""The running bridge. c/bridge.h describes what the two sides say to each other."""

import os
import select
import struct
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from enum import IntEnum
from pathlib import Path

from stpdp05.live.wires import LiveWires
from stpdp05.traffic.trace import LONG_AGO

from .serial_monitor import SerialMonitor

_PIECE_BYTES = 1 << 16
Kind = IntEnum("Kind", "WIRES READ_PIN SPI_BIT READ_SPI UART REMARK BECAME_OUTPUT REACHED ENDED", start=0)


class Broken(Exception):
    """The bridge has died or hangs, which is not the program's fault."""


class Bridge:
    """It moves the `wires`, and answers the program's reads of SDO. What else it hears, it keeps."""

    def __init__(
        self, command: Sequence[str], log: Path, wires: LiveWires, serial: SerialMonitor, timeout_s: float
    ) -> None:
        self._wires, self._serial, self._timeout_s = wires, serial, timeout_s
        self._record = struct.Struct(f"=qBB{wires.width}s")
        self._unread, self._spi_bits = b"", 0
        #: The numbers of the remarks that were made, and of the wires that have been outputs.
        self.remarks: set[int] = set()
        self.outputs: set[int] = set()
        self.reached_ps = LONG_AGO
        #: The number of the reason why the program could not go on.
        self.ending: int | None = None
        with open(log, "wb") as sink:
            # In a session of its own, it does not get the terminal's Ctrl-C.
            self._process = subprocess.Popen(
                command, 0, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=sink, start_new_session=True
            )

    def run_until(self, end_ps: int) -> None:
        """Through that instant, unless the program ends first."""
        if self.reached_ps <= end_ps:
            self._send(end_ps)
        while self.reached_ps <= end_ps and self.ending is None:
            self._take(self._read())
        self._wires.flush(min(end_ps, self.reached_ps))

    def close(self) -> None:
        self._process.kill()
        self._process.communicate()

    def _send(self, number: int) -> None:
        assert self._process.stdin
        with suppress(BrokenPipeError):  # The next read says so.
            self._process.stdin.write(struct.pack("=q", number))

    def _read(self) -> bytes:
        """Whole records."""
        assert self._process.stdout
        if not select.select([self._process.stdout], [], [], self._timeout_s)[0]:
            raise Broken(f"simavr has hung for {self._timeout_s:g} s (see --timeout)")
        if not (more := os.read(self._process.stdout.fileno(), _PIECE_BYTES)):
            raise Broken(f"simavr has stopped with status {self._process.wait()}")
        data = self._unread + more
        whole = len(data) - len(data) % self._record.size
        self._unread = data[whole:]
        return data[:whole]

    def _take(self, records: bytes) -> None:
        wires, moved = self._wires, int(Kind.WIRES)
        for time, kind, value, symbols in self._record.iter_unpack(records):
            if kind == moved:
                wires.add(time, symbols)
            elif kind == Kind.SPI_BIT:
                self._spi_bits = (self._spi_bits << 1 | wires.sdo(value, time)) & 0xFF
            elif kind == Kind.READ_SPI:
                self._send(self._spi_bits)
            elif kind == Kind.READ_PIN:
                self._send(wires.sdo(value, time))
            elif kind == Kind.UART:
                self._serial.take(time, value)
            elif kind == Kind.REMARK:
                self.remarks.add(value)
            elif kind == Kind.BECAME_OUTPUT:
                self.outputs.add(value)
            else:
                self.reached_ps, self.ending = time, value if kind == Kind.ENDED else None
