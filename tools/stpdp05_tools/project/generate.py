"""Write the Verilog constants from the Python tables: `make generate`."""

from collections.abc import Iterator
from pathlib import Path

from stpdp05 import Chain, datasheet
from stpdp05.datasheet import ARCS, CORNERS, SUPPLIES, Minimums, Profile
from stpdp05.parts import PROFILES

from ..sources import ROOT

_FIXED = {
    "flag_ps": datasheet.FLAG_DELAY_PS,
    "settle_ps": datasheet.SETTLE_PS,
    "shutdown_c": datasheet.SHUTDOWN_C,
    "release_c": datasheet.RELEASE_C,
}


def _constants(profile: Profile) -> Iterator[tuple[str, str]]:
    chains = [Chain(profile.name, vdd=vdd) for vdd in SUPPLIES]
    for name, value in profile.minimums._asdict().items():
        yield name, str(value)
    yield "cascade_hold", f"at_5v ? {chains[1].cascade_hold_ps} : {chains[0].cascade_hold_ps}"
    for arc in ARCS:
        low, high = (", ".join(str(chain.switching[arc].at(corner)) for corner in CORNERS) for chain in chains)
        yield arc, f"at_5v ? pick(corner, {high}) : pick(corner, {low})"
    yield "stagger_ps", str(profile.stagger_ps)
    yield "open_permille", str(round(500 * sum(profile.thresholds.open_band)))
    yield "short_mv", str(sum(profile.thresholds.short_band_mv) // 2)


def timed_tables() -> str:
    branches = " else ".join(
        f'if (PART == "{name}") begin : g_{name.replace("-", "_")}\n'
        + "".join(f"      assign {port} = {value};\n" for port, value in _constants(profile))
        + "    end"
        for name, profile in PROFILES.items()
    )
    fixed = "".join(f"  assign {port} = {value};\n" for port, value in _FIXED.items())
    return f"""`timescale 1ps / 1ps
`default_nettype none

// Generated from models/stpdp05/parts by `make generate`. Do not edit. Times are in ps.
module stpdp05_tables #(
    parameter [8*16-1:0] PART = "stp16dp05"
) (
    input  wire [15:0] vdd_mv,
    input  wire [ 1:0] corner,
    output wire [63:0] {", ".join(Minimums._fields)}, cascade_hold,
    output wire [63:0] {", ".join(ARCS)},
    output wire [63:0] stagger_ps, flag_ps, settle_ps, open_permille, short_mv,
    output wire [15:0] shutdown_c, release_c
);
  // An unknown supply or corner gives the slowest figures.
  wire at_5v = (vdd_mv >= 16'd5000) === 1'b1;

  function [63:0] pick(input [1:0] which, input [63:0] max, input [63:0] typ, input [63:0] min);
    pick = which === 2'd1 ? typ : which === 2'd2 ? min : max;
  endfunction

{fixed}
  generate
    {branches}
  endgenerate
endmodule

`default_nettype wire
"""


def generated() -> dict[Path, str]:
    return {ROOT / "models/verilog/stpdp05_tables.v": timed_tables()}


if __name__ == "__main__":
    for path, text in generated().items():
        path.write_text(text)
