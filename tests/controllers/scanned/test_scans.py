"""No broken scan passes, and a correct one gets its picture, its rate and no finding."""

import os
import random
from collections import Counter

import numpy as np
import pytest
from PIL import Image

from controllers.scanned.controller import Controller
from controllers.scanned.oracle import is_broken
from controllers.scanned.style import COLUMNS, random_style
from random_traffic import some_seeds
from support import check

PAIRS_FOR_EACH_MISTAKE = int(os.environ.get("STPDP05_PAIRS", 2))


def by_oe(style):
    return style.blanking == "oe"


def has_own_row_pins(style):
    return style.row_drive != "extra"


def has_planes(style):
    return style.depth > 1 and style.dimming == "planes"


#: For each mistake: the styles that it fits, and the rule that must fire if every word has a one in it.
MISTAKES = {
    "hangs lit": (bool, "scan_stalled"),
    "hangs dark": (bool, None),
    "row comes twice": (bool, "uneven_rows"),
    "row skipped": (bool, "missing_rows"),
    "long row": (bool, "uneven_rows"),
    "short row": (bool, "uneven_rows"),
    "lit through a pause": (bool, "uneven_rows"),
    "address ahead": (bool, None),
    "line stuck": (lambda style: style.row_drive == "row", "missing_rows"),
    "lines swapped": (lambda style: style.row_drive == "row", None),
    "data inverted": (bool, None),
    "words one slot late": (bool, None),
    "plane dropped": (has_planes, None),
    "planes of equal length": (has_planes, None),
    "next word on the old row": (lambda style: by_oe(style) and has_own_row_pins(style), "word_on_wrong_row"),
    "old word on the new row": (lambda style: by_oe(style) and has_own_row_pins(style), "word_on_wrong_row"),
    "never blanks": (by_oe, "row_while_lit"),
    "OE inverted": (lambda style: by_oe(style) and style.row_drive == "row", "oe_inverted"),
}


def saved_options(controller, folder):
    """Write the pins and the picture. Returns the arguments of `check`, and those that expect it."""
    style = controller.style
    (folder / "pins.vcd").write_text(controller.vcd())
    levels = np.rint(255 * style.levels / (2**style.depth - 1)).astype(np.uint8)
    if style.lanes == 1:
        panel, picture = f"matrix:{COLUMNS}x{style.rows}", levels[:, 0]
    else:
        panel = f"hub75:{COLUMNS}x{2 * style.rows}"
        picture = np.concatenate((levels[:, :3], levels[:, 3:])).transpose(0, 2, 1)
    Image.fromarray(picture).save(folder / "meant.png")
    pins = [f"{name}={'~' * (name in style.inverted)}{name}" for name in controller.widths]
    options = [folder / "pins.vcd", "--panel", panel, "--strict"]
    if style.row_drive == "extra":
        pins.append("row_select=extra")
        options += ["--extra-bits", 8]
    return [*options, "--pins", ",".join(pins)], ["--expect", folder / "meant.png"]


def require_clean(controller, draw, folder):
    options, expect = saved_options(controller, folder)
    style, starts = controller.style, controller.refresh_starts
    # A skipped plane's length is taken from the other rows, so their jitter enters the levels.
    result = check(*options, *expect, "--tolerance", 3 if style.jitter and style.skips_empty_words else 0)
    assert (result["verdict"], result["setup"]["panel"]["doubts"]) == ("passed", []), result["message"]
    periods = np.diff(starts)
    period = 1e12 / result["setup"]["panel"]["refresh_hz"]
    slack = 0.25 if style.interrupt_ps or style.brightness else style.jitter + 1e-9
    assert (1 - slack) * periods.min() <= period <= (1 + slack) * periods.max()
    for _ in range(3):
        start = draw.choice([0, draw.randrange(starts[1])])
        end = start + round(draw.uniform(0.2, 2.2) * periods[0])
        short = check(*options, "--from", f"{start}ps", "--to", f"{end}ps")
        assert not set(short["counts"]) - {"no_activity", "frame_length"}, (start, end)


@pytest.mark.parametrize("mistake", MISTAKES)
@pytest.mark.slow
@pytest.mark.seeded
def test_verdict(mistake, tmp_path, record_property):
    (fits, rule), tally = MISTAKES[mistake], Counter()
    for number in some_seeds(PAIRS_FOR_EACH_MISTAKE):
        draw = random.Random(f"{mistake} {number}")
        style = random_style(draw)
        while not fits(style):
            style = random_style(draw)
        print(number, style)
        correct, mistaken = (Controller(style, each, random.Random(number)) for each in (None, mistake))
        assert not is_broken(correct)
        require_clean(correct, draw, tmp_path)
        tally["correct"] += 1

        options, expect = saved_options(mistaken, tmp_path)
        if not is_broken(mistaken):
            tally["harmless mistake"] += 1
            continue
        result = check(*options, *expect)
        assert result["verdict"] == "failed"
        planes = [style.levels > step for step in range(2**style.depth - 1)]
        planes = (
            planes if style.dimming == "equal" else [style.levels >> bit & 1 for bit in range(style.depth)]
        )
        if rule and all(plane.any(axis=(1, 2)).all() for plane in planes):
            assert rule in result["counts"]
        tally["broken, with a warning" if result["counts"] else "broken, with a wrong picture"] += 1
    record_property("scanned", dict(tally))
