import re
import subprocess
from collections import Counter
from pathlib import Path

import pytest

from stpdp05_tools import sources

from support import plain_bench, simulator


def output_of(top, folder, *options, plusargs=()):
    files = [Path(__file__).with_name(f"{top}.v"), *sources.timed()]
    subprocess.run(
        [simulator("icarus").program, "-s", top, "-o", folder / "sim", *options, *files], check=True
    )
    return subprocess.run(["vvp", folder / "sim", *plusargs], capture_output=True, text=True).stdout


def test_pulls_and_open_drains(tmp_path):
    # Floating DF pins mean BGR, so twelve ones fill blue and half of green, whose OE floats high.
    assert output_of("floating_pins", tmp_path) == "zzzz zzzz 00zzzz zz 0\n"


@pytest.mark.parametrize("group", [0, 1])
@pytest.mark.parametrize(("count", "words"), [(255, "255 arrived"), (256, "far faster than any chip")])
def test_a_full_delay_stops_the_run_and_loses_nothing_before(tmp_path, group, count, words):
    assert words in output_of("flood", tmp_path, f"-Pflood.GROUP={group}", f"-Pflood.COUNT={count}")


@pytest.mark.parametrize(
    ("mistake", "errors", "said"),
    [
        ("le_is_x", "1 1", {"unknown_level", "frame_length"}),
        ("all_x", "1 1", {"unknown_level"}),
        ("long_reset", "0 0", {"unknown_level"}),
        ("x_lit_near", "1 0", {"unknown_level"}),
        ("x_lit_far", "0 1", {"unknown_level"}),
        ("x_flushed", "0 0", {"unknown_level"}),
        ("clk_glitch", "0 0", {"glitch"}),
        ("le_glitch", "0 0", {"glitch"}),
        ("overridden", "0 0", set()),
        ("30_mhz", "0 0", set()),
        ("over_30_mhz", "31 31", {"f_clk"}),
        ("no_le", "1 0", {"no_frame"}),
        ("le_stops", "0 0", {"frame_length"}),
        ("no_oe", "0 0", {"never_lit"}),
        ("no_status", "0 0", {"detect_no_status"}),
        ("blank_no_oe", "0 0", set()),
        ("clk_runt", "0 0", {"glitch"}),
        ("le_runt", "0 0", {"glitch"}),
        ("read_then_no_le", "0 0", {"frame_length"}),
        ("oe_until_reset", "0 0", {"never_lit"}),
        ("oe_tied_low", "0 0", set()),
        ("idle_high", "1 1", {"t_wclk"}),
        ("no_resume", "0 0", {"detect_not_resumed"}),
    ],
)
def test_what_a_plain_verilog_bench_is_told(tmp_path, mistake, errors, said):
    """A control pin that is X for long gets a warning at once, and counts only if it stays so."""
    output = output_of("mistakes", tmp_path, plusargs=[f"+MISTAKE={mistake}"])
    assert re.findall(r"^errors (.*)", output, re.M) == [errors], output
    assert set(re.findall(r" ps: (\w+)", output)) == said


@pytest.mark.slow
def test_a_chain_that_is_never_enabled_is_dark_on_either_simulator(sim, tmp_path):
    files = [Path(__file__).with_name("dark_chains.v"), *sources.timed()]
    output = plain_bench(sim, "dark_chains", files, tmp_path).stdout
    assert "lit 0000 0000" in output
    assert re.findall(r" ps: (\w+)", output) == ["never_lit"] * 2


@pytest.mark.parametrize(("extra", "said"), [(0, []), (24, ["frame_length"])])
def test_an_earlier_read_out_is_no_unlatched_word(tmp_path, extra, said):
    output = output_of("read_twice", tmp_path, f"-Pread_twice.EXTRA={extra}")
    assert "errors 0" in output
    assert re.findall(r" ps: (\w+)", output) == said


def test_each_warning_has_its_own_five_lines(tmp_path):
    """Six fast keys come first or between, and each gives two warnings."""
    output = output_of("mistakes", tmp_path, plusargs=["+MISTAKE=late_no_status"])
    said = Counter(re.findall(r"mistakes.near.* ps: (\w+)", output))
    assert said == {"key_cut_off": 5, "key_pulse": 5, "detect_no_status": 3}


@pytest.mark.parametrize(
    ("mistake", "words"), [("le_is_x", ": LE is still X"), ("le_is_lost", ": LE is X or floating")]
)
def test_an_unknown_pin_is_named(tmp_path, mistake, words):
    assert words in output_of("mistakes", tmp_path, plusargs=[f"+MISTAKE={mistake}"])


@pytest.mark.parametrize(
    ("clocks", "errors", "said"), [(31, 0, set()), (32, 0, {"frame_length"}), (64, 1, {"no_frame"})]
)
def test_a_chain_counts_its_own_words_and_open_inputs_are_no_fault(tmp_path, clocks, errors, said):
    output = output_of("unlatched", tmp_path, f"-Punlatched.CLOCKS={clocks}")
    assert f"errors {errors}, first LED at {3300 - 2000} mV" in output
    assert set(re.findall(r" ps: (\w+)", output)) == said


@pytest.mark.parametrize(("module", "part"), [("stp16dp05", "stp24dp05"), ("stp24dp05", "stp16dp05")])
def test_a_named_module_refuses_another_part(tmp_path, module, part):
    options = ["-s", f"{module}_timed", f'-P{module}_timed.PART="{part}"', "-o", tmp_path / "sim"]
    command = [simulator("icarus").program, *options, *sources.timed()]
    built = subprocess.run(command, capture_output=True, text=True)
    assert built.returncode != 0
    assert f"PART_is_no_edition_of_{module}" in built.stderr
