"""What is to be compiled."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

VHDL_SUFFIXES = (".vhd", ".vhdl")


class Literal(str):
    """A parameter's value as the compiler must get it. Any other `str` is text, and gets quotes."""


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
    #: A user's design may read files that we cannot see, so it is compiled afresh for each run.
    is_users: bool = False
    include_folders: Sequence[Path] = ()
    defines: Mapping[str, str] = field(default_factory=dict)
    #: Folders in which a module that no source defines has a file of its own name.
    library_folders: Sequence[Path] = ()
    #: Those of the sources in which SystemVerilog's keywords, such as `do` and `bit`, are plain names.
    verilog_2005: Sequence[Path] = ()
    #: The files of a vendor's cells. They are compiled after the sources.
    cells: Sequence[Path] = ()
    #: Without cocotb, the top module is a bench that runs by itself. Verilator then needs a main program.
    under_cocotb: bool = True
    main_program: Path | None = None
    #: Whether Icarus leaves out the instances of modules that no source defines.
    ignores_missing_modules: bool = False

    @property
    def declared_top(self) -> str:
        """As `declarations` lists it. VHDL's names have no case."""
        return self.top.lower() if is_vhdl(self.sources[0]) else self.top

    @property
    def search_path(self) -> list[Path]:
        """Where the files that the design names are looked for, in this order."""
        current = [Path.cwd()] if self.is_users else []
        given = [folder.resolve() for folder in self.include_folders]
        beside_sources = [source.resolve().parent for source in self.sources]
        return list(dict.fromkeys([*current, *given, *beside_sources]))


def is_vhdl(source: Path) -> bool:
    return source.suffix.lower() in VHDL_SUFFIXES
