import re
from pathlib import Path

import pytest

from stpdp05_tools.sim.simulators import NAMES
from support import run_cocotb, simulator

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
def test_led_chain(name, tmp_path, subtests):
    result = run_cocotb(
        simulator(name), "bare_pins", [HERE / "bare_pins.v"], HERE / "attach_cases.py", tmp_path
    )
    tests = {test.name.removeprefix("attach_cases."): test for test in result.children}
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
