"""How the value of `-P` is read."""

import pytest

from stpdp05 import InputError
from stpdp05_tools.sim.designs.design import Literal
from stpdp05_tools.sim.designs.parameters import parameter


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("007", "7"),
        ("-3", "-3"),
        ("0x10", "16"),
        ("50e6", "50000000"),
        ("60_000_000", "60000000"),
        ("1'b0", "1'h0"),
        ("4'SB1010", "4'sha"),
        ("'d12", "32'hc"),
        ("4294967296", "64'sh100000000"),
        ("-4294967296", "64'shffffffff00000000"),
    ],
)
def test_whole_numbers(text, number):
    _, value = parameter(f"X={text}", {})
    assert (type(value), value) == (Literal, number)


@pytest.mark.parametrize(
    ("text", "real"), [("0.0", 0), ("3.", 3), (".5", 0.5), ("1e-3", 0.001), ("5.0e6", 5e6)]
)
def test_reals(text, real):
    _, value = parameter(f"X={text}", {})
    assert (type(value), "." in value, float(value)) == (Literal, True, real)


@pytest.mark.parametrize(("text", "wanted"), [("stp24dp05", "stp24dp05"), ("1.hex", "1.hex"), ('"12"', "12")])
def test_text(text, wanted):
    _, value = parameter(f"X={text}", {"X": '"default"'})
    assert (type(value), value) == (str, wanted)


@pytest.mark.parametrize(
    "text", ["X", "X=", "1X=2", "X=off", "X=50MHz", "X=1'bx", "X=2'd4", "X=1.0e999", 'Y=a"b']
)
def test_refused(text):
    with pytest.raises(InputError):
        parameter(text, {"X": "0"})
