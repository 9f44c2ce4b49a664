"""Verilator's run-time library is kept in the user's cache folder."""

from dataclasses import replace

import pytest

from stpdp05_tools.sim.building.simulators import Simulator
from stpdp05_tools.sim.building.verilator_library import RuntimeLibrary

VERILATOR = Simulator("verilator", "one version", "verilator")


@pytest.fixture
def build(tmp_path_factory, monkeypatch):
    """Stands in for a build in a new folder. Returns whether it found the whole library in the cache."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))

    def pretend(*names, simulator=VERILATOR, macros=""):
        folder = tmp_path_factory.mktemp("objects")
        (folder / "Vtop_classes.mk").write_text("".join(f"  {name} \\\n" for name in ("Vtop", *names)))
        (folder / "Vtop.mk").write_text(macros)
        library = RuntimeLibrary(simulator, folder, [])
        was_kept = library.fetch()
        for name in names:
            (folder / f"{name}.o").touch()
        library.keep()
        return was_kept

    return pretend


def test_only_the_first_build_pays_for_each_file(build):
    assert not build("verilated")
    assert build("verilated")
    assert not build("verilated", "verilated_timing")
    assert build("verilated_timing")
    assert not build("verilated", macros="-DVL_TIME_CONTEXT")
    assert not build("verilated", simulator=replace(VERILATOR, version="another"))


def test_a_cache_that_cannot_be_written_is_no_error(build, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", __file__)
    assert [build("verilated"), build("verilated")] == [False, False]
