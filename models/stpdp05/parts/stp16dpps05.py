"""STP16DPPS05, rev 3."""

from .datasheet import Analog, Profile, Thresholds
from .notation import curve, minimums, supply_current, switching, tables

_TABLES = {"ratings": 4, "thermal": 5, "timing": 6, "electrical": 7, "switching": 8, "truth": 9}
_DROPOUT_MA = (3, 5, 10, 20, 40, 60)

REV3 = Profile(
    name="stp16dpps05",
    part="stp16dpps05",
    revision=3,
    sources=tables("STP16DPPS05 rev 3", **_TABLES, current=11, dropout=12, keys=13, detection=14),
    max_clock_hz=30_000_000,
    absolute_clock_hz=50_000_000,
    minimums=minimums(30_000_000, t_wlat=20, t_wclk=10, t_wen=100, t_setup_d=8, t_hold_d=5, t_setup_l=8),
    switching=switching(
        t_plh1=((53.5, 86.5), (32, 46.5)),
        t_plh2=((48, 75.5), (30, 43)),
        t_plh3=((71.5, 118), (43, 62)),
        t_plh=((15, 21, 31), (11, 15, 21)),
        t_phl1=((27.5, 39), (22, 30.5)),
        t_phl2=((11.5, 17.5), (8, 11.5)),
        t_phl3=((24, 33.5), (21, 28.5)),
        t_phl=((17.5, 24, 36), (12.5, 17, 25)),
        t_on=((29, 54), (10, 17)),
        t_off=((4.5, 6), (3.5, 5)),
    ),
    stated_thresholds=Thresholds(open_band=(0.5, 0.5), short_band_mv=(2300, 2600)),
    stated_analog=Analog(
        current=curve(
            (23700, 11730, 6930, 4090, 2025, 1000, 667, 497, 331), (1, 2, 3, 5, 10, 20, 30, 40, 60)
        ),
        dropout={
            3.3: curve(_DROPOUT_MA, (36, 71, 163, 346, 724, 1080)),
            5.0: curve(_DROPOUT_MA, (37, 72, 163, 347, 726, 1110)),
        },
        current_range_ma=(3, 40),
        current_absolute_ma=50,
        ground_absolute_ma=800,
        input_overshoot_v=(0, 0),
        channel_tolerance=((0, 0.05), (20, 0.03)),
        chip_tolerance=0.02,
        supply_current=supply_current((1000, 497), off=((5.4, 7.5), (8, 9.5)), on=((5.5, 7.5), (8.1, 9.5))),
        leakage_ua=1,
        thermal_resistance={"SO-24": 42.7, "TSSOP24": 55, "TSSOP24-EP": 37.5, "QSOP-24": 55},
        junction_max_c=150,
        junction_absolute_c=170,
        rated_r_ext=490,  # table 7
    ),
    order_codes={"MTR": "SO-24", "TTR": "TSSOP24", "XTTR": "TSSOP24-EP", "PTR": "QSOP-24"},
    power_saving=True,
)
