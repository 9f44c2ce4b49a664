"""Messages name the real cause, and a cure that suits their reader."""

import pytest

from stpdp05 import Chain, Led
from stpdp05.model.activity import Surroundings
from stpdp05.parts.datasheet import ENTER_KEY, RESUME_KEY
from stpdp05.pins import CLK, IDLE, LE, OE_N, SDI
from stpdp05.results.record import Record
from stpdp05.results.verdict import caveats
from stpdp05.rules.checker import Checker
from stpdp05.rules.expectations import fault_map_mismatch
from stpdp05.rules.plumbing.findings import Log
from stpdp05.rules.plumbing.recording import Recording
from stpdp05.rules.plumbing.schema import detection
from stpdp05.traffic.trace import Block

from scanning import Scanner, inspect
from support import NS, US, checked, counts, host, rows_of


def message(checker, rule):
    return next(each.message for each in checker.findings() if each.rule == rule)


@pytest.mark.parametrize(
    ("in_cocotb", "cure"), [(True, "start_high=False"), (False, "Set CLK low before the first bit.")]
)
def test_a_clock_that_is_high_from_the_start(in_cocotb, cure):
    program = host()
    program.shift(0, 15)
    program.latch()
    text = message(
        checked([(0, IDLE | CLK, 0), (1, IDLE, 0), *rows_of(program)[1:]], in_cocotb=in_cocotb),
        "frame_length",
    )
    assert (cure in text, "Clock(" in text) == (True, in_cocotb)


def test_a_clock_that_rises_from_x():
    program = host()
    program.shift(0, 15)
    program.latch()
    rows = [(0, IDLE, CLK), (1, IDLE | CLK, 0), (100 * NS, IDLE, 0), *rows_of(program)[1:]]
    assert "rose from X" in message(checked(rows, block_rows=1), "frame_length")


@pytest.mark.parametrize(("moves", "blames_the_clock"), [(1, False), (8, True)])
def test_bits_without_clocks(moves, blames_the_clock):
    program = host()
    for _ in range(2):
        for number in range(moves):
            program.set(SDI, SDI * (number % 2), 100 * NS)
        program.shift(0, 1)
    program.latch()
    assert (
        "clocks are missing" in message(checked(rows_of(program), block_rows=3), "frame_length")
    ) == blames_the_clock


def test_a_word_that_begins_with_the_clock_that_does_not_shift():
    program = host(clock_hz=1e6)
    program.write(0xFFFF)
    program.samples(ENTER_KEY)
    program.set(OE_N, 0, 2 * US)
    program.shift(0, 3)
    program.set(OE_N, OE_N, US)
    program.shift(0x1234, 16)
    program.latch()
    assert "does not shift, so only 15 bits went in" in message(checked(rows_of(program)), "frame_length")


@pytest.mark.parametrize(
    ("lit", "reported", "matches"),
    [(0x00FF, 0xFF00, True), (0x00FF, 0, True), (0x00FF, 0x0F00, False), (0, 0, False)],
)
def test_a_fault_map_may_leave_out_all_the_dark_channels(lit, reported, matches):
    program = host(clock_hz=1e6)
    program.write(lit >> 4)  # The key latches the word four bits further on.
    program.samples(ENTER_KEY)
    program.set(OE_N, 0, 2 * US)
    program.shift(0, 3)
    program.set(OE_N, OE_N, US)
    program.shift(0, 16)
    checker = Checker(Chain(), Recording(Chain().profile.pin_names), Log(Chain().profile))
    checker.lanes[0].reference.surround(Surroundings(0, good=0xFFFF, marginal=0))
    checker.feed(Block.of(rows_of(program)))
    assert (fault_map_mismatch(checker, reported) == "") == matches


def test_a_word_that_is_sent_with_oe_low_in_detection_mode():
    program = host(clock_hz=1e6)
    program.write(0)
    program.samples(ENTER_KEY)
    program.set(OE_N, 0, US)
    program.shift(0x7FFF, 15)
    program.latch()
    text = message(checked(rows_of(program)), "frame_length")
    assert (
        text.startswith("OE was low in detection mode, so the word was not shifted in"),
        "16 of 16" in text,
    ) == (True, False)


@pytest.mark.parametrize(("clocks", "names_commands"), [(1, False), (11, True), (16, False)])
def test_clocks_under_le_may_be_another_drivers_command(clocks, names_commands):
    program = host(clock_hz=1e7)
    program.shift(0, 32 - clocks)
    program.set(LE, LE, 100 * NS)
    program.shift(0, clocks)
    program.set(LE, 0, 100 * NS)
    checker = checked(rows_of(program), Chain(chips=2, vdd=5), block_rows=5)
    assert counts(checker) == {"clock_while_latch_open": clocks}
    assert ("FM6126A" in message(checker, "clock_while_latch_open")) == names_commands


@pytest.mark.parametrize(("in_cocotb", "way_out"), [(True, "start_checking()"), (False, "--from")])
@pytest.mark.parametrize("frame", [0, 2])
def test_an_x_at_start_up_only(in_cocotb, way_out, frame):
    program = host()
    starts = []
    for _ in range(4):
        starts.append(program.duration)
        program.write(0)
    rows = [
        (time, level, SDI * (0 <= time - starts[frame] < 100 * NS)) for time, level, _ in rows_of(program)
    ]
    text = message(checked(rows, in_cocotb=in_cocotb), "unknown_level")
    assert ("at start-up only" in text, way_out in text) == (frame == 0, frame == 0)


@pytest.mark.parametrize(("paused_frames", "found"), [((1,), {}), ((1, 2), {"frame_length": 1})])
def test_an_interrupt_within_a_word_on_a_shared_bus(paused_frames, found):
    scanner = Scanner()
    for frame in range(4):
        for bits, rest_ns in ((24, 300), (8, 12_000 if frame in paused_frames else 0), (8, 0)):
            scanner.shift([0] * bits)
            scanner.set(rest_ns * NS)
        scanner.latch()
    checker = inspect(scanner, shared_bus=True).checker
    assert (counts(checker), "a frame with a pause" in checker.log.unchecked[0]) == (found, True)


@pytest.mark.parametrize(
    ("picture", "then", "warns"),
    [
        (0x00F0, "lights", True),
        (0x00F0, "reloads", False),
        (0xFFFF, "lights", False),
        (0x00F0, "detects", False),
    ],
)
def test_the_pattern_of_a_detection_is_shown(picture, then, warns):
    program = host(clock_hz=1e6)
    program.write(picture)
    program.enable(OE_N, True)
    program.enable(OE_N, False)
    for _ in range(2 if then == "detects" else 1):
        program.samples(ENTER_KEY)
        program.write(0xFFFF)
        program.window()
        program.read_out()
        program.samples(RESUME_KEY)
    if then != "lights":
        program.write(picture)
    program.enable(OE_N, True)
    assert counts(checked(rows_of(program))) == ({"test_pattern_shown": 1} if warns else {})


def test_a_dark_channel_is_not_tested_unless_another_detection_lights_it():
    leds = [Led(1, channel) for channel in range(16)]
    record = Record(
        "", setup={"part": "stp16dp05", "chips": 1}, detections=[detection(0, leds, dark=leds[1:])]
    )
    assert caveats(record) == ["1 faulty LED", "15 dark LEDs not tested"]
    record.detections.append(detection(1, leds[:8], dark=leds[:8]))
    assert caveats(record) == ["1 faulty LED", "7 dark LEDs not tested"]


def test_an_ascending_vector_is_named_in_a_wrong_picture():
    scanner = Scanner(row_select=2)
    for row in (0, 1) * 3:
        scanner.show([[row] * 16], row, 400 * NS)
    inspection = inspect(scanner, "matrix:16x2")
    inspection._wiring.labels["row_select"] = ["sel[1]", "sel[0]"]
    assert 'give row_select="sel[1:0]"' in inspection.image_mismatch([[255] * 16, [0] * 16], 0)
