"""The circuit around the chips: current setting, LEDs, supplies and package."""

from dataclasses import dataclass

from ..errors import InputError
from ..parts.datasheet import Profile
from . import electrical
from .loads import Fault

#: One value for the chip, or red, green and blue on STP24DP05.
PerBank = float | tuple[float, float, float]

_DEFAULT_CURRENT_MA = 20


@dataclass(frozen=True)
class Board:
    """The circuit around the chips. On STP24DP05, some figures may be a tuple for red, green and blue.

    Args:
        r_ext: The resistor that sets the current, in ohms. It may be a tuple.
        current_ma: That current in place of the resistor. It may be a tuple. With neither, it is 20 mA.
        led_supply: In volts. The default is 3.3.
        forward_voltage: That of one LED, in volts. It may be a tuple. The default is 2.
        leds_in_series: The number of LEDs on each channel. The default is one.
        host_high: The host's high logic level in volts. The default is VDD.
        host_low: The host's low logic level in volts. The default is 0.
        package: Such as "TSSOP24". The default is that of the order code, or else the hottest one.
        ambient: The air's temperature in °C. The default is 25.
        tolerance_seed: With a seed, each chip and channel draws its current within ST's tolerances.
        shutdown_ma: STP16DPPS05's supply current while shut down. ST gives none, so the default is I_DD(OFF).
    """

    r_ext: PerBank | None = None
    current_ma: PerBank | None = None
    led_supply: float = 3.3
    forward_voltage: PerBank = 2.0
    leds_in_series: int = 1
    host_high: float | None = None
    host_low: float = 0.0
    package: str | None = None
    ambient: float = 25.0
    tolerance_seed: int | None = None
    shutdown_ma: float | None = None

    def __post_init__(self) -> None:
        if self.r_ext is not None and self.current_ma is not None:
            raise InputError("give R_EXT or the current, not both")
        for name in ("r_ext", "current_ma", "led_supply", "forward_voltage", "leds_in_series", "host_high"):
            given = getattr(self, name)
            values = given if isinstance(given, tuple) else (given,)
            if given is not None and not all(1e-6 <= value <= 1e9 for value in values):
                raise InputError(f"{name} is {given!r}; it must be a positive number of a plausible size")

    def set_currents_ma(self, profile: Profile) -> list[float]:
        """The current of each bank of outputs, on the part that `profile` describes."""
        if self.r_ext is None:
            return _each_bank(profile, self.current_ma or _DEFAULT_CURRENT_MA)
        return [electrical.set_current_ma(profile, ohms) for ohms in _each_bank(profile, self.r_ext)]

    def forward_voltages(self, profile: Profile) -> list[float]:
        """One LED's forward voltage in each bank of outputs, on the part that `profile` describes."""
        return _each_bank(profile, self.forward_voltage)

    def pin_voltage(self, forward_voltage: float, fault: Fault | None = None) -> float:
        """The voltage on an output that sinks, if each LED drops `forward_voltage` (assumed to be fixed).

        With `fault`, that of such a channel. A shorted LED is one of its string.
        """
        if fault in (Fault.OPEN, Fault.SHORT_TO_GROUND):
            return 0.0
        if fault is Fault.SHORT_TO_SUPPLY:
            return self.led_supply
        working_leds = self.leds_in_series - 1 if fault is Fault.SHORTED_LED else self.leds_in_series
        return max(self.led_supply - working_leds * forward_voltage, 0.0)


def _each_bank(profile: Profile, value: PerBank) -> list[float]:
    banks = len(profile.enables)
    if isinstance(value, tuple) and len(value) != banks:
        raise InputError(f"{profile.name} has {banks} bank(s) of outputs, and {len(value)} values were given")
    return list(value) if isinstance(value, tuple) else [value] * banks
