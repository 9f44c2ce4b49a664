import pytest
from hypothesis import given
from hypothesis import strategies as st

from stpdp05 import Board, Chain, Fault, InputError, Led, Load
from stpdp05.circuit import electrical
from stpdp05.circuit.channels import ChannelLoads
from stpdp05.circuit.figures import figures
from stpdp05.circuit.loads import reading
from stpdp05.parts.profiles import PROFILES
from stpdp05.rules.signals import ratings

profiles = st.sampled_from(list(PROFILES.values()))
each_profile = pytest.mark.parametrize("profile", PROFILES.values(), ids=PROFILES)

R_EXT = {
    "stp16dp05": (
        "976:20 780:25 652:30 560:35 488:40 433:45 389:50 354:55 325:60 300:65 278:70 259:75 241:80 229:85"
        " 215:90"
    ),
    "stp16dpps05": "23700:1 11730:2 6930:3 4090:5 2025:10 1000:20 667:30 497:40 331:60",
    "stp24dp05": "4210:5 2050:10 1000:20 400:50 249:80",
}
DROPOUT = {
    "stp16dp05": "3:19.33:22.66 5:36.67:40.33 10:77.33:80 20:158.67:157.33 50:406:406 80:692:668",
    "stp16dpps05": "3:36:37 5:71:72 10:163:163 20:346:347 40:724:726 60:1080:1110",
    "stp24dp05": "5:59:41 10:130:90 20:201:180 50:500:480 80:810:790",
}


def rows(text):
    return [tuple(map(float, row.split(":"))) for row in text.split()]


@each_profile
def test_every_row_of_the_current_table(profile):
    for ohms, milliamps in rows(R_EXT[profile.part]):
        assert electrical.set_current_ma(profile, ohms) == pytest.approx(milliamps)
        assert electrical.r_ext_for(profile, milliamps) == pytest.approx(ohms)


@each_profile
def test_every_row_of_the_dropout_table(profile):
    for milliamps, *millivolts in rows(DROPOUT[profile.part]):
        assert [1000 * electrical.dropout_v(profile, vdd, milliamps) for vdd in (3.3, 5)] == pytest.approx(
            millivolts
        )


@pytest.mark.parametrize("vdd", [3.3, 5])
@pytest.mark.parametrize(
    ("name", "volts", "ohms", "least", "most"),
    [
        *(
            (name, *row)
            for name in ("stp16dp05", "stp16dp05-r4", "stp16dp05-r3")
            for row in rows("0.3:3900:4.25:5.75 0.3:970:19:21 1.3:190:96:104")
        ),
        *(("stp16dpps05", *row) for row in rows("0.3:4000:4.75:5.25 0.3:1000:19:21 1.3:497:38:42")),
        # These editions give a typical current only; the limits are its 3% between channels.
        *(("stp16dp05-r1", *row) for row in rows("0.3:976:19.4:20.6 1.2:241:77.6:82.4")),
        *(
            (name, *row)
            for name in ("stp24dp05", "stp24dp05-r4")
            for row in rows("0.3:2000:9.7:10.3 0.3:1000:19.4:20.6")
        ),
    ],
)
def test_output_current_limits(name, vdd, volts, ohms, least, most):
    profile = PROFILES[name]
    assert (
        least
        <= electrical.sink_current_ma(profile, vdd, electrical.set_current_ma(profile, ohms), volts)
        <= most
    )


@pytest.mark.parametrize(
    ("name", "table"),
    [
        ("stp16dp05", "970:5:6:6:7 240:13:14:13.5:14.5"),
        *((f"stp16dp05-r{rev}", "970:4:5:4.5:5 240:11.2:13.5:11.7:13.5") for rev in (1, 3, 4)),
        ("stp16dpps05", "1000:5.4:7.5:5.5:7.5 497:8:9.5:8.1:9.5"),
        *((name, "1000:9:12:13:18 250:32:40:35:40") for name in ("stp24dp05", "stp24dp05-r4")),
    ],
)
def test_supply_current(name, table):
    for ohms, *milliamps in rows(table):
        found = [
            electrical.supply_current_ma(PROFILES[name], ohms, on, corner)
            for on in (False, True)
            for corner in ("typ", "max")
        ]
        assert found == pytest.approx(milliamps)


@given(profiles, st.floats(100, 30_000), st.floats(1.001, 2))
def test_current_falls_with_resistance_and_inverts(profile, ohms, factor):
    current = electrical.set_current_ma(profile, ohms)
    assert electrical.set_current_ma(profile, ohms * factor) < current
    assert electrical.r_ext_for(profile, current) == pytest.approx(ohms)


@given(profiles, st.floats(3, 80), st.floats(0, 2), st.floats(0, 2))
def test_current_rises_with_pin_voltage_up_to_the_set_value(profile, set_ma, a, b):
    low, high = (electrical.sink_current_ma(profile, 3.3, set_ma, volts) for volts in sorted((a, b)))
    assert 0 <= low <= high + 1e-9 <= set_ma + 2e-9
    assert (
        electrical.sink_current_ma(profile, 3.3, set_ma, electrical.dropout_v(profile, 3.3, set_ma)) == set_ma
    )


@given(
    profiles,
    st.floats(5, 40),
    st.floats(1.7, 3.4),
    st.integers(1, 4),
    st.floats(0, 1),
    st.sampled_from(Fault),
)
def test_detection_is_right_throughout_the_trusted_supply_range(
    profile, current, forward, series, share, fault
):
    chain, options = (
        Chain(profile.name),
        {"current_ma": current, "forward_voltage": forward, "leds_in_series": series},
    )
    lowest, highest = figures(chain, Board(**options)).trusted_led_supply_v
    loads = ChannelLoads(chain, Board(led_supply=lowest + share * (highest - lowest), **options))
    loads.set(Led(1, "R1" if profile.colour_orders else 0), fault)
    assert (loads.good, loads.marginal) == ((1 << chain.bits) - 2, 0)


@pytest.mark.parametrize(
    ("name", "between_chips", "at_5_ma"),
    [
        ("stp16dp05", 5, 8),
        ("stp16dp05-r4", 5, 8),
        ("stp16dp05-r3", 5, 8),
        ("stp16dp05-r1", 8, 4),
        ("stp16dpps05", 2, 5),
        ("stp24dp05", 6, 6),
        ("stp24dp05-r4", 6, 6),
    ],
)
def test_tolerance(name, between_chips, at_5_ma):
    profile = PROFILES[name]
    assert [100 * electrical.channel_tolerance(profile, ma) for ma in (5, 20)] == pytest.approx([at_5_ma, 3])
    currents = [
        load.microamps / 20_000 for load in ChannelLoads(Chain(name, 64), Board(tolerance_seed=1)).pins
    ]
    widest = (1 + between_chips / 100) * 1.03 - 1
    assert 0.7 * widest < max(abs(current - 1) for current in currents) <= widest


@pytest.mark.parametrize(
    ("set_ua", "faulty", "good"),
    [(5000, 1279, 2001), (10_000, 2449, 4001), (20_000, 6999, 8001), (80_000, 26_999, 32_001)],
)
def test_open_band_takes_in_the_typical_trip_current(set_ua, faulty, good):
    found = [
        reading(PROFILES["stp24dp05"], Load(1000, ua), set_ua) for ua in (faulty, faulty + 1, good - 1, good)
    ]
    assert found == ["faulty", "marginal", "marginal", "good"]


def test_shutdown_and_recovery():
    states, hot = [], False
    for celsius in (169, 170, 156, 155, 169):
        states.append(hot := electrical.overheated(celsius, hot))
    assert states == [False, True, True, False, False]


def test_heat_by_package():
    board = Board(current_ma=25, led_supply=12, forward_voltage=2.1, leds_in_series=4, ambient=50)
    found = figures(Chain(vdd=5), board)
    assert found.output_power_w == pytest.approx(1.44)
    assert found.junction_c["TSSOP24"] == pytest.approx(50 + 55 * (1.44 + 5 * 0.0076), abs=0.1)
    assert list(figures(Chain("STP16DP05MTR"), board).junction_c) == ["SO-24"]


def test_shutdown_current_is_a_parameter():
    chain = Chain("stp16dpps05")
    assert figures(chain, Board()).idle_supply_current_ma == pytest.approx(7.5)
    assert figures(chain, Board(shutdown_ma=0.2)).idle_supply_current_ma == 0.2


@pytest.mark.parametrize(
    ("chain", "inside", "outside", "words"),
    [
        (Chain(vdd=5), {"host_high": 3.5}, {"host_high": 3.49}, "below V_IH, 3.5 V"),
        (Chain(vdd=5), {"host_low": 1.5}, {"host_low": 1.51}, "above V_IL, 1.5 V"),
        (Chain(), {"host_high": 3.3}, {"host_high": 5}, "above the absolute maximum, 3.3 V"),
        (Chain("stp24dp05"), {"host_high": 3.6}, {"host_high": 3.65}, "above the operating limit, 3.6 V"),
        (Chain(), {"current_ma": 5}, {"current_ma": 4.9}, "below the operating limit, 5 mA"),
        (Chain("stp16dpps05"), {"current_ma": 40}, {"current_ma": 41}, "above the operating limit, 40 mA"),
        (Chain("stp16dpps05"), {"current_ma": 50}, {"current_ma": 51}, "above the absolute maximum, 50 mA"),
        (
            Chain(),
            {"current_ma": 100},
            {"current_ma": 101},
            "ground current 1616 mA is above the absolute maximum, 1600 mA",
        ),
        (Chain(), {"led_supply": 20}, {"led_supply": 20.1}, "above the absolute maximum, 20 V"),
        (Chain(), {"ambient": -40}, {"ambient": -41}, "below the operating limit, -40 °C"),
        (
            Chain(),
            {"led_supply": 4.2},
            {"led_supply": 5},
            "read as shorted; the highest LED supply that works is 4.2 V",
        ),
        (Chain(), {"led_supply": 2.4}, {"led_supply": 2.39}, "a shorted LED may go unseen"),
        (Chain(), {"forward_voltage": 3.1}, {"forward_voltage": 3.2}, "below drop-out"),
        (Chain(), {"ambient": 100}, {"ambient": 101}, "the limit is 125 °C"),
        (Chain(), {"led_supply": 9}, {"led_supply": 11}, "the outputs will blink"),
    ],
)
def test_a_value_past_a_rating_is_named(chain, inside, outside, words):
    told = [
        " ".join(problem.text for problem in ratings.problems(chain, Board(**board)))
        for board in (inside, outside)
    ]
    assert [words in text for text in told] == [False, True], told


@pytest.mark.parametrize(
    "bad", [{"r_ext": 0}, {"r_ext": 1000, "current_ma": 20}, {"led_supply": float("nan")}]
)
def test_bad_board_fails_at_construction(bad):
    with pytest.raises(InputError):
        Board(**bad)
