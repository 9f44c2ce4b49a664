"""What the eye sees on a panel, and how a wrong picture is explained."""

import io
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from stpdp05 import Chain, InputError, Led, Panel
from stpdp05.display import png
from stpdp05.results.verdict import verdict_line
from stpdp05.scan import slots

from plain.display import brightness
from random_traffic import seeds, some_seeds
from scanning import NS, Scanner, hub75_levels, inspect

PICTURE = np.random.default_rng(1).integers(0, 16, (8, 16, 3))
HUB75 = "hub75:16x8"


def scanned(picture=PICTURE, refreshes=1, row_pins=None, **style):
    scanner = Scanner(lanes=6, **(row_pins or {"row": 2}))
    for _ in range(refreshes):
        scanner.scan(hub75_levels(picture), **style)
    return scanner


@pytest.mark.parametrize("style", ["rows first", "planes first", "equal slices"])
@pytest.mark.parametrize("row_pins", [{"row": 2}, {"row": 3}, {"row_select": 4}, {"row_select_n": 4}])
def test_one_refresh_gives_the_picture(style, row_pins):
    inspection = inspect(scanned(style=style, row_pins=row_pins), HUB75, batch=97)
    assert (inspection.image_mismatch(17 * PICTURE, 0), inspection.checker.log.counts) == ("", {})


@settings(max_examples=25)
@given(st.sampled_from(["rows first", "planes first", "equal slices"]), st.floats(0, 1), st.floats(0, 1))
def test_a_span_may_begin_and_end_anywhere(style, begin, extra):
    """The picture comes sooner than the rate, which needs words that have come twice."""
    scanner = scanned(refreshes=5, style=style)
    refresh_ps = 4 * ((15 if style == "equal slices" else 4) * (16 * 80 + 320) + 15 * 400) * NS
    start, refreshes = (
        round(begin * refresh_ps),
        {"rows first": 1.1, "planes first": 1.3, "equal slices": 1.5}[style],
    )
    view = inspect(
        scanner, HUB75, span=(start, start + round((refreshes + extra) * refresh_ps))
    ).exposure.view()
    assert (view.image == 17 * PICTURE).all()
    if view.refresh_hz is None:
        assert (refreshes + extra < 1.3, len(view.doubts)) == (True, 1)
    else:
        assert (view.refresh_hz, view.doubts) == (pytest.approx(1e12 / refresh_ps), [])


def test_the_share_of_time_lit_and_a_panel_without_rows():
    levels, scanner = np.arange(16).reshape(1, 1, 16), Scanner()
    for _ in range(3):
        scanner.scan(levels)
    view = inspect(scanner, "matrix:16x1").exposure.view()
    assert view.image.tolist() == [[17 * level for level in range(16)]]
    assert (view.refresh_hz, view.lit_share) == pytest.approx((1e9 / 12_400, 18_000 / (3 * 12_400 + 100)))


@settings(max_examples=30)
@given(st.sampled_from([Chain(), Chain(chips=5), Chain("stp24dp05-r4")]), seeds)
def test_the_levels_equal_the_plain_statement(chain, draw):
    """Any words for any times, of which row 1 has far the most."""
    words = [
        (np.array([[1, *(draw.getrandbits(1) for _ in range(chain.bits - 1))]]), row, ns * NS)
        for row, ns in [
            (1, 50_000),
            *((draw.randrange(4), draw.randint(200, 2000)) for _ in range(9)),
            (0, 200),
        ]
    ]
    scanner, starts = Scanner(row=2), []
    for _ in range(3):
        starts.append(scanner.time)
        for word in words:
            scanner.show(*word)
    names = list(range(16)) if chain.bits % 24 else [f"{colour}{n}" for colour in "RGB" for n in range(1, 9)]
    panel = Panel(chain.bits, 4, lambda x, y: (0, y, Led(x // len(names) + 1, names[x % len(names)])))
    view = inspect(scanner, panel, chain, batch=draw.randint(1, 200)).exposure.view()
    enables = {
        time: each | dict.fromkeys(("oe_g_n", "oe_b_n"), each["oe_n"]) for time, each in scanner.rows.items()
    }
    assert np.allclose(view.levels, brightness(chain, enables, 4, *starts[1:]))


def test_a_long_run_forgets_its_slots_and_keeps_its_picture(monkeypatch):
    monkeypatch.setattr(slots, "_MOST_SLOTS", 100)
    inspection = inspect(scanned(refreshes=40), HUB75, batch=333)
    view = inspection.exposure.view()
    assert ((view.image == 17 * PICTURE).all(), view.refresh_hz) == (True, pytest.approx(1e9 / 49_600))
    assert len(inspection.exposure._history.slots) <= 100

    scanner = scanned(15 - PICTURE, refreshes=2)
    for _ in range(38):
        scanner.scan(hub75_levels(PICTURE))
    assert "the picture is wrong" in inspect(scanner, HUB75).image_mismatch(17 * PICTURE, 2)


@pytest.mark.parametrize("style", ["rows first", "planes first", "equal slices"])
@pytest.mark.parametrize("units", [(800, 640, 560, 480, 400, 360), (1280, 1600, 2000, 2500)])
def test_a_fade_leaves_the_picture(style, units):
    scanner = Scanner(lanes=6, row=2)
    for unit_ns in units:
        scanner.scan(hub75_levels(PICTURE), style, unit_ns=unit_ns)
    inspection = inspect(scanner, HUB75)
    assert (inspection.image_mismatch(17 * PICTURE, 0), inspection.checker.log.counts) == ("", {})


def test_planes_that_hold_the_same_words_are_told_by_their_lengths():
    view = inspect(scanned(15 * (PICTURE > 7), refreshes=3, style="planes first"), HUB75).exposure.view()
    assert view.refresh_hz == pytest.approx(1e9 / 49_600)


def test_a_picture_that_changes_is_averaged():
    scanner = scanned(0 * PICTURE, refreshes=3)
    for _ in range(3):
        scanner.scan(hub75_levels(0 * PICTURE + 15))
    view = inspect(scanner, HUB75).exposure.view()
    assert (view.refresh_hz, view.remarks) == (
        pytest.approx(1e9 / 49_600),
        ["The picture changes within the span, so this is its average. Begin later for one picture."],
    )
    assert 100 < view.image.min() <= view.image.max() < 160


@pytest.mark.parametrize("style", ["rows first", "planes first", "equal slices"])
@pytest.mark.parametrize(("before", "after"), [(3, 3), (1, 10), (10, 2), (2, 20)])
def test_a_scan_that_is_reset_once(style, before, after):
    scanner = scanned(refreshes=before, style=style)
    steady_hz = inspect(scanned(refreshes=3, style=style), HUB75).exposure.view().refresh_hz
    scanner.scan(hub75_levels(PICTURE), style, words=6)
    for _ in range(after):
        scanner.scan(hub75_levels(PICTURE), style)
    inspection = inspect(scanner, HUB75)
    assert (inspection.image_mismatch(17 * PICTURE, 0), inspection.checker.log.counts) == ("", {})
    assert inspection.exposure.view().refresh_hz == pytest.approx(steady_hz)
    assert "a break in the scan" in inspection.checker.log.unchecked[0]


@pytest.mark.parametrize("seed", some_seeds(4))
@pytest.mark.seeded
def test_a_scan_that_often_loses_its_last_row_looks_it(seed):
    scanner = Scanner(lanes=6, row=2)
    for words in np.random.default_rng(seed).permutation([12] * 6 + [16] * 14):
        scanner.scan(hub75_levels(PICTURE), words=words)
    assert "the picture is wrong" in inspect(scanner, HUB75).image_mismatch(17 * PICTURE, 20)


def test_a_host_that_blanks_by_latching_zeros():
    words, scanner = PICTURE[:4, :, 0] > 7, Scanner(row=2)
    for row in (0, 1, 2, 3) * 3:
        scanner.shift(words[row].astype(int).tolist())
        scanner.latch()
        scanner.set(3000 * NS, oe_n=0)
        scanner.shift([0] * 16)
        scanner.latch()
        scanner.set(100 * NS, row=(row + 1) % 4)
    inspection = inspect(scanner, "matrix:16x4")
    assert (inspection.image_mismatch(words, 0), inspection.checker.log.counts) == ("", {})


def test_a_picture_that_blinks_with_oe_high_is_in_doubt():
    words, scanner = (PICTURE[:4, :, 0] > 7).astype(int), Scanner(row=2)
    for is_on in (1, 1, 1, 0, 0, 1, 1):
        for row in range(4):
            scanner.show(is_on * words[np.newaxis, row], row, is_on * 400 * NS)
    assert "at times every word is empty" in inspect(scanner, "matrix:16x4").exposure.view().doubts[0]


@pytest.mark.parametrize("pwm_ns", [2130, 4290, 10_700])
def test_an_oe_that_runs_free_of_the_scan(pwm_ns):
    """It is low for a third of the time, and the host blanks as well."""
    words, scanner = (PICTURE[:4, :, 0] > 7).astype(int), Scanner(row=2)
    for row in (0, 1, 2, 3) * 150:
        scanner.shift(words[row].tolist())
        scanner.latch(row=row)
        for _ in range(20):
            scanner.set(100 * NS, oe_n=int(scanner.time % (pwm_ns * NS) > pwm_ns * NS / 3))
        scanner.set(120 * NS, oe_n=1)
    inspection = inspect(scanner, "matrix:16x4")
    assert (inspection.image_mismatch(words > 0, 0), inspection.checker.log.counts) == ("", {})
    assert inspection.exposure.view().refresh_hz == pytest.approx(1e9 / (4 * 3600), rel=0.001)


@pytest.mark.parametrize("turn", range(8))
def test_one_interrupt_in_a_test_of_two_refreshes(turn):
    words, scanner = (PICTURE[:8, :, 0] > 7).astype(int), Scanner(row=3)
    for number in range(16):
        scanner.show(words[np.newaxis, number % 8], number % 8, (1200 if number == turn else 1000) * NS)
    inspection = inspect(scanner, "matrix:16x8")
    assert (inspection.image_mismatch(words > 0, 0), inspection.checker.log.counts) == ("", {})


def test_one_refresh_after_the_latch_has_been_cleared():
    scanner = Scanner(lanes=6, row=2)
    scanner.show(np.zeros((6, 16), int), 0, 5000 * NS)
    scanner.scan(hub75_levels(PICTURE))
    assert inspect(scanner, HUB75).image_mismatch(17 * PICTURE, 0) == ""


def test_rows_that_drop_out_at_the_end_match_no_longer():
    scanner = scanned(refreshes=4)
    for _ in range(3):
        scanner.scan(hub75_levels(PICTURE), words=8)
    assert "the picture is wrong" in inspect(scanner, HUB75).image_mismatch(17 * PICTURE, 20)


def test_a_slow_scan_flickers():
    scanner = Scanner(row=1)
    for row in (0, 1) * 3:
        scanner.show(np.ones((1, 16), int), row, 40_000_000 * NS)
    assert "the picture flickers at 12.5 Hz" in verdict_line(
        inspect(scanner, "matrix:16x2").record({}, strict=True)
    )


@pytest.mark.parametrize("keeps_scanning", [False, True])
def test_a_panel_that_goes_dark_now_and_then(keeps_scanning):
    scanner = Scanner(row=1)
    for number in range(110):
        is_dark = number // 20 % 2
        if keeps_scanning or not is_dark:
            scanner.show(np.ones((1, 16), int), number % 2, 0 if is_dark else 2_000_000 * NS)
        scanner.set(is_dark * 2_000_000 * NS)
    assert "the panel goes dark for up to 40 ms" in verdict_line(
        inspect(scanner, "matrix:16x2").record({}, True)
    )


@pytest.mark.parametrize("planes", [(1,), (1, 2)])
def test_an_animation_that_loops_is_no_slow_refresh(planes):
    scanner, words = Scanner(row=1), (PICTURE[:, :, 0] > 7).astype(int)
    for number in range(200):
        row, blinks = number % 2, number // 40 % 2
        for plane in planes:
            scanner.show(
                words[np.newaxis, 2 * plane + row + 2 * (blinks and row)], row, plane * 1_000_000 * NS
            )
    view = inspect(scanner, "matrix:16x2").exposure.view()
    if len(planes) == 1:
        assert (view.refresh_hz, "average of an animation" in view.doubts[0]) == (None, True)
    else:
        assert (view.refresh_hz, view.doubts) == (pytest.approx(1000 / 6, rel=0.01), [])


def test_rows_that_beat_against_a_free_pwm():
    scanner = Scanner(row=1)
    for number in range(400):
        share = 0.5 + 0.4 * np.sin(number / 30 + np.pi * number)
        scanner.show(np.ones((1, 16), int), number % 2, round(share * 10**9))
        scanner.set(round((1 - share) * 10**9))
    assert "brighter and dimmer in turn" in inspect(scanner, "matrix:16x2").exposure.view().doubts[0]


def test_a_scan_that_goes_on_with_empty_words():
    scanner = Scanner(row=1)
    for number in range(100):
        scanner.show(np.full((1, 16), int(number < 60)), number % 2, 10**9)
    record = inspect(scanner, "matrix:16x2").record({}, True)
    assert "goes dark for up to 40 ms" in verdict_line(record)
    assert "OE stays high" not in "".join(record.notes)


def test_eight_planes_whose_highest_is_too_short():
    scanner, picture = Scanner(), np.array([[1, 2, 4, 8, 16, 32, 64, 128, 255, 3, 7, 9, 0, 77, 200, 131]])
    for plane in list(range(8)) * 3:
        scanner.show(picture >> plane & 1, 0, 400 * NS * (2**plane if plane < 7 else 40))
    assert "The 8 bit planes have the wrong lengths" in inspect(scanner, "matrix:16x1").image_mismatch(
        picture, 0
    )


def test_a_picture_that_is_evenly_dim_blames_no_planes():
    scanner = scanned(refreshes=2)
    scanner.scan(0 * hub75_levels(PICTURE))
    scanner.scan(hub75_levels(PICTURE))
    mismatch = inspect(scanner, HUB75).image_mismatch(17 * PICTURE, 0)
    assert (bool(re.search(r"Every LED has \d\d% of", mismatch)), "planes" in mismatch) == (True, False)


def test_a_panel_that_is_barely_lit():
    scanner = Scanner(row=1)
    for row in (0, 1) * 3:
        scanner.show(np.ones((1, 16), int), row, 200 * NS)
        scanner.set(10**9)
    assert "lit for under 0.1%" in verdict_line(inspect(scanner, "matrix:16x2").record({}, True))


def test_one_flash_is_in_doubt():
    scanner = Scanner()
    scanner.show(np.ones((1, 16), int), 0, 1000 * NS)
    scanner.set(20_000 * NS)
    assert "it was lit once" in inspect(scanner, "matrix:16x1").exposure.view().doubts[0]


def test_a_first_word_from_before_the_picture_does_not_count():
    scanner = Scanner(lanes=6, row=2)
    scanner.show(np.ones((6, 16), int), 3, 400 * NS)
    for _ in range(2):
        scanner.scan(hub75_levels(PICTURE))
    assert inspect(scanner, HUB75).image_mismatch(17 * PICTURE, 0) == ""


@pytest.mark.parametrize("oe_n", [0, 1])
@pytest.mark.parametrize("refreshes", [1, 4])
@pytest.mark.parametrize(("rest_us", "matches"), [(20, True), (100, False)])
def test_no_picture_matches_once_the_scan_has_stopped(oe_n, refreshes, rest_us, matches):
    picture, scanner = 255 * (PICTURE > 7), scanned(15 * (PICTURE > 7), refreshes)
    scanner.set(rest_us * 1000 * NS, oe_n=oe_n)
    inspection = inspect(scanner, HUB75)
    mismatch = inspection.image_mismatch(picture, 0)
    assert mismatch == "" if matches else "matches no picture: the scan stopped at" in mismatch
    assert matches or inspection.exposure.view().refresh_hz is None


@pytest.mark.parametrize("latches_them", [True, False])
@pytest.mark.parametrize("masks", [(15, 14, 5, 3), (7, 3, 6, 1)])
def test_a_host_that_skips_empty_planes(latches_them, masks):
    levels, scanner = PICTURE[:4, :, 0] & np.array(masks)[:, np.newaxis], Scanner(row=2)
    for row, plane in [(row, plane) for row in range(4) for plane in range(4)] * 3:
        word = levels[np.newaxis, row] >> plane & 1
        if word.any() or latches_them:
            scanner.show(word, row, 400 * NS * 2**plane * bool(word.any()))
    inspection, is_dim = inspect(scanner, "matrix:16x4"), 15 not in masks
    # If its words are not even latched, nothing tells of a plane that is empty in every row.
    top = 7 if is_dim and not latches_them else 15
    assert (inspection.image_mismatch(255 * levels / top, 0), inspection.checker.log.counts) == ("", {})
    assert bool(inspection.exposure.view().doubts) == (is_dim and latches_them)
    assert bool(inspection.checker.log.unchecked) == (not latches_them)


def roll_halves(picture, step):
    return np.concatenate([np.roll(half, step, axis=0) for half in np.split(picture, 2)])


@pytest.mark.parametrize(
    ("shown", "words"),
    [
        (PICTURE[:, ::-1], "It matches when it is mirrored left to right"),
        (PICTURE[::-1], "mirrored top to bottom"),
        (PICTURE[..., ::-1], "the colours are swapped: R, G and B show the picture's BGR"),
        (PICTURE[..., [1, 2, 0]], "show the picture's GBR"),
        (roll_halves(PICTURE, 1), "rows are off by one, moved down"),
        (roll_halves(PICTURE, -1), "rows are off by one, moved up"),
        (
            np.pad(PICTURE, ((0, 0), (1, 0), (0, 0)))[:, :-1],
            "nearly matches when the columns are off by one, moved right",
        ),
        (np.roll(PICTURE, 4, axis=0), "the upper and the lower half are swapped"),
        (PICTURE.reshape(8, 2, 8, 3)[:, :, ::-1].reshape(8, 16, 3), "each byte is mirrored"),
        (15 - PICTURE, "the data are inverted"),
        (PICTURE[[0, 2, 1, 3, 4, 6, 5, 7]], "address lines A (row[0]) and B (row[1]) are swapped"),
        (
            PICTURE[:, ::-1, ::-1],
            "mirrored left to right: the first bit sent is x = 0, and the colours are swapped",
        ),
    ],
)
def test_the_likely_mistake_is_named(shown, words):
    assert words in inspect(scanned(shown), HUB75).image_mismatch(17 * PICTURE, 2)


@pytest.mark.parametrize(
    ("weights", "words"),
    [
        (
            (8, 4, 2, 1),
            "4 bit planes are out of order: from the lowest, they weigh 8, 4, 2, 1 in place of 1, 2, 4, 8",
        ),
        ((2, 4, 8, 1), "4 bit planes are out of order"),
        ((2, 4, 8, 1), "the words come one slot late"),
        ((8, 1, 2, 4), "the words come one slot early"),
        ((0, 2, 4, 8), "Of the bit planes 0 to 3, nothing is seen of 0."),
        ((1, 2, 4, 0), "nothing is seen of 3."),
        ((1, 1, 1, 1), "4 bit planes have the wrong lengths"),
        ((1, 2, 3, 4), "4 bit planes have the wrong lengths"),
    ],
)
def test_wrong_bit_planes_are_named(weights, words):
    assert words in inspect(scanned(weights=weights), HUB75).image_mismatch(17 * PICTURE, 0)


def test_the_tolerance_and_one_wrong_led():
    inspection, expected = inspect(scanned(refreshes=2), HUB75), 17 * PICTURE
    expected[5, 3, 1] += 3 if expected[5, 3, 1] < 250 else -3
    assert inspection.image_mismatch(Image.fromarray(expected.astype(np.uint8)).convert("RGBA"), 3) == ""
    [line] = inspection.image_mismatch(expected.tolist(), 2).splitlines()
    assert "1 of 384 LEDs are off by more than 2. At x = 3, y = 5" in line
    assert line.endswith("A tolerance of 3 would pass.")


def test_what_matches_no_picture():
    dark, black = Scanner(lanes=6, row=2), 0 * PICTURE
    dark.shift([0] * 16)
    assert "no row was enabled" in inspect(dark, HUB75).image_mismatch(black, 0)
    with_x = scanned(black)
    with_x.shift([None] * 16)
    with_x.latch()
    with_x.light(400 * NS)
    assert "was unknown while it was lit" in inspect(with_x, HUB75).image_mismatch(black, 100)
    assert "the host lit row 2, and the panel scans 2 rows" in inspect(
        scanned(), "hub75:16x4"
    ).image_mismatch(black[:4], 254)
    too_short = inspect(scanned(), HUB75, span=(0, 26_000 * NS))
    assert "2 rows of 4 never had OE low" in too_short.image_mismatch(17 * PICTURE, 0)


@pytest.mark.parametrize("refreshes", [1, 4])
@pytest.mark.parametrize(("long_ns", "others"), [(1100, 255), (1120, 228), (2000, 128)])
def test_a_row_that_is_lit_for_longer_looks_it(refreshes, long_ns, others):
    scanner = Scanner(row=2)
    for row in (0, 1, 2, 3) * refreshes:
        scanner.show(np.ones((1, 16), int), row, (long_ns if row == 1 else 1000) * NS)
    assert inspect(scanner, "matrix:16x4").exposure.view().image[:, 0].tolist() == [
        others,
        255,
        others,
        others,
    ]


def test_the_time_before_the_first_word_does_not_count():
    scanner = Scanner()
    scanner.set(5000 * NS, oe_n=0)
    scanner.show(np.ones((1, 16), int), 0, 1000 * NS)
    view = inspect(scanner, "matrix:16x1").exposure.view()
    assert (view.image.min(), view.doubts, view.refresh_hz) == (255, [], None)


def test_the_record_tells_of_doubts_and_of_the_delays():
    record = inspect(scanned(), HUB75).record({"sdi": ["sdi"] * 6}, strict=True)
    assert verdict_line(record).startswith("PASSED: no findings; the picture is in doubt")
    assert record.setup["panel"]["refresh_hz"] is None
    # STP16DP05 rev 7 at 3.3 V: t_PLH3 is at most 77 ns, and t_PHL3 typically 11.5 ns.
    assert "take up to 65.5 ns of the shortest OE pulse, which is 16.4% of 400 ns" in record.notes[-1]


@pytest.mark.parametrize(
    ("picture", "tolerance", "words"),
    [
        (np.zeros((16, 8, 3)), 0, "the height comes first"),
        (np.full((8, 16, 3), 256), 0, "valid: 0 to 255"),
        (np.full((8, 16, 3), np.nan), 0, "valid: 0 to 255"),
        ("picture.png", 0, "an array of numbers"),
        (PICTURE, 255, "valid: 0 to 254"),
    ],
)
def test_a_picture_that_cannot_be_compared(picture, tolerance, words):
    with pytest.raises(InputError, match=words):
        inspect(scanned(), HUB75).image_mismatch(picture, tolerance)


@pytest.mark.parametrize("image", [PICTURE, PICTURE[..., 0]])
def test_pillow_reads_our_png(image):
    assert (np.array(Image.open(io.BytesIO(png.encode(17 * image.astype(np.uint8))))) == 17 * image).all()
