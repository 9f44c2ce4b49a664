"""`make test` and `make matrix`: pytest on every core, then one report of the matrix."""

import os
import re
import subprocess
import sys

from stpdp05.errors import not_one_of
from stpdp05.results.record import Record, group

from ..report import OUTPUTS, publish
from ..sources import ROOT
from . import evidence
from .task import OUT, run_task


def matrix_record() -> Record:
    return group("full matrix", [Record.load(path) for path in sorted(evidence.TESTS.glob("matrix-*.json"))])


def main() -> int:
    shard = os.environ.get("SHARD", "")
    if shard and not (
        (parts := re.fullmatch(r"([0-9]{1,3})/([0-9]{1,3})", shard)) and 1 <= int(parts[1]) <= int(parts[2])
    ):
        raise not_one_of("SHARD", shard, ["a job's number and the number of jobs, such as 2/4"])
    evidence.begin(evidence.TESTS)
    for name in OUTPUTS:
        (OUT / name).unlink(missing_ok=True)
    env = {key: value for key, value in os.environ.items() if not key.startswith(("MAKE", "MFLAGS"))}
    env |= {"STPDP05_SHARD": shard, "STPDP05_EVIDENCE": str(evidence.TESTS)}
    options = ["-q", "-n", "auto", "--dist", "worksteal", f"--junitxml={evidence.TESTS / 'pytest.xml'}"]
    status = subprocess.run(
        [sys.executable, "-m", "pytest", *options, *sys.argv[1:]], cwd=ROOT, env=env
    ).returncode
    record = matrix_record()
    return (publish(record, OUT) if record.children else 0) or status


if __name__ == "__main__":
    run_task(main)
