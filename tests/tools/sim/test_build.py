"""Builds that are never stale."""

from dataclasses import replace

import pytest

from stpdp05 import InputError
from stpdp05_tools.sim.building import build
from stpdp05_tools.sim.designs.design import Design
from stpdp05_tools.sim.watcher import Watcher

from support import simulator


def test_a_build_is_reused_only_when_nothing_changed(tmp_path):
    icarus, source = simulator("icarus"), tmp_path / "top.v"
    source.write_text("module top #(parameter N = 1); endmodule\n")
    design = Design("top", [source])

    def built(design):
        return build.cached(icarus, design, tmp_path, Watcher()) / "sim.vvp"

    first = built(design)
    stamp = first.stat().st_mtime_ns
    assert built(design).stat().st_mtime_ns == stamp
    others = [built(replace(design, **change)) for change in ({"parameters": {"N": 2}}, {"waves": True})]
    source.write_text("module top; broken\n")
    for _ in range(2):
        with pytest.raises(InputError, match="does not compile"):
            built(design)
    assert len({first, *others}) == 3
