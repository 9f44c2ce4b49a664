"""A part that its user describes."""

import re

import pytest

from stpdp05 import Chain, Chip, InputError
from stpdp05.parts import look_alike
from stpdp05.parts.datasheet import ENTER_KEY

from support import ROOT, checked, counts, host, rows_of

FILE = ROOT / "tests/look_alike.toml"
TEXT = FILE.read_text()


def test_its_figures_are_the_limits():
    chain = Chain(FILE, chips=2)
    assert (chain.bits, chain.profile.minimums) == (
        24,
        (100_000, 30_000, 25_000, 300_000, 15_000, 7500, 20_000),
    )
    assert (chain.shortest_period.ps, chain.sdo_earliest_ps) == (125_000, 10_000)
    for clock_hz, expected in ((8e6, {}), (9e6, {"t_setup_d": 23})):
        program = host(chain, clock_hz)
        program.write(0xABC123)
        checker = checked(rows_of(program), chain)
        assert (counts(checker), checker.lanes[0].frames[0].words) == (expected, [0x123, 0xABC])
    assert checker.findings()[0].source == "made up for the tests"
    assert "turn-off delays" in checker.log.unchecked[0]


def test_it_has_no_keys():
    program = host(Chain(FILE))
    program.samples(ENTER_KEY)
    checker, chip = checked(rows_of(program), Chain(FILE)), Chip(str(FILE))
    for oe_n, le in ENTER_KEY:
        for pin, level in (("oe_n", oe_n), ("le", le), ("clk", 1), ("clk", 0)):
            chip.set(pin, level)
    assert (list(checker.modes), chip.detecting) == ([], False)
    assert "clock_while_latch_open" in counts(checker)


def test_the_template_has_every_key_and_no_figure(tmp_path):
    with pytest.raises(InputError, match="it lacks name, channels"):
        Chain(look_alike.TEMPLATE)
    values = dict(re.findall(r"^(\w+) = (.*)", TEXT, re.M)) | {"edge": '"falling"', "after_clk": '"1ns"'}
    values |= {"after_le": '"2ns"', "after_oe": '"3ns"'}
    filled = re.sub(
        r"^# (\w+) =.*",
        lambda key: f"{key[1]} = {values.pop(key[1])}",
        look_alike.TEMPLATE.read_text(),
        flags=re.M,
    )
    (tmp_path / "a.toml").write_text(filled, "utf-16")
    chain = Chain(tmp_path / "a.toml")
    assert (values, chain.profile.sdo_on_falling_edge, chain.switching["t_phl3"].max) == ({}, True, 3000)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("t_wlat", "t_wlatch", "unknown key 'timing.t_wlatch'; did you mean t_wlat?"),
        ('t_wen = "300ns"', "", "it lacks timing.t_wen"),
        ("[sdo]", "[serial]", "unknown key 'serial'"),
        (', max = "90ns"', "", "it lacks sdo.t_phl.max"),
        ('"25ns"', "25", "timing.t_wlat: cannot read '25': write it like 20ns"),
        ('"25ns"', "25ns", "line 9"),
        ('"10MHz"', "10", "timing.f_clk: cannot read"),
        ('"25ns"', '"-1ns"', "valid: 0 ns to 1 ms"),
        ('max = "90ns"', 'max = "40ns"', "in rising order"),
        ("channels = 12", "channels = true", "channels is True"),
        ('{ typ = "50ns", max = "90ns" }', '"90ns"', "sdo.t_phl must be a table"),
    ],
)
def test_a_wrong_key_is_named(tmp_path, old, new, words):
    (tmp_path / "a.toml").write_text(TEXT.replace(old, new))
    with pytest.raises(InputError, match=re.escape(words)):
        Chain(tmp_path / "a.toml")


def test_a_no_break_space_in_its_name(tmp_path):
    (tmp_path / "part.toml").write_text(re.sub(r'name = ".*"', 'name = "XY\u00a012"', TEXT), encoding="utf-8")
    assert Chain(tmp_path / "part.toml").profile.name == "XY\u00a012"
