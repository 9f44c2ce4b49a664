"""STP24DP05: rev 4 in full, and rev 5, which has the same figures and another bit order."""

from dataclasses import replace

from .datasheet import Analog, Profile, Thresholds
from .notation import curve, minimums, supply_current, switching, tables

_TABLES = {"ratings": 4, "thermal": 5, "timing": 6, "electrical": 7, "switching": 8, "truth": 14}
_MILLIAMPS = (5, 10, 20, 50, 80)

REV4 = Profile(
    name="stp24dp05-r4",
    part="stp24dp05",
    revision=4,
    sources=tables("STP24DP05 rev 4", **_TABLES, detection=10, keys=12, current=15, dropout=16),
    max_clock_hz=25_000_000,
    absolute_clock_hz=30_000_000,
    minimums=minimums(25_000_000, t_wlat=15, t_wclk=15, t_wen=150, t_setup_d=15, t_hold_d=5, t_setup_l=10),
    switching=switching(
        t_plh1=((62, 100), (38, 60)),
        t_plh2=((67, 107), (44, 60)),
        t_plh3=((65, 83), (38, 45)),
        t_plh=((14, 22, 36), (9, 14, 23)),
        t_phl1=((46, 70), (39, 50)),
        t_phl2=((51, 76), (46, 55)),
        t_phl3=((41, 45), (33, 39)),
        t_phl=((15, 24, 38), (9, 15, 24)),
        t_on=((33, 57), (17, 27)),
        t_off=((24, 34), (25, 37)),
    ),
    stated_thresholds=Thresholds(
        open_band=(0.35, 0.40),
        short_band_mv=(2400, 2600),
        typical_trip=curve(_MILLIAMPS, (1.28, 2.45, 7.4, 17, 27)),  # table 11
    ),
    stated_analog=Analog(
        current=curve((4210, 2050, 1000, 400, 249), _MILLIAMPS),
        dropout={
            3.3: curve(_MILLIAMPS, (59, 130, 201, 500, 810)),
            5.0: curve(_MILLIAMPS, (41, 90, 180, 480, 790)),
        },
        current_range_ma=(5, 80),
        current_absolute_ma=80,
        ground_absolute_ma=2000,
        input_overshoot_v=(0.3, 0.4),
        channel_tolerance=((0, 0.06), (15, 0.03)),
        chip_tolerance=0.06,
        supply_current=supply_current((1000, 250), off=((9, 12), (32, 40)), on=((13, 18), (35, 40))),
        leakage_ua=10,
        thermal_resistance={"TQFP48-EP": 33},
        junction_max_c=125,
    ),
    order_codes={"BTR": "TQFP48-EP"},
    channels=24,
    colour_orders=("GBR", "RGB", "BRG", "BGR"),
    interleaved=True,
    flag_needs_fault=True,
    stagger_ps=30_000,  # table 9
)

REV5 = replace(
    REV4,
    name="stp24dp05",
    revision=5,
    colour_orders=("GRB", "RGB", "BRG", "BGR"),
    interleaved=False,
    flag_needs_fault=False,
)
