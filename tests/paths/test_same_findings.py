"""One design gets the same pins and findings from `LedChain`, from its dump and from the timed chip."""

import re
from pathlib import Path

import pytest

from stpdp05.results.record import Record
from stpdp05_tools import sources

from support import check, command, run_cocotb, simulator

HERE = Path(__file__).parent
PINS = {"clk": "sh_cp", "sdi": "ds", "le": "st_cp", "oe_n": "blnk"}
#: By BUG. The word AAAA moves SDI at each of its 16 bits, and OE pulses once in each of the three frames.
FINDINGS = [{}, {"t_hold_d": 48}, {"t_wen": 3}]


def run(sim, folder, files, **parameters):
    result = run_cocotb(sim, "styles", files, HERE / "styles_cases.py", folder, parameters, waves=True)
    return result.children[0], check(folder / "run/waves.vcd"), (folder / "run/sim.log").read_text()


def require(expected, live, dumped):
    assert (live.setup["pins"], live.counts) == (PINS, expected)
    assert {pin: name.rpartition(".")[2] for pin, name in dumped["setup"]["pins"].items()} == PINS
    assert dumped["counts"] == expected


@pytest.mark.parametrize("style", range(4), ids=["defaults first", "two processes", "blocking", "vector"])
@pytest.mark.parametrize("bug", range(3))
def test_verilog(sim, tmp_path, style, bug):
    if sim.name == "verilator" and bug != style % 3:
        pytest.skip("each style gets one build on Verilator")
    live, dumped, log = run(sim, tmp_path, [HERE / "styles.v", *sources.timed()], STYLE=style, BUG=bug)
    require(FINDINGS[bug], live, dumped)
    assert f"The timed chip counts {sum(FINDINGS[bug].values())}." in log
    assert set(re.findall(r" ps: (\w+)", log)) == set(FINDINGS[bug])


@pytest.mark.parametrize("bug", range(3))
def test_vhdl(tmp_path, bug):
    simulator("ghdl")
    command(
        "run", HERE / "styles.vhd", HERE / "styles_cases.py", "-P", f"BUG={bug}", "--waves", "--out", tmp_path
    )
    test = Record.load(tmp_path / "results.json").children[0].children[0]
    dumped = check(tmp_path / "runs/styles-ghdl/waves.vcd")
    by_names, by_bits = sorted(test.children, key=lambda each: "gpio" in each.setup["pins"]["clk"])
    require(FINDINGS[bug], by_names, dumped)
    assert by_bits.counts == FINDINGS[bug]


@pytest.mark.parametrize("style", range(4))
def test_a_badly_gated_clock_is_found_in_every_style(tmp_path, style):
    """Only Icarus shows it to `LedChain`, and no dump has it."""
    live, _dumped, log = run(
        simulator("icarus"), tmp_path, [HERE / "styles.v", *sources.timed()], STYLE=style, BUG=3
    )
    assert (live.counts, log.count("ps: glitch: CLK")) == ({"glitch": 4}, 4)
