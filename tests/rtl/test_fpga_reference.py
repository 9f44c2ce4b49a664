"""The synthesizable controller, emulator and self-test, each run by a file of cocotb cases."""

import json
import subprocess
from pathlib import Path

import pytest

from stpdp05 import Chain
from stpdp05_tools import sources
from stpdp05_tools.report import summary

from support import ROOT, assert_passed, run_cocotb, simulator

HERE = Path(__file__).parent


# The last figure is the shortest period that the datasheet and the system clock allow, worked out by hand.
@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "part", "chips", "vdd", "mhz", "df", "period_ps"),
    [
        ("icarus", "stp16dp05", 1, 3.3, 60, 3, 33_334),
        ("verilator", "stp16dp05", 1, 3.3, 60, 3, 33_334),
        ("icarus", "stp16dp05", 3, 3.3, 100, 3, 50_000),
        ("icarus", "stp16dp05", 2, 5.0, 200, 3, 35_000),
        ("icarus", "stp16dp05-r4", 2, 5.0, 50, 3, 40_000),
        ("icarus", "stp16dp05-r1", 2, 3.3, 100, 3, 70_000),
        ("icarus", "stp16dpps05", 1, 5.0, 60, 3, 33_334),
        ("icarus", "stp24dp05", 1, 3.3, 50, 0, 40_000),
        ("verilator", "stp24dp05-r4", 2, 3.3, 12.5, 2, 160_000),
    ],
)
def test_controller(tmp_path, name, part, chips, vdd, mhz, df, period_ps):
    setup = {"part": part, "chips": chips, "vdd": vdd}
    if "24" in part:
        setup["order"] = {0: "GRB", 2: "BRG"}[df]
    parameters = {"PART": part, "CHIPS": chips, "CLK_HZ": int(mhz * 1e6), "VDD_MV": int(vdd * 1000), "DF": df}
    parameters["CHANNELS"] = Chain(part).bits
    env = {"HOST_SETUP": json.dumps(setup), "HOST_RESETS": "60" if name == "verilator" else "6"}
    files = [*sources.timed(), HERE / "host_harness.v"]
    result = run_cocotb(
        simulator(name),
        "host_harness",
        files,
        HERE / "host_cases.py",
        tmp_path,
        parameters,
        coverage=True,
        env=env,
    )
    assert_passed(result)
    assert summary.margins(result.walk(), merge=True)[0]["worst_ps"] == period_ps


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"PART": '"stp08dp05"'}, "PART_is_not_a_known_profile"),
        ({"CHIPS": 257}, "CHIPS_must_be_1_to_256"),
        ({"CLK_HZ": 0}, "CLK_HZ_must_be"),
        ({"VDD_MV": 2500}, "VDD_MV_must_be"),
        ({"CHIPS": 2, "SKEW_PS": 16_501}, "SKEW_PS_breaks_the_hold_time"),
        ({"CHIPS": 2, "LED_CLK_HZ": 20_833_334}, "LED_CLK_HZ_is_too_fast"),
        ({"PART": '"stp16dp05-r4"', "LED_CLK_HZ": 30_000_000}, "LED_CLK_HZ_is_too_fast"),
        ({"CHIPS": 2, "LED_CLK_HZ": 20_833_333}, None),
        ({"CHIPS": 256, "SKEW_PS": 16_500}, None),
        ({"LED_CLK_HZ": 30_000_000}, None),
    ],
)
def test_impossible_choice_stops_elaboration(sim, tmp_path, parameters, message):
    if sim.name == "icarus":
        options = [
            "-o",
            tmp_path / "out",
            "-s",
            "stpdp05_host",
            *(f"-Pstpdp05_host.{k}={v}" for k, v in parameters.items()),
        ]
    else:
        options = [
            "--lint-only",
            "-Wno-fatal",
            "--top-module",
            "stpdp05_host",
            *(f"-G{k}={v}" for k, v in parameters.items()),
        ]
    done = subprocess.run(
        [sim.program, *options, *sources.rtl()], capture_output=True, text=True, env=sim.environment()
    )
    assert (done.returncode != 0) == bool(message)
    assert (message or "") in done.stdout + done.stderr


@pytest.mark.parametrize("name", ["verilator"])
def test_the_controller_keeps_its_documented_schedule(name, tmp_path):
    files = [*sources.rtl(), HERE / "contract_harness.v"]
    assert_passed(
        run_cocotb(simulator(name), "contract_harness", files, HERE / "contract_cases.py", tmp_path)
    )


@pytest.mark.slow
def test_self_test(sim, tmp_path):
    files = [*sources.rtl(), ROOT / "fpga/host_top.v", ROOT / "fpga/selftest_top.v"]
    assert_passed(
        run_cocotb(
            sim, "selftest_top", files, HERE / "selftest_cases.py", tmp_path, {"STEP_BITS": 10}, coverage=True
        )
    )


@pytest.mark.slow
def test_256_chips(tmp_path):
    parameters, env = (
        {"PART": "stp24dp05", "CHIPS": 256, "CLK_HZ": 50_000_000},
        {"HOST_SETUP": '{"part": "stp24dp05", "chips": 256}'},
    )
    module = HERE / "long_chain_cases.py"
    assert_passed(
        run_cocotb(
            simulator("verilator"),
            "stpdp05_host",
            sources.rtl(),
            module,
            tmp_path,
            parameters,
            coverage=True,
            env=env,
        )
    )


def test_emulator(sim, tmp_path):
    files = [*sources.rtl(), HERE / "emulator_harness.v"]
    assert_passed(
        run_cocotb(sim, "emulator_harness", files, HERE / "emulator_cases.py", tmp_path, coverage=True)
    )


def test_latch_is_open_with_le_tied_high(sim, tmp_path):
    files = [*sources.rtl(), HERE / "tied_latch.v"]
    assert_passed(run_cocotb(sim, "tied_latch", files, HERE / "tied_latch_cases.py", tmp_path))
