"""Child processes that never outlive the command."""

import signal
import subprocess
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NoReturn

_POLL_SECONDS = 0.02
#: A signal reaches only the main thread. This tells the threads that wait for a process.
_interrupted = threading.Event()


@contextmanager
def stopping_on_signals() -> Iterator[None]:
    """Meanwhile SIGTERM and SIGHUP act as Ctrl-C does, and all three end every child."""

    def interrupt(*_: object) -> NoReturn:
        _interrupted.set()
        raise KeyboardInterrupt

    try:
        with _handling_signals(interrupt):
            yield
    finally:
        _interrupted.clear()


@contextmanager
def noting_signals() -> Iterator[threading.Event]:
    """Meanwhile those three only set an event, so that the caller can stop where that loses nothing."""
    noted = threading.Event()
    with _handling_signals(lambda *_: noted.set()):
        yield noted


@contextmanager
def _handling_signals(handler: Callable[..., None]) -> Iterator[None]:
    # One that is ignored stays so, as under nohup.
    numbers = [
        each
        for each in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
        if signal.getsignal(each) != signal.SIG_IGN
    ]
    before = {number: signal.signal(number, handler) for number in numbers}
    try:
        yield
    finally:
        for number, earlier in before.items():
            signal.signal(number, earlier)


def supervise(
    command: Sequence[str],
    folder: Path,
    env: Mapping[str, str],
    log: Path,
    may_go_on: Callable[[], bool],
    end_with: signal.Signals = signal.SIGKILL,
) -> int | None:
    """Run a command with its output added to `log`. Returns its status, or None once `may_go_on` says no."""
    with open(log, "ab") as sink:
        process = subprocess.Popen(
            command, cwd=folder, env=env, stdin=subprocess.DEVNULL, stdout=sink, stderr=sink
        )
    try:
        while process.poll() is None:
            if _interrupted.is_set():
                raise KeyboardInterrupt
            if not may_go_on():
                return None
            time.sleep(_POLL_SECONDS)
        return process.returncode
    finally:
        process.send_signal(end_with)
        process.wait()
