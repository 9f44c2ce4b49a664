"""`stpdp05 sim`: its options, and the waveform that it saves."""

import json

import pytest

from support import BUILDS, check, refusal, stpdp05


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--sim", "vcs"], "valid: icarus, verilator"),
        (["--part", "x"], "valid: stp16dp05,"),
        (["--vdd", "12"], "valid: 3.0 to 5.5 V"),
        (["--corner", "fast"], "valid: max, typ, min"),
        (["--chips", "0"], "1 to 256"),
        (["--seed", "x"], "whole number"),
        (["--waves", "yes"], "valid: 0, 1"),
        (["--mode", "x"], "valid: pins, frames"),
        (["--part", "stp16dp05", "--test", "no such test"], "the suites are: function"),
    ],
)
def test_a_bad_option_gets_one_line(tmp_path, options, words):
    (tmp_path / "results.xml").write_text("old")
    assert words in refusal("sim", "--out", tmp_path, *options)
    # A typo costs no results, but a run that began leaves no old pass.
    assert (tmp_path / "results.xml").exists() == ("--test" not in options)


@pytest.mark.slow
def test_a_waveform_checked_from_file_gives_the_live_findings(sim, tmp_path):
    (tmp_path / "builds").symlink_to(BUILDS)
    done = stpdp05(
        "sim",
        "--sim",
        sim.name,
        "--part",
        "stp16dp05",
        "--test",
        "pin_storm",
        "--seed",
        5,
        "--waves",
        "--out",
        tmp_path,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    [live] = json.loads((tmp_path / "results.json").read_text())["children"][0]["children"]
    pins = ",".join(f"{pin}=stpdp05_bench.host_{pin}" for pin in ("clk", "sdi", "le", "oe_n", "sdo"))
    offline = check(next(tmp_path.glob("runs/*/waves.vcd")), "--pins", pins, "--waive", "sdo_mismatch")
    # Heat cuts channels, and a file does not show the temperature.
    heat = {"detect_not_all_on": 0, "detect_window": 0}
    assert offline["counts"] | heat == live["setup"]["provoked"] | heat
    assert len(offline["counts"]) > 8
    # Nor does it show the loads, so a status word that gets latched is unknown.
    known = [frame for frame in offline["frames"][-20:] if not frame["unknown_bits"]]
    assert len(known) > 10 and all(frame in live["frames"] for frame in known)
