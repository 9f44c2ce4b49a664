import json
import subprocess
import sys

import pytest

from support import command, refusal


def limits(*options):
    status, out, _ = command("limits", "--json", *options)
    return status, json.loads(out)


def test_clock_frame_rate_and_detection():
    status, found = limits("--part", "STP16DP05XTTR", "--vdd", "3V3", "--chips", 4)
    assert (status, found["schema"], found["max_clock_hz"], found["findings"]) == (0, 1, 20_833_333, [])
    assert "CLK-to-SDO" in found["limited_by"]
    # 64 clocks of 48 ns, then LE; a detection is three such passes, two keys and a window of over 1 us.
    assert 0.99 < found["frame_rate_hz"] * 64 * 48e-9 < 1
    assert 11.2e6 < found["detection_ps"] < 12.5e6
    assert list(found["junction_c"]) == ["TSSOP24-EP"]


@pytest.mark.parametrize(
    "options",
    [
        ("--current", "20mA"),
        ("--current", "20"),
        ("--current", "0.02"),
        ("--rext", "976"),
        ("--rext", "0k976"),
    ],
)
def test_current_or_resistor(options):
    found = limits(*options)[1]
    assert (found["set_current_ma"], found["r_ext_ohms"]) == (pytest.approx([20]), pytest.approx([976]))


def test_three_resistors_and_the_trusted_supply():
    found = limits(
        "--part", "stp24dp05", "--rext", "1k,2k05,400", "--vf", "2,3,3.2", "--vled", "4", "--ambient", "-10"
    )[1]
    assert found["set_current_ma"] == pytest.approx([20, 10, 50])
    assert found["trusted_led_supply_v"] == pytest.approx([3.7, 4.4])


@pytest.mark.parametrize(
    ("options", "status", "words"),
    [
        (["--vdd", "5", "--host", "3V3"], 1, "below V_IH, 3.5 V"),
        (["--current", "120mA"], 1, "120 mA is above the absolute maximum, 100 mA"),
        (["--clock", "30MHz"], 0, "at 30 MHz"),
        (["--clock", "30MHz", "--chips", "2"], 1, "20.83 MHz"),
        (["--clock", "60MHz"], 1, "above the absolute maximum, 50 MHz"),
        (["--clock", "25MHz", "--chips", "2"], 1, "typical delays would pass"),
        (["--chips", "2", "--skew", "30ns"], 1, "none: no clock rate cures this skew"),
        (["--host-low", "-5V"], 1, "below the absolute maximum, -0.4 V"),
        (["--host-low", "-0.35V"], 1, "below the operating limit, -0.3 V"),
        (["--host-low", "-0.3V"], 0, "low up to"),
        (
            ["--part", "stp16dpps05", "--vled", "12", "--current", "40"],
            1,
            "above the absolute maximum, 170 °C",
        ),
        (["--part", "stp16dpps05", "--rext", "490"], 0, "R_EXT 490 ohm"),
        (["--part", "stp16dpps05", "--rext", "489"], 1, "above the operating limit"),
        (["--vled", "5"], 0, "read as shorted"),
        (["--vled", "5", "--strict"], 1, "4.2 V"),
        (
            ["--vled", "12", "--vf", "2.1", "--leds", "4", "--current", "25mA", "--package", "so24"],
            0,
            "1.44 W",
        ),
    ],
)
def test_what_is_said(options, status, words):
    found, out, _ = command("limits", *options)
    assert (found, words in out) == (status, True), out


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--vdd", "9"], "absolute maximum, 7 V"),
        (["--vdd", "2.5"], "3.0 to 5.5 V"),
        (["--chips", "0"], "1 to 256"),
        (["--package", "DIP-24"], "valid: SO-24"),
        (["--rext", "1k", "--current", "5mA"], "not both"),
        (["--rext", "0"], "positive"),
        (["--rext", "1k,1k,1k"], "1 bank"),
        (["--vf", "2,1"], "decimals take a point"),
        (["--colour"], "unrecognized"),
    ],
)
def test_refused(options, words):
    assert words in refusal("limits", *options)


def test_it_starts_without_the_heavy_imports():
    code = (
        "import sys; from stpdp05_tools.cli import main; main(['limits']); assert not {'numpy', 'cocotb'} &"
        " set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0
