"""Running cocotb tests on a compiled design, and believing only complete results.

cocotb's own runner is not used: it has no time-out, lets shell variables override its arguments, and
returns normally when tests fail or none ran.
"""

import os
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree import ElementTree

import cocotb_tools.config
from find_libpython import find_libpython

from stpdp05.errors import InputError
from stpdp05.results.record import FAILED, PASSED, SKIPPED, Record, group

from . import data_files
from .build import Design, build
from .simulators import Simulator

_RUNNING = re.compile(rb"cocotb\.regression +(?:running|skipping) \S+ \((\d+)/(\d+)\)")
_INHERITED = ("COCOTB_", "PYGPI_", "GPI_", "STPDP05_")


@dataclass(frozen=True)
class Job:
    name: str
    simulator: Simulator
    design: Design
    modules: Sequence[str]
    #: The job's own folder, which is emptied, and the builds that jobs share.
    folder: Path
    cache: Path
    seed: int = 1
    test_filter: str | None = None
    #: A test that runs for longer has hung.
    timeout_s: float = 300
    python_path: Sequence[Path] = ()
    env: Mapping[str, str] = field(default_factory=dict)
    #: Goes into the result.
    setup: Mapping[str, object] = field(default_factory=dict)
    plusargs: Sequence[str] = ()
    #: Whether a test that delivers no record has checked nothing.
    needs_records: bool = True


def run(job: Job, progress: Callable[[int, int], None] = lambda _done, _total: None) -> Record:
    env = _environment(job)
    program = build(job.simulator, job.design, job.cache)
    shutil.rmtree(job.folder, ignore_errors=True)
    (job.folder / "records").mkdir(parents=True)
    if job.simulator.name == "icarus":
        command = ["vvp", "-n", "-m", cocotb_tools.config.lib_entry("vpi", "icarus"), str(program)]
    else:
        command = [str(program)]
        if job.design.waves:
            command += ["--trace", "--trace-file", "waves.vcd"]
    working_folder = job.folder if job.design.cached else data_files.lay_out(job.design, job.folder)
    trouble = _supervise([*command, *job.plusargs], job, working_folder, env, progress)
    if (working_folder / "waves.vcd").exists():
        (working_folder / "waves.vcd").replace(job.folder / "waves.vcd")
    tests, log = _results(job), (job.folder / "sim.log").read_text(errors="replace")
    if names := data_files.missing(log):
        message = (
            f"the design could not read {', '.join(names)}: put it in the current folder or beside the source"
        )
        tests = [Record("data files", FAILED, message), *(tests or [])]
    if trouble or tests is None:
        tail = "\n".join(log.splitlines()[-12:])
        if "No tests left after filtering" not in tail:
            message = f"{trouble or 'the simulator left no results'}. The log ends:\n{tail}"
            tests = [*(tests or []), Record("simulator", FAILED, message, setup={"crashed": True})]
    return group(job.name, tests or [], {"simulator": job.simulator.name, "seed": job.seed, **job.setup})


def _environment(job: Job) -> dict[str, str]:
    libpython = os.environ.get("LIBPYTHON_LOC") or find_libpython()
    if not libpython:
        package = f"libpython{sys.version_info.major}.{sys.version_info.minor}"
        raise InputError(
            f"cocotb needs Python's shared library, and none was found (Debian, Ubuntu: {package})"
        )
    env = {key: value for key, value in job.simulator.environment().items() if not key.startswith(_INHERITED)}
    env |= {
        "GPI_USERS": f"{libpython};{cocotb_tools.config.pygpi_entry_point()}",
        "PYGPI_PYTHON_BIN": sys.executable,
        "PYTHONPATH": os.pathsep.join(
            [*(str(path.resolve()) for path in job.python_path), *filter(None, sys.path)]
        ),
        "PYTHONUNBUFFERED": "1",
        "LD_LIBRARY_PATH": os.pathsep.join(
            filter(None, (str(cocotb_tools.config.libs_dir), env.get("LD_LIBRARY_PATH")))
        ),
        # Both only cost start-up time here.
        "OPENBLAS_NUM_THREADS": "1",
        "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
        "COCOTB_TOPLEVEL": job.design.top,
        "COCOTB_TEST_MODULES": ",".join(job.modules),
        "COCOTB_RANDOM_SEED": str(job.seed),
        "COCOTB_RESULTS_FILE": str(job.folder.resolve() / "cocotb.xml"),
        "COCOTB_ANSI_OUTPUT": "0",
        "COCOTB_REWRITE_ASSERTION_FILES": " ".join(
            f"{module.rpartition('.')[2]}.py" for module in job.modules
        ),
        "COCOTB_TRUST_INERTIAL_WRITES": str(int(job.simulator.name == "verilator")),
        "STPDP05_RECORDS": str(job.folder.resolve() / "records"),
    }
    # Icarus scatters a long chain over so much memory that huge pages make it faster.
    if job.simulator.name == "icarus":
        env.setdefault("GLIBC_TUNABLES", "glibc.malloc.hugetlb=1")
    # It would strip the tests' assertions.
    env.pop("PYTHONOPTIMIZE", None)
    return env | ({"COCOTB_TEST_FILTER": job.test_filter} if job.test_filter else {}) | dict(job.env)


def _supervise(
    command: list[str],
    job: Job,
    working_folder: Path,
    env: dict[str, str],
    progress: Callable[[int, int], None],
) -> str:
    """Returns what went wrong with the process itself, if anything."""
    log = job.folder / "sim.log"
    with open(log, "wb") as sink, open(log, "rb") as source:
        process = subprocess.Popen(
            command, cwd=working_folder, env=env, stdin=subprocess.DEVNULL, stdout=sink, stderr=sink
        )
        try:
            began = time.monotonic()
            while process.poll() is None:
                time.sleep(0.02)
                for match in _RUNNING.finditer(source.read()):
                    began = time.monotonic()
                    progress(int(match[1]), int(match[2]))
                if time.monotonic() - began > job.timeout_s:
                    return f"the simulator hung: one test ran for over {job.timeout_s:g} s (see --timeout)"
        finally:
            process.kill()
            process.wait()
    return f"the simulator crashed with status {process.returncode}" if process.returncode else ""


def _results(job: Job) -> list[Record] | None:
    try:
        cases = list(ElementTree.parse(job.folder / "cocotb.xml").iter("testcase"))
        delivered = [Record.load(path) for path in sorted((job.folder / "records").iterdir())]
    except (OSError, ElementTree.ParseError, InputError):
        return None
    tests = []
    for case in cases:
        name = case.attrib["name"]
        own = [record for record in delivered if record.name == name]
        delivered = [record for record in delivered if record.name != name]
        test = own[0] if len(own) == 1 else Record(name, children=own)
        test.name, test.seconds = (
            f"{case.attrib['classname'].rpartition('.')[2]}.{name}",
            float(case.attrib["time"]),
        )
        problem = next((child for child in case if child.tag in ("failure", "error")), None)
        skipped = case.find("skipped")
        if problem is not None:
            test.verdict, test.message = FAILED, _reason(problem)
            test.setup["raised"] = problem.get("type")
        elif skipped is not None:
            test.verdict, test.message = SKIPPED, test.message or skipped.get("message", "")
        elif job.needs_records and not any(record.checks for each in own for record in each.walk()):
            test.verdict, test.message = FAILED, "the test checked nothing"
        else:
            test.verdict = FAILED if any(record.verdict == FAILED for record in own) else PASSED
        tests.append(test)
    return tests + delivered


def _reason(problem: ElementTree.Element) -> str:
    """Where a test failed in several ways at once, each is only to be found in the traceback."""
    parts = re.findall(r"^ {4}\| (\w*Error\b.*(?:\n {4}\|.*)*)", problem.text or "", re.M)
    several = "\n".join(re.sub(r"\n {4}\| ?", "\n", part).removeprefix("AssertionError: ") for part in parts)
    return several or problem.get("message") or problem.get("type") or "failed"
