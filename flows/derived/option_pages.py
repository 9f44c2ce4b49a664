"""docs/commands.md from the command line's parser, and docs/api.md from the docstrings."""

import argparse
import inspect
import re
from collections.abc import Callable, Iterator
from typing import Any

from cocotbext.stpdp05 import Frame, LedChain
from stpdp05 import Board, VirtualChain
from stpdp05_tools.cli import make_parser

from .part_pages import MARKER

_ENTRY = re.compile(r"^    (\S+): (.*(?:\n {8}.*)*)", re.M)


def commands_page(text: str) -> str:
    [commands] = [each for each in make_parser()._actions if isinstance(each, argparse._SubParsersAction)]
    summaries = {each.dest: each.help for each in commands._get_subactions()}
    options = {name: dict(_options(parser)) for name, parser in commands.choices.items()}
    shared = {
        name: meaning for name, meaning in options["check"].items() if options["run"].get(name) == meaning
    }
    sections = [f"## For both `run` and `check`\n\n{_table('Option', shared)}"]
    for name, own in options.items():
        rest = {
            each: meaning
            for each, meaning in own.items()
            if name not in ("run", "check") or each not in shared
        }
        sections.append(f"## `stpdp05 {name}`\n\nUse it to {summaries[name]}.\n\n{_table('Option', rest)}")
    return _after_marker(text, sections)


def api_page(text: str) -> str:
    sections = []
    for kind, shown_before in ((LedChain, object), (VirtualChain, LedChain), (Frame, Frame), (Board, Board)):
        members = {
            _call(name, member): _summary(member)
            for name, member in inspect.getmembers(kind)
            if not name.startswith("_")
            and inspect.getdoc(member)
            and not _is_among(name, member, shown_before)
        }
        fields = _table("Attribute" if kind is Frame else "Argument", _entries(kind))
        tables = f"{fields}\n{_table('Member', members)}" if members else fields
        sections.append(f"## `{kind.__name__}`\n\n{_summary(kind, with_entries=False)}\n\n{tables}")
    return _after_marker(text, sections)


def _options(parser: argparse.ArgumentParser) -> Iterator[tuple[str, str]]:
    for action in parser._actions:
        if action.dest != "help":
            value = "" if action.nargs == 0 else f" {action.metavar or action.dest.upper()}"
            assert action.help, f"{action.dest} has no help"
            yield f"{', '.join(action.option_strings)}{value}".strip(), action.help % vars(action)


def _is_among(name: str, member: object, other: type) -> bool:
    return getattr(other, name, None) is member and not (other is Frame and isinstance(member, property))


def _call(name: str, member: Callable[..., Any]) -> str:
    if not inspect.isfunction(member):
        return name
    _self, *parameters = inspect.signature(member).parameters.values()
    arguments = ", ".join(str(each.replace(annotation=each.empty)) for each in parameters)
    arguments = re.sub("<(.*?):.*?>", r"\1", arguments)  # As in <Fault.OPEN: 'open'>.
    return f"{'await ' * inspect.iscoroutinefunction(member)}{name}({arguments})"


def _entries(thing: object) -> dict[str, str]:
    return {name: " ".join(words.split()) for name, words in _ENTRY.findall(inspect.getdoc(thing) or "")}


def _summary(thing: object, with_entries: bool = True) -> str:
    words = " ".join(re.split("Args:|Attributes:", inspect.getdoc(thing) or "")[0].split())
    entries = _entries(thing).items() if with_entries else ()
    return " ".join([words, *(f"`{name}`: {meaning}" for name, meaning in entries if name != "lane")])


def _table(heading: str, rows: dict[str, str]) -> str:
    return f"| {heading} | Meaning |\n|---|---|\n" + "".join(
        f"| `{name}` | {words} |\n" for name, words in rows.items()
    )


def _after_marker(text: str, sections: list[str]) -> str:
    return f"{text.partition(MARKER)[0]}{MARKER}\n" + "\n".join(sections)
