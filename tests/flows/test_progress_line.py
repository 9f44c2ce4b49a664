"""The progress line of `make test` and `make quick`."""

import subprocess
import sys

import pytest

from support import ROOT


@pytest.mark.parametrize("workers", ["0", "2"])
@pytest.mark.slow
def test_it_counts_tests_and_names_a_failure_at_once(tmp_path, workers):
    (tmp_path / "test_two.py").write_text("def test_good(): assert 1\ndef test_bad(): assert 0\n")
    options = ["-q", "-n", workers, "-p", "flows.progress_line", "-p", "no:cacheprovider"]
    command = [sys.executable, "-m", "pytest", *options, "--rootdir", tmp_path, tmp_path]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    progress = done.stdout.partition("FAILURES")[0]
    assert done.returncode == 1
    assert "test_two.py::test_bad" in progress
    assert "2 of 2 tests done, 1 failed" in progress
