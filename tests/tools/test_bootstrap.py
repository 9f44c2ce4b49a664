"""The set-up of .venv."""

import ast
import importlib.util
import runpy
import shutil
import subprocess
import sys

import pytest

from support import ROOT


def test_an_old_python_is_told_so(monkeypatch):
    source = (ROOT / "tools/bootstrap.py").read_text()
    tree = ast.parse(source, feature_version=(3, 6))
    # Before Python 3.9, an annotation such as set[str] fails as its function is defined.
    annotations = [node.annotation for node in ast.walk(tree) if isinstance(node, ast.arg)]
    assert not any(isinstance(each, ast.Subscript) for each in annotations)
    monkeypatch.setattr(sys, "version_info", (3, 8, 0))
    with pytest.raises(SystemExit, match=r"3\.11 or newer"):
        runpy.run_path(str(ROOT / "tools/bootstrap.py"), run_name="__main__")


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
