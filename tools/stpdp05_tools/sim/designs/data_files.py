"""The files that a design reads while it runs, such as those of `$readmemh`.

Each run has a folder of its own, where the design's relative paths would lead nowhere. So every file that
a string in the design or its tests names is copied there.
They are copies, so that a design cannot overwrite its user's.
"""

import glob
import os
import re
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path

from .design import Design

_STRING = re.compile(r'"([^"\\\n]{1,300})"')
_PYTHON_STRING = re.compile(r"""["']([^"'\\\n\0]{1,300}\.\w+)["']""")
#: The files that a run makes for itself must not be replaced by older ones.
_OUR_OWN = ("sim.log", "build.log", "make.log", "journal.jsonl", "waves.vcd")
_WRITTEN = re.compile(r'\$(?:dumpfile|writemem[bh])\s*\(\s*"[^"]*"')
_FORMAT = re.compile(r"%\d*[a-z]")
_VERILOG = (".v", ".sv", ".vh", ".svh")
#: What Icarus and Verilator say when `$readmemh` or `$readmemb` finds no file. Both then carry on.
_NOT_FOUND = re.compile(
    r"\$readmem[bh]: Unable to open (.+) for reading|%Warning: (.+):\d+: \$readmem file not found"
)


def lay_out(design: Design, folder: Path, test_files: Sequence[Path] = ()) -> Path:
    """Copy the data files into `folder`, and return the folder for the simulator to run in."""
    places = [*design.search_path, *(test.resolve().parent for test in test_files)]
    strings = _strings(design, places)
    found: dict[Path, Path] = {}
    for pattern in [*_patterns(strings), *_names_in_tests(test_files)]:
        for place in places:
            for name in map(Path, glob.glob(pattern, root_dir=place)):
                if (place / name).is_file() and name.name not in _OUR_OWN:
                    found.setdefault(name, place / name)
    # A name that begins with ".." must still end up inside the run's folder.
    depth = max((name.parts.count("..") for name in found), default=0)
    working_folder = folder.joinpath(*["work"] * depth)
    working_folder.mkdir(parents=True, exist_ok=True)
    for name, original in found.items():
        (working_folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(original, working_folder / name)
    # The design may write into a folder that its user has.
    for name in map(Path, strings):
        if not name.is_absolute() and ".." not in name.parts and os.path.isdir(name.parent):
            (working_folder / name.parent).mkdir(parents=True, exist_ok=True)
    return working_folder


def missing(log: str) -> list[str]:
    """The files that the simulator could not read, going by its log."""
    return list(
        dict.fromkeys(by_icarus or by_verilator for by_icarus, by_verilator in _NOT_FOUND.findall(log))
    )


def complaint(names: Sequence[str]) -> str:
    return f"the design could not read {', '.join(names)}: put it in the current folder or beside the source"


def _patterns(strings: list[str]) -> Iterator[str]:
    """Each string as a file name, as a format of one, and as the first part of one."""
    for text in strings:
        name = _FORMAT.sub("*", glob.escape(text))
        is_a_name = any(character.isalnum() for character in name) and "\0" not in name
        if is_a_name and not Path(text).is_absolute():
            yield from (name, f"{name}.*", f"{name}/*")


def _names_in_tests(test_files: Sequence[Path]) -> Iterator[str]:
    for test in test_files:
        for text in _PYTHON_STRING.findall(test.read_text(encoding="utf-8", errors="replace")):
            if not Path(text).is_absolute():
                yield glob.escape(text)


def _strings(design: Design, places: list[Path]) -> list[str]:
    """Those of its parameters and macros, of its sources, and of the files that they include."""
    values = [*design.parameters.values(), *design.defines.values()]
    strings = [value.strip('"') for value in values if isinstance(value, str)]
    files = [source.resolve() for source in design.sources]
    for library in design.library_folders:
        files += [each.resolve() for each in library.iterdir() if each.suffix in _VERILOG and each.is_file()]
    for file in files:
        for text in _STRING.findall(_WRITTEN.sub("", file.read_text(errors="replace"))):
            strings.append(text)
            if text.endswith(_VERILOG):
                included = [(place / text).resolve() for place in places]
                files += [each for each in included if each.is_file() and each not in files]
    return list(dict.fromkeys(strings))
