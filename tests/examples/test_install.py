"""The package as pip installs it."""

import shutil
import subprocess
import sys

import pytest

from stpdp05_tools.sim.building.simulators import usable

from support import ROOT


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.slow
def test_from_a_wheel_and_from_a_git_url(tmp_path):
    # The extra is not installed here, so only a Verilator on the PATH can serve.
    simulators = [each for each in usable() if "PyPI" not in each.version]
    if not simulators:
        pytest.skip("the only simulator is that of the extra")
    shutil.copytree(ROOT / "examples/controller", tmp_path, dirs_exist_ok=True)
    venv = tmp_path / "a venv"
    pip = [venv / "bin/python", "-m", "pip", "install", "-q", "--no-compile", "-c", ROOT / "constraints.txt"]

    def assert_works():
        stpdp05 = venv / "bin/stpdp05"
        assert "1 passed" in run(
            stpdp05,
            "sim",
            "--sim",
            simulators[0].name,
            "--part",
            "stp24dp05",
            "--test",
            "healthy",
            cwd=tmp_path,
        )
        for each in simulators:
            example = run(
                stpdp05, "run", "controller.v", "test_controller.py", "--sim", each.name, cwd=tmp_path
            )
            assert f"{each.version}\nPASSED: 1 passed" in example
        assert all(line.startswith(str(venv)) for line in run(stpdp05, "sources", cwd=tmp_path).splitlines())
        assert len(list(venv.glob("lib/*/site-packages/**/stpdp05*/py.typed"))) == 3
        assert list(venv.glob("lib/*/site-packages/stpdp05_tools/hdl/stpdp05.core"))

    run(sys.executable, "-m", "build", "--wheel", "--outdir", tmp_path, ROOT, cwd=tmp_path)
    run(sys.executable, "-m", "venv", venv, cwd=tmp_path)
    run(*pip, next(tmp_path.glob("*.whl")), cwd=tmp_path)
    assert_works()
    assert not list(venv.glob("lib/*/site-packages/verilator*")), "that is an extra"
    assert not list(venv.glob("bin/yowasp*")), "synthesis tools are extras"
    assert not list(venv.glob("lib/*/site-packages/**/flows")), "the maintainers' flows stay in the checkout"

    if not (ROOT / ".git").exists():
        pytest.skip("the wheel works; this copy is no git repository")
    run(*pip[:3], "uninstall", "-qy", "cocotbext-stpdp05", cwd=tmp_path)
    run(*pip, f"git+{ROOT.as_uri()}", cwd=tmp_path)
    assert_works()
