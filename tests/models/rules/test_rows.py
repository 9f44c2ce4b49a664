"""`row_while_lit`."""

import pytest

from stpdp05 import Chain

from scanning import NS, Scanner, inspect
from support import counts


def lit(bit=1, **row_pins):
    """Row 0 has been on for a while, and still is."""
    scanner = Scanner(**(row_pins or {"row": 2}))
    scanner.shift([bit] * 16)
    scanner.latch(**scanner.select(0))
    scanner.set(400 * NS, oe_n=0)
    return scanner


@pytest.mark.parametrize("batch", [1, 1000])
@pytest.mark.parametrize("row_pins", [{"row": 2}, {"row_select": 2}, {"row_select_n": 2}])
def test_a_row_that_moves_while_outputs_are_on(row_pins, batch):
    scanner = lit(**row_pins)
    scanner.set(400 * NS, **scanner.select(1))
    findings = inspect(scanner, batch=batch).checker.findings()
    assert [(each.rule, each.severity) for each in findings] == [("row_while_lit", "warning")]
    finding = findings[0]
    assert finding.message.startswith("row 0 changes to row 1 while outputs are on")
    assert {"oe_n", f"{next(iter(row_pins))}[1]"} <= set(finding.wave)


# t_PHL3 at its longest: STP16DP05 rev 7 and rev 4, switching characteristics.
@pytest.mark.parametrize(
    ("chain", "turn_off_ps"), [(Chain(), 18_000), (Chain(vdd=5), 12_000), (Chain("stp16dp05-r4"), 35_000)]
)
def test_the_turn_off_delay_counts(chain, turn_off_ps):
    for wait, expected in (
        (0, {"row_while_lit": 1}),
        (turn_off_ps - 1, {"row_while_lit": 1}),
        (turn_off_ps, {}),
    ):
        scanner = lit()
        scanner.set(wait, oe_n=1)
        scanner.set(100 * NS, row=1)
        assert counts(inspect(scanner, chain=chain).checker) == expected


@pytest.mark.parametrize(("wait", "expected"), [(19_999, {"row_while_lit": 1}), (20_000, {})])
def test_a_host_may_blank_by_latching_zeros(wait, expected):
    scanner = lit()
    scanner.shift([0] * 16)
    scanner.set(wait, le=1)
    scanner.set(100 * NS, row=1)
    scanner.set(100 * NS, le=0)
    assert counts(inspect(scanner).checker) == expected


def test_a_dark_row_may_move_and_so_may_one_at_the_instant_that_oe_falls():
    dark, early = lit(bit=0), lit()
    dark.set(400 * NS, row=1)
    early.set(100 * NS, oe_n=1)
    early.set(400 * NS, oe_n=0, row=1)
    assert [counts(inspect(each).checker) for each in (dark, early)] == [{}, {}]


@pytest.mark.parametrize(("after_le", "expected"), [(None, 1), (19_999, 1), (20_000, 0)])
def test_a_host_may_blank_by_selecting_no_row_if_it_latches_meanwhile(after_le, expected):
    scanner = lit(row_select=2)
    scanner.set(100 * NS, row_select=0)
    if after_le:
        scanner.shift([1, 0] * 8)
        scanner.set(after_le, le=1)
    scanner.set(400 * NS, row_select=2, le=0)
    assert counts(inspect(scanner).checker).get("row_while_lit", 0) == expected


def test_a_row_that_is_x_while_lit():
    scanner = lit()
    scanner.set(400 * NS, row=None)
    assert counts(inspect(scanner).checker) == {"unknown_level": 1}


def test_a_capture_that_cannot_tell_gives_no_warning():
    scanner = lit()
    scanner.set(100 * NS, oe_n=1, row=1)
    assert [
        "row_while_lit" in counts(inspect(scanner, sample_ps=ps).checker) for ps in (10 * NS, 20 * NS)
    ] == [True, False]
