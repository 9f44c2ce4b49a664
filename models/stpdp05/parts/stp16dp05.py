"""STP16DP05: rev 4 in full, and the other editions by what they change."""

from dataclasses import replace

from .datasheet import Analog, Profile, Thresholds
from .notation import curve, minimums, supply_current, switching, tables

_TABLES = {"ratings": 4, "thermal": 5, "timing": 6, "electrical": 7, "switching": 8, "truth": 9}
_TABLES |= {"current": 10, "dropout": 11, "keys": 12, "detection": 13}

_OHMS = (976, 780, 652, 560, 488, 433, 389, 354, 325, 300, 278, 259, 241, 229, 215)
_MILLIAMPS = tuple(range(20, 95, 5))
_DROPOUT_MA = (3, 5, 10, 20, 50, 80)
_WIDTHS = {"t_wlat": 20, "t_wclk": 20, "t_wen": 200, "t_setup_d": 20, "t_hold_d": 15, "t_setup_l": 15}

REV4 = Profile(
    name="stp16dp05-r4",
    part="stp16dp05",
    revision=4,
    sources=tables("STP16DP05 rev 4", **_TABLES),
    max_clock_hz=30_000_000,
    absolute_clock_hz=50_000_000,
    minimums=minimums(30_000_000, **_WIDTHS),
    switching=switching(
        t_plh1=((70, 105), (45, 65)),
        t_plh2=((61, 90), (41, 60)),
        t_plh3=((69, 105), (50, 70)),
        t_plh=((14, 20), (8, 12)),
        t_phl1=((34, 50), (23, 35)),
        t_phl2=((27, 40), (22, 32)),
        t_phl3=((23, 35), (20, 30)),
        t_phl=((15, 25), (9, 15)),
        t_on=((42, 65), (35, 55)),
        t_off=((10, 16), (9, 14)),
    ),
    stated_thresholds=Thresholds(open_band=(0.5, 0.5), short_band_mv=(2200, 2400)),
    stated_analog=Analog(
        # The two outer rows come from table 7.
        current=curve((3900, *_OHMS, 190), (5, *_MILLIAMPS, 100)),
        dropout={
            3.3: curve(_DROPOUT_MA, (19.33, 36.67, 77.33, 158.67, 406, 692)),
            5.0: curve(_DROPOUT_MA, (22.66, 40.33, 80, 157.33, 406, 668)),
        },
        current_range_ma=(5, 100),
        current_absolute_ma=100,
        ground_absolute_ma=1600,
        input_overshoot_v=(0.3, 0),
        channel_tolerance=((0, 0.08), (20, 0.03)),
        chip_tolerance=0.05,
        supply_current=supply_current((970, 240), off=((4, 5), (11.2, 13.5)), on=((4.5, 5), (11.7, 13.5))),
        leakage_ua=10,
        thermal_resistance={"SO-24": 60, "TSSOP24": 85, "TSSOP24-EP": 37.5, "QSOP-24": 72},
        junction_max_c=125,
    ),
    order_codes={"MTR": "SO-24", "TTR": "TSSOP24", "XTTR": "TSSOP24-EP", "PTR": "QSOP-24"},
)

REV3 = replace(
    REV4,
    name="stp16dp05-r3",
    revision=3,
    sources=tables("STP16DP05 rev 3", **_TABLES),
    stated_analog=replace(
        REV4.analog, thermal_resistance={"DIP-24": 60, "SO-24": 75, "TSSOP24": 85, "TSSOP24-EP": 37.5}
    ),
    order_codes={"MTR": "SO-24", "TTR": "TSSOP24", "XTTR": "TSSOP24-EP"},
)

REV1 = replace(
    REV3,
    name="stp16dp05-r1",
    revision=1,
    sources=tables("STP16DP05 rev 1", **{topic: number - 1 for topic, number in _TABLES.items()}),
    # Its first page says 25 MHz and its table 5 says 30: the lower one holds.
    max_clock_hz=25_000_000,
    minimums=minimums(25_000_000, **_WIDTHS),
    stated_analog=replace(
        REV3.analog,
        current=curve(_OHMS, _MILLIAMPS),
        current_range_ma=(5, 80),
        current_absolute_ma=80,
        ground_absolute_ma=1300,
        channel_tolerance=((0, 0.04), (15, 0.03)),
        chip_tolerance=0.08,
    ),
    order_codes={"B1R": "DIP-24", "MTR": "SO-24", "TTR": "TSSOP24", "XTR": "TSSOP24-EP"},
    sdo_on_falling_edge=True,
)

REV7 = replace(
    REV4,
    name="stp16dp05",
    revision=7,
    sources={
        **REV4.sources,
        "timing": "STP16DP05 rev 7, recommended operating conditions",
        "switching": "STP16DP05 rev 7, switching characteristics",
        "electrical": "STP16DP05 rev 7, electrical characteristics",
        "thermal": "STP16DP05 rev 7, thermal data",
    },
    minimums=minimums(30_000_000, t_wlat=6, t_wclk=8, t_wen=100, t_setup_d=10, t_hold_d=5, t_setup_l=10),
    switching=switching(
        t_plh1=((40, 65), (20, 30)),
        t_plh2=((51, 77), (32, 47)),
        t_plh3=((49, 77), (27, 41)),
        t_plh=((21.5, 32), (14.5, 21.5)),
        t_phl1=((15, 25), (11, 14.5)),
        t_phl2=((13, 20), (9, 12.5)),
        t_phl3=((11.5, 18), (8.5, 12)),
        t_phl=((25.5, 38), (17.5, 25)),
        t_on=((34, 53.5), (12.5, 18.5)),
        t_off=((5.5, 8.5), (4.5, 6.5)),
    ),
    stated_analog=replace(
        REV4.analog,
        supply_current=supply_current((970, 240), off=((5, 6), (13, 14)), on=((6, 7), (13.5, 14.5))),
        leakage_ua=1,
        thermal_resistance={"SO-24": 42.7, "TSSOP24": 55, "TSSOP24-EP": 37.5, "QSOP-24": 55},
    ),
)
