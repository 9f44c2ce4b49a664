"""When a run without a test stops, and what it then says."""

import json
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from alone import run, sign, words
from PIL import Image

from support import simulator

SLOW = ["--clock", "5kHz"]
ICARUS = ["--clock", "20MHz", "--sim", "icarus"]
#: It counts the cycles.
AGE = "reg [31:0] age = 0; always @(posedge clk) age <= age + 1;"


@pytest.fixture(autouse=True)
def icarus():
    simulator("icarus")


def test_it_stops_after_enough_frames_and_names_what_it_held(tmp_path):
    result = run(sign(tmp_path, ports="input [1:0] mode, input button,"), *ICARUS)
    assert 1000 <= result["setup"]["frames"] < 1600
    assert words(result) == {"BEEF"}
    assert result["line"] == "PASSED: no findings; held at 0: button, mode"
    assert {path.name for path in (tmp_path / "out").iterdir()} >= {
        "results.json",
        "results.xml",
        "report.html",
    }


def test_it_waits_out_a_power_up_delay(tmp_path):
    result = run(sign(tmp_path, stopped="age < 15000", more=AGE), *SLOW)
    assert (result["verdict"], result["frames"][0]["time_ps"] // 10**12) == ("passed", 3)


def test_it_gives_up_and_says_what_never_moved(tmp_path):
    result = run(sign(tmp_path, ports="input enable,", stopped="!enable"), *SLOW)
    assert (result["verdict"], result["setup"]["run"]["ran_ps"]) == ("failed", 10**13)
    assert "never moved: clk (led_clk, at 0), sdi (led_sdi, at 0), le" in result["message"]
    assert "waits for enable, give --set" in result["message"]


def test_a_reset_whose_polarity_was_guessed_wrongly_is_turned_round(tmp_path):
    result = run(sign(tmp_path, ports="input rst,", stopped="rst ^ 1'b1"), *SLOW)
    assert result["verdict"] == "passed"
    assert "reset rst low" in result["notes"][0]
    assert run(tmp_path / "sign.v", *SLOW, "--reset", "rst")["message"].startswith("no frame came")


def test_it_stops_when_the_picture_has_repeated_and_leaves_the_start_out(tmp_path):
    source = sign(tmp_path, word="age < 1500 ? 16'hFFFF : 16'hF000", more=AGE)
    Image.fromarray(np.array([[255] * 4 + [0] * 12], np.uint8)).save(tmp_path / "meant.png")
    options = ["--clock", "500kHz", "--panel", "matrix:16x1", "--expect", tmp_path / "meant.png"]
    result = run(source, *options, "--png", tmp_path / "seen.png")
    assert result["line"] == "PASSED: no findings"
    assert np.array_equal(Image.open(tmp_path / "seen.png"), Image.open(tmp_path / "meant.png"))
    assert "mirrored" in run(sign(tmp_path, word="16'h000F"), *options)["message"]


def test_a_scan_that_stops_has_no_picture(tmp_path):
    source = sign(
        tmp_path,
        ports="output reg row = 0,",
        stopped="age > 1000",
        more=AGE + "always @(posedge led_le) row <= !row;",
    )
    result = run(source, "--clock", "100kHz", "--panel", "matrix:16x2")
    assert (result["verdict"], "there is no picture" in result["message"]) == ("failed", True)


def test_frames_that_cease_are_named_and_fail_a_scan(tmp_path):
    more = AGE + "always @(posedge led_le) row <= !row;"
    source = sign(tmp_path, ports="output reg row = 0,", stopped="age > 1020", more=more)
    assert run(source, "--clock", "100kHz")["line"].startswith(
        "PASSED: no findings; no frame came after 9.935 ms"
    )
    assert "the scan stopped at 9.935 ms" in run(source, "--clock", "100kHz", "--pins", "row=row")["message"]


def test_it_does_not_stop_in_a_dimmers_first_dark_phase(tmp_path):
    source = sign(tmp_path, length="(age[16:14] == 0 ? 20 : 0)", more=AGE)
    assert run(source, *ICARUS, "--strict")["line"] == "PASSED: no findings"


def test_it_follows_a_fade_to_its_end(tmp_path):
    assert "t_wen" in run(sign(tmp_path, length="(20 - age / 5000)", more=AGE), *ICARUS)["counts"]


def test_the_reset_reaches_a_divided_clock(tmp_path):
    more = f"{AGE} reg [15:0] kept; always @(posedge age[9]) if (rst) kept <= 16'hCAFE;"
    result = run(sign(tmp_path, ports="input rst,", stopped="rst", word="kept", more=more), *ICARUS)
    assert (words(result), result["verdict"]) == ({"CAFE"}, "passed")


def test_a_movie_lasts_a_second(tmp_path):
    source = sign(tmp_path, word="16'h8000 >> age / 6400", more=AGE)
    run(source, "--clock", "64kHz", "--panel", "matrix:16x1", "--movie", tmp_path / "a.gif")
    with Image.open(tmp_path / "a.gif") as movie:
        columns = [movie.seek(at) or np.array(movie.convert("L")).argmax() for at in range(movie.n_frames)]
    assert list(dict.fromkeys(columns))[:10] == list(range(10))


def test_from_leaves_the_start_up_out_and_says_so(tmp_path):
    source = sign(tmp_path, length="(age < 100 ? 1 : 20)", more=AGE)
    assert run(source, *ICARUS, "--for", "100us")["counts"] == {"t_wen": 1}
    result = run(source, *ICARUS, "--for", "100us", "--from", "10us")
    assert result["line"].startswith("PASSED: no findings; not checked: anything before 10 us")


@pytest.mark.parametrize(
    ("statement", "said"),
    [
        ('$error("too hot");', "too hot"),
        ('$fatal(1, "too hot");', "too hot"),
        (
            'begin $display("too hot"); $finish; end',
            "ended the simulation at 50.025 us, before the run was over\n",
        ),
    ],
)
def test_a_design_that_complains_or_ends_fails(tmp_path, sim, statement, said):
    source = sign(tmp_path, more=f"{AGE} always @(posedge clk) if (age == 1000) {statement}")
    result = run(source, "--clock", "20MHz", "--sim", sim.name)
    assert result["verdict"] == "failed"
    assert said in result["message"]
    assert "too hot" in result["message"]


@pytest.mark.parametrize(
    ("loop", "said"),
    [
        ("while (1) pulse = 1;", "no time passed for 2 s"),
        ("forever #0 pulse = !pulse;", "its pins keep moving"),
    ],
)
def test_a_hang_fails(tmp_path, loop, said):
    timeout = "2" if "2 s" in said else "60"
    result = run(sign(tmp_path, more=f"initial #45000 {loop}"), *ICARUS, "--timeout", timeout)
    assert result["message"].startswith("the simulator hung after 4")
    assert said in result["message"]


def test_a_missing_data_file_is_the_only_complaint(tmp_path):
    result = run(sign(tmp_path, more='reg [7:0] font[0:3]; initial $readmemh("font.hex", font);'), *ICARUS)
    assert (result["counts"], "could not read font.hex" in result["message"]) == ({}, True)


def started(tmp_path):
    """A long run that is under way."""
    source = sign(tmp_path, more=f'{AGE} always @(posedge clk) if (age == 50000) $display("under way");')
    command = [
        sys.executable,
        "-m",
        "stpdp05_tools",
        "run",
        source,
        *ICARUS,
        "--for",
        "9s",
        "-v",
        "--out",
        tmp_path,
    ]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    assert "under way\n" in process.stdout
    time.sleep(0.5)
    return process


def test_ctrl_c_gives_the_verdict_so_far(tmp_path):
    with started(tmp_path) as process:
        process.send_signal(signal.SIGINT)
        assert "INCONCLUSIVE: no findings; cut short at" in process.stdout.read()
    assert process.returncode == 2
    assert json.loads((tmp_path / "results.json").read_text())["setup"]["frames"] > 100


def test_a_crash_fails(tmp_path):
    with started(tmp_path) as process:
        subprocess.run(["pkill", "-SEGV", "-P", str(process.pid)], check=True)
        assert "FAILED: the simulator crashed after" in process.stdout.read()
    assert process.returncode == 1
