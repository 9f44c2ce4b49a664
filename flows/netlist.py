"""Putting a netlist in the place of the chip's RTL, so that the same suites run on it."""

from pathlib import Path

from stpdp05.parts.datasheet import Profile
from stpdp05_tools import sources

NETLIST = "chip_netlist"
_PORTS = ("clk", "sdi", "le", "oe_n", "dm_n", "df", "led_ok", "over_temp", "sdo", "out_on", "flags")


def elaborate(profile: Profile) -> str:
    """Yosys commands that make `stpdp05_chip` of this profile the top, once the RTL has been read."""
    return (
        f'chparam -set PART "{profile.name}" stpdp05_chip; hierarchy -check -top stpdp05_chip; rename -top'
        f" {NETLIST}"
    )


def bench_with(netlist: Path, body: str = "", extra_ports: str = "") -> list[Path]:
    """The bench's files, with `stpdp05_chip` replaced by a shell around the netlist."""
    original = next(path for path in sources.rtl() if path.stem == "stpdp05_chip")
    header = "".join(original.read_text().partition("\n);\n")[:2])
    ports = ", ".join(f".{port}({port})" for port in _PORTS)
    shell = netlist.with_name("chip_shell.v")
    shell.write_text(
        f"{header}{body}\n  {NETLIST} netlist ({ports}{extra_ports});\nendmodule\n`default_nettype wire\n"
    )
    return [path for path in sources.bench() if path not in sources.rtl()] + [shell, netlist]
