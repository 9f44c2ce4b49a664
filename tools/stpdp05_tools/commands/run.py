"""`stpdp05 run`: a user's own design. Its tests, if it has any, go through the regression's launcher."""

import re
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from stpdp05.errors import InputError
from stpdp05.results.record import group
from stpdp05.units import counted

from ..report import publish
from ..sim import folders
from ..sim.building import cells
from ..sim.designs import declarations, parameters
from ..sim.designs.design import Design, is_vhdl
from ..sim.designs.file_list import FileList
from ..sim.running.batch import run_all
from ..sim.running.job import Job
from ..sim.running.regression import BENCH
from ..sim.running.settings import Settings
from . import run_alone, run_firmware


def main(args: Namespace) -> int:
    for path in args.files:
        if not path.is_file():
            raise InputError(f"{path}: no such file")
    if run_firmware.is_meant(args):
        return run_firmware.main(args)
    tests = _test_files(args.files)
    design = _design(args, has_tests=bool(tests))
    around = [] if args.top else declarations.around_the_top(design)
    unchecked = [f"{', '.join(around)} around {design.top} (see --top)"] if around else []
    if args.cells:
        design = cells.with_cells(design, args.cells)
    if not tests:
        return run_alone.main(args, design, unchecked)
    _refuse_options_of_the_bench(args)
    settings = Settings.read(args, for_vhdl=is_vhdl(design.sources[0]))
    simulator = settings.simulator
    with folders.claimed(args.out) as out:
        job = Job(
            name=f"{design.top}, {simulator.name}",
            simulator=simulator,
            design=design,
            modules=[path.stem for path in tests],
            folder=out / "runs" / f"{design.top}-{simulator.name}",
            cache=args.out / "builds",
            test_filter=settings.wanted,
            python_path=[path.parent for path in tests],
            needs_records=False,
            test_files=tests,
        )
        results = run_all([settings.apply(job)], out, args.verbose)
        setup = {"seed": settings.seed} | ({"not_checked": unchecked} if unchecked else {})
        return publish(group(design.top, results, setup).stamp(simulator.version), out)


def _refuse_options_of_the_bench(args: Namespace) -> None:
    for name, default in args.bench_defaults.items():
        if getattr(args, name) != default:
            flag = {"start": "from", "duration": "for"}.get(name, name).replace("_", "-")
            raise InputError(
                f"--{flag} applies only without a test file. A test sets up its own LedChain, and its reports"
                f" go to {args.out}"
            )


def _test_files(files: list[Path]) -> list[Path]:
    tests = _each_once([path for path in files if path.suffix == ".py"])
    for path in tests:
        if re.search(r"[.,\s]", path.stem):
            raise InputError(f"cocotb cannot import {path}: its name has a dot, a comma or a space in it")
        # Python imports a module by its name, from the first of these folders that has it.
        first = next(twin for test in tests if (twin := test.with_name(path.name)).is_file())
        if not first.samefile(path):
            raise InputError(f"Python would import {first} in place of {path}: rename one of them")
    return tests


def _design(args: Namespace, has_tests: bool) -> Design:
    listed = FileList()
    for path in args.file_lists:
        listed.read(path)
    named = [path for path in args.files if path.suffix != ".py"]
    sources = _each_once([*listed.sources, *named])
    if not sources:
        raise InputError("give at least one Verilog or VHDL file")
    for folder in args.include_folders:
        if not folder.is_dir():
            raise InputError(f"-I {folder}: no such folder")
    design = Design(
        args.top or (named or sources)[0].stem,
        sources,
        is_users=True,
        include_folders=[*args.include_folders, *listed.include_folders],
        defines=listed.defines | dict(map(parameters.define, args.defines)),
        library_folders=listed.library_folders,
    )
    # With no test to say which module it is written for, the outermost one is meant.
    outermost = None if has_tests else declarations.root_of(design, listed.library_files, not args.clock)
    top = args.top or outermost or declarations.top_of(design, listed.library_files)
    if not re.fullmatch(r"[A-Za-z_]\w*", top):
        modules = ", ".join(declarations.modules(design))
        raise InputError(f"{top!r} cannot be a module's name; give --top with one of: {modules}")

    values: dict[str, str]
    if any(map(is_vhdl, sources)):
        if not all(map(is_vhdl, sources)):
            raise InputError("no simulator here takes both VHDL and Verilog: give files of one language")
        if design.defines:
            raise InputError("VHDL has no macros, so -D does not apply: set a generic with -P")
        values = dict(map(parameters.generic, args.parameters))
    else:
        defaults = declarations.modules(design).get(top, {}) if args.parameters else {}
        values = dict(parameters.parameter(text, defaults) for text in args.parameters)
        _refuse_values_that_are_too_wide(replace(design, top=top), args.parameters)
    return replace(design, top=top, parameters=values, visible=[top] if top == BENCH else [])


def _refuse_values_that_are_too_wide(design: Design, given: list[str]) -> None:
    """Icarus would drop the upper bits without a word."""
    for name, _, text in (each.partition("=") for each in given):
        width, value = declarations.width_of_parameter(design, name), parameters.whole_number(text)
        if width and value and value >= 1 << width:
            raise InputError(f"-P {name}: {text} does not fit into its {counted(width, 'bit')}")


def _each_once(paths: list[Path]) -> list[Path]:
    first_spelling: dict[Path, Path] = {}
    for path in paths:
        first_spelling.setdefault(path.resolve(), path)
    return list(first_spelling.values())
