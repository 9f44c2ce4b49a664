"""What a design's sources declare: for its top, for a VHDL bench, and for messages on wrong names.

This is a scan of the text and no parser: it expands no macro. So the compiler alone decides what exists.
"""

import glob
import os
import re
from collections.abc import Collection, Iterable, Iterator
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

from stpdp05.errors import InputError

from .design import Design, is_vhdl

_STRING = r'"(?:\\.|[^"\\\n])*"'
_VERILOG_COMMENT = re.compile(rf"({_STRING})|//[^\n]*|/\*.*?\*/", re.S)
_VHDL_COMMENT = re.compile(rf"({_STRING})|--[^\n]*|/\*.*?\*/", re.S)
_MODULE = re.compile(r"\bmodule\s+(?:automatic\s+)?(\w+)(.*?)\bendmodule\b", re.S)
_ENTITY = re.compile(r"\bentity\s+(\w+)\s+is\b(.*?)\bend\b", re.S | re.I)
_ARCHITECTURE = re.compile(r"\barchitecture\s+\w+\s+of\s+(\w+)(.*?)(?=\barchitecture\s+\w+\s+of\b|\Z)", re.S)
_INSTANCE = re.compile(r"(?<![\w.`$])(\w+)(?=\s*[#\\]|\s+[`\w]+\s*[(\[])")
_VHDL_INSTANCE = re.compile(r"\bentity\s+\w+\.(\w+)|:\s*(?:component\s+)?(\w+)\s+(?:generic|port)\s+map\b")
_CONTEXT_ITEM = re.compile(r"\s*(library|use|context)\s", re.I)
_NAMED_BY_A_MACRO = re.compile(r"\bmodule\s+\w*`")
_DIRECTIVE = re.compile(r"`(?:(ifdef|ifndef|elsif|define)\s+(\w+)|(else|endif)\b)")
_INCLUDE = re.compile(r'`include\s*"([^"\n]+)"')
_TOKEN = re.compile(rf'{_STRING}|[()\[\]{{}},;]|[^()\[\]{{}},;"]+')


class Entity(NamedTuple):
    """A VHDL entity in its own words."""

    #: The library and use clauses before it.
    context: str
    #: Each declaration of its generic clause, and of its port clause.
    generics: list[str]
    ports: list[str]


class _Unit(NamedTuple):
    parameters: dict[str, str]
    #: Words that stand where the name of an instance's module would.
    uses: set[str]
    outputs: list[str]


def modules(design: Design) -> dict[str, dict[str, str]]:
    """Each module or entity, with the default of each of its parameters as it is written."""
    return {name: unit.parameters for name, unit in _units(_texts(design)).items()}


def outputs(design: Design) -> dict[str, list[str]]:
    """The names of each module's or entity's outputs and inouts."""
    return {name: unit.outputs for name, unit in _units(_texts(design)).items()}


def undefined(design: Design) -> set[str]:
    """The words that stand where an instance's module would, and that name none. Many are keywords."""
    units = _units(_texts(design))
    return {word for unit in units.values() for word in unit.uses} - set(units)


def width_of_parameter(design: Design, name: str) -> int | None:
    """That of one of the top module's, if it is declared with two plain numbers."""
    body = dict(_MODULE.findall(whole_text(design))).get(design.top, "")
    found = re.search(rf"\bparameter\s+(?:\w+\s+){{0,2}}\[\s*(\d+)\s*:\s*(\d+)\s*\]\s*{name}\b", body)
    return abs(int(found[1]) - int(found[2])) + 1 if found else None


def whole_text(design: Design) -> str:
    return "\n".join(text for _source, text in _texts(design))


def top_entity(design: Design) -> Entity:
    for match in _ENTITY.finditer(text := whole_text(design)):
        if match[1].lower() == design.declared_top:
            before = reversed(text[: match.start()].split(";")[:-1])
            context = [f"{each.strip()};" for each in takewhile(_CONTEXT_ITEM.match, before)]
            return Entity(
                "\n".join(reversed(context)), _clause("generic", match[2]), _clause("port", match[2])
            )
    raise InputError(f"cannot read the declaration of the entity {design.top}")


def names_in(declaration: str) -> list[str]:
    """Those of VHDL's `signal a, b : in bit`."""
    return [name.split()[-1] for name in declaration.partition(":")[0].split(",") if name.strip()]


def top_of(design: Design, library_files: Collection[Path]) -> str:
    """`design.top` is a file's name. It stays if a module may have it, or if no other is plainly the top."""
    texts, name = list(_texts(design)), design.top
    in_a_library = any(any(folder.glob(f"{glob.escape(name)}.*v")) for folder in design.library_folders)
    is_declared = design.declared_top in _units(texts)
    if is_declared or in_a_library or any(_NAMED_BY_A_MACRO.search(text) for _source, text in texts):
        return name
    return root_of(design, library_files) or name


def root_of(design: Design, library_files: Collection[Path], with_testbenches: bool = True) -> str | None:
    """The only module that no other instantiates, if there is just one."""
    units = _active_units(design, library_files, with_testbenches)
    used = {word for own, unit in units.items() for word in unit.uses - {own}}
    unused = [each for each in units if each not in used]
    return unused[0] if len(unused) == 1 else None


def around_the_top(design: Design) -> list[str]:
    """The modules that instantiate the top one, other than testbenches."""
    top = design.declared_top
    units = _active_units(design, (), with_testbenches=False)
    return [name for name, unit in units.items() if top in unit.uses and name != top]


def _active_units(
    design: Design, library_files: Collection[Path], with_testbenches: bool
) -> dict[str, _Unit]:
    """A testbench is a module without outputs."""
    defined = set(design.defines)
    texts = (
        (source, _active(text, defined)) for source, text in _texts(design) if source not in library_files
    )
    return {name: unit for name, unit in _units(texts).items() if with_testbenches or unit.outputs}


def _active(text: str, defined: set[str]) -> str:
    """The text without the branches of `ifdef that are not taken. Its own macros are added to `defined`."""
    kept, position = [], 0
    #: For each open `ifdef: whether its present branch is taken, and whether any has been.
    branches: list[tuple[bool, bool]] = []
    for match in _DIRECTIVE.finditer(text):
        directive, macro = match[1] or match[3], match[2]
        if all(is_taken for is_taken, _ in branches):
            kept.append(text[position : match.start()])
            if directive == "define":
                defined.add(macro)
        position = match.end()
        if directive in ("ifdef", "ifndef"):
            is_taken = (macro in defined) == (directive == "ifdef")
            branches.append((is_taken, is_taken))
        elif directive != "define" and branches:
            _, was_taken = branches.pop()
            is_taken = not was_taken and (directive == "else" or macro in defined)
            branches += [] if directive == "endif" else [(is_taken, was_taken or is_taken)]
    return " ".join([*kept, text[position:]])


def _units(texts: Iterable[tuple[Path, str]]) -> dict[str, _Unit]:
    found, architectures = dict[str, _Unit](), list[tuple[str, str]]()
    for source, text in texts:
        if is_vhdl(source):
            for name, body in _ENTITY.findall(text):
                found[name.lower()] = _Unit(dict(_generics(body)), set(), list(_entitys_outputs(body)))
            architectures += _ARCHITECTURE.findall(text.lower())
        else:
            for name, body in _MODULE.findall(text):
                uses = set(_INSTANCE.findall(re.sub(_STRING, "", body)))
                found[name] = _Unit(dict(_parameters(body)), uses, list(_modules_outputs(body)))
    for name, body in architectures:
        if name in found:
            found[name].uses.update(map("".join, _VHDL_INSTANCE.findall(body)))
    return found


def _texts(design: Design) -> Iterator[tuple[Path, str]]:
    """The sources and the files that they include, without comments."""
    waiting, seen = list(design.sources), set[Path]()
    while waiting:
        if (source := waiting.pop(0)).resolve() in seen:
            continue
        seen.add(source.resolve())
        comment = _VHDL_COMMENT if is_vhdl(source) else _VERILOG_COMMENT
        text = comment.sub(r"\1 ", source.read_text(encoding="utf-8", errors="replace"))
        for name in _INCLUDE.findall(text):
            waiting += [folder / name for folder in design.search_path if os.path.isfile(folder / name)][:1]
        yield source, text


def _parameters(body: str) -> Iterator[tuple[str, str]]:
    for keyword in re.finditer(r"\bparameter\b", body):
        for item in _items(body[keyword.end() :], separator=","):
            if re.match(r"\s*(parameter|localparam)\b", item):
                break
            if declared := re.search(r"(\w+)\s*(?:=(.*))?$", item, re.S):
                yield declared[1], (declared[2] or "").strip()


def _modules_outputs(body: str) -> Iterator[str]:
    for keyword in re.finditer(r"\b(output|inout)\b", body):
        for item in _items(body[keyword.end() :], separator=","):
            if re.match(r"\s*(input|output|inout)\b", item):
                break
            yield from re.findall(r"\w+", item.partition("=")[0])[-1:]


def _generics(body: str) -> Iterator[tuple[str, str]]:
    for item in _clause("generic", body):
        yield from ((name, item.partition(":=")[2].strip()) for name in names_in(item))


def _entitys_outputs(body: str) -> Iterator[str]:
    for item in _clause("port", body):
        if re.search(r":\s*(out|inout|buffer)\b", item, re.I):
            yield from names_in(item)


def _clause(keyword: str, body: str) -> list[str]:
    opening = re.search(rf"\b{keyword}\s*\(", body, re.I)
    return [item.strip() for item in _items(body[opening.end() :], separator=";")] if opening else []


def _items(text: str, separator: str) -> Iterator[str]:
    """Split the list that `text` begins with, up to the end of its statement or of its brackets."""
    item, depth = "", 0
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token in "([{":
            depth += 1
        elif token in ")]}":
            depth -= 1
        if depth == 0 and token == separator:
            yield item
            item = ""
        elif depth < 0 or (depth == 0 and token == ";"):
            break
        else:
            item += token
    yield item
