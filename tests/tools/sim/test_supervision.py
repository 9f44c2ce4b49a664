"""Runs that hang, are stopped, or share a folder."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from support import stpdp05

#: The second test tells where it is, and goes on only once the file that the environment names exists.
TESTS = """import os, pathlib, time
import cocotb

@cocotb.test()
async def before(dut):
    pass

@cocotb.test()
async def waits_for_a_file(dut):
    gate = pathlib.Path(os.environ["GATE"])
    gate.with_suffix(".partial").write_text(str(os.getpid()))
    gate.with_suffix(".partial").rename(gate.with_suffix(".pid"))
    while not gate.exists():
        time.sleep(0.02)
    assert gate.read_text() != "fail"

@cocotb.test()
async def after(dut):
    pass
"""


@pytest.fixture
def run(tmp_path, any_sim):
    (tmp_path / "top.v").write_text("module top; endmodule")
    (tmp_path / "test_it.py").write_text(TESTS)
    return ["run", "top.v", "test_it.py", "--sim", any_sim.name]


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def start_and_wait_for_the_second_test(run, gate):
    command = [sys.executable, "-m", "stpdp05_tools", *run]
    env = os.environ | {"GATE": str(gate)}
    process = subprocess.Popen(command, cwd=gate.parent, env=env, stdout=subprocess.PIPE, text=True)
    wait_until(gate.with_suffix(".pid").exists)
    return process


def is_running(pid):
    """A process that has ended may linger until it is reaped, but it has no command line any more."""
    try:
        return bool(Path("/proc", pid, "cmdline").read_bytes())
    except OSError:
        return False


@pytest.mark.skipif(sys.platform != "linux", reason="it looks at /proc")
@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL], ids=["SIGTERM", "SIGKILL"])
@pytest.mark.slow
def test_a_signal_ends_the_simulator_too(run, tmp_path, number):
    process = start_and_wait_for_the_second_test(run, tmp_path / "gate")
    simulator = (tmp_path / "gate.pid").read_text()
    assert is_running(simulator)
    process.send_signal(number)
    process.communicate()
    assert process.returncode == (2 if number == signal.SIGTERM else -number)
    wait_until(lambda: not is_running(simulator))


@pytest.mark.slow
def test_a_hung_test_is_named_and_the_passes_before_it_are_kept(run, tmp_path):
    done = stpdp05(*run, "--timeout", 5, cwd=tmp_path, env=os.environ | {"GATE": str(tmp_path / "gate")})
    assert done.returncode == 1
    for words in ("FAILED test_it.waits_for_a_file", "hung", "1 did not run", "1 passed, 1 failed", "Log: "):
        assert words in done.stdout


@pytest.mark.slow
def test_two_runs_in_one_folder_each_keep_their_own_result(run, tmp_path):
    failing = start_and_wait_for_the_second_test(run, tmp_path / "first")
    (tmp_path / "second").write_text("pass")
    passing = stpdp05(*run, cwd=tmp_path, env=os.environ | {"GATE": str(tmp_path / "second")})
    (tmp_path / "verdict").write_text("fail")
    (tmp_path / "verdict").rename(tmp_path / "first")
    failing.communicate()
    assert (failing.returncode, passing.returncode) == (1, 0)
    assert "Report: sim_build/parallel-2/report.html" in passing.stdout
    saved = [tmp_path / "sim_build" / name for name in ("results.json", "parallel-2/results.json")]
    assert [json.loads(path.read_text())["verdict"] for path in saved] == ["failed", "passed"]
