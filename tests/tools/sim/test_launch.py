"""A run that goes wrong in any way is never a pass."""

from pathlib import Path
from xml.etree import ElementTree

import pytest

from stpdp05_tools.report import console, junit, summary
from stpdp05_tools.sim.running import launch

from support import regression_job


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "words"),
    [
        ("asserts", "assert 1 == 2"),
        ("crashes", "crashed"),
        ("exits_quietly", "left no results"),
        ("hangs", "hung"),
        ("has_no_bench", "checked nothing"),
        ("moves_no_output", "checked nothing"),
        ("leaves_an_expectation", "never made an expected change"),
        ("ends_itself_early", "stopped early"),
        ("meddles_with_a_pin", "only the host may move"),
    ],
)
def test_trouble_is_never_a_pass(any_sim, tmp_path, case, words):
    changes = {
        "modules": ["launch_cases"],
        "python_path": [Path(__file__).parent],
        "test_filter": f"sound|{case}",
    }
    result = launch.run(
        regression_job(any_sim, tmp_path, timeout_s=12 if case == "hangs" else 100, **changes)
    )
    assert (result.verdict, words in console.render(result)) == ("failed", True), console.render(result)
    assert ElementTree.fromstring(junit.render(result).encode()).get("failures") == "1"


def test_only_skips_is_no_pass(any_sim, tmp_path):
    result = launch.run(
        regression_job(
            any_sim,
            tmp_path,
            modules=["launch_cases"],
            python_path=[Path(__file__).parent],
            test_filter="is_skipped",
        )
    )
    assert (result.verdict, result.children[0].message) == ("failed", "for the test")
    assert ElementTree.fromstring(junit.render(result).encode()).get("failures") == "1"


@pytest.mark.slow
def test_runs_that_differ_have_different_fingerprints(any_sim, tmp_path):
    """The simulators are compared by these. Both runs pass, and only the data differs."""
    results = [
        launch.run(regression_job(any_sim, tmp_path, test_filter="random_frames", seed=seed))
        for seed in (1, 2)
    ]
    crcs = [summary.fingerprint(result)["function.random_frames"][1][0] for result in results]
    assert [result.verdict for result in results] == ["passed"] * 2
    assert crcs[0] != crcs[1]
