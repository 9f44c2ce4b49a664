"""Running cocotb tests on a design, under a watch for hangs and crashes."""

import codecs
import shutil
import time
from pathlib import Path

from stpdp05.errors import InputError
from stpdp05.results.record import PASSED, Record, group

from .. import processes
from ..building import build, cocotb_runner, complaints
from ..building.cocotb_runner import WAVES
from ..building.simulators import TWO_STATES
from ..designs import data_files
from ..watcher import Watcher
from . import scoring
from .job import Job
from .journal import RUN_REGRESSION, Journal


def run(job: Job, watcher: Watcher | None = None) -> Record:
    """Build, run and score. It raises `InputError` if it cannot get as far as the first test."""
    design, watcher, folder = job.design, watcher or Watcher(), job.folder.resolve()
    shutil.rmtree(folder, ignore_errors=True)
    job.records.mkdir(parents=True)
    if design.is_users:
        built = working_folder = data_files.lay_out(design, folder, job.test_files)
        build.afresh(job.simulator, design, built, watcher)
    else:
        built, working_folder = build.cached(job.simulator, design, job.cache, watcher), folder

    journal = Journal(folder / "journal.jsonl")
    trouble = _simulate(job, built, working_folder, journal, watcher)
    if (working_folder / WAVES).exists():
        (working_folder / WAVES).replace(folder / WAVES)
    log = job.log.read_bytes()
    text = log.decode(errors="replace")
    _require_a_start(job, journal, text, trouble)

    tests = scoring.score(job, journal, log, trouble)
    result = group(job.name, tests, {"simulator": job.simulator.name, "seed": job.seed, **job.setup})
    result.stamp(job.simulator.version)
    if design.is_users:
        result.notes += _remarks(job, journal, (built / build.LOG).read_text(errors="replace"), text)
    if result.verdict != PASSED:
        result.setup["log"] = str(job.log)
    return result


def _simulate(job: Job, built: Path, working_folder: Path, journal: Journal, watcher: Watcher) -> str:
    """Returns what went wrong with the process itself, if anything."""
    start = cocotb_runner.start(job.simulator, job.design, built, job.plusargs)
    env = _environment(job, journal) | start.env
    decoder, last_news = codecs.getincrementaldecoder("utf-8")("replace"), time.monotonic()
    job.log.touch()
    with open(job.log, "rb") as log:

        def is_alive() -> bool:
            nonlocal last_news
            watcher.output(decoder.decode(log.read()))
            if journal.catch_up():
                last_news = time.monotonic()
                watcher.testing(len(journal.tests), journal.total)
            return time.monotonic() - last_news <= job.timeout_s

        status = processes.supervise(start.command, working_folder, env, job.log, is_alive)
        is_alive()
    if status is None:
        return f"the simulator hung: it was stopped after {job.timeout_s:g} s (see --timeout)"
    return f"the simulator crashed with status {status}" if status else ""


def _require_a_start(job: Job, journal: Journal, log: str, trouble: str) -> None:
    if journal.refusal:
        raise InputError(f"{journal.refusal}\nLog: {job.log}")
    if journal.discovered is None:
        # GHDL looks at the generics only now.
        complaints.refuse_wrong_parameter(job.design, log)
        if trouble and (refusal := complaints.refusal_at_start(log)):
            raise InputError(f"no test began: the simulator refuses the design:\n{refusal}\nLog: {job.log}")
        raise InputError(
            f"no test began: {trouble or 'the simulator quit'}. {scoring.tail(log)}\nLog: {job.log}"
        )
    if job.design.is_users and journal.ended and not journal.tests:
        raise InputError(f"--test matches none of: {', '.join(journal.discovered)}")


def _remarks(job: Job, journal: Journal, build_log: str, log: str) -> list[str]:
    remarks = [TWO_STATES] * (job.simulator.name == "verilator")
    remarks += [f"Compiler: {line}" for line in complaints.compiler_warnings(build_log)]
    remarks += [f"Simulator: {line}" for line in complaints.design_warnings(log)]
    for module in job.modules:
        if not any(test.startswith(f"{module}.") for test in journal.discovered or ()):
            remarks.append(f"{module}.py has no test of its own.")
    return remarks


def _environment(job: Job, journal: Journal) -> dict[str, str]:
    env = cocotb_runner.environment(job.simulator, RUN_REGRESSION, job.python_path) | {
        "COCOTB_TEST_MODULES": ",".join(job.modules),
        "COCOTB_RANDOM_SEED": str(job.seed),
        "COCOTB_RESULTS_FILE": str(job.folder.resolve() / "cocotb.xml"),
        "COCOTB_REWRITE_ASSERTION_FILES": " ".join(
            f"{module.rpartition('.')[2]}.py" for module in job.modules
        ),
        "STPDP05_RECORDS": str(job.records.resolve()),
        "STPDP05_JOURNAL": str(journal.path),
    }
    if job.test_filter:
        env["COCOTB_TEST_FILTER"] = job.test_filter
    return env | dict(job.env)
