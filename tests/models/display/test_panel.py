"""Saying where each LED is: by a function, a dict or a CSV file."""

import numpy as np
import pytest

from stpdp05 import Chain, InputError, Led, Panel
from stpdp05.display.panel_names import find_panel
from stpdp05.display.placement import Placement

from scanning import NS, Scanner, inspect

TABLE = "x,y,row,chip,channel\n0,0,1,1,15\n1,0,0,1,0\n1,1,0,1,1\n"


def seen_on(panel, part="stp16dp05"):
    """Row 0 has only its last bit on, and row 1 only its first."""
    chain, scanner = Chain(part), Scanner(row=1)
    scanner.show(np.eye(chain.bits, dtype=int)[-1:], 0, 400 * NS)
    scanner.show(np.eye(chain.bits, dtype=int)[:1], 1, 400 * NS)
    return inspect(scanner, panel, chain).exposure.view().image.tolist()


def test_the_first_bit_sent_is_at_the_left():
    for part, bits in (("stp16dp05", 16), ("stp24dp05", 24), ("stp24dp05-r4", 24)):
        assert seen_on(Panel.matrix(bits, 2), part) == [[0] * (bits - 1) + [255], [255] + [0] * (bits - 1)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_function_a_dict_and_a_file_agree(tmp_path, encoding):
    table = {(0, 0): (0, 1, 0), (1, 0): (0, 0, Led(1, 0)), (1, 1): (0, 0, 14)}
    (tmp_path / "a.csv").write_text("My clock\n\n" + TABLE.replace(",", "; ").upper(), encoding)
    for panel in (Panel(2, 2, table), Panel(2, 2, lambda x, y: table.get((x, y))), tmp_path / "a.csv"):
        assert seen_on(panel) == [[255, 255], [0, 0]]


def test_the_panel_gives_the_length_of_the_chain():
    hub75, own = (
        Placement(each, Chain().profile)
        for each in (find_panel("HUB75:64x32"), Panel(1, 1, {(0, 0): (0, 0, 16)}))
    )
    assert (hub75.chips(None), hub75.chips(4), hub75.lanes, hub75.rows, own.chips(None), own.chips(3)) == (
        4,
        4,
        6,
        16,
        2,
        3,
    )
    for placement, given in ((hub75, 3), (hub75, 8), (own, 1)):
        with pytest.raises(InputError, match=f"chips in each chain, not {given}"):
            placement.chips(given)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: find_panel("hub76:64x32"), "unknown panel"),
        (lambda: Panel.hub75(64, 31), "two halves"),
        (lambda: Panel.matrix(0, 8), "is not possible"),
        (lambda: Panel(2, 1, {(2, 0): (0, 0, 0)}), r"has \(2, 0\), which is no LED"),
        (lambda: Panel(2, 1, lambda x, y: x), "the wiring gives 0 for"),
        (lambda: Panel(2, 1, lambda x, y: (0, -1, x)), "whole numbers from 0"),
        (lambda: Panel(2, 1, {}), "places no LED"),
        (lambda: seen_on(Panel(1, 1, {(0, 0): (0, 0, Led(1, 16))})), "unknown channel 16"),
        (lambda: inspect(Scanner(row=4), "hub75:16x32"), "has 6 lanes, and sdi has 1"),
        (lambda: inspect(Scanner(), "matrix:16x8"), "scans 8 rows: give the pins row"),
        (lambda: inspect(Scanner(row=2), "matrix:16x8"), "row can select 4"),
        (lambda: inspect(Scanner(row=2, row_select=4)), "only one of row, row_select"),
    ],
)
def test_refused(make, words):
    with pytest.raises(InputError, match=words):
        make()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a,b\n1,2\n", "no header"),
        ("x,y,bitt\n", "'bitt' is unknown"),
        ("x,y,row\n0,0,0\n", "either the column bit"),
        (TABLE + "1,1,1,1,1\n", r"line 5: the LED \(1, 1\) already has another place"),
        (TABLE + "2,1,0,1\n", "line 5: channel is ''"),
        (TABLE + "#REF!,1,0,1,1\n", "line 5: x is '#REF!'"),
        ("x,y,colour,bit\n0,0,amber,0\n", "line 2: unknown colour 'amber'"),
    ],
)
def test_a_bad_file_is_refused_with_its_line(tmp_path, text, words):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(InputError, match=words):
        find_panel(tmp_path / "a.csv")
