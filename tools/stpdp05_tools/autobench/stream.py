"""A running bench: orders go down one pipe, and its records come back through another."""

import fcntl
import os
import select
import subprocess
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from stpdp05.traffic.samples import Glitch, Merger, Samples, take_glitches

_PIPE_BYTES, _BATCH_BYTES, _POLL_SECONDS = 1 << 20, 1 << 20, 0.2
#: A design whose pins move so often within one instant is caught in a loop.
_MOST_CHANGES_AT_ONCE = 1_000_000


class Launch(NamedTuple):
    command: Sequence[str]
    env: Mapping[str, str]
    folder: Path
    log: Path


class Hang(Exception):
    """Simulated time stands still."""


def decode(records: bytes, wires: int) -> Samples:
    """stpdp05_recorder.v describes a record."""
    layout = np.dtype([("time", "=i8"), ("words", "=u4", (_words(wires), 2))])
    table = np.frombuffer(records, layout)
    symbols = np.empty((wires, len(table)), np.uint8)
    for first in range(0, wires, 8):
        levels, unknown = (table["words"][:, first // 32, half] >> first % 32 for half in (0, 1))
        levels, unknown = levels.astype(np.uint8), unknown.astype(np.uint8)
        for bit, wire in enumerate(symbols[first : first + 8]):
            # Verilog gives X as 1 and 1, and Z as 0 and 1.
            wire[:] = ((levels ^ unknown) >> bit & 1) | (unknown >> bit & 1) << 1
    return Samples(table["time"].copy(), symbols)


def _words(wires: int) -> int:
    return (wires + 31) // 32


class Stream:
    """`launch` is given the numbers of the bench's ends of the two pipes, that of the records first."""

    def __init__(self, launch: Callable[[int, int], Launch], wires: int, timeout_s: float) -> None:
        self._wires, self._record_bytes, self._timeout_s = wires, 8 + 8 * _words(wires), timeout_s
        self._merger, self._unread = Merger([range(wires)]), bytearray()
        #: The time of the latest record, whose instant may not be over yet.
        self.reached_ps = 0
        self.has_ended = False
        self._changes_at_once, self._last_advance = 0, time.monotonic()
        self._records, records_end = os.pipe()
        orders_end, self._orders = os.pipe()
        with suppress(AttributeError, OSError):  # Only Linux has it. It lets both sides work at once.
            fcntl.fcntl(self._records, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
        try:
            self._process = _start(launch(records_end, orders_end), (records_end, orders_end))
        finally:
            os.close(records_end)
            os.close(orders_end)

    def until(self, end_ps: int) -> Iterator[tuple[Samples, list[Glitch]]]:
        """Run through the instant `end_ps`, unless the simulator ends first. A batch may be empty."""
        with suppress(BrokenPipeError):
            os.write(self._orders, b"%d\n" % (end_ps + 1))
        self._merger.mark(end_ps)
        self._last_advance = time.monotonic()
        while self.reached_ps <= end_ps and not self.has_ended:
            self._read(end_ps)
            complete_ps = min(self.reached_ps if self.has_ended else self.reached_ps - 1, end_ps)
            yield self._merger.take(complete_ps), take_glitches(self._merger.glitches, complete_ps)

    def finish(self) -> int | None:
        """Let the simulator end by itself, so that it closes its files. Returns its status, if it does."""
        os.close(self._orders)
        self._orders = -1
        with suppress(subprocess.TimeoutExpired):
            return self._process.wait(self._timeout_s)
        return None

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        for pipe in {self._records, self._orders} - {-1}:
            os.close(pipe)

    def _read(self, end_ps: int) -> None:
        """The rules are fast only on large batches, so this gathers records for a while."""
        deadline = time.monotonic() + _POLL_SECONDS
        while len(self._unread) < _BATCH_BYTES and self._latest_unread_ps() <= end_ps:
            if not select.select([self._records], [], [], max(deadline - time.monotonic(), 0))[0]:
                break
            if not (more := os.read(self._records, _PIPE_BYTES)):
                self.has_ended = True
                break
            self._unread += more
            if time.monotonic() > deadline:
                break
        whole = len(self._unread) - len(self._unread) % self._record_bytes
        changes = decode(bytes(self._unread[:whole]), self._wires)
        del self._unread[:whole]
        self._merger.add(0, changes)
        self._watch_for_a_hang(changes)

    def _latest_unread_ps(self) -> int:
        start = (len(self._unread) // self._record_bytes - 1) * self._record_bytes
        return -1 if start < 0 else int(np.frombuffer(self._unread[start : start + 8], np.int64)[0])

    def _watch_for_a_hang(self, changes: Samples) -> None:
        if len(changes.time) and changes.time[-1] > self.reached_ps:
            self.reached_ps = int(changes.time[-1])
            self._changes_at_once, self._last_advance = 0, time.monotonic()
            return
        self._changes_at_once += len(changes.time)
        if self._changes_at_once > _MOST_CHANGES_AT_ONCE:
            raise Hang("its pins keep moving while no time passes")
        if time.monotonic() - self._last_advance > self._timeout_s:
            raise Hang(f"no time passed for {self._timeout_s:g} s (see --timeout)")


def _start(launch: Launch, pipes: Sequence[int]) -> subprocess.Popen[bytes]:
    """In a session of its own, the simulator does not get the terminal's Ctrl-C."""
    with open(launch.log, "wb") as log:
        return subprocess.Popen(
            launch.command,
            cwd=launch.folder,
            env=launch.env,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            pass_fds=pipes,
            start_new_session=True,
        )
