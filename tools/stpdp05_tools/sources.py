"""Where the Verilog is, in a checkout or in an installed package."""

from importlib.util import find_spec
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
ROOT = _PACKAGE / "hdl" if (_PACKAGE / "hdl" / "rtl").is_dir() else _PACKAGE.parents[1]


def rtl() -> list[Path]:
    return sorted((ROOT / "rtl").glob("*.v"))


def timed() -> list[Path]:
    """The timed chips and all that they need."""
    return rtl() + sorted((ROOT / "models" / "verilog").glob("*.v"))


def bench() -> list[Path]:
    # Found without importing the kit, which would load cocotb.
    spec = find_spec("cocotbext.stpdp05")
    assert spec is not None and spec.origin is not None
    return timed() + sorted((Path(spec.origin).parent / "bench" / "hdl").glob("*.v"))
