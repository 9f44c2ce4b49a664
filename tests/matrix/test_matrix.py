"""The regression for every profile, supply and corner, on every simulator at hand."""

import os
from dataclasses import replace
from pathlib import Path

import pytest

from stpdp05_tools.report import summary
from stpdp05_tools.sim.building.simulators import survey
from stpdp05_tools.sim.running import regression

from support import BUILDS, EVIDENCE, assert_passed, run_job

SIMULATORS = [each for each in survey().values() if not isinstance(each, str)]


@pytest.mark.slow
@pytest.mark.parametrize("run", regression.matrix(), ids=lambda run: run.slug)
def test_point(run, tmp_path):
    """The suites pass on each simulator, with the same pin traces, findings and measured delays."""
    results, out = [], Path(os.environ.get("STPDP05_OUT", tmp_path))
    for simulator in SIMULATORS:
        job = replace(regression.job_for(run, simulator, out), cache=BUILDS)
        results.append(run_job(job, coverage=True))
        for test in results[-1].children:
            if test.verdict == "failed":
                test.setup["repeat"] = regression.repeat_command(run, job, test.name, by_make=True)
        if EVIDENCE:
            results[-1].save(Path(EVIDENCE) / f"matrix-{job.folder.name}.json")
    for result in results:
        assert_passed(result)
        assert summary.fingerprint(result) == summary.fingerprint(results[0])
