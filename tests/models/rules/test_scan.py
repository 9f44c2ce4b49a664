"""The warnings on a scan, which need no expected picture."""

from itertools import product

import numpy as np
import pytest

from random_traffic import some_seeds
from scanning import NS, Scanner, inspect
from support import US, counts

WORDS = np.random.default_rng(3).integers(0, 2, (8, 1, 16))


def scanned(order=range(4), refreshes=3, lit_ns=None, **row_pins):
    scanner = Scanner(**(row_pins or {"row": 2}))
    for _ in range(refreshes):
        for number, row in enumerate(order):
            scanner.show(WORDS[number], row, (lit_ns or {}).get(row, 2000) * NS)
    return scanner


def messages(scanner, panel="matrix:16x4", **options):
    whole, cut = (inspect(scanner, panel, batch=batch, **options).checker for batch in (10**6, 7))
    assert [str(each) for each in whole.findings()] == [str(each) for each in cut.findings()]
    return [f"{each.rule}: {each.message}" for each in whole.findings()]


@pytest.mark.parametrize("panel", ["matrix:16x4", None])
@pytest.mark.parametrize("goes_on", [False, True])
@pytest.mark.parametrize(
    ("lit_us", "is_empty", "stalls"), [(100, False, True), (100, True, False), (20, False, False)]
)
def test_a_scan_that_stalls(panel, goes_on, lit_us, is_empty, stalls):
    scanner = scanned(refreshes=1)
    scanner.show(WORDS[0] * (not is_empty), 0, lit_us * US)
    for row in (1, 2, 3) * goes_on:
        scanner.show(WORDS[row], row, 2 * US)
    assert [text[:56] for text in messages(scanner, panel)] == [
        "scan_stalled: the scan stalls with row 0 lit for 100 us."
    ] * stalls


@pytest.mark.parametrize(("lit_ms", "stalls"), [(49, False), (50, True)])
def test_a_scan_that_never_starts(lit_ms, stalls):
    scanner = scanned([0], refreshes=1, lit_ns={0: lit_ms * 10**6})
    assert counts(inspect(scanner, "matrix:16x4").checker) == ({"scan_stalled": 1} if stalls else {})
    assert messages(scanner, None) == []


def test_a_scan_that_hangs_on_its_second_row():
    scanner = scanned([0, 1], refreshes=1, lit_ns={1: 500_000})
    assert counts(inspect(scanner, "matrix:16x4").checker) == {"scan_stalled": 1}


@pytest.mark.parametrize(("words", "found"), [(20, {}), (1025, {"missing_rows": 1})])
def test_a_scan_that_never_leaves_its_first_row(words, found):
    checker = inspect(scanned([0], refreshes=words), "matrix:16x4").checker
    assert (counts(checker), checker.log.unchecked) == (
        found,
        [] if found else ["the scan (only row 0 of 4 was ever enabled)"],
    )


def test_a_latch_and_a_row_that_each_have_a_blanking_of_their_own():
    scanner = scanned([3], refreshes=1)
    for row in (0, 1, 2, 3) * 2:
        scanner.set(100 * NS, row=row)
        scanner.light(400 * NS)
        scanner.show(WORDS[row], row, 2 * US)
    assert set(counts(inspect(scanner, "matrix:16x4").checker)) == {"word_on_wrong_row"}


def test_a_host_that_sends_no_word_twice():
    """Every LED has the level 9, so each row begins with the word that the last one ended with."""
    scanner = scanned([0], refreshes=1)
    for row in (0, 1, 2, 3) * 3:
        scanner.set(100 * NS, row=row)
        scanner.light(200 * NS)
        scanner.show(0 * WORDS[0], row, 1200 * NS)
        scanner.show(WORDS[0], row, 1600 * NS)
    assert messages(scanner) == []


def test_a_scan_that_slows_down_has_not_stalled():
    scanner = scanned()
    for row in (0, 1, 2, 3) * 3:
        scanner.show(WORDS[row], row, 200 * US)
    assert messages(scanner) == []


@pytest.mark.parametrize("panel", ["matrix:16x4", None])
@pytest.mark.parametrize(
    ("options", "text"),
    [
        ({"lit_ns": {2: 2200}}, None),
        ({"lit_ns": {2: 2220}}, "row 2 is lit 1.11 times as long as row 0"),
        ({"lit_ns": {3: 1000}}, "row 0 is lit 2 times as long as row 3"),
        ({"order": (0, 1, 2, 3, 0)}, "row 0 comes twice in each refresh"),
        ({"order": (0, 1, 2, 1, 3)}, "row 1 comes twice in each refresh"),
    ],
)
def test_uneven_rows(panel, options, text):
    assert [each.startswith(f"uneven_rows: {text}") for each in messages(scanned(**options), panel)] == [
        True
    ] * bool(text)


def test_a_row_that_is_lit_through_a_rare_pause():
    scanner = Scanner(row=2)
    for number, row in enumerate((0, 1, 2, 3) * 20):
        scanner.show(WORDS[row], row, (20 if number % 28 == 15 else 2) * US)
    assert counts(inspect(scanner, "matrix:16x4").checker) == {"uneven_rows": 1}


def test_one_long_turn_is_left_unjudged():
    scanner = scanned(refreshes=1)
    for row in (0, 1, 2, 3, 0, 1):
        scanner.show(WORDS[row], row, (6 if row == 2 else 2) * US)
    checker = inspect(scanner, "matrix:16x4").checker
    assert (counts(checker), checker.log.unchecked) == (
        {},
        ["the rows' times (they differ, but not plainly in every refresh)"],
    )


def test_a_host_may_rest_on_a_row_with_zeros_in_the_latch():
    scanner = Scanner(row=2)
    for row in (0, 1, 2, 3) * 3:
        scanner.show(WORDS[row], row, 2 * US)
        if row == 3:
            scanner.show(0 * WORDS[row], row, 15 * US)
    inspection = inspect(scanner, "matrix:16x4")
    assert (counts(inspection.checker), inspection.image_mismatch(255 * WORDS[:4, 0], 0)) == ({}, "")


@pytest.mark.parametrize(
    ("order", "text"),
    [
        ((0, 1, 2), "never selects row 3 of 4. "),
        ((2, 3, 2, 3), "never selects rows 0 to 1 of 4: address line B (row[1]) stays high"),
        ((0, 0, 2, 2), "never selects rows 1, 3 of 4: address line A (row[0]) stays low"),
        ((0, 0, 0, 0), "address line A (row[0]) stays low, and address line B (row[1]) stays low"),
    ],
)
def test_rows_that_never_come(order, text):
    [message] = messages(scanned(order, refreshes=4))
    assert (message.startswith("missing_rows"), text in message) == (True, True)
    assert messages(scanned(order[:3], refreshes=1)) == []


@pytest.mark.parametrize("is_empty", [True, False])
def test_a_row_for_which_oe_stays_high(is_empty):
    """That is how a clock may blank a leading zero."""
    scanner = Scanner(row=2)
    for row in (0, 1, 2, 3) * 3:
        scanner.show(WORDS[row] * (row != 2 or not is_empty), row, 0 if row == 2 else 2 * US)
    checker = inspect(scanner, "matrix:16x4").checker
    assert counts(checker) == {}
    assert is_empty or checker.log.unchecked == ["row 2 (OE stays high, so nothing is lit there)"]


@pytest.mark.parametrize("blinks", [False, True])
def test_a_digit_whose_select_is_left_off(blinks):
    scanner = Scanner(row_select=4)
    for number in range(4 * 120):
        row, is_off = number % 4, number // 80 % 2 or not blinks
        scanner.shift(WORDS[row, 0].tolist())
        scanner.latch(row_select=0 if row == 1 and is_off else 1 << row)
        scanner.light(1000 * US)
    checker = inspect(scanner, "matrix:16x4").checker
    assert (counts(checker), len(checker.log.unchecked)) == ({}, 1)


@pytest.mark.parametrize(
    ("rows", "first", "lit_us"),
    [
        (4, 1, [20, 20, 20, 10, 10, 10, 10, 20, 10, 10, 10, 5, 5, 1]),
        (8, 0, [16] * 8 + [2] * 8 + [4] * 8 + [8, 8, 16, 16, 1]),
    ],
)
def test_a_brightness_step_in_a_short_test_of_bit_planes(rows, first, lit_us):
    scanner, words = Scanner(row=3), np.random.default_rng(1).integers(0, 2, (40, 1, 16))
    for number, us in enumerate(lit_us, start=first):
        scanner.show(words[number], number % rows, us * US)
    assert messages(scanner, f"matrix:16x{rows}") == []


@pytest.mark.parametrize("lit_us", [2, 5000])
@pytest.mark.parametrize("is_late", [True, False])
def test_a_latch_outside_the_blanking(lit_us, is_late):
    scanner = scanned([0], refreshes=1)
    scanner.set(oe_n=0)
    scanner.shift(WORDS[1, 0].tolist())
    scanner.set(lit_us * US)
    if not is_late:
        scanner.latch()
    scanner.set(100 * NS, oe_n=1)
    scanner.set(100 * NS, row=1)
    scanner.set(160 * NS, oe_n=0)
    if is_late:
        scanner.latch()
    scanner.set(lit_us * US)
    what = "the last row's word still lights on row 1" if is_late else "the next row's word lights on row 0"
    assert [each.split(". ")[0] for each in messages(scanner)] == [f"word_on_wrong_row: {what} for 160 ns"]


def test_two_rows_may_share_a_word():
    scanner = Scanner(row=2)
    for row in (0, 2) * 3:
        scanner.show(WORDS[row], row, 2 * US)
        scanner.set(100 * NS, row=row + 1)
        scanner.light(2 * US)
    assert messages(scanner) == []


@pytest.mark.parametrize(("limit_ps", "count"), [(0, 0), (160 * NS, 0), (160 * NS + 1, 11)])
def test_the_time_from_a_row_to_oe(limit_ps, count):
    checker = inspect(scanned(), row_settle_ps=limit_ps).checker
    margin = checker.log.margins["row_settle", limit_ps]
    assert (margin.worst_ps, margin.count, counts(checker).get("row_settle", 0)) == (160 * NS, 11, count)


@pytest.mark.parametrize("turn", range(5))
def test_a_stall_at_start_up(turn):
    scanner = Scanner(row=2)
    for number, row in enumerate((0, 1, 2, 3) * 3):
        scanner.show(WORDS[row], row, (100 if number == turn else 2) * US)
    assert counts(inspect(scanner, "matrix:16x4").checker) == {"scan_stalled": 1}


def test_a_row_that_drops_out_for_good():
    scanner = scanned(refreshes=2)
    for row in (0, 1, 2) * 20:
        scanner.show(WORDS[row], row, 2 * US)
    assert counts(inspect(scanner, "matrix:16x4").checker) == {"missing_rows": 1}


@pytest.mark.parametrize("seed", some_seeds(8))
@pytest.mark.seeded
def test_interrupts_in_a_short_test(seed):
    scanner, draw = Scanner(row=3), np.random.default_rng(seed)
    # One that hits the same row in every refresh could not be told from a fault.
    is_hit = draw.permuted([[True, True, False, False, False]] * 8, axis=1) & (draw.random((8, 5)) < 0.4)
    for refresh, row in product(range(5), range(8)):
        scanner.show(WORDS[row], row, (2600 if is_hit[row, refresh] else 2000) * NS)
    assert messages(scanner, "matrix:16x8") == []


@pytest.mark.parametrize("name", ["row_select", "row_select_n"])
def test_selects_of_the_wrong_polarity(name):
    scanner = scanned(**{name: 4})
    assert messages(scanner) == []
    scanner.invert(name)
    assert counts(inspect(scanner, "matrix:16x4").checker) == {"selects_inverted": 1}


def test_the_rows_of_a_register_that_a_capture_has_not_seen_fill_are_no_stall():
    scanner = Scanner(row_clk=1, row_data=1)
    for turn in range(8):
        scanner.set(100 * NS, row_data=int(turn % 4 == 0))
        scanner.set(100 * NS, row_clk=1)
        scanner.set(row_clk=0)
        scanner.show(WORDS[turn % 4], 0, 20_000 * US)
    assert "scan_stalled" not in counts(inspect(scanner, "matrix:16x4", span=(US, scanner.time)).checker)
