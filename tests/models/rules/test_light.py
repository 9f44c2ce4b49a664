"""`oe_inverted`, `pulse_without_light` and the cause that `never_lit` gives."""

import pytest

from stpdp05 import Chain
from stpdp05.pins import DG_N, LE, OE_N
from stpdp05.traffic.stimulus import Program

import plain
from scanning import Scanner, inspect
from support import NS, US, checked, counts, host, rows_of

GRADUAL = Chain("stp24dp05", vdd=5)


def found(program: Program, chain=None):
    """The findings, which must be those of the plain rules wherever the blocks are cut."""
    rows, chain = rows_of(program), chain or Chain()
    checker = checked(rows, chain)
    assert (
        counts(checker)
        == counts(checked(rows, chain, block_rows=1))
        == plain.findings(plain.History(chain, rows))
    )
    return checker.findings()


@pytest.mark.parametrize(
    ("frames", "after_le_ns", "rest_ns", "fires"),
    [
        (4, 50, 9000, True),
        (2, 50, 9000, False),
        (4, 3000, 9000, False),
        (4, 300, 0, True),
        (4, 301, 9000, False),
    ],
)
def test_an_oe_that_is_low_only_around_le(frames, after_le_ns, rest_ns, fires):
    program = host(clock_hz=1e7)
    program.write(1)
    for _ in range(frames):
        program.shift(1, 16)
        program.wait(rest_ns * NS)
        for pin, level, ns in ((OE_N, 0, 100), (LE, LE, 50), (LE, 0, after_le_ns), (OE_N, OE_N, 50)):
            program.set(pin, level, ns * NS)
    assert [each.rule for each in found(program)] == ["oe_inverted"] * fires


def test_an_oe_that_is_low_at_each_row_change_however_long_it_is_low():
    scanner = Scanner(row=1)
    scanner.shift([1] * 16)
    scanner.latch()
    for row in (1, 0) * 3:
        scanner.set(oe_n=0)
        scanner.shift([1] * 16)
        scanner.latch(row=row)
        scanner.set(400 * NS, oe_n=1)
    assert counts(inspect(scanner).checker) == {"row_while_lit": 6, "oe_inverted": 1}


# STP24DP05 rev 5 at 5 V: t_PLH3 is at most 45 ns, t_PHL3 typically 33 ns, and R8 comes on 210 ns after R1.
@pytest.mark.parametrize(
    ("word", "ps", "dg_n", "dark"),
    [
        (0xFF, 160 * NS, 0, "R6, R7, R8:"),
        (0xFF, 222 * NS, 0, "R8:"),
        (0xFF, 222 * NS + 1, 0, None),
        (0x1F, 160 * NS, 0, None),
        (0xFF, 160 * NS, DG_N, None),
    ],
)
def test_a_pulse_that_the_gradual_delay_swallows(word, ps, dg_n, dark):
    program = host(GRADUAL)
    program.set(DG_N, dg_n, US)
    program.write(word)
    program.wait(US)
    program.set(OE_N, 0, ps)
    program.set(OE_N, OE_N, US)
    expected = [("pulse_without_light", True)] if dark else []
    assert [
        (each.rule, f"never lights {dark}" in each.message) for each in found(program, GRADUAL)
    ] == expected


def test_a_keys_pulse_need_not_light_anything():
    program = host(GRADUAL, clock_hz=5e6)
    program.set(DG_N, 0, US)
    program.write(0xFFFFFF)
    program.detect(0xFFFFFF)
    assert found(program, GRADUAL) == []


def test_words_that_are_replaced_before_oe_falls():
    program = host()
    for word in (1, 2, 0):
        program.write(word)
    program.wait(US)
    program.set(OE_N, 0, US)
    [finding] = found(program)
    assert "empty words had replaced them before oe_n fell" in finding.message
