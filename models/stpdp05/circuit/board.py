"""The circuit around the chips: current setting, LEDs, supplies and package."""

import math
import random
from dataclasses import dataclass

from ..errors import InputError, not_one_of
from ..parts import layout
from ..parts.chain import Chain
from ..parts.datasheet import Profile
from ..parts.layout import Led
from . import electrical
from .loads import Fault, Load, Reading, reading

#: One value for the chip, or red, green and blue on STP24DP05.
PerBank = float | tuple[float, float, float]

_DEFAULT_CURRENT_MA = 20


@dataclass(frozen=True)
class Board:
    """Volts, mA, ohms and °C. Give `r_ext` or `current_ma`; with neither, the current is 20 mA."""

    r_ext: PerBank | None = None
    current_ma: PerBank | None = None
    led_supply: float = 3.3
    #: Of one LED.
    forward_voltage: PerBank = 2.0
    leds_in_series: int = 1
    #: The host's logic levels. High defaults to VDD.
    host_high: float | None = None
    host_low: float = 0.0
    #: Defaults to the order code's package, or else to the hottest one.
    package: str | None = None
    ambient: float = 25.0
    #: With a seed, each chip and channel draws its current from within the datasheet's tolerance.
    tolerance_seed: int | None = None
    #: STP16DPPS05's supply current while shut down. ST gives none: the default is its I_DD(OFF).
    shutdown_ma: float | None = None

    def __post_init__(self) -> None:
        if self.r_ext is not None and self.current_ma is not None:
            raise InputError("give R_EXT or the current, not both")
        for name in ("r_ext", "current_ma", "led_supply", "forward_voltage", "leds_in_series", "host_high"):
            given = getattr(self, name)
            values = () if given is None else given if isinstance(given, tuple) else (given,)
            if not all(1e-6 <= value <= 1e9 for value in values):
                raise InputError(f"{name} is {given!r}; it must be a positive number of a plausible size")

    def set_currents_ma(self, profile: Profile) -> list[float]:
        if self.r_ext is None:
            return _each_bank(profile, self.current_ma or _DEFAULT_CURRENT_MA)
        return [electrical.set_current_ma(profile, ohms) for ohms in _each_bank(profile, self.r_ext)]

    def forward_voltages(self, profile: Profile) -> list[float]:
        return _each_bank(profile, self.forward_voltage)

    def pin_voltage(self, forward_voltage: float, fault: Fault | None = None) -> float:
        """LEDs drop a fixed voltage (assumed). A shorted LED is one of its string."""
        if fault in (Fault.OPEN, Fault.SHORT_TO_GROUND):
            return 0.0
        lit = 0 if fault is Fault.SHORT_TO_SUPPLY else self.leds_in_series - (fault is Fault.SHORTED_LED)
        return max(self.led_supply - lit * forward_voltage, 0.0)


def _each_bank(profile: Profile, value: PerBank) -> list[float]:
    banks = len(profile.enables)
    if isinstance(value, tuple) and len(value) != banks:
        raise InputError(f"{profile.name} has {banks} bank(s) of outputs, and {len(value)} values were given")
    return list(value) if isinstance(value, tuple) else [value] * banks


class Loads:
    """The load on every channel of a chain, as faults come and go."""

    def __init__(self, chain: Chain, board: Board) -> None:
        self._chain, self._board = chain, board
        profile = chain.profile
        currents = board.set_currents_ma(profile)
        self._forward = board.forward_voltages(profile)
        self.set_ua = [round(1000 * current) for current in currents]
        draw = random.Random(board.tolerance_seed)

        def spread(limit: float) -> float:
            return 1 if board.tolerance_seed is None else 1 + draw.uniform(-limit, limit)

        self._regulated_ma = [
            current * of_chip * spread(electrical.channel_tolerance(profile, current))
            for of_chip in [spread(profile.analog.chip_tolerance) for _ in range(chain.chips)]
            for current in currents
            for _ in range(profile.bank_size)
        ]
        #: By bit, in channel order.
        self.pins = [Load(0, 0)] * chain.bits
        self.faults: dict[Led, Fault | Load] = {}
        #: Channels that must read good, and channels that may read either way.
        self.good = self.marginal = 0
        for bit in range(chain.bits):
            self._connect(bit, None)

    def set(self, led: Led, fault: Fault | Load | str | None) -> None:
        """Give a channel a fault or a load of one's own; None mends it."""
        if isinstance(fault, str):
            if fault not in list(Fault):
                raise not_one_of("fault", fault, Fault)
            fault = Fault(fault)
        bit = layout.bit_of(self._chain, led)
        [led] = layout.leds_in(self._chain, 1 << bit)
        self.faults.pop(led, None)
        if fault is not None:
            self.faults[led] = fault
        self._connect(bit, fault)

    def _connect(self, bit: int, fault: Fault | Load | None) -> None:
        profile = self._chain.profile
        bank = bit % profile.channels // profile.bank_size
        if isinstance(fault, Load):
            load = fault
        else:
            volts = self._board.pin_voltage(self._forward[bank], fault)
            current = electrical.sink_current_ma(profile, self._chain.vdd, self._regulated_ma[bit], volts)
            load = Load(round(1000 * volts), math.floor(1000 * current + 0.5))
        self.pins[bit] = load
        result = reading(profile, load, self.set_ua[bank])
        self.good = self.good & ~(1 << bit) | (result is Reading.GOOD) << bit
        self.marginal = self.marginal & ~(1 << bit) | (result is Reading.MARGINAL) << bit
