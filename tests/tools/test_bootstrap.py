"""The set-up of .venv."""

import importlib.util
import shutil
import subprocess

import pytest

from support import ROOT


def test_an_interrupted_set_up_starts_afresh(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "tools", tmp_path / "tools", ignore=shutil.ignore_patterns("stpdp05_tools"))
    for name in ("pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, tmp_path)
    spec = importlib.util.spec_from_file_location("bootstrap", tmp_path / "tools/bootstrap.py")
    spec.loader.exec_module(bootstrap := importlib.util.module_from_spec(spec))
    steps, pip_works = [], True

    def run(command, **_):
        steps.append(command[2])
        bootstrap.PYTHON.parent.mkdir(parents=True, exist_ok=True)
        bootstrap.PYTHON.touch()
        return subprocess.CompletedProcess(command, command[2] == "pip" and not pip_works)

    monkeypatch.setattr(subprocess, "run", run)
    bootstrap.prepare(set())
    bootstrap.prepare(set())
    pip_works = False
    with pytest.raises(SystemExit):
        bootstrap.prepare({"dev"})
    pip_works = True
    bootstrap.prepare(set())
    assert steps == ["venv", "pip", "pip", "venv", "pip"]
