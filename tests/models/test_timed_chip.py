import subprocess
from pathlib import Path

import pytest

from stpdp05_tools import sources
from support import simulator


def output_of(top, folder, *options):
    files = [Path(__file__).with_name(f"{top}.v"), *sources.timed()]
    subprocess.run(
        [simulator("icarus").program, "-s", top, "-o", folder / "sim", *options, *files], check=True
    )
    return subprocess.run(["vvp", folder / "sim"], capture_output=True, text=True).stdout


def test_pulls_and_open_drains(tmp_path):
    # Floating DF pins mean BGR, so twelve ones fill blue and half of green, whose OE floats high.
    assert output_of("floating_pins", tmp_path) == "zzzz zzzz 00zzzz zz 0\n"


@pytest.mark.parametrize("group", [0, 1])
@pytest.mark.parametrize(("count", "words"), [(255, "255 arrived"), (256, "far faster than any chip")])
def test_a_full_delay_stops_the_run_and_loses_nothing_before(tmp_path, group, count, words):
    assert words in output_of("flood", tmp_path, f"-Pflood.GROUP={group}", f"-Pflood.COUNT={count}")
