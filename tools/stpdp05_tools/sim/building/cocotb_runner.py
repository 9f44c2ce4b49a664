"""Command lines from cocotb's runner, which knows each simulator's options and libraries.

We run them ourselves. The runner has no time-out, lets shell variables override its arguments, and returns
normally when tests fail. It has no public way to only tell its commands, so this overrides private methods.
"""

import os
import shlex
import shutil
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import cocotb_tools.config
from cocotb_tools import runner

from stpdp05.errors import InputError

from ...sources import rtl
from ..designs import declarations
from ..designs.design import Design, Literal
from . import cells
from .simulators import Simulator

WAVES = "waves.vcd"
_TIMESCALE = ("1ns", "1ps")
#: VHDL-2008, relaxed so that older code and the std_logic_arith family compile too.
_GHDL_OPTIONS = ["--std=08", "-frelaxed", "-fsynopsys"]
#: The variables by which the runner tells a simulator where cocotb and Python are.
_LIBRARY_VARIABLES = ("GPI_USERS", "PYGPI_PYTHON_BIN", "COCOTB_TOPLEVEL", "TOPLEVEL_LANG")
#: A shell's own settings of these must not change what runs.
_NOT_INHERITED = ("COCOTB_", "PYGPI_", "GPI_", "STPDP05_")
_STARTING_UP = ("cocotb.logging:_configure", "cocotb._init:init_package_from_simulation")
_COCOTBS_MAIN = str(cocotb_tools.config.share_dir / "lib" / "verilator" / "verilator.cpp")


class Invocation(NamedTuple):
    command: list[str]
    env: dict[str, str]


class _Planned(Exception):
    def __init__(self, commands: Sequence[Sequence[str]]) -> None:
        self.commands = [list(command) for command in commands]


def compile_commands(simulator: Simulator, design: Design, folder: Path) -> list[list[str]]:
    """The commands that compile a design in `folder`. The small files that they need are written there."""
    planner = _planner(simulator, design)
    options = {"icarus": _icarus_options, "verilator": _verilator_options, "ghdl": lambda *_: _GHDL_OPTIONS}
    language = runner.VHDL if simulator.name == "ghdl" else runner.Verilog
    commands = _plan(
        planner.build,
        sources=[language(source) for source in _sources(design, folder)],
        hdl_toplevel=design.top,
        includes=design.search_path,
        defines=design.defines,
        parameters=literals(design),
        build_args=options[simulator.name](design, folder),
        timescale=_TIMESCALE,
        build_dir=folder,
        always=True,
    )
    if simulator.name == "verilator":
        verilate, main = commands[0], design.main_program
        commands[0] = _with_own_main(verilate, main, folder) if main else _safe_for_make(verilate, folder)
    return commands


def compiled_file(simulator: Simulator, design: Design, folder: Path) -> Path:
    """What Icarus or Verilator makes of a design."""
    return folder / ("sim.vvp" if simulator.name == "icarus" else design.top)


def start(simulator: Simulator, design: Design, folder: Path, plusargs: Sequence[str]) -> Invocation:
    """How to run the design that was compiled in `folder`."""
    planner, before, after = _planner(simulator, design), [], []
    if simulator.name == "icarus":
        # $stop ends the run, the output is not buffered, and a dump is a VCD.
        before, after = ["-n", "-i"], ["-vcd"] * (design.under_cocotb or design.waves)
    elif simulator.name == "verilator":
        # As on Icarus, the tests go on after an $error.
        after = ["--trace-file", WAVES, "+verilator+error+limit+1000000"]
    else:
        before, after = [*_GHDL_OPTIONS], ["--unbuffered", "--ieee-asserts=disable-at-0"]
        if design.waves:
            after.append(f"--vcd={WAVES}")
    [command] = _plan(
        planner.test,
        test_module=[],
        hdl_toplevel=design.top,
        hdl_toplevel_lang="vhdl" if simulator.name == "ghdl" else "verilog",
        parameters=literals(design),
        test_args=before,
        plusargs=list(plusargs),
        build_dir=folder,
    )
    if not design.under_cocotb:
        return Invocation(_without_cocotbs_library(command) + after, {})
    env = {name: planner.env[name] for name in _LIBRARY_VARIABLES}
    if simulator.name == "ghdl":
        env["STPDP05_OUTPUTS"] = " ".join(declarations.outputs(design).get(design.declared_top, ())).lower()
    return Invocation(command + after, env)


def environment(simulator: Simulator, entry_point: str, python_path: Sequence[Path] = ()) -> dict[str, str]:
    """Once cocotb has started up, it calls the function at `entry_point`."""
    inherited = simulator.environment()
    env = {key: value for key, value in inherited.items() if not key.startswith(_NOT_INHERITED)}
    env |= {
        "PYGPI_USERS": ",".join([*_STARTING_UP, entry_point]),
        "PYTHONPATH": os.pathsep.join(
            [*(str(path.resolve()) for path in python_path), *filter(None, sys.path)]
        ),
        "PYTHONUNBUFFERED": "1",
        # Both only cost start-up time here.
        "OPENBLAS_NUM_THREADS": "1",
        "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
        "COCOTB_ANSI_OUTPUT": "0",
        "COCOTB_TRUST_INERTIAL_WRITES": "0" if simulator.name == "icarus" else "1",
    }
    # Icarus scatters a long chain over so much memory that huge pages make it faster.
    if simulator.name == "icarus":
        env.setdefault("GLIBC_TUNABLES", "glibc.malloc.hugetlb=1")
    # It would strip the tests' assertions.
    env.pop("PYTHONOPTIMIZE", None)
    return env


def _planner(simulator: Simulator, design: Design) -> Any:
    """A runner that raises its commands instead of running them, and ignores the shell's WAVES and GUI."""
    kind = {"icarus": runner.Icarus, "verilator": runner.Verilator, "ghdl": runner.Ghdl}[simulator.name]
    # We have found the simulator already, and perhaps not on the PATH.
    no_search = dict.fromkeys(("_simulator_in_path", "_simulator_in_path_build_only"), lambda _self: None)
    planner: Any = type(kind.__name__, (kind,), no_search)()
    set_environment = planner._set_env_common

    def settle_options() -> None:
        set_environment()
        # On Icarus and GHDL, the runner's waveforms would not be VCD.
        planner.waves, planner.gui = design.waves and simulator.name == "verilator", False

    def withhold(commands: Sequence[Sequence[str]], cwd: Path) -> None:
        raise _Planned(commands)

    planner._set_env_common, planner._execute = settle_options, withhold
    planner.executable = simulator.program
    return planner


def _plan(step: Callable[..., object], **arguments: object) -> list[list[str]]:
    try:
        step(**arguments)
    except _Planned as planned:
        return planned.commands
    except ValueError as error:
        if "libpython" not in str(error):
            raise InputError(f"cocotb's runner refuses: {error}") from None
        package = f"libpython{sys.version_info.major}.{sys.version_info.minor}"
        raise InputError(
            f"cocotb needs Python's shared library, and none was found (Debian, Ubuntu: {package})"
        ) from None
    raise AssertionError("cocotb's runner no longer calls _execute")


def _sources(design: Design, folder: Path) -> Iterator[Path]:
    for number, source in enumerate(design.sources):
        if source in design.verilog_2005:
            wrapper = folder / f"stpdp05_verilog_2005_{number}.v"
            wrapper.write_text(f'`begin_keywords "1364-2005"\n`include "{source.resolve()}"\n`end_keywords\n')
            yield wrapper
        else:
            yield source
    for models in design.cells:
        copy = folder / f"stpdp05_{models.name}"
        copy.write_text(cells.fit_for_icarus(models), encoding="utf-8")
        yield copy


def literals(design: Design) -> dict[str, str]:
    return {
        name: value if isinstance(value, Literal) else runner.as_sv_literal(value)
        for name, value in design.parameters.items()
    }


def _icarus_options(design: Design, folder: Path) -> list[str]:
    options = ["-Y.sv", "-Wmacro-replacement", *(f"-y{each.resolve()}" for each in design.library_folders)]
    options += ["-i"] * design.ignores_missing_modules
    if design.waves:
        depth = 3 if design.visible else 0
        dump = f'initial begin $dumpfile("{WAVES}"); $dumpvars({depth}, {design.top}); end'
        (folder / "stpdp05_dump.v").write_text(f"module stpdp05_dump; {dump} endmodule\n")
        options += ["-s", "stpdp05_dump", str(folder / "stpdp05_dump.v")]
    return options


def _verilator_options(design: Design, folder: Path) -> list[str]:
    options = [
        "--timing",
        "--assert",
        "--no-MMD",
        "-Wno-fatal",
        # These are an $error and a $fatal in a generate block.
        "-Werror-USERERROR",
        "-Werror-USERFATAL",
        "-CFLAGS",
        "-std=c++20",
        "--output-split",
        "0",
    ]
    for each in design.library_folders:
        options += ["-y", str(each.resolve())]
    rules = [f'public_flat_rw -module "{module}" -var "*"' for module in design.visible]
    if design.visible:
        options += ["--no-public-flat-rw", "--trace-depth", "2"]
    if design.coverage:
        options += ["--coverage-line", "--coverage-toggle"]
        rules += [f'coverage_off -file "*/{path.name}"' for path in sorted(set(design.sources) - set(rtl()))]
    (folder / "rules.vlt").write_text("\n".join(["`verilator_config", *rules, ""]))
    return [*options, str(folder / "rules.vlt")]


def _safe_for_make(command: list[str], folder: Path) -> list[str]:
    """Two of cocotb's paths end up in Verilator's makefile, where a space or a dollar sign would break."""
    command[command.index(_COCOTBS_MAIN)] = str(shutil.copy(_COCOTBS_MAIN, folder))
    libraries, link_flags = str(cocotb_tools.config.libs_dir), command.index("-LDFLAGS") + 1
    quoted = shlex.quote(libraries).replace("$", "$$").replace("#", "\\#")
    command[link_flags] = command[link_flags].replace(libraries, quoted)
    return command


def _with_own_main(command: list[str], main: Path, folder: Path) -> list[str]:
    """Without cocotb, no signal has to stay visible."""
    link_flags = command.index("-LDFLAGS")
    command[link_flags : link_flags + 2] = ["-CFLAGS", "-DVL_TIME_CONTEXT"]
    command[command.index(_COCOTBS_MAIN)] = str(shutil.copy(main, folder))
    return [word for word in command if word not in ("--vpi", "--public-flat-rw")]


def _without_cocotbs_library(command: list[str]) -> list[str]:
    libraries = str(cocotb_tools.config.libs_dir)
    return [
        word for word in command if word != "-m" and not word.removeprefix("--vpi=").startswith(libraries)
    ]
