"""`stpdp05 constraints`: its options, and its schedule against the controller's own."""

import subprocess
from itertools import product

import pytest

from stpdp05 import Chain
from stpdp05.parts.profiles import PROFILES
from stpdp05_tools import sources
from stpdp05_tools.constraints.schedule import schedule_for

from support import command, refusal, simulator


def test_the_schedule_is_the_one_that_the_verilog_works_out(tmp_path):
    choices = product(
        PROFILES, (1, 3), (12_000_000, 60_000_000, 133_333_333), (3.3, 5.0), (None, 7_000_000), (0, 3000)
    )
    cases = [
        (Chain(part, chips, vdd, skew_ps=skew), clk_hz, led_hz)
        for part, chips, clk_hz, vdd, led_hz, skew in choices
        if not Chain(part, chips, vdd, skew_ps=skew).skew_breaks_hold
    ][::3]
    lines = ["module top;"]
    for number, (chain, clk_hz, led_hz) in enumerate(cases):
        host = f"h{number}"
        lines.append(
            f'stpdp05_host #(.PART("{chain.part}"), .CHIPS({chain.chips}), .CLK_HZ({clk_hz}),'
            f" .SKEW_PS({chain.skew_ps}),"
            f" .VDD_MV({round(chain.vdd * 1000)}), .LED_CLK_HZ({led_hz or 0})) {host} ();"
        )
        lines.append(
            f"initial #{number} $display(@LOW,, @PERIOD - @LOW,, @HALF * @PERIOD);".replace("@", f"{host}.")
        )
    (tmp_path / "top.v").write_text("\n".join([*lines, "endmodule", ""]))
    subprocess.run(
        [simulator("icarus").program, "-s", "top", "top.v", *sources.rtl()],
        cwd=tmp_path,
        check=True,
        capture_output=True,
    )
    printed = subprocess.run(["vvp", "a.out"], cwd=tmp_path, capture_output=True, text=True).stdout
    assert len(cases) > 90
    assert [tuple(map(int, line.split())) for line in printed.splitlines()] == [
        schedule_for(*case) for case in cases
    ]


def test_ports_and_delays():
    status, text, _ = command(
        "constraints", "--clock", "60MHz", "--ports", "sys=pll/out0,sdi=j1[2]", "--board-delay", "1ns..1.5ns"
    )
    assert (status, "create_clock" in text, "-source [get_pins {pll/out0}]" in text) == (0, False, True)
    assert "set_output_delay -clock stpdp05_led -max 10.500 [get_ports {j1[2]}]" in text
    assert "set_output_delay -clock stpdp05_led -min -5.500 [get_ports {j1[2]}]" in text
    assert "set_input_delay -clock stpdp05_led -max 41.000 [get_ports {led_sdo}]" in text


@pytest.mark.parametrize(
    "pin",
    [
        "pll|inst|general[0].gpll~PLL_OUTPUT_COUNTER|divclk",
        r"\gen:0:p|altpll:altpll_component|pll1|clk[0]",
        "*|pll|*|divclk",
    ],
)
def test_the_pins_of_quartus(pin):
    status, text, _ = command("constraints", "--clock", "60MHz", "--ports", f"sys={pin}")
    option = "-compatibility_mode " if "*" in pin else ""
    assert (status, f"stpdp05_divided -source [get_pins {option}{{{pin}}}]" in text) == (0, True)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        *((["--ports", f"sys=pll|a{each}0"], "no name of a port") for each in '{}\\ \n";'),
        (["--ports", "sdi=a}];exec x;#"], "no name of a port"),
        (["--ports", "sys=pll|a\\"], "no name of a port"),
        (["--ports", "clk=u0|led_clk"], "Only sys may be a pin"),
        (["--ports", "clk=clk"], "two pins are on the port 'clk'"),
        (["--ports", "latch=x"], "unknown pin 'latch'"),
        (["--board-delay", "2"], "write it like"),
        (["--board-delay", "2ns..1ns"], "least first"),
        (["--format", "ucf"], "valid: sdc, xdc"),
        (["--chips", 2, "--led-clock", "30MHz"], "the most is 20.83 MHz"),
        (["--chips", 2, "--skew", "20ns"], "breaks the hold time"),
    ],
)
def test_refused(options, words):
    assert words in refusal("constraints", "--clock", "60MHz", *options)
