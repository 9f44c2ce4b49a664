"""The plain chip against the datasheets' own tables and figures. The other models are then held to it."""

import subprocess
import sys

import pytest

from stpdp05 import Chip, InputError

US = 1_000_000


def clock(chip, sdi=0, oe_n=1, le=0):
    for pin, level in (("sdi", sdi), ("oe_n", oe_n), ("le", le), ("clk", 1)):
        chip.set(pin, level)
    chip.wait(US // 2)
    chip.set("clk", 0)
    chip.wait(US // 2)
    return chip.sdo


def write(chip, word, bits=16):
    for bit in reversed(range(bits)):
        clock(chip, word >> bit & 1)
    chip.set("le", 1)
    chip.set("le", 0)


def key(chip, enter):
    for number in range(1, 6):
        clock(chip, oe_n=number != 2, le=enter and number == 4)


def test_the_truth_table():
    chip = Chip()
    write(chip, 0x8001)
    assert (chip.latch, chip.outputs, chip.sdo) == (0x8001, 0, 1)
    assert (clock(chip, 1, oe_n=0, le=1), chip.outputs) == (0, 0x0003)
    assert (clock(chip, 0, oe_n=0, le=0), chip.outputs, chip.register) == (0, 0x0003, 0x0006)
    chip.overheated = True
    assert (chip.outputs, chip.latch) == (0, 0x0003)


def test_the_scope_capture_of_stp16dp05_rev_7():
    chip = Chip()
    for channel in range(16):
        chip.inject(channel)
    write(chip, 0xFFFF)
    sdo = []
    for edge in range(1, 70):
        if edge == 26:
            chip.set("le", 1)
        sdo.append(clock(chip, 1, oe_n=edge not in (7, 26, 27, 28, 45), le=edge == 9))
    assert sdo == [1] * 26 + [0] * 18 + [1] * 25
    assert not chip.detecting


@pytest.mark.parametrize(("on_for_ps", "status"), [(US, 0xFFDF), (US - 1, 0)])
def test_a_status_needs_a_microsecond(on_for_ps, status):
    chip = Chip()
    chip.inject(5)
    chip.inject(6)
    chip.inject(6, faulty=False)
    key(chip, enter=True)
    write(chip, 0xFFFF)
    for pin, level in (("oe_n", 0), ("clk", 1), ("clk", 0)):
        chip.set(pin, level)
    chip.wait(on_for_ps)
    for level in (1, 0):
        chip.set("clk", level)
    assert int("".join(str(clock(chip)) for _ in range(16)), 2) == status


def test_rev_1_moves_sdo_on_the_falling_edge():
    chip = Chip("stp16dp05-r1")
    write(chip, 0x4000)
    chip.set("clk", 1)
    after_rise = chip.sdo
    chip.set("clk", 0)
    assert (after_rise, chip.sdo) == (0, 1)


def test_power_saving_follows_the_latch():
    chip, states = Chip("stp16dpps05"), []
    for word in (0, 0x0100, 0):
        write(chip, word)
        states.append(chip.shutdown)
    assert (states, Chip().shutdown) == ([True, False, True], False)


@pytest.mark.parametrize(
    ("part", "df0", "df1", "first_two_stages"),
    [
        ("stp24dp05", 1, 1, 0x030000),  # B1 and B2
        ("stp24dp05", 1, 0, 0x000003),  # R1 and R2
        ("stp24dp05", 0, 0, 0x000300),  # G1 and G2
        ("stp24dp05-r4", 0, 1, 0x010001),  # B1 and R1
        ("stp24dp05-r4", 0, 0, 0x010100),  # G1 and B1
    ],
)
def test_colour_orders(part, df0, df1, first_two_stages):
    chip = Chip(part)
    chip.set("df0", df0)
    chip.set("df1", df1)
    write(chip, 0b11, bits=24)
    chip.set("oe_g_n", 0)
    assert (chip.latch, chip.outputs) == (first_two_stages, first_two_stages & 0x00FF00)


@pytest.mark.parametrize(("part", "without_a_fault"), [("stp24dp05", True), ("stp24dp05-r4", False)])
def test_the_error_flag(part, without_a_fault):
    chip = Chip(part)
    write(chip, 0xFFFFFF, bits=24)
    chip.set("oe_n", 0)
    chip.wait(US)
    flags = [chip.error_flag]
    chip.set("dm_n", 0)
    flags.append(chip.error_flag)
    chip.inject("r3")
    assert [*flags, chip.error_flag] == [False, without_a_fault, True]


def test_bad_arguments_are_named():
    chip = Chip()
    for call, words in (
        (lambda: chip.set("dm_n", 0), "valid: clk, sdi, le, oe_n"),
        (lambda: chip.set("clk", "1"), "unknown level"),
        (lambda: chip.inject(16), "unknown channel"),
        (lambda: chip.wait(-1), "forward"),
    ):
        with pytest.raises(InputError, match=words):
            call()


def test_it_needs_neither_numpy_nor_cocotb():
    code = (
        "import sys, stpdp05; stpdp05.Chip().set('clk', 1); assert not {'numpy', 'cocotb'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
