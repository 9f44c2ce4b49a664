"""The shape of a datasheet. The figures themselves are in `parts`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from .. import pins
from ..errors import InputError

#: Time that a channel must be on before its status is valid (section "Phase two" of every edition).
SETTLE_PS = 1_000_000
#: Thermal protection, from the electrical characteristics of every edition.
SHUTDOWN_C = 170
#: Assumed: these datasheets give no hysteresis, and the related STP16CPC26 has 15 °C.
RELEASE_C = SHUTDOWN_C - 15
#: Assumed: ST gives no delay for EF, TF or the power-saving state.
FLAG_DELAY_PS = 10_000
#: Input levels as fractions of VDD, and supply and output ratings: the same in every edition.
V_IH, V_IL = 0.7, 0.3
VDD_RANGE, VDD_ABSOLUTE, OUTPUT_MAX_V = (3.0, 5.5), 7.0, 20.0
#: The lowest input voltage, as (recommended, absolute).
INPUT_UNDERSHOOT_V = (-0.3, -0.4)
#: The longest rise or fall time of CLK, from the switching table of every edition.
SLOWEST_CLOCK_EDGE_PS = 5_000_000
AMBIENT_RANGE_C = (-40, 125)

#: (OE, LE) at five rising clock edges, oldest first.
ENTER_KEY = ((1, 0), (0, 0), (1, 0), (1, 1), (1, 0))
RESUME_KEY = ((1, 0), (0, 0), (1, 0), (1, 0), (1, 0))
KEY_LENGTH = len(ENTER_KEY)
#: Assumed: a key so fast that its OE pulse breaks t_wEN is over within this time after that pulse.
KEY_PATIENCE_PS = 1_000_000

SUPPLIES = (3.3, 5.0)
#: In the order of the timed chip's `corner` port.
CORNERS = ("max", "typ", "min")
ARCS = ("t_plh1", "t_plh2", "t_plh3", "t_plh", "t_phl1", "t_phl2", "t_phl3", "t_phl")

#: Rows of (x, y), in rising x.
Curve = tuple[tuple[float, float], ...]


class Delay(NamedTuple):
    """One cell of a switching table, in ps."""

    min: int | None
    typ: int
    max: int

    def at(self, corner: str) -> int:
        """Where ST gives no minimum, the min corner uses the typical figure."""
        return {"min": self.min or self.typ, "typ": self.typ, "max": self.max}[corner]


class Minimums(NamedTuple):
    """Shortest allowed intervals in ps, named after their rules. `f_clk` is the clock period."""

    f_clk: int
    t_wclk: int
    t_wlat: int
    t_wen: int
    t_setup_d: int
    t_hold_d: int
    t_setup_l: int


class Thresholds(NamedTuple):
    """Between the two ends of a band, either detection result is right."""

    #: Fractions of the set current: below the first a channel is open, above the second it is not.
    open_band: tuple[float, float]
    #: Pin voltage in mV: up to the first there is no short, from the second on there is one.
    short_band_mv: tuple[int, int]
    #: Set current to typical trip current, in mA.
    typical_trip: Curve = ()


@dataclass(frozen=True)
class Analog:
    #: R_EXT in ohms to output current in mA.
    current: Curve
    #: Supply column to (output current in mA, drop-out in mV).
    dropout: Mapping[float, Curve]
    current_range_ma: tuple[float, float]
    current_absolute_ma: float
    ground_absolute_ma: float
    #: How far above VDD an input may be: (recommended, absolute).
    input_overshoot_v: tuple[float, float]
    #: (from this current in mA, spread between channels).
    channel_tolerance: Curve
    chip_tolerance: float
    #: "on" or "off", then "typ" or "max", to (R_EXT in ohms, I_DD in mA).
    supply_current: Mapping[str, Mapping[str, Curve]]
    leakage_ua: float
    #: Package to °C/W.
    thermal_resistance: Mapping[str, float]
    junction_max_c: float
    #: The absolute maximum, where the edition states one.
    junction_absolute_c: float | None = None
    #: An R_EXT that the edition itself uses for its highest recommended current. It gives a little more.
    rated_r_ext: float | None = None


@dataclass(frozen=True, eq=False)
class Profile:
    """One part as one edition of its datasheet describes it."""

    name: str
    part: str
    revision: int
    #: Topic to the edition and table that its figures come from.
    sources: Mapping[str, str]
    max_clock_hz: int
    absolute_clock_hz: int
    minimums: Minimums
    #: Supply column, then symbol.
    switching: Mapping[float, Mapping[str, Delay]]
    #: A look-alike that a user has described has neither of these, and has no detection.
    stated_thresholds: Thresholds | None
    stated_analog: Analog | None
    #: Order-code suffix to package.
    order_codes: Mapping[str, str]
    channels: int = 16
    sdo_on_falling_edge: bool = False
    power_saving: bool = False
    #: Colours from SDI toward SDO, indexed by DF0 + 2 * DF1. Empty on a part without colours.
    colour_orders: tuple[str, ...] = ()
    interleaved: bool = False
    #: Whether EF waits for a fault, or is low for every detection window.
    flag_needs_fault: bool = False
    stagger_ps: int = 0
    #: A look-alike's file, as it was read.
    users_table: Mapping[str, Any] | None = None

    def __repr__(self) -> str:
        return f"<Profile {self.name}>"

    @property
    def has_detection(self) -> bool:
        return self.stated_thresholds is not None

    @property
    def thresholds(self) -> Thresholds:
        if self.stated_thresholds is None:
            raise InputError(f"{self.name} is a look-alike, and has no detection")
        return self.stated_thresholds

    @property
    def analog(self) -> Analog:
        if self.stated_analog is None:
            raise InputError(f"{self.name} is a look-alike, and has no electrical figures")
        return self.stated_analog

    @property
    def enables(self) -> tuple[int, ...]:
        """The OE pin of each bank of channels."""
        return pins.ENABLES if self.colour_orders else (pins.OE_N,)

    @property
    def pin_names(self) -> tuple[str, ...]:
        return tuple(pins.BY_NAME) if self.colour_orders else (*pins.REQUIRED, "oe_n", "sdo")

    @property
    def bank_size(self) -> int:
        return self.channels // len(self.enables)
