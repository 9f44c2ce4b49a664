"""One chip's currents, drop-out and heat, from its tables. Volts, mA, ohms and °C."""

import math
from bisect import bisect_left

from ..parts.chain import supply_column
from ..parts.datasheet import RELEASE_C, SHUTDOWN_C, Curve, Profile


def interpolate(curve: Curve, x: float) -> float:
    """A power law between neighbouring rows, so that every row is met. The end segments extend outward."""
    upper = min(max(bisect_left(curve, (x,)), 1), len(curve) - 1)
    (x0, y0), (x1, y1) = curve[upper - 1], curve[upper]
    return y0 * math.pow(x / x0, math.log(y1 / y0) / math.log(x1 / x0))


def set_current_ma(profile: Profile, r_ext: float) -> float:
    return interpolate(profile.analog.current, r_ext)


def r_ext_for(profile: Profile, current_ma: float) -> float:
    return interpolate(tuple(sorted((ma, ohms) for ohms, ma in profile.analog.current)), current_ma)


def dropout_v(profile: Profile, vdd: float, current_ma: float) -> float:
    return interpolate(profile.analog.dropout[supply_column(vdd)], current_ma) / 1000


def sink_current_ma(profile: Profile, vdd: float, set_ma: float, pin_v: float) -> float:
    """Below drop-out the current falls as a MOSFET's does (assumed); a straight line would miss
    STP16DPPS05's own limit of 19 mA at 0.3 V."""
    headroom = min(max(pin_v, 0) / dropout_v(profile, vdd, set_ma), 1)
    return set_ma * headroom * (2 - headroom)


def channel_tolerance(profile: Profile, current_ma: float) -> float:
    """The spread between channels, from the last row of the table that this current reaches."""
    reached = [spread for start, spread in profile.analog.channel_tolerance if round(current_ma, 6) >= start]
    return reached[-1]


def supply_current_ma(profile: Profile, r_ext: float, on: bool, corner: str = "max") -> float:
    """Linear in 1 / R_EXT through the table's two rows: a fixed part plus a copy of the set current."""
    (r0, i0), (r1, i1) = profile.analog.supply_current["on" if on else "off"][corner]
    return i0 + (i1 - i0) * (1 / r_ext - 1 / r0) / (1 / r1 - 1 / r0)


def overheated(junction_c: float, was_overheated: bool) -> bool:
    return junction_c > RELEASE_C if was_overheated else junction_c >= SHUTDOWN_C
