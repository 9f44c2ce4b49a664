"""The choice of a simulator, on machines that are made up of small scripts."""

import os
import sys
from types import SimpleNamespace

import pytest

from stpdp05 import InputError
from stpdp05_tools.sim.building import simulators


def program(path, text=""):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)


def verilator(prefix, version, compiler="g++", name="verilator"):
    program(prefix / "bin" / name, f'[ $1 = --version ] && echo Verilator {version} 2026 || echo "{prefix}"')
    (prefix / "include").mkdir()
    (prefix / "include/verilated.mk").write_text(f"CXX = /where/it/was/built\nCXX = {compiler}\n")


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """It has make, g++, and the folders `first` and `second` on its PATH."""
    for name in ("make", "g++"):
        program(tmp_path / "first/bin" / name)
    monkeypatch.setenv("PATH", os.pathsep.join(str(tmp_path / each / "bin") for each in ("first", "second")))
    monkeypatch.setattr(sys, "prefix", str(tmp_path / "venv"))
    monkeypatch.setattr(simulators, "survey", simulators.survey.__wrapped__)
    monkeypatch.setattr(simulators, "find_spec", lambda _name: None)
    return tmp_path


@pytest.fixture
def extra(machine, monkeypatch):
    verilator(machine / "pypi", "vUNKNOWN", name="verilator_bin")
    monkeypatch.setattr(simulators, "find_spec", lambda _name: SimpleNamespace(origin=machine / "pypi/a.py"))
    monkeypatch.setattr(simulators.metadata, "version", lambda _name: "5.48.0")


@pytest.mark.parametrize(
    ("first", "second", "chosen"),
    [("5.036", "5.052", "5.036"), ("5.034", "5.052", "5.052"), ("4.228", "5.006", "from PyPI 5.48.0")],
)
def test_a_suitable_verilator_on_the_path_comes_before_the_extra(machine, extra, first, second, chosen):
    verilator(machine / "first", first)
    verilator(machine / "second", second)
    assert simulators.choose(None).version == f"Verilator {chosen}"


def test_what_make_has_installed_brings_its_own_compiler(machine, extra):
    prefix = machine / "venv/conda/verilator"
    verilator(prefix, "5.052", compiler="own-c++")
    program(prefix / "bin/own-c++")
    chosen = simulators.choose("verilator")
    assert (chosen.root, str(prefix / "bin") in chosen.environment()["PATH"]) == (prefix, True)


@pytest.mark.parametrize(("version", "words"), [(None, "is not installed"), ("5.006", "5.006 is too old")])
def test_the_ways_to_get_one(machine, version, words):
    if version:
        verilator(machine / "first", version)
    ways = r"system's packages.*conda-forge.*stpdp05\[verilator\]"
    with pytest.raises(InputError, match=f"Icarus Verilog is not installed.*Verilator {words}.*{ways}"):
        simulators.choose(None)


def test_a_missing_compiler_is_named(machine):
    verilator(machine / "first", "5.052", compiler="clang++")
    with pytest.raises(InputError, match=r"Verilator 5.052 needs the C\+\+ compiler clang\+\+ "):
        simulators.choose("verilator")
