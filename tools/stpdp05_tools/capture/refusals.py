"""The formats that we know and cannot read, each with the way to one that we can."""

from pathlib import Path
from typing import NamedTuple

from stpdp05.errors import InputError


class _Format(NamedTuple):
    name: str
    #: How a file of it may begin, and how its name may end.
    starts: tuple[bytes, ...]
    suffixes: tuple[str, ...]
    advice: str


_AS_VCD, _AS_CSV = "let the simulator write a VCD or an FST", "save the waveform as CSV on the instrument"
_UNPACK = "unpack it, or pack it with gzip"
_SALEAE_2 = _Format(
    "a Saleae Logic 2 capture (.sal)",
    (),
    (".sal",),
    "in Logic 2, choose File, Export Data, and CSV or binary",
)
_SPREADSHEET = _Format("a spreadsheet", (b"\xd0\xcf\x11\xe0",), (".xlsx", ".xls", ".ods"), "save it as CSV")
_VIVADO = _Format("a Vivado ILA archive (.ila)", (), (".ila",), "export it with write_hw_ila_data -csv_file")
_FORMATS = (
    _SALEAE_2,
    _SPREADSHEET,
    _VIVADO,
    _Format(
        "a Saleae Logic 1 capture (.logicdata)",
        (b"\x7f\x01\nData save",),
        (".logicdata",),
        "in Logic 1, choose Options, Export Data, and CSV or VCD",
    ),
    _Format("a GHW dump from GHDL", (b"GHDLwave",), (".ghw",), "run GHDL with --vcd=FILE or --fst=FILE"),
    _Format("a SignalTap file (.stp)", (), (".stp",), "in SignalTap, choose File, Export, and CSV"),
    _Format(
        "a Vivado simulator database (.wdb)",
        (b"Xilinx WAVE DATABASE",),
        (".wdb",),
        "use open_vcd and log_vcd",
    ),
    _Format("a ModelSim or Questa WLF", (), (".wlf",), "convert it with wlf2vcd"),
    _Format("a Verdi FSDB", (), (".fsdb",), "convert it with fsdb2vcd"),
    _Format("a VCS VPD", (), (".vpd",), "convert it with vpd2vcd"),
    _Format("a Cadence SHM database", (), (".trn", ".dsn"), _AS_VCD),
    _Format("an LXT or VZT dump", (), (".lxt", ".lxt2", ".lx2", ".vzt"), _AS_VCD),
    _Format("a GTKWave save file, which has no samples", (), (".gtkw",), "give the dump that it refers to"),
    _Format("a Kingst capture (.kvdat)", (), (".kvdat",), "in KingstVIS, export the data as CSV"),
    _Format(
        "a Digilent WaveForms file", (), (".dwf3work", ".dwf3logic"), "in WaveForms, export the data as CSV"
    ),
    _Format("a PicoScope file (.psdata)", (), (".psdata",), "in PicoScope, save it as CSV"),
    _Format(
        "an oscilloscope's own waveform file",
        (b":WFMP", b"AG10", b"RG01"),
        (".wfm", ".isf", ".trc", ".h5"),
        _AS_CSV,
    ),
    _Format(
        "packed with bzip2, xz, zstd or 7-Zip",
        (b"BZh9", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf"),
        (),
        _UNPACK,
    ),
)
#: A member by which a zip is known, whatever its name.
_BY_MEMBER = {"meta.json": _SALEAE_2, "[Content_Types].xml": _SPREADSHEET, "waveform.csv": _VIVADO}


def refuse_by_start(start: bytes) -> None:
    for known in _FORMATS:
        if start.startswith(known.starts):
            raise _refusal(known)


def refuse_by_name(path: Path, members: list[str] | None = None) -> None:
    """For a file that none of our readers knows. `members` are those of a zip."""
    by_member = [_BY_MEMBER[name] for name in members or () if name in _BY_MEMBER]
    for known in (*by_member, *(each for each in _FORMATS if path.suffix.lower() in each.suffixes)):
        raise _refusal(known)


def _refusal(known: _Format) -> InputError:
    return InputError(f"it is {known.name}, which cannot be read here; {known.advice}")
