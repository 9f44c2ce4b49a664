import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from stpdp05.results.record import Record
from stpdp05.results.verdict import verdict_line
from stpdp05_tools.sim.building.simulators import NAMES

from support import assert_passed, run_cocotb, simulator

HERE = Path(__file__).parent

#: Each test's findings, and what it must be told. The second group is the mistakes seen in the field.
EXPECTED = {
    "fails_without_ever_awaiting": ({"no_activity"}, "CLK never rose"),
    "fails_on_the_last_instant": ({"t_wlat"}, "LE high is 1 ns"),
    "fails_on_a_warning_when_strict": ({"frame_length"}, "warning frame_length"),
    "waived": (set(), "LE high is 1 ns"),
    #
    "glow_at_every_update": ({"frame_length"}, "8 of 16"),
    "off_by_one_after_a_595": ({"clock_while_latch_open"}, "74HC595"),
    "stray_clock_while_le_idles_high": ({"clock_while_latch_open"}, "idle it low"),
    "fails_in_the_wrong_spi_mode/first=led_clk": ({"t_hold_d"}, "SPI mode 0"),
    "fails_in_the_wrong_spi_mode/first=led_sdi": ({"t_hold_d"}, "SPI mode 0"),
    "flash_at_boot": ({"enable_before_first_latch"}, "Keep OE high"),
    "ghost_of_the_previous_row": ({"ghosting"}, "12 ns of overlap"),
    "garbage_while_dimming": ({"detect_not_resumed"}, "the enter key completed at"),
    "fails_with_the_read_out_of_a_ti_part": (set(), "matches when moved one bit"),
    "fails_when_every_channel_reads_faulty": ({"detect_window"}, "is 500 ns"),
    "healthy_leds_read_as_shorted": ({"led_supply"}, "the highest LED supply that works is 4.2 V"),
    "fails_at_30_mhz_into_a_cascade": (
        {"t_setup_d"},
        "chip 2 .*highest safe clock for this chain is 20.83 MHz",
    ),
    "fails_when_the_second_clock_is_late": ({"t_hold_d"}, "chip 2 .*within 16.5 ns.*highest safe clock"),
    "fails_with_reversed/sent=chips": (set(), "chip order is reversed"),
    "fails_with_reversed/sent=bits": (set(), "bit order is reversed"),
    "fails_at_5_volts": ({"logic_level"}, "below V_IH, 3.5 V"),
    "runs_hot": (
        {"junction_temperature", "led_supply"},
        "1.44 W in the outputs.*SO-24 113 °C, TSSOP24 131 °C",
    ),
}


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.slow
def test_led_chain(name, tmp_path, subtests):
    result = run_cocotb(
        simulator(name), "bare_pins", [HERE / "bare_pins.v"], HERE / "led_chain_cases.py", tmp_path
    )
    tests = {test.name.removeprefix("led_chain_cases."): test for test in result.children}
    assert set(EXPECTED) < set(tests)
    for title, test in tests.items():
        rules, words = EXPECTED.get(title, (set(), ""))
        told = " ".join([test.message, *(finding["message"] for finding in test.findings)])
        with subtests.test(title):
            assert test.verdict == ("failed" if title.startswith("fails_") else "passed"), told
            assert test.setup.get("raised", "AssertionError") == "AssertionError", told
            assert set(test.counts) == rules, told
            assert re.search(words, told, re.S), told
    assert [mode["mode"] for mode in tests["garbage_while_dimming"].modes] == ["detection"]
    assert tests["waived"].waivers == {"t_wlat": 1}


def test_binding_beginning_and_end(sim, tmp_path, subtests):
    result = run_cocotb(sim, "serializer", [HERE / "serializer.v"], HERE / "lifetime_cases.py", tmp_path)
    tests = {test.name.removeprefix("lifetime_cases."): test for test in result.children}
    assert len(tests) == 26, list(tests)
    for title, test in tests.items():
        must_fail = title.startswith("fails_") or title == "saved_together/wanted=4660"
        with subtests.test(title):
            assert test.verdict == ("failed" if must_fail else "passed"), test.message
            if title.startswith("fails_") and "reset" not in title:
                assert "1 x error t_wen" in test.message

    assert tests["fails_on_a_reset_that_it_is_not_told_of"].counts == {
        "enable_before_first_latch": 1,
        "frame_length": 1,
    }
    assert "not checked: anything before start_checking()" in verdict_line(tests["starts_checking_later"])
    # Verilator reports a signal's value only once its logic has settled.
    assert tests["gated_clock"].counts == ({"glitch": 1} if sim.name == "icarus" else {})

    lanes = tests["fails_once_for_all_lanes"]
    assert [set(each.counts) for each in lanes.walk()] == [{"t_wen"}, set(), {"t_hold_d"}, set()]
    assert "lane 1: SDI hold" in lanes.message
    assert lanes.children[1].setup["pins"]["sdi"].endswith("[1]")
    assert "SDI's timing in lane 2 (it never changed)" in verdict_line(lanes)

    together = Record.load(tmp_path / "run/saved/together.json")
    assert [each.verdict for each in together.walk()] == ["failed", "failed", "passed"]
    assert Record.load(tmp_path / "run/expected.json").verdict == "passed"
    assert "PASSED: no findings; nothing was lit" in (tmp_path / "run/sim.log").read_text()


def test_a_clock_edge_at_time_zero_is_named(sim, tmp_path):
    [test] = run_cocotb(
        sim, "bare_pins", [HERE / "bare_pins.v"], HERE / "time_zero_cases.py", tmp_path
    ).children
    assert ("CLK was high from time 0" in test.message, "It matches" in test.message) == (True, False)


def test_usual_names(any_sim, tmp_path):
    result = run_cocotb(any_sim, "names", [HERE / "names.v"], HERE / "names_cases.py", tmp_path)
    assert_passed(result)
    assert len(result.children) == 3


def test_panels_and_other_chains(sim, tmp_path):
    result = run_cocotb(sim, "bare_pins", [HERE / "bare_pins.v"], HERE / "panel_cases.py", tmp_path)
    assert_passed(result)
    assert (len(result.children), result.children[-1].setup["part_table"]["channels"]) == (9, 12)
    [message] = (test.message for test in result.children if test.name.endswith("every_lane"))
    assert (message.count("t_hold_d"), "48 x" in message, "in every lane" in message) == (1, True, True)


def test_either_end_of_the_delay_of_sdo(sim, tmp_path):
    result = run_cocotb(sim, "reader", [HERE / "reader.v"], HERE / "reader_cases.py", tmp_path)
    assert_passed(result)
    lines = {test.name.removeprefix("reader_cases."): verdict_line(test) for test in result.children}
    assert len(lines) == 21
    assert "(expect_faults was not called)" in lines.pop("a_status_that_nobody_compares")
    assert "the places of the status bits" in lines.pop("a_status_without_a_fault")
    assert "when the design takes SDO" in lines.pop("nothing_is_bound_to_sdo")
    for name, line in lines.items():
        assert ("faulty LED" in line) != name.startswith("inside"), name
        assert "not checked" not in line or name.startswith("inside"), name


def test_pins_by_direction(sim, tmp_path):
    result = run_cocotb(sim, "directions", [HERE / "directions.v"], HERE / "directions_cases.py", tmp_path)
    assert_passed(result)
    hub = "Pins: clk=hub_clk, sdi={}, le=hub_stb, oe_n=hub_oe, {}"
    assert [next(note for note in test.notes if "Pins" in note) for test in result.children] == [
        "Pins: clk=sck, sdi=sdo, le=lat",
        hub.format("rgb0[0] rgb0[1] rgb0[2] rgb1[0] rgb1[1] rgb1[2]", "row=A B"),
        hub.format("rgb0[1] ~rgb1[1] ~rgb1[0]", "row_select=sel[3:0]"),
        "Pins: clk=own_clk, sdi=own_sdi, le=own_le, oe_n=own_oe_n",
    ]
    assert result.children[-1].setup["not_checked"] == [
        "the way from own_sdi to a port (name the port instead)",
        "that own_oe_n is OE_N (own_blank may be, so name the pin)",
    ]


def test_a_chain_in_a_pytest_fixture_is_refused(tmp_path):
    simulator("icarus")
    for name in ("fixture_cases.py", "bare_pins.v"):
        shutil.copy(HERE / name, tmp_path)
    plug_in = ["-p", "cocotb_tools._pytest.plugin", "--cocotb-simulator", "icarus"]
    command = [sys.executable, "-m", "pytest", *plug_in, "fixture_cases.py"]
    env = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST")}
    done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
    assert (done.returncode, "1 passed" in done.stdout) == (0, True), done.stdout
