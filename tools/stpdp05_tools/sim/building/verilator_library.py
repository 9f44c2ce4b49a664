"""Verilator's run-time library, which takes most of a build and is the same for every design.

Its object files are kept in the user's cache folder, so only the first build on a machine compiles them.
"""

import hashlib
import os
import re
import shutil
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from .simulators import Simulator, output_of

_COMPILER_VARIABLES = ("CXX", "CXXFLAGS", "CPPFLAGS", "OPT")


class RuntimeLibrary:
    """`objects` is a folder in which Verilator has written a design's C++ and its makefiles."""

    def __init__(self, simulator: Simulator, objects: Path, make_options: list[str]) -> None:
        self._objects = objects
        classes = (objects / "Vtop_classes.mk").read_text()
        self._names = [f"{name}.o" for name in re.findall(r"^\s+(verilated\w*) \\$", classes, re.M)]
        compiler = [output_of(simulator.compiler, option) for option in ("--version", "-dumpmachine")]
        recipe = (
            simulator.version,
            compiler,
            make_options,
            # A build without cocotb has this macro, and it changes the library.
            "VL_TIME_CONTEXT" in (objects / "Vtop.mk").read_text(),
            [os.environ.get(each) for each in _COMPILER_VARIABLES],
        )
        self._kept = _cache_folder() / f"verilator-{hashlib.sha256(repr(recipe).encode()).hexdigest()[:16]}"

    @property
    def size(self) -> int:
        """The number of its files that this design needs."""
        return len(self._names)

    def fetch(self) -> bool:
        """Give the build the files that were kept. Returns whether those were all that it needs."""
        for name in self._names:
            with suppress(OSError):
                shutil.copyfile(self._kept / name, self._objects / name)
        return all((self._objects / name).exists() for name in self._names)

    def keep(self) -> None:
        """A file appears only when it is whole. A cache that cannot be written costs only time."""
        with suppress(OSError):
            self._kept.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=self._kept) as partial:
                for name in self._names:
                    if not (self._kept / name).exists():
                        os.replace(shutil.copy(self._objects / name, partial), self._kept / name)


def _cache_folder() -> Path:
    usual = "~/Library/Caches" if sys.platform == "darwin" else "~/.cache"
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser(usual)) / "stpdp05"
