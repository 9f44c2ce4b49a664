"""What hangs on an output pin, and what the datasheet says that detection makes of it."""

from enum import StrEnum
from typing import NamedTuple

from ..parts.datasheet import Profile
from .electrical import interpolate


class Fault(StrEnum):
    """What can be wrong with a channel. docs/limits.md gives the pin's voltage and current for each."""

    OPEN = "open"
    SHORTED_LED = "shorted_led"
    SHORT_TO_GROUND = "short_to_ground"
    SHORT_TO_SUPPLY = "short_to_supply"


class Load(NamedTuple):
    """A channel while it sinks: the `millivolts` on its pin, and the `microamps` into it."""

    millivolts: int
    microamps: int


class Reading(StrEnum):
    GOOD = "good"
    FAULTY = "faulty"
    MARGINAL = "marginal"


def open_band(profile: Profile, set_ma: float) -> tuple[float, float]:
    """The marginal band of currents in mA, widened to take in ST's typical trip current."""
    low, high = (fraction * set_ma for fraction in profile.thresholds.open_band)
    if profile.thresholds.typical_trip:
        low = min(low, interpolate(profile.thresholds.typical_trip, set_ma))
    return low, high


def reading(profile: Profile, load: Load, set_ua: int) -> Reading:
    low, high = (round(1000 * ma, 6) for ma in open_band(profile, set_ua / 1000))
    no_short, short = profile.thresholds.short_band_mv
    if load.microamps < low or load.millivolts >= short:
        return Reading.FAULTY
    if load.microamps > high and load.millivolts <= no_short:
        return Reading.GOOD
    return Reading.MARGINAL
