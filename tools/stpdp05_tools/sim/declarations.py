"""The modules and parameters that a design's sources declare, for the messages about a wrong name.

This is a scan of the text and no parser: it expands no macro. So the compiler alone decides what exists.
"""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from .design import is_vhdl

_STRING = r'"(?:\\.|[^"\\\n])*"'
_VERILOG_COMMENT = re.compile(rf"({_STRING})|//[^\n]*|/\*.*?\*/", re.S)
_VHDL_COMMENT = re.compile(rf"({_STRING})|--[^\n]*|/\*.*?\*/", re.S)
_MODULE = re.compile(r"\bmodule\s+(?:automatic\s+)?(\w+)(.*?)\bendmodule\b", re.S)
_ENTITY = re.compile(r"\bentity\s+(\w+)\s+is\b(.*?)\bend\b", re.S | re.I)
_TOKEN = re.compile(rf'{_STRING}|[()\[\]{{}},;]|[^()\[\]{{}},;"]+')


def modules(sources: Sequence[Path]) -> dict[str, dict[str, str]]:
    """Each module or entity, with the default of each of its parameters as it is written."""
    found: dict[str, dict[str, str]] = {}
    for source in sources:
        text = source.read_text(encoding="utf-8", errors="replace")
        if is_vhdl(source):
            entities = _ENTITY.findall(_VHDL_COMMENT.sub(r"\1 ", text))
            found |= {name.lower(): dict(_generics(body)) for name, body in entities}
        else:
            bodies = _MODULE.findall(_VERILOG_COMMENT.sub(r"\1 ", text))
            found |= {name: dict(_parameters(body)) for name, body in bodies}
    return found


def _parameters(body: str) -> Iterator[tuple[str, str]]:
    for keyword in re.finditer(r"\bparameter\b", body):
        for item in _items(body[keyword.end() :], separator=","):
            if re.match(r"\s*(parameter|localparam)\b", item):
                break
            if declared := re.search(r"(\w+)\s*(?:=(.*))?$", item, re.S):
                yield declared[1], (declared[2] or "").strip()


def _generics(body: str) -> Iterator[tuple[str, str]]:
    if opening := re.search(r"\bgeneric\s*\(", body, re.I):
        for item in _items(body[opening.end() :], separator=";"):
            names, default = item.partition(":")[0], item.partition(":=")[2]
            yield from ((name.split()[-1], default.strip()) for name in names.split(",") if name.strip())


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
