"""Compiling a design."""

import hashlib
import re
import shutil
import signal
import tempfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import cocotb_tools.config

from stpdp05.errors import InputError

from .. import folders, processes
from ..designs.design import Design
from ..watcher import Watcher
from . import cells, cocotb_runner, complaints
from .simulators import Simulator
from .verilator_library import RuntimeLibrary

LOG = "build.log"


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


class MissingModules(InputError):
    def __init__(self, message: str, names: list[str]) -> None:
        super().__init__(message)
        self.names = names


class _Failure(NamedTuple):
    log: Path
    output: str


def afresh(simulator: Simulator, design: Design, folder: Path, watcher: Watcher) -> Design:
    """Compile into `folder`, which also gets the compiler's log.

    All Verilog is first taken for SystemVerilog. A file that does not parse is tried as Verilog-2005, and
    the reading that gets further counts. Returns the design as it was read.
    """
    failure = _attempt(simulator, design, folder, watcher)
    while failure and (place := complaints.syntax_error(failure.output)):
        if (older := _with_older_keywords(design, place.file)) == design:
            break
        second = _attempt(simulator, older, folder, watcher)
        second_place = second and complaints.syntax_error(second.output)
        if second_place and second_place.file == place.file and second_place.line <= place.line:
            break
        design, failure = older, second
    if failure:
        failure.log.write_text(failure.output)
        complaints.refuse_wrong_top(design, failure.output)
        message = f"the design does not compile:\n{complaints.compiler_errors(failure.output)}"
        if missing := cells.missing_modules(design, failure.output):
            raise MissingModules(f"{message}\n{cells.advice(design, missing)}\nLog: {failure.log}", missing)
        raise InputError(f"{message}\nLog: {failure.log}")
    return design


def _with_older_keywords(design: Design, file: Path) -> Design:
    sources = list(design.sources)
    if file not in map(Path.resolve, sources) and file.suffix == ".v":
        sources += [file] * (file.parent in map(Path.resolve, design.library_folders))
    # If the file is no source, then any of them may have included it.
    suspects = [source for source in sources if source.resolve() == file] or sources
    older = [each for each in suspects if each.suffix.lower() == ".v" and each not in design.verilog_2005]
    return replace(design, sources=sources, verilog_2005=[*design.verilog_2005, *older]) if older else design


def _attempt(simulator: Simulator, design: Design, folder: Path, watcher: Watcher) -> _Failure | None:
    (folder / LOG).unlink(missing_ok=True)
    if simulator.name == "verilator":
        return _verilate(simulator, design, folder, watcher)
    for command in cocotb_runner.compile_commands(simulator, design, folder):
        if failure := _compile(command, design, folder, simulator.environment(), folder / LOG):
            return failure
    return None


def _verilate(simulator: Simulator, design: Design, folder: Path, watcher: Watcher) -> _Failure | None:
    """Verilator's makefiles refuse a path with a space, so the work is done in a temporary folder."""
    assert simulator.root is not None
    with tempfile.TemporaryDirectory(dir="/tmp" if " " in tempfile.gettempdir() else None) as name:
        scratch = Path(name).resolve()
        (scratch / "root").symlink_to(simulator.root)
        env = simulator.environment() | {"VERILATOR_ROOT": str(scratch / "root")}
        verilate, make = cocotb_runner.compile_commands(simulator, design, scratch)
        if failure := _compile(verilate, design, scratch, env, folder / LOG):
            return failure

        # Under cocotb, Python takes most of the time, so a quicker build counts for more.
        optimise = ["OPT_FAST=-O1" if design.under_cocotb else "OPT_FAST=-O2", "OPT_GLOBAL=-O2"]
        library = RuntimeLibrary(simulator, scratch, optimise)
        with_library = not library.fetch()
        kept = len(list(scratch.glob("*.o")))

        def tell_progress() -> None:
            # The design and the main program are one file each.
            done = len(list(scratch.glob("*.o"))) - kept
            watcher.compiling(done, library.size - kept + 2, with_library)

        command = [*make, "--silent", "--no-print-directory", *optimise]
        if failure := _compile(command, design, scratch, env, folder / "make.log", tell_progress):
            return failure
        library.keep()
        shutil.copy(cocotb_runner.compiled_file(simulator, design, scratch), folder)
    return None


def _compile(
    command: Sequence[str],
    design: Design,
    folder: Path,
    env: Mapping[str, str],
    log: Path,
    meanwhile: Callable[[], None] = lambda: None,
) -> _Failure | None:
    def go_on() -> bool:
        meanwhile()
        return True

    # On SIGTERM, make ends its compilers too.
    status = processes.supervise(command, folder, env, log, go_on, end_with=signal.SIGTERM)
    output = log.read_text(errors="replace")
    complaints.refuse_wrong_parameter(design, output)
    # Icarus only complains of a parameter's value that it cannot read, and then uses the default.
    has_failed = status or re.search(r"^<command line>: error", output, re.M)
    return _Failure(log, output) if has_failed else None
