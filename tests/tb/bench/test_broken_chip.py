"""The bench fails when a bug is planted in the Verilog."""

from dataclasses import replace

import pytest

from stpdp05 import Chain
from stpdp05_tools import sources
from stpdp05_tools.report import console
from stpdp05_tools.sim.running import launch, regression

from support import regression_job, simulator

# The file, the text to replace, its replacement, the test that must fail, and words of its message.
BUGS = {
    "slow arc": (
        "stpdp05_drivers.v",
        "t_plh1 : t_plh2)",
        "t_plh1 : t_plh2 + 1)",
        "random_frames",
        "t_plh2 is 77.001 ns, and should be 77 ns",
    ),
    "wrong status bit": (
        "stpdp05_chip.v",
        "= led_ok & out_on",
        "= led_ok & out_on | 16'h0200",
        "random_faults",
        "status word differs",
    ),
    "lax check": (
        "stpdp05_checks.v",
        "< t_wlat)",
        "< t_wlat - 1)",
        "le_width",
        "Python counted 1, Verilog 0",
    ),
    "unknown SDO": (
        "stpdp05_delay.v",
        "= value[head]",
        "= value[head] & 1'bx",
        "random_frames",
        "an output is X or Z",
    ),
    "slow driver": (
        "stpdp05_bench.v",
        "[HIGH];",
        "[HIGH] + 1;",
        "random_frames",
        "did not keep the program's time",
    ),
}


def sound_text(file):
    return next(path for path in sources.bench() if path.name == file).read_text()


@pytest.mark.parametrize("bug", BUGS)
def test_each_bug_still_fits_the_verilog(bug):
    """The simulations below are slow, so this tells `make quick` of an edit that outdates one."""
    file, old, *_ = BUGS[bug]
    assert old in sound_text(file)


@pytest.mark.parametrize("bug", BUGS)
@pytest.mark.slow
def test_a_broken_chip_is_caught(tmp_path, bug):
    file, old, new, test, words = BUGS[bug]
    files = [tmp_path / file if path.name == file else path for path in sources.bench()]
    (tmp_path / file).write_text(sound_text(file).replace(old, new))
    job = regression_job(
        simulator("icarus"), tmp_path, regression.Run(Chain(), frame_level=True), test_filter=test
    )
    result = launch.run(replace(job, design=replace(job.design, sources=files)))
    assert (result.verdict, words in console.render(result)) == ("failed", True), console.render(result)
