"""The bench gives the findings, the frames and the picture that `LedChain` gives on the same design."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from alone import run, sign
from hypothesis import given
from hypothesis import strategies as st

from stpdp05.traffic.samples import FLOATING, HIGH, LOW, UNKNOWN
from stpdp05_tools.autobench.stream import decode

from support import ROOT, command, simulator

TWIN = Path(__file__).with_name("led_chain_twin.py")
NS = 600_003


def essentials(record):
    findings = [
        (each["rule"], each["time_ps"], each["chip"], each["measured"]) for each in record["findings"]
    ]
    panel = record["setup"].get("panel")
    own = findings, record["counts"], record["margins"], record["frames"], panel
    return [own, *map(essentials, record["children"])]


@pytest.fixture
def both(tmp_path, monkeypatch):
    def run_both(source, *shared, inputs=(), **chain):
        inputs = dict(inputs)
        monkeypatch.setenv("TWIN", json.dumps({"inputs": inputs, "chain": chain, "ns": NS}))
        command("run", source, TWIN, *shared, "--out", tmp_path / "twin")
        [twin] = json.loads((tmp_path / "twin/results.json").read_text())["children"][0]["children"]
        options = [f"--set={name}={value}" for name, value in inputs.items()]
        options += [f"--panel={chain['panel']}"] if "panel" in chain else []
        alone = run(source, *shared, *options, "--clock", "40MHz", "--for", f"{NS}ns")
        assert essentials(alone) == essentials(twin)
        assert alone["setup"]["frames"] > 100
        return alone

    return run_both


def example(tmp_path, path):
    shutil.copytree((ROOT / "examples" / path).parent, tmp_path / "example")
    return tmp_path / "example" / Path(path).name


@pytest.mark.parametrize(
    ("name", "bug", "rules"),
    [
        ("icarus", 0, set()),
        ("icarus", 1, set()),
        ("icarus", 2, {"row_while_lit"}),
        ("verilator", 2, {"row_while_lit"}),
    ],
)
def test_a_panel(both, tmp_path, name, bug, rules):
    options = ["--sim", simulator(name).name, "-P", f"PLANTED_BUG={bug}"]
    assert set(both(example(tmp_path, "hub75/hub75.v"), *options, panel="hub75:64x32")["counts"]) == rules


def test_vhdl(both, tmp_path):
    simulator("ghdl")
    result = both(
        example(tmp_path, "vhdl/controller.vhd"), "-P", "PLANTED_BUG=true", inputs={"picture": 0x1234}
    )
    assert "t_setup_l" in result["counts"]


@pytest.mark.parametrize(
    ("parts", "rule"),
    [
        ({"length": "3"}, "t_wen"),
        ({"word": "16'hBEEx"}, "unknown_level"),
        ({"led_clk": "step == 50 ? 1'bz : pulse"}, "unknown_level"),
        ({"led_clk": "clk && step < 16"}, "glitch"),
    ],
)
def test_faults_x_and_glitches_after_a_reset(both, tmp_path, parts, rule):
    source = sign(tmp_path, ports="input rst,", stopped="rst", **parts)
    assert rule in both(source, "--sim", simulator("icarus").name, reset="rst")["counts"]


@given(st.integers(1, 70), st.data())
def test_records_are_decoded_as_verilog_defines_them(wires, data):
    rows = data.draw(st.lists(st.lists(st.sampled_from("01xz"), min_size=wires, max_size=wires), max_size=5))
    records = b""
    for time, row in enumerate(rows):
        records += np.int64(time << 33).tobytes()
        for first in range(0, wires, 32):
            for ones in ("1x", "xz"):
                records += np.uint32(
                    sum((each in ones) << bit for bit, each in enumerate(row[first : first + 32]))
                ).tobytes()
    samples, meaning = decode(records, wires), {"0": LOW, "1": HIGH, "x": UNKNOWN, "z": FLOATING}
    assert samples.time.tolist() == [time << 33 for time in range(len(rows))]
    assert samples.symbols.T.tolist() == [[meaning[each] for each in row] for row in rows]
