"""examples/arduino, built with the Arduino core."""

import os
import subprocess
from pathlib import Path

import pytest

from firmware import PINS, printed, require_tools, run
from support import ROOT

pytestmark = pytest.mark.slow


def sketch(folder, *variables):
    require_tools()
    if not Path("/usr/share/arduino/hardware/arduino/avr").is_dir() and not os.environ.get(
        "STPDP05_REQUIRE_ALL"
    ):
        pytest.skip("arduino-core-avr is not installed")
    elf = folder / "led test.elf"
    subprocess.run(["make", "-s", "-C", ROOT / "examples/arduino", f"ELF={elf}", *variables], check=True)
    return run(elf, "--chips", "2", "--for", "1.1s", "--fault", "2:5", "--strict", pins=f"{PINS},sdo=D12")


def test_it_prints_the_faulty_led_each_second(tmp_path):
    result = sketch(tmp_path)
    assert (result["verdict"], printed(result)) == ("passed", ["faulty: chip 2, channel 5"] * 2)


@pytest.mark.parametrize(
    ("bug", "rule"), [(1, "t_hold_d"), (2, "status_misread"), (3, "enable_before_first_latch")]
)
def test_its_planted_bugs(tmp_path, bug, rule):
    result = sketch(tmp_path, f"PLANTED_BUG={bug}")
    assert (result["verdict"], next(iter(result["counts"]))) == ("failed", rule)
    if bug == 2:
        assert printed(result)[0] == "faulty: chip 2, channel 4"
