"""The order of the folders: each imports only those that its first lines say it may use."""

import ast
from collections import Counter, defaultdict
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from itertools import count

import pytest

from support import ROOT

PACKAGES = {"stpdp05": "models", "cocotbext": "tb", "stpdp05_tools": "tools", "flows": "."}
KIT = "cocotbext.stpdp05"

BASICS = {"stpdp05.pins", "stpdp05.units", "stpdp05.errors", "stpdp05.version"}
FOLDERS = {
    f"stpdp05.{name}"
    for name in ("parts", "circuit", "traffic", "binding", "model", "scan", "rules", "display", "results")
}
MODELS = {"stpdp05", "stpdp05.live", "stpdp05.virtual", *BASICS, *FOLDERS}
COCOTB = {"cocotb", "cocotb_bus"}
TOOLS = {
    f"stpdp05_tools.{name}"
    for name in (
        "capture",
        "constraints",
        "report",
        "sim",
        "question",
        "watch",
        "autobench",
        "avr",
        "commands",
    )
}
TOOL_BASICS = {"stpdp05_tools.options", "stpdp05_tools.parallel", "stpdp05_tools.sources"}

#: A module belongs to the longest of these names that it starts with.
MAY_USE = {
    **dict.fromkeys(BASICS, BASICS),
    "stpdp05.parts": BASICS,
    "stpdp05.circuit": {*BASICS, "stpdp05.parts"},
    "stpdp05.traffic": {*BASICS, "stpdp05.parts"},
    "stpdp05.model": {*BASICS, "stpdp05.parts", "stpdp05.traffic"},
    "stpdp05.binding": {*BASICS, "stpdp05.traffic"},
    "stpdp05.scan": {*BASICS, "stpdp05.parts", "stpdp05.traffic", "stpdp05.model"},
    "stpdp05.rules": {*BASICS, *FOLDERS} - {"stpdp05.display", "stpdp05.results"},
    "stpdp05.display": {*BASICS, "stpdp05.parts", "stpdp05.traffic", "stpdp05.model", "stpdp05.scan"},
    "stpdp05.results": {*BASICS, *FOLDERS},
    "stpdp05.live": {*BASICS, *FOLDERS},
    "stpdp05.virtual": {*BASICS, *FOLDERS, "stpdp05.live"},
    "stpdp05": MODELS,
    KIT: MODELS | COCOTB,
    f"{KIT}.bench": {*MODELS, *COCOTB, KIT},
    f"{KIT}.suites": {*MODELS, *COCOTB, KIT, f"{KIT}.bench"},
    **dict.fromkeys(TOOL_BASICS, MODELS),
    "stpdp05_tools.capture": MODELS,
    "stpdp05_tools.constraints": MODELS,
    "stpdp05_tools.report": MODELS,
    "stpdp05_tools.sim": {*MODELS, *TOOL_BASICS, "cocotb", "stpdp05_tools.report"},
    "stpdp05_tools.question": {*MODELS, *TOOL_BASICS, "stpdp05_tools.capture", "stpdp05_tools.report"},
    "stpdp05_tools.autobench": (MODELS | TOOL_BASICS | TOOLS | COCOTB | {KIT})
    - {"stpdp05_tools.commands", "stpdp05_tools.avr"},
    "stpdp05_tools.watch": {*MODELS, *TOOL_BASICS, "stpdp05_tools.question", "stpdp05_tools.sim"},
    "stpdp05_tools.avr": (MODELS | TOOL_BASICS | TOOLS)
    - {"stpdp05_tools.commands", "stpdp05_tools.autobench"},
    "stpdp05_tools.commands": MODELS | TOOL_BASICS | TOOLS,
    "stpdp05_tools": MODELS | TOOL_BASICS | TOOLS,
    "flows": MODELS | TOOL_BASICS | TOOLS | {KIT, "stpdp05_tools"},
    **dict.fromkeys(COCOTB, frozenset()),
}


def source_files():
    """The text of every module of the project, by its dotted name."""
    return {
        ".".join(path.relative_to(ROOT / folder).with_suffix("").parts): path.read_text()
        for package, folder in PACKAGES.items()
        for path in (ROOT / folder / package).rglob("*.py")
    }


def imports(files):
    """Yields each module with each name that it imports."""
    for module, text in files.items():
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.Import):
                yield from ((module, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                base = resolve_name("." * node.level + (node.module or ""), module.rpartition(".")[0])
                yield from ((module, f"{base}.{alias.name}") for alias in node.names)


def room_of(name):
    return max((room for room in MAY_USE if f"{name}.".startswith(f"{room}.")), key=len, default=None)


def trespasses(files):
    return [
        f"{module} imports {name}"
        for module, name in imports(files)
        if room_of(name) not in {None, room_of(module), *MAY_USE[room_of(module)]}
    ]


def require_no_cycle(files):
    """Within no folder may the modules and subfolders import each other in a ring."""
    needs = defaultdict(set)
    for module, name in imports(files):
        one, other = module.split("."), name.split(".")
        depth = next(at for at in count(1) if one[:at] != other[:at])
        needs[".".join(one[:depth])].add(".".join(other[:depth]))
    TopologicalSorter(needs).prepare()


def test_imports_keep_the_order_of_the_folders():
    files = source_files()
    assert len(files) > 100
    assert trespasses(files) == []
    require_no_cycle(files)


@pytest.mark.parametrize(
    ("module", "line"),
    [
        ("stpdp05.model.chip", "from ..rules import catalog"),
        ("stpdp05.parts.chain", "from stpdp05 import Board"),
        ("stpdp05.results.record", "import cocotb.triggers"),
        (f"{KIT}.host", "from .bench import Bench"),
        ("stpdp05_tools.cli", "from flows.task import OUT"),
    ],
)
def test_an_import_against_the_order_is_found(module, line):
    assert len(trespasses({module: line})) == 1


def test_a_cycle_is_found():
    with pytest.raises(CycleError):
        require_no_cycle({"flows.a": "from . import b", "flows.b": "from .a import x"})


def test_one_name_means_one_class():
    """MicroPython and CircuitPython each give `SPI` its name."""
    names = Counter(
        node.name
        for text in source_files().values()
        for node in ast.parse(text).body
        if isinstance(node, ast.ClassDef) and not node.name.startswith("_")
    )
    assert [name for name, count in names.items() if count > 1] == ["SPI"]


def test_every_folder_of_python_says_what_belongs_in_it():
    files = source_files()
    folders = {module.rpartition(".")[0] for module in files}
    assert [name for name in folders if not ast.get_docstring(ast.parse(files[f"{name}.__init__"]))] == []
