"""Units, pictures and the explanation of a mismatch."""

from fractions import Fraction

import pytest

from stpdp05 import Chain, Colours, InputError, Led, units
from stpdp05.parts import layout
from stpdp05.rules.plumbing import diagnosis


@pytest.mark.parametrize(
    ("unit", "value", "spellings"),
    [
        ("V", "3.3", ["3.3", "3V3", "3v3", "3.3V", " 3.3 v", "3300mV"]),
        ("ohm", "4700", ["4700", "4k7", "4K7", "4.7k", "4.7 kΩ", "4.7kohm", "4700R", "4k7Ω"]),
        ("A", "0.02", ["20mA", "20 ma", "0.02A", "20m", "20000uA"]),
        ("Hz", "30e6", ["30MHz", "30 mhz", "30M", "30e6", "30 MS/s"]),
        ("s", "0.0000015", ["1.5us", "1.5 µs", "1500ns"]),
        ("C", "-40", ["-40", "-40C", "-40 °C"]),
    ],
)
def test_units_as_engineers_type_them(unit, value, spellings):
    assert {units.parse(text, unit) for text in spellings} == {Fraction(value)}


@pytest.mark.parametrize("text", ["", "abc", "3,3", "20mA", "nan", "1e999", "3V3V3"])
def test_unreadable_quantity_shows_an_example(text):
    with pytest.raises(InputError, match=r"write it like 3\.3, 3V3"):
        units.parse(text, "V")


def test_a_time_needs_its_unit_and_shows_every_digit():
    with pytest.raises(InputError):
        units.parse_ps("20")
    assert [units.show_time(ps) for ps in (0, 9_999, -10_000, 1_000_001, 10**12)] == [
        "0 ns",
        "9.999 ns",
        "-10 ns",
        "1.000001 us",
        "1000 ms",
    ]


def test_pictures_list_the_nearest_chip_first():
    assert layout.pack(Chain(chips=2), [0x1111, 0x2222]) == 0x2222_1111
    chain = Chain("stp24dp05", 2)
    assert layout.leds_in(chain, layout.pack(chain, [Colours(green=1), Colours(blue=0x80)])) == [
        Led(1, "G1"),
        Led(2, "B8"),
    ]


@pytest.mark.parametrize("picture", [-1, 1 << 32, [1], [1, 1 << 16], [Colours(1), 0]])
def test_a_picture_that_does_not_fit(picture):
    with pytest.raises(InputError):
        layout.pack(Chain(chips=2), picture)


@pytest.mark.parametrize(
    ("observed", "words"),
    [
        (0x5678_1234, "chip order is reversed"),
        (0x2C48_1E6A, "bit order is reversed: the highest"),
        (0x1E6A_2C48, "both chip order and bit order"),
        (0x482C_6A1E, "reversed in each byte"),
        (0x3412_7856, "bytes are swapped"),
        (0x091A_2B3C, "moved one bit: a clock is missing"),
        (0x2468_ACF1, "one clock too many"),
        (0xEDCB_A987, "inverted"),
    ],
)
def test_a_mismatch_names_its_cause_and_no_other(observed, words):
    [cause] = diagnosis.explain(Chain(chips=2), 0x1234_5678, observed).splitlines()[3:]
    assert words in cause


def test_the_difference_is_marked():
    assert (
        diagnosis.explain(Chain(chips=2), 0x1234_5678, 0x1234_5778)
        == "expected 1234 5678\nobserved 1234 5778\n               ^"
    )
