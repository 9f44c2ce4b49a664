"""`make test` and `make matrix`: pytest on every core, then one report of the matrix."""

import os
import re
import subprocess
import sys
from pathlib import Path

from stpdp05.errors import not_one_of
from stpdp05.results.record import Record, group
from stpdp05_tools.report import OUTPUTS, publish
from stpdp05_tools.sim import folders
from stpdp05_tools.sources import ROOT

from . import evidence
from .task import OUT, run_task


def matrix_record() -> Record:
    return group("full matrix", [Record.load(path) for path in sorted(evidence.TESTS.glob("matrix-*.json"))])


def _is_shard(text: str) -> bool:
    numbers = re.fullmatch(r"([0-9]{1,3})/([0-9]{1,3})", text)
    return numbers is not None and 1 <= int(numbers[1]) <= int(numbers[2])


def main() -> int:
    shard = os.environ.get("SHARD", "")
    if shard and not _is_shard(shard):
        raise not_one_of("SHARD", shard, ["a job's number and the number of jobs, such as 2/4"])
    # There is one folder of evidence, so a second `make test` waits for the first.
    with folders.locked(evidence.TESTS), folders.claimed(OUT) as out:
        return _run_tests(shard, out)


def _run_tests(shard: str, out: Path) -> int:
    evidence.begin(evidence.TESTS)
    for name in OUTPUTS:
        (out / name).unlink(missing_ok=True)
    env = {key: value for key, value in os.environ.items() if not key.startswith(("MAKE", "MFLAGS"))}
    env |= {"STPDP05_SHARD": shard, "STPDP05_EVIDENCE": str(evidence.TESTS), "STPDP05_OUT": str(out)}
    options = ["-q", "-n", "auto", "--dist", "worksteal", "-p", "flows.progress_line"]
    options.append(f"--junitxml={evidence.TESTS / 'pytest.xml'}")
    command = [sys.executable, "-m", "pytest", *options, *sys.argv[1:]]
    status = subprocess.run(command, cwd=ROOT, env=env).returncode
    record = matrix_record()
    matrix_status = publish(record, out) if record.children else 0
    return matrix_status or status


if __name__ == "__main__":
    run_task(main)
