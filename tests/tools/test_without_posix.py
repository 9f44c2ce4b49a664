"""What a user on Windows has. It is imitated here, by taking away what Windows lacks."""

import subprocess
import sys
import tomllib

import pytest
from packaging.requirements import Requirement

import writers
from support import ROOT, host, rows_of

#: The libraries are loaded first, since they pick their own code for the real platform.
AS_ON_WINDOWS = """
import os, signal, sys
import cocotb, cocotb.regression, cocotb_bus.monitors, numpy, subprocess, zipfile
sys.modules.update(dict.fromkeys(["fcntl", "resource", "termios", "pwd", "grp", "pywellen"]))
del signal.alarm, signal.SIGKILL, signal.SIGHUP, os.fork, os.killpg, os.wait4
sys.platform = "win32"
from cocotbext.stpdp05 import LedChain
from stpdp05_tools import cli
sys.exit(cli.main())
"""


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["limits"], 0, "Highest clock"),
        (["check", "a.vcd", "--html", "a.html", "--junit", "a.xml"], 0, "PASSED"),
        (["check", "a.fst"], 2, "fst2vcd"),
        (["sim"], 2, "use WSL"),
        (["run", "a.v", "test.py"], 2, "use WSL"),
    ],
)
@pytest.mark.slow
def test_commands(tmp_path, arguments, status, words):
    program = host()
    program.write(0xA5C3)
    (tmp_path / "a.vcd").write_text(writers.vcd(rows_of(program)))
    # One header block, and nothing else.
    (tmp_path / "a.fst").write_bytes(b"\0" + (329).to_bytes(8) + bytes(321))
    command = [sys.executable, "-c", AS_ON_WINDOWS, *arguments]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, words in done.stdout + done.stderr) == (status, True), done.stderr


def test_pip_asks_for_nothing_that_has_no_wheel_there():
    needs = map(Requirement, tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"])
    windows = {"sys_platform": "win32", "platform_machine": "AMD64"}
    left_out = {each.name for each in needs if each.marker and not each.marker.evaluate(windows)}
    assert left_out == {"pywellen"}
