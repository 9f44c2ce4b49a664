"""Compiling a design. A build is named by a hash of all that went into it, and appears only when complete."""

import fcntl
import hashlib
import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path

import cocotb_tools.config

from stpdp05.errors import InputError

from ..sources import rtl
from .simulators import Simulator

_TIMESCALE = "1ns/1ps"


@dataclass(frozen=True)
class Design:
    top: str
    sources: Sequence[Path]
    parameters: Mapping[str, int | str] = field(default_factory=dict)
    waves: bool = False
    #: Verilator's line and toggle coverage of rtl/.
    coverage: bool = False
    #: Modules whose signals cocotb needs. With none, all are visible, which is slower on Verilator.
    visible: Sequence[str] = ()
    #: A user's design may include files that we cannot see, so it is never taken from the cache.
    cached: bool = True


def build(simulator: Simulator, design: Design, cache: Path) -> Path:
    """Returns the compiled simulation."""
    texts = [path.read_bytes() for path in design.sources]
    key = _digest(simulator, design, texts, Path(__file__).read_bytes())
    program = cache.resolve() / f"{simulator.name}-{design.top}-{key}"
    with _locked(program):
        if not (design.cached and program.exists()):
            with _scratch() as scratch:
                built = (_icarus if simulator.name == "icarus" else _verilator)(
                    simulator, design, scratch, program.parent
                )
                partial = program.with_suffix(".partial")
                shutil.copy(built, partial)
                partial.replace(program)
    return program


def _digest(*things: object) -> str:
    return hashlib.sha256(repr((things, version("cocotb"))).encode()).hexdigest()[:16]


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    path.parent.mkdir(parents=True, exist_ok=True)
    with open(path.with_suffix(".lock"), "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


@contextmanager
def _scratch() -> Iterator[Path]:
    """A folder with no space in its path, which Verilator's makefiles cannot bear."""
    with tempfile.TemporaryDirectory(dir="/tmp" if " " in tempfile.gettempdir() else None) as folder:
        yield Path(folder)


def _compile(command: Sequence[str | Path], folder: Path, env: Mapping[str, str]) -> None:
    done = subprocess.run(command, cwd=folder, env=env, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    if done.returncode:
        lines = done.stdout.decode(errors="replace").strip().splitlines()
        errors = [line for line in lines if "error" in line.lower()] or lines
        raise InputError("the design does not compile:\n" + "\n".join(errors[:20]))


def _literal(value: int | str) -> str:
    return f'"{value}"' if isinstance(value, str) else str(value)


def _files(design: Design) -> list[str]:
    paths = [path.resolve() for path in design.sources]
    return [*(f"-I{folder}" for folder in dict.fromkeys(path.parent for path in paths)), *map(str, paths)]


def _icarus(simulator: Simulator, design: Design, scratch: Path, _cache: Path) -> Path:
    (scratch / "options").write_text(f"+timescale+{_TIMESCALE}\n")
    command = [simulator.program, "-g2012", "-o", "sim", "-f", "options", "-s", design.top]
    command += [f"-P{design.top}.{name}={_literal(value)}" for name, value in design.parameters.items()]
    command += _files(design)
    if design.waves:
        dump = (
            f'initial begin $dumpfile("waves.vcd"); $dumpvars({3 if design.visible else 0},'
            f" {design.top}); end"
        )
        (scratch / "dump.v").write_text(f"module stpdp05_dump; {dump} endmodule\n")
        command += ["-s", "stpdp05_dump", "dump.v"]
    _compile(command, scratch, simulator.environment())
    return scratch / "sim"


def _verilator(simulator: Simulator, design: Design, scratch: Path, cache: Path) -> Path:
    assert simulator.root is not None
    (scratch / "root").symlink_to(simulator.root)
    (scratch / "libs").symlink_to(cocotb_tools.config.libs_dir)
    shutil.copy(cocotb_tools.config.share_dir / "lib" / "verilator" / "verilator.cpp", scratch)
    env = simulator.environment() | {"VERILATOR_ROOT": str(scratch / "root")}
    rules = [f'public_flat_rw -module "{module}" -var "*"' for module in design.visible]
    command = [simulator.program, "--cc", "--exe", "--vpi", "--timing", "--no-MMD", "-Wno-fatal"]
    command += ["--Mdir", "obj", "--prefix", "Vtop", "-o", "sim", "--top-module", design.top]
    command += ["--timescale", _TIMESCALE, "-CFLAGS", "-std=c++20", "--output-split", "0"]
    command += ["-LDFLAGS", f"-L{scratch / 'libs'} -lcocotbvpi_verilator"]
    command += [f"-G{name}={_literal(value)}" for name, value in design.parameters.items()]
    if not design.visible:
        command.append("--public-flat-rw")
    if design.waves:
        command += ["--trace", "--trace-depth", "2"] if design.visible else ["--trace"]
    if design.coverage:
        command += ["--coverage-line", "--coverage-toggle"]
        not_rtl = sorted(set(design.sources) - set(rtl()))
        rules += [f'coverage_off -file "*/{path.name}"' for path in not_rtl]
    (scratch / "rules.vlt").write_text("\n".join(["`verilator_config", *rules, ""]))
    _compile([*command, "rules.vlt", str(scratch / "verilator.cpp"), *_files(design)], scratch, env)

    # Verilator's run-time library takes most of a build, and is the same for many designs.
    objects = scratch / "obj"
    switches = [
        line
        for line in (objects / "Vtop_classes.mk").read_text().splitlines()
        if line.startswith(("VM_T", "VM_COV", "\tverilated", "  verilated"))
    ]
    library = cache / f"verilator-library-{_digest(simulator, switches, shutil.which('g++'))}"
    if library.is_dir():
        for each in library.iterdir():
            shutil.copy(each, objects)
    _compile(
        ["make", "-j", str(os.cpu_count() or 1), "-f", "Vtop.mk", "OPT_FAST=-O1", "OPT_GLOBAL=-O1"],
        objects,
        env,
    )
    with _locked(library):
        if not library.is_dir():
            partial = library.with_suffix(".partial")
            partial.mkdir(exist_ok=True)
            for each in objects.glob("verilated*.o"):
                shutil.copy(each, partial)
            partial.replace(library)
    return objects / "sim"
