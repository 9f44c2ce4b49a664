"""Each excuse holds where its reason is real, and nowhere else. Each begun thing must take effect."""

from dataclasses import replace

import pytest

from stpdp05 import Chain
from stpdp05.model.activity import Surroundings
from stpdp05.parts.datasheet import ENTER_KEY, RESUME_KEY
from stpdp05.pins import ALL_ENABLES, CLK, DM_N, IDLE, LE, OE_G_N, OE_N, SDI
from stpdp05.rules import expectations
from stpdp05.rules.checker import Checker
from stpdp05.rules.plumbing.findings import Log
from stpdp05.rules.plumbing.recording import Recording
from stpdp05.traffic.trace import FOREVER, Block

from support import NS, US, checked, counts, host, rows_of

COLOURS = Chain("stp24dp05")


def showing(chain=None, key_period=200 * NS):
    """A host at 10 MHz that has latched a frame and shown it."""
    program = host(chain, 1e7)
    program.timing = replace(program.timing, key_period=key_period)
    program.write(0xBEEF)
    blink(program)
    return program


def blink(program):
    program.enable(ALL_ENABLES, True)
    program.enable(ALL_ENABLES, False)


def found(program, **options):
    return counts(checked(rows_of(program), program.chain, **options))


def test_only_a_key_that_changes_the_mode_excuses_a_short_pulse():
    dimming, detecting, twice = (showing(key_period=40 * NS) for _ in range(3))
    dimming.samples(RESUME_KEY)
    detecting.detect(1)
    twice.samples([*ENTER_KEY, *ENTER_KEY])
    assert found(dimming) == {"t_wen": 1}
    assert found(detecting) == {"key_pulse": 2}
    assert found(twice) == {"key_pulse": 1, "t_wen": 1, "detect_repeat": 1, "detect_not_resumed": 1}


@pytest.mark.parametrize(("green_falls_at", "rule"), [(0, "key_pulse"), (NS, "t_wen")])
def test_another_colour_shares_a_keys_excuse_only_with_the_same_pulse(green_falls_at, rule):
    program = showing(COLOURS)
    program.samples(ENTER_KEY[:1])
    changes = [
        (0, OE_N, 0),
        (green_falls_at, OE_G_N, 0),
        (30 * NS, CLK, CLK),
        (60 * NS, ALL_ENABLES | CLK, IDLE),
    ]
    program.timeline(changes)
    program.samples(ENTER_KEY[2:])
    assert found(program) == {"key_pulse": 1, "detect_not_resumed": 1} | {rule: 1 + (rule == "key_pulse")}


@pytest.mark.parametrize(
    ("samples", "rest", "rule"),
    [(ENTER_KEY[:3], 0, "key_cut_off"), (ENTER_KEY[:3], 2 * US, "t_wen"), (RESUME_KEY[:4], 0, "t_wen")],
)
def test_the_end_of_a_trace_excuses_a_pulse_only_inside_a_possible_key(samples, rest, rule):
    program = showing(key_period=40 * NS)
    program.samples(samples)
    program.wait(rest)
    assert found(program) == {rule: 1}


def test_a_capture_may_begin_or_end_at_any_edge_of_a_fast_detection():
    program = showing(key_period=40 * NS)
    program.detect(0xBEEF)
    rows = rows_of(program)
    keys = [mode.time_ps for mode in checked(rows).modes]
    for last in range(5, len(rows)):
        assert set(counts(checked(rows[:last], cut_short=True))) <= {"key_pulse", "key_cut_off"}, last
    read_out = [row for row in rows if row[0] > keys[1] - US]
    assert "t_wen" not in counts(checked(read_out, unseen_ps=FOREVER))
    assert counts(checked(read_out))["t_wen"] == 1


def test_a_key_excuses_no_flash_unless_it_changes_the_mode_and_its_le_is_no_first_frame():
    for samples, then_enable in ((RESUME_KEY, False), ([*ENTER_KEY, *RESUME_KEY], True)):
        program = host()
        program.samples(samples)
        program.enable(OE_N, then_enable)
        assert found(program)["enable_before_first_latch"] == 1
    program = host()
    program.latch()
    blink(program)
    program.write(1)
    assert found(program) == {"enable_before_first_latch": 1}


def test_only_the_first_instant_excuses_a_brief_low_oe():
    rows = [(time + US, level, 0) for time, level, _ in rows_of(showing())]
    assert counts(checked([(US - 20 * NS, IDLE ^ OE_N, 0), *rows])) == {}
    assert counts(checked([(0, IDLE, OE_N), (US - 20 * NS, IDLE ^ OE_N, 0), *rows])) == {
        "enable_before_first_latch": 1
    }


@pytest.mark.parametrize(
    ("before", "clocks", "is_right"),
    [("idle key", 16, True), ("idle key", 17, False), ("detection", 17, True), ("detection", 8, False)],
)
def test_a_whole_word_must_follow_a_key(before, clocks, is_right):
    program = showing()
    if before == "detection":
        program.samples(ENTER_KEY)
        program.write(0xFFFF)
        program.window()
        program.read_out()
    program.samples(RESUME_KEY)
    program.shift(0, clocks, latch=True)
    assert found(program) == ({} if is_right else {"frame_length": 1})


@pytest.mark.parametrize(
    ("unseen_ps", "lead", "excused"),
    [(FOREVER, 0, True), (FOREVER, US, False), (0, 0, False), (800 * NS, 0, True), (700 * NS, 0, False)],
)
def test_a_short_first_frame_needs_a_start_inside_a_burst(unseen_ps, lead, excused):
    program = host(clock_hz=1e7)
    program.words, program.duration = [], 0
    program.wait(lead)
    program.shift(0, 8, latch=True)
    program.write(0)
    assert found(program, unseen_ps=unseen_ps) == ({} if excused else {"frame_length": 1})


def test_a_byte_gap_in_the_next_frame_excuses_a_start_inside_one():
    program = host(clock_hz=1e7)
    program.shift(0, 8, latch=True)
    program.shift(0, 8)
    program.wait(US)
    program.shift(0, 8, latch=True)
    assert found(program, unseen_ps=FOREVER) == {}


@pytest.mark.parametrize(
    ("frames", "words", "rest", "expected"),
    [
        (0, 1, 0, {"frame_length": 1}),
        (0, 2, 0, {"no_frame": 1}),
        (1, 1, 0, {}),
        (1, 1, US, {"frame_length": 1}),
        (1, 2, 0, {"frame_length": 1}),
    ],
)
def test_words_that_are_never_latched(frames, words, rest, expected):
    program = showing() if frames else host()
    program.shift(0, 16 * words)
    program.wait(rest)
    assert found(program) == expected


@pytest.mark.parametrize(
    ("script", "warns"),
    [("d", False), ("dd", True), ("0000", False), ("ddL", False), ("dLdd", True), ("dLdddLdddddd", False)],
)
def test_frames_that_stay_dark(script, warns):
    """A `d` is a frame with a one in it, a `0` is a frame of zeros, and an `L` is an OE pulse."""
    program = host()
    for step in script:
        blink(program) if step == "L" else program.write(step == "d")
    assert found(program) == ({"never_lit": 1} if warns else {})


def test_one_colour_that_stays_dark_is_named():
    program = host(COLOURS)
    for _ in range(2):
        program.write(0x010101)
        program.enable(ALL_ENABLES ^ OE_G_N, True)
    [finding] = checked(rows_of(program), COLOURS).findings()
    assert (finding.rule, "oe_g_n stayed high" in finding.message) == ("never_lit", True)


@pytest.mark.parametrize("by_pin", [False, True])
@pytest.mark.parametrize("clocks", [0, 1])
def test_a_detection_that_loads_no_status(by_pin, clocks):
    program = showing(COLOURS)
    program.set(DM_N, 0, US) if by_pin else program.samples(ENTER_KEY)
    program.write(0xFFFFFF)
    program.enable(ALL_ENABLES, True)
    program.samples([(0, 0)] * clocks)
    program.enable(ALL_ENABLES, False)
    program.read_out()
    program.set(DM_N, DM_N, US) if by_pin else program.samples(RESUME_KEY)
    assert found(program)["detect_no_status"] == 1


def test_an_earlier_status_does_not_stand_for_a_detection_that_loaded_none():
    program = showing()
    program.detect(1)
    program.samples([*ENTER_KEY, *RESUME_KEY])
    assert "loaded no status" in expectations.fault_map_mismatch(checked(rows_of(program)), 0)


@pytest.mark.parametrize(
    ("cut_short", "rest", "warns"), [(False, 0, True), (True, 0, False), (True, 1000 * US, True)]
)
def test_a_mode_that_dm_never_leaves(cut_short, rest, warns):
    program = showing(COLOURS)
    program.set(DM_N, 0, US + rest)
    assert found(program, cut_short=cut_short) == ({"detect_not_resumed": 1} if warns else {})


def test_a_test_that_ends_inside_a_window_has_not_cut_it_short():
    program = showing()
    program.samples(ENTER_KEY)
    program.write(0xFFFF)
    program.samples([(0, 0)] * 2)
    assert found(program) == {"detect_not_resumed": 1}


@pytest.mark.parametrize(("lit", "expected"), [(True, {"unknown_level": 1}), (False, {})])
def test_an_x_bit_from_the_time_of_reset_is_an_error_once_it_lights(lit, expected):
    program = host(clock_hz=1e7)
    program.write(0xFFFF)
    program.enable(OE_N, lit)
    rows = [(time, level, SDI | OE_N if time < 1400 * NS else 0) for time, level, _ in rows_of(program)]
    checker = checked(rows)
    assert (counts(checker), checker.lanes[0].frames[0].unknown) == (expected, 0xF000)
    assert "unknown bits" in expectations.frame_mismatch(checker, 0x0FFF)


@pytest.mark.parametrize(("after_ps", "unknown"), [(100, 0x0003), (10 * NS, 0)])
def test_le_falling_too_soon_after_a_clock_leaves_the_word_unknown(after_ps, unknown):
    program = host()
    program.shift(1, 15)
    program.timeline([(0, SDI, 0), (0, LE, LE), (US, CLK, CLK), (US + after_ps, LE, 0)])
    checker = checked(rows_of(program))
    inferred = [finding.rule for finding in checker.findings() if "inferred" in finding.message]
    assert (inferred, checker.lanes[0].frames[0].unknown) == (["t_setup_l"] if unknown else [], unknown)


@pytest.mark.parametrize(("splits", "expected"), [([8, 8, 8], {"latch_inside_burst": 2}), ([3, 8, 12], {})])
def test_a_rest_at_the_same_bit_of_each_word(splits, expected):
    program = showing()
    program.enable(OE_N, True)
    program.write(0)
    for split in splits:
        program.shift(0, split)
        program.wait(100 * US)
        program.shift(0, 16 - split, latch=True)
    assert found(program) == expected


@pytest.mark.parametrize(("lost_clocks", "expected"), [(7, {}), (39, {"frame_length": 1})])
def test_a_reset_excuses_only_the_word_that_it_broke_off(lost_clocks, expected):
    program = showing()
    program.shift(0, lost_clocks)
    reset_at = program.duration
    program.wait(US)
    program.write(1)
    trace = Block.of(rows_of(program))
    checker = Checker(Chain(), Recording(Chain().profile.pin_names), Log(Chain().profile))
    checker.lanes[0].reference.surround(Surroundings(0, 0xFFFF, 0))
    checker.feed(trace.rows(trace.time <= reset_at))
    checker.note_reset(reset_at + 1, asserted=True)
    checker.note_reset(reset_at + 2, asserted=False)
    checker.feed(trace.rows(trace.time > reset_at))
    checker.finish()
    assert counts(checker) == expected


@pytest.mark.parametrize(
    ("period", "words"), [(40_000, "would pass, with 14.5 ns"), (35_000, "would fail too")]
)
def test_a_cascade_finding_says_what_typical_delays_do(period, words):
    chain = Chain(chips=2)
    program = host(chain, 1e12 / period)
    program.write(0)
    assert words in checked(rows_of(program), chain).findings()[0].message


def test_skew_delays_the_last_chips_clock_but_not_its_le():
    chain = Chain(chips=3, skew_ps=5 * NS)
    program = host(chain, 1e6)
    program.timing = replace(program.timing, latch_setup=20 * NS - 1)
    program.write(0)
    assert [
        (each.rule, each.chip, each.measured) for each in checked(rows_of(program), chain).findings()
    ] == [("t_setup_l", 3, 10 * NS - 1)]
