"""Frame-level mode is the fast path, and pin-by-pin mode is the plain twin that it must equal."""

from dataclasses import replace
from functools import reduce
from pathlib import Path

import pytest

from stpdp05 import Chain
from stpdp05.pins import BY_NAME
from stpdp05.traffic.samples import Samples
from stpdp05_tools.capture import open_capture
from stpdp05_tools.capture.base import Hints, Source
from stpdp05_tools.report import summary
from stpdp05_tools.sim.running import launch, regression

from support import assert_passed, regression_job


@pytest.mark.slow
@pytest.mark.parametrize(
    ("chips", "tests"), [(1, "pin_storm"), (3, "bits_are_lost|clock_skew|frames_and_faults")]
)
def test_frame_level_mode_sees_what_pin_by_pin_sees(any_sim, tmp_path, chips, tests):
    """On traffic that breaks nearly every rule."""
    runs = [regression.Run(Chain("stp24dp05", chips), frame_level=mode) for mode in (False, True)]
    by_pins, by_frames = (
        launch.run(regression_job(any_sim, tmp_path, run, test_filter=tests)) for run in runs
    )
    assert_passed(by_pins)
    assert max(len(test.setup.get("provoked", ())) for test in by_pins.children) >= 3
    assert summary.fingerprint(by_pins) == summary.fingerprint(by_frames)
    assert [test.frames for test in by_pins.children] == [test.frames for test in by_frames.children]


@pytest.mark.slow
def test_the_verilog_driver_makes_the_edges_that_python_assumes(any_sim, tmp_path):
    """Frame-level mode does not record the inputs, so here the simulator's own waveform does."""
    traces = []
    for mode in (False, True):
        job = regression_job(any_sim, tmp_path, regression.Run(Chain("stp24dp05"), frame_level=mode))
        job = replace(job, test_filter="pin_storm|frame_limit", design=replace(job.design, waves=True))
        assert_passed(launch.run(job))
        capture = open_capture(job.folder / "waves.vcd", Hints())
        named = {signal.path.rpartition("stpdp05_bench.host_")[2]: signal for signal in capture.signals}
        whole = reduce(Samples.then, capture.samples([Source(named[name]) for name in BY_NAME])).changes()
        traces.append((whole.time.tolist(), whole.symbols.tolist()))
    assert len(traces[0][0]) > 5000
    assert traces[0] == traces[1]


@pytest.mark.slow
def test_a_long_run_is_played_in_pieces(any_sim, tmp_path):
    run = regression.Run(Chain(), frame_level=True)
    job = regression_job(
        any_sim, tmp_path, run, modules=["long_run_cases"], python_path=[Path(__file__).parent]
    )
    assert_passed(launch.run(job))
    assert not list(job.folder.glob("stpdp05-outputs-*"))
