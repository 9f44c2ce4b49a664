import subprocess
from pathlib import Path

from stpdp05_tools import sources
from support import simulator


def test_pulls_and_open_drains(tmp_path):
    files = [Path(__file__).with_name("floating_pins.v"), *sources.timed()]
    subprocess.run(
        [simulator("icarus").program, "-s", "floating_pins", "-o", tmp_path / "sim", *files], check=True
    )
    shown = subprocess.run(["vvp", tmp_path / "sim"], capture_output=True, text=True).stdout
    # Floating DF pins mean BGR, so twelve ones fill blue and half of green, whose OE floats high.
    assert shown == "zzzz zzzz 00zzzz zz 0\n"
