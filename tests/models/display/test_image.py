"""What the eye sees on a panel, and how a wrong picture is explained."""

import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from stpdp05 import Chain, InputError, Led, Panel
from stpdp05.display import exposure, png
from stpdp05.display.scan import Refresh

from plain.display import brightness
from random_traffic import seeds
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
@given(st.sampled_from(["rows first", "planes first"]), st.floats(0, 1), st.floats(0, 1))
def test_a_span_may_begin_and_end_anywhere(style, begin, extra):
    """One plane in each turn takes two refreshes to be seen repeating."""
    scanner = scanned(refreshes=5, style=style)
    refresh_ps = 4 * (4 * (16 * 80 + 320) + 15 * 400) * NS
    start, refreshes = round(begin * refresh_ps), 1.1 if style == "rows first" else 2.1
    view = inspect(
        scanner, HUB75, span=(start, start + round((refreshes + extra) * refresh_ps))
    ).exposure.view()
    assert (view.image == 17 * PICTURE).all()
    assert view.refresh_hz == pytest.approx(1e12 / refresh_ps)


def test_the_share_of_time_lit_and_a_panel_without_rows():
    levels, scanner = np.arange(16).reshape(1, 1, 16), Scanner()
    for _ in range(3):
        scanner.scan(levels)
    view = inspect(scanner, "matrix:16x1").exposure.view()
    assert view.image.tolist() == [[17 * level for level in range(16)]]
    assert (view.refresh_hz, view.lit_share) == pytest.approx((1e9 / 12_400, 18_000 / (3 * 12_400 + 100)))


@settings(max_examples=30)
@given(st.sampled_from([Chain(), Chain(chips=5), Chain("stp24dp05-r4")]), seeds)
def test_the_sums_equal_the_plain_statement(chain, draw):
    scanner = Scanner(row=2)
    for _ in range(500):
        name = draw.choice(["clk", "clk", "clk", "sdi", "le", "oe_n", "row"])
        scanner.set(draw.choice([0, 10, 500]) * NS, **{name: draw.getrandbits(scanner.widths[name])})
    scanner.rows = {
        time: each | {"le": 0} if each["oe_n"] == 0 else each for time, each in scanner.rows.items()
    }
    names = list(range(16)) if chain.bits % 24 else [f"{colour}{n}" for colour in "RGB" for n in range(1, 9)]
    panel = Panel(chain.bits, 4, lambda x, y: (0, y, Led(x // len(names) + 1, names[x % len(names)])))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(exposure, "find_refresh", lambda *_: Refresh(None, {}))
        image = inspect(scanner, panel, chain, batch=draw.randint(1, 200)).exposure.view().image
    enables = {
        time: each | dict.fromkeys(("oe_g_n", "oe_b_n"), each["oe_n"]) for time, each in scanner.rows.items()
    }
    assert np.abs(image - np.array(brightness(chain, enables, 4))).max() <= 1  # A half may round either way.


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
        (15 - PICTURE, "inverted"),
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
        ((1, 2, 3, 4), "4 bit planes have the wrong lengths"),
    ],
)
def test_wrong_bit_planes_are_named(weights, words):
    assert words in inspect(scanned(weights=weights), HUB75).image_mismatch(17 * PICTURE, 0)


def test_the_tolerance_and_one_wrong_led():
    inspection, expected = inspect(scanned(), HUB75), 17 * PICTURE
    expected[5, 3, 1] += 3 if expected[5, 3, 1] < 250 else -3
    assert inspection.image_mismatch(Image.fromarray(expected.astype(np.uint8)).convert("RGBA"), 3) == ""
    [line] = inspection.image_mismatch(expected.tolist(), 2).splitlines()
    assert "1 of 384 LEDs are off by more than 2. At x = 3, y = 5" in line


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


def test_a_row_that_is_enabled_for_longer_is_remarked_on():
    scanner = Scanner(row=1)
    for row in (0, 1) * 4:
        scanner.show(np.ones((1, 16), int), row, (400, 800)[row] * NS)
    notes = inspect(scanner, "matrix:16x2").record({"sdi": ["sdi"]}, strict=False).notes
    assert notes[-1] == "Row 1 is enabled 2 times as long as row 0, and so looks brighter."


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
