"""The file lists of `stpdp05 run -f`, as Icarus, Verilator and the commercial simulators read them."""

import codecs
import os
import re
import shlex
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from stpdp05.errors import InputError

from . import parameters

_MOST_BYTES = 16 << 20
#: In a path such as rtl//top.v or rtl/*.v, these marks begin no comment.
_COMMENT = re.compile(r"(?<!\S)(?:(?://|#)[^\n]*|/\*.*?\*/)", re.S)
_VARIABLE = re.compile(r"\$(?:(\w+)|\{(\w+)\}|\((\w+)\))")
_WITH_VALUE = ("-f", "-F", "-v", "-y", "-I", "-D")
#: These ask for what is done anyway.
_NEEDLESS = re.compile(r"-sv|-sverilog|\+libext(\+\.s?v)+\+?")


@dataclass
class FileList:
    sources: list[Path] = field(default_factory=list)
    include_folders: list[Path] = field(default_factory=list)
    library_folders: list[Path] = field(default_factory=list)
    #: Those of the sources that are only there to be instantiated.
    library_files: list[Path] = field(default_factory=list)
    defines: dict[str, str] = field(default_factory=dict)

    def read(self, path: Path) -> None:
        """Add what a list names. A path is looked for from the current folder, and then beside the list."""
        _Reader(self, path, [Path(), path.parent], []).read()


@dataclass
class _Reader:
    found: FileList
    path: Path
    #: Where its relative paths are looked for.
    places: list[Path]
    #: The lists that led to this one.
    outer_lists: list[Path]

    def read(self) -> None:
        if self.path.resolve() in self.outer_lists:
            raise InputError(f"{self.path} includes itself")
        for number, line in enumerate(self._lines(), 1):
            try:
                words = self._words(line)
                for word in words:
                    self._take(word, words)
            except InputError as error:
                raise InputError(f"{self.path}, line {number}: {error}") from None

    def _lines(self) -> list[str]:
        with open(self.path, "rb") as file:
            data = file.read(_MOST_BYTES + 1)
        is_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        text = data.decode("utf-16", "replace") if is_utf16 else data.decode("utf-8-sig", "surrogateescape")
        if "\0" in text or len(data) > _MOST_BYTES:
            raise InputError(f"{self.path} is not a file list: it must be text in UTF-8 or UTF-16")
        text = re.sub(r"\r\n?", "\n", text)
        return _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), text).split("\n")

    def _words(self, line: str) -> Iterator[str]:
        whole = line.strip()
        # Icarus takes a whole line for one name, spaces and all.
        if " " in whole and any(os.path.isfile(place / whole) for place in self.places):
            return iter([whole])
        splitter = shlex.shlex(line, posix=False)
        splitter.whitespace_split, splitter.commenters, splitter.quotes = True, "", '"'
        try:
            words = list(splitter)
        except ValueError:
            raise InputError("a quote is not closed") from None
        return iter([_VARIABLE.sub(_value_of, word) for word in words])

    def _take(self, word: str, later_words: Iterator[str]) -> None:
        found = self.found
        if _NEEDLESS.fullmatch(word):
            return
        if word.startswith("+incdir+"):
            found.include_folders += map(self._folder, _plus_list(word))
        elif word.startswith("+define+"):
            found.defines.update(map(parameters.define, _plus_list(word)))
        elif word in _WITH_VALUE:
            self._take_option(word, next(later_words, ""))
        elif word.startswith(("-I", "-D")):
            self._take_option(word[:2], word[2:])
        elif word.startswith(("-", "+")):
            valid = ", ".join((*_WITH_VALUE, "+incdir+", "+define+"))
            raise InputError(f"{word!r} is not supported in a file list; valid: file names, {valid}")
        else:
            found.sources.append(self._file(word))

    def _take_option(self, option: str, value: str) -> None:
        if not value:
            raise InputError(f"{option} needs a value on its line")
        if option == "-D":
            self.found.defines.update([parameters.define(value)])
        elif option == "-I":
            self.found.include_folders.append(self._folder(value))
        elif option == "-y":
            self.found.library_folders.append(self._folder(value))
        elif option == "-v":
            self.found.sources.append(self._file(value))
            self.found.library_files.append(self._file(value))
        else:
            inner = self._file(value)
            places = [inner.parent] if option == "-F" else [Path(), inner.parent]
            _Reader(self.found, inner, places, [*self.outer_lists, self.path.resolve()]).read()

    def _file(self, name: str) -> Path:
        for place in self.places:
            if os.path.isfile(path := place / name.strip('"')):
                return path
        raise InputError(f"there is no file {name[:200]!r}")

    def _folder(self, name: str) -> Path:
        for place in self.places:
            if os.path.isdir(path := place / name.strip('"')):
                return path
        raise InputError(f"there is no folder {name[:200]!r}")


def _plus_list(word: str) -> list[str]:
    """The items of `+incdir+a+b`."""
    return [item for item in word.split("+")[2:] if item]


def _value_of(variable: re.Match[str]) -> str:
    name = variable[1] or variable[2] or variable[3]
    if name not in os.environ:
        raise InputError(f"the environment variable {name} is not set")
    return os.environ[name]
