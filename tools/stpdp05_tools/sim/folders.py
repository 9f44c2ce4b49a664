"""Folders that several commands may want at the same time."""

import fcntl
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Wait until nobody else holds `path`, and hold it meanwhile."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with open(path.with_name(f"{path.name}.lock"), "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


@contextmanager
def claimed(out: Path) -> Iterator[Path]:
    """A folder for one command's runs and reports: `out`, or a subfolder if another command is using it."""
    for number in count(1):
        folder = out if number == 1 else out / f"parallel-{number}"
        folder.mkdir(parents=True, exist_ok=True)
        with open(folder / "in-use.lock", "w") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                continue
            if folder != out:
                print(f"Another run is using {out}, so this one writes to {folder}", flush=True)
            yield folder
            return
