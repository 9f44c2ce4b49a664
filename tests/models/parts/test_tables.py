"""The tables against literals typed again from the datasheets, so that a typo cannot agree with itself."""

import pytest

from stpdp05 import Chain, InputError
from stpdp05.parts.profiles import PROFILES, find_part

OLD_16 = ("stp16dp05-r1", "stp16dp05-r3", "stp16dp05-r4")
BOTH_24 = ("stp24dp05", "stp24dp05-r4")


def by_profile(table):
    return pytest.mark.parametrize(
        ("name", "row"), [(name, row) for names, row in table.items() for name in names]
    )


# Period in ps, then t_wCLK, t_wLAT, t_wEN, t_SETUP(D), t_HOLD(D), t_SETUP(L) in ns.
@by_profile({
    ("stp16dp05",): (33_334, 8, 6, 100, 10, 5, 10),
    OLD_16[1:]: (33_334, 20, 20, 200, 20, 15, 15),
    OLD_16[:1]: (40_000, 20, 20, 200, 20, 15, 15),
    ("stp16dpps05",): (33_334, 10, 20, 100, 8, 5, 8),
    BOTH_24: (40_000, 15, 15, 150, 15, 5, 10),
})  # fmt: skip
def test_minimums(name, row):
    assert PROFILES[name].minimums == (row[0], *(1000 * ns for ns in row[1:]))


# PLH1 PLH2 PLH3 PLH PHL1 PHL2 PHL3 PHL ON OFF: one line for 3.3 V and one for 5 V.
@by_profile({
    ("stp16dp05",): (
        "40/65 51/77 49/77 21.5/32 15/25 13/20 11.5/18 25.5/38 34/53.5 5.5/8.5",
        "20/30 32/47 27/41 14.5/21.5 11/14.5 9/12.5 8.5/12 17.5/25 12.5/18.5 4.5/6.5",
    ),
    OLD_16: (
        "70/105 61/90 69/105 14/20 34/50 27/40 23/35 15/25 42/65 10/16",
        "45/65 41/60 50/70 8/12 23/35 22/32 20/30 9/15 35/55 9/14",
    ),
    ("stp16dpps05",): (
        "53.5/86.5 48/75.5 71.5/118 15/21/31 27.5/39 11.5/17.5 24/33.5 17.5/24/36 29/54 4.5/6",
        "32/46.5 30/43 43/62 11/15/21 22/30.5 8/11.5 21/28.5 12.5/17/25 10/17 3.5/5",
    ),
    BOTH_24: (
        "62/100 67/107 65/83 14/22/36 46/70 51/76 41/45 15/24/38 33/57 24/34",
        "38/60 44/60 38/45 9/14/23 39/50 46/55 33/39 9/15/24 17/27 25/37",
    ),
})  # fmt: skip
def test_switching(name, row):
    symbols = ["t_plh1", "t_plh2", "t_plh3", "t_plh", "t_phl1", "t_phl2", "t_phl3", "t_phl", "t_on", "t_off"]
    for vdd, line in zip((3.3, 5.0), row, strict=True):
        cells = (PROFILES[name].switching[vdd][symbol] for symbol in symbols)
        assert " ".join("/".join(f"{ps / 1000:g}" for ps in cell if ps) for cell in cells) == line


@by_profile({
    ("stp16dp05", "stp16dpps05"): {"SO-24": 42.7, "TSSOP24": 55, "TSSOP24-EP": 37.5, "QSOP-24": 55},
    OLD_16[2:]: {"SO-24": 60, "TSSOP24": 85, "TSSOP24-EP": 37.5, "QSOP-24": 72},
    OLD_16[:2]: {"DIP-24": 60, "SO-24": 75, "TSSOP24": 85, "TSSOP24-EP": 37.5},
    BOTH_24: {"TQFP48-EP": 33},
})  # fmt: skip
def test_thermal_resistance(name, row):
    assert PROFILES[name].analog.thermal_resistance == row


# Output current from, to and absolute; ground current; absolute clock in MHz; leakage in µA; junction limit.
@by_profile({
    ("stp16dp05",): (5, 100, 100, 1600, 50, 1, 125),
    OLD_16[1:]: (5, 100, 100, 1600, 50, 10, 125),
    OLD_16[:1]: (5, 80, 80, 1300, 50, 10, 125),
    ("stp16dpps05",): (3, 40, 50, 800, 50, 1, 150),
    BOTH_24: (5, 80, 80, 2000, 30, 10, 125),
})  # fmt: skip
def test_ratings(name, row):
    profile, analog = PROFILES[name], PROFILES[name].analog
    currents = (*analog.current_range_ma, analog.current_absolute_ma, analog.ground_absolute_ma)
    assert (*currents, profile.absolute_clock_hz / 1e6, analog.leakage_ua, analog.junction_max_c) == row


@pytest.mark.parametrize(
    ("text", "name", "package"),
    [
        (" Stp16DP05 ", "stp16dp05", None),
        ("STP16DP05XTTR", "stp16dp05", "TSSOP24-EP"),
        ("stp16dp05ttr-r4", "stp16dp05-r4", "TSSOP24"),
        ("STP16DP05B1R", "stp16dp05-r1", "DIP-24"),
        ("stp16dp05 rev 3", "stp16dp05-r3", None),
        ("stp16dp05-r7", "stp16dp05", None),
        ("stp16dp05_r4", "stp16dp05-r4", None),
        ("STP16DPPS05PTR", "stp16dpps05", "QSOP-24"),
        ("stp24dp05btr", "stp24dp05", "TQFP48-EP"),
    ],
)
def test_names_and_order_codes(text, name, package):
    assert find_part(text) == (PROFILES[name], package)


@pytest.mark.parametrize("text", ["", "stp16cp05", "stp16dp05-r2", "STP16DP05BTR", "stp16dpps05-r4"])
def test_unknown_part_lists_the_known(text):
    with pytest.raises(InputError, match="valid: stp16dp05, stp16dp05-r4"):
        find_part(text)


@pytest.mark.parametrize(
    ("part", "chips", "vdd", "hertz"),
    [
        ("stp16dp05", 1, 3.3, 30_000_000),
        ("stp16dp05", 2, 3.3, 20_833_333),
        ("stp16dp05", 256, 5.0, 28_571_428),
        ("stp16dp05", 2, 4.9, 20_833_333),
        ("stp16dp05-r4", 1, 5.0, 25_000_000),
        ("stp16dp05-r4", 2, 3.3, 22_222_222),
        ("stp16dp05-r1", 2, 3.3, 15_384_615),
        ("stp16dpps05", 2, 5.0, 30_000_000),
        ("stp24dp05", 1, 3.3, 25_000_000),
        ("stp24dp05", 2, 3.3, 18_867_924),
    ],
)
def test_highest_clock(part, chips, vdd, hertz):
    assert Chain(part, chips, vdd).max_clock_hz == hertz


def test_rise_and_fall_times_lengthen_the_useful_pulse():
    # 118 - 33.5 + 54 + 6 ns, against a t_wEN of 100 ns.
    assert Chain("stp16dpps05").shortest_useful_enable_ps() == 144_500
    # 83 + 210 - 45 + 57 + 34 ns.
    assert Chain("stp24dp05").shortest_useful_enable_ps(gradual=True) == 339_000


@pytest.mark.parametrize(
    "bad", [{"chips": 0}, {"chips": 257}, {"chips": 1.5}, {"vdd": 2.9}, {"corner": "slow"}, {"skew_ps": -1}]
)
def test_bad_chain_fails_at_construction(bad):
    with pytest.raises(InputError, match="valid"):
        Chain(**bad)
