"""Compiling a design."""

import hashlib
import re
import shutil
import signal
import tempfile
from collections.abc import Callable, Mapping, Sequence
from importlib.metadata import version
from pathlib import Path

import cocotb_tools.config

from stpdp05.errors import InputError

from . import cocotb_runner, complaints, folders, processes
from .design import Design
from .job import Watcher
from .simulators import Simulator
from .verilator_library import RuntimeLibrary

LOG = "build.log"
_OPTIMISE = ["OPT_FAST=-O1", "OPT_GLOBAL=-O2"]


def cached(simulator: Simulator, design: Design, cache: Path, watcher: Watcher) -> Path:
    """The folder of a build that is named by a hash of all that went into it, and appears only when whole."""
    texts = [path.read_bytes() for path in (*design.sources, Path(__file__), Path(cocotb_runner.__file__))]
    recipe = (simulator, design, texts, version("cocotb"), cocotb_tools.config.libs_dir)
    key = hashlib.sha256(repr(recipe).encode()).hexdigest()[:16]
    folder = cache.resolve() / f"{simulator.name}-{design.top}-{key}"
    with folders.locked(folder):
        if not folder.exists():
            partial = folder.with_name(f"{folder.name}.partial")
            shutil.rmtree(partial, ignore_errors=True)
            partial.mkdir()
            afresh(simulator, design, partial, watcher)
            partial.rename(folder)
    return folder


def afresh(simulator: Simulator, design: Design, folder: Path, watcher: Watcher) -> None:
    """Compile into `folder`, which also gets the compiler's log."""
    if simulator.name == "verilator":
        _verilate(simulator, design, folder, watcher)
        return
    for command in cocotb_runner.compile_commands(simulator, design, folder):
        _compile(command, design, folder, simulator.environment(), folder / LOG)


def _verilate(simulator: Simulator, design: Design, folder: Path, watcher: Watcher) -> None:
    """Verilator's makefiles refuse a path with a space, so the work is done in a temporary folder."""
    assert simulator.root is not None
    with tempfile.TemporaryDirectory(dir="/tmp" if " " in tempfile.gettempdir() else None) as name:
        scratch = Path(name).resolve()
        (scratch / "root").symlink_to(simulator.root)
        env = simulator.environment() | {"VERILATOR_ROOT": str(scratch / "root")}
        verilate, make = cocotb_runner.compile_commands(simulator, design, scratch)
        _compile(verilate, design, scratch, env, folder / LOG)

        library = RuntimeLibrary(simulator, scratch, _OPTIMISE)
        with_library = not library.fetch()
        kept = len(list(scratch.glob("*.o")))

        def tell_progress() -> None:
            # The design and cocotb's main program are one file each.
            done = len(list(scratch.glob("*.o"))) - kept
            watcher.compiling(done, library.size - kept + 2, with_library)

        _compile([*make, *_OPTIMISE], design, scratch, env, folder / "make.log", tell_progress)
        library.keep()
        shutil.copy(cocotb_runner.compiled_file(simulator, design, scratch), folder)


def _compile(
    command: Sequence[str],
    design: Design,
    folder: Path,
    env: Mapping[str, str],
    log: Path,
    meanwhile: Callable[[], None] = lambda: None,
) -> None:
    def go_on() -> bool:
        meanwhile()
        return True

    # On SIGTERM, make ends its compilers too.
    status = processes.supervise(command, folder, env, log, go_on, end_with=signal.SIGTERM)
    output = log.read_text(errors="replace")
    complaints.refuse_wrong_parameter(design, output)
    # Icarus only complains of a parameter's value that it cannot read, and then uses the default.
    if status or re.search(r"^<command line>: error", output, re.M):
        complaints.refuse_wrong_top(design)
        raise InputError(f"the design does not compile:\n{complaints.compiler_errors(output)}\nLog: {log}")
