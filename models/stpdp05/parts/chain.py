"""Which chips are on the board and how they are run; and the timing that follows from that."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from .. import units
from ..errors import InputError, not_one_of
from .datasheet import CORNERS, VDD_RANGE, Delay, Profile
from .profiles import find_part

MAX_CHIPS = 256


def supply_column(vdd: float) -> float:
    """ST tabulates 3.3 V and 5 V only. Below 5 V, the slower 3.3 V column is the safe one."""
    return 5.0 if vdd >= 5.0 else 3.3


class Period(NamedTuple):
    """A lower bound on the clock period, and the datasheet figures that set it."""

    ps: int
    cause: str


@dataclass(frozen=True)
class Chain:
    """Chips of one profile in series. Chip 1 is nearest to the host.

    Args:
        part: A profile such as "stp16dp05" or "stp16dp05-r4", an order code, or the TOML file of a
            look-alike.
        chips: The length of the chain, from 1 to 256.
        vdd: The chips' supply in volts.
        corner: Which column of the switching table gives the delays: "max", "typ" or "min".
        skew_ps: How much later CLK reaches each chip than the one before it.
        wake_ps: STP16DPPS05's wake-up time, for which ST gives no figure.
    """

    part: str = "stp16dp05"
    chips: int = 1
    vdd: float = 3.3
    corner: str = "max"
    skew_ps: int = 0
    wake_ps: int = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "part", str(self.part))  # A file may be given as a Path.
        _ = self.profile
        if not isinstance(self.chips, int) or not 1 <= self.chips <= MAX_CHIPS:
            raise not_one_of("chain length", self.chips, [f"1 to {MAX_CHIPS} chips"])
        if not VDD_RANGE[0] <= self.vdd <= VDD_RANGE[1]:
            raise InputError(f"VDD {self.vdd:g} V is out of range; valid: {VDD_RANGE[0]} to {VDD_RANGE[1]} V")
        if self.corner not in CORNERS:
            raise not_one_of("corner", self.corner, CORNERS)
        for name in ("skew_ps", "wake_ps"):
            value = getattr(self, name)
            if not isinstance(value, int) or not 0 <= value <= 10**9:
                raise InputError(f"{name} is {value!r}; valid: whole picoseconds from 0 to 1 ms")

    def __str__(self) -> str:
        length = f" x{self.chips}" if self.chips > 1 else ""
        skew = f", skew {units.show_time(self.skew_ps)}" if self.skew_ps else ""
        return f"{self.profile.name}{length}, {self.vdd:g} V, {self.corner} corner{skew}"

    @cached_property
    def profile(self) -> Profile:
        """The datasheet's figures."""
        return find_part(self.part)[0]

    @cached_property
    def bits(self) -> int:
        """The number of channels in the whole chain."""
        return self.chips * self.profile.channels

    @cached_property
    def all_channels(self) -> int:
        """A mask with a one for every channel of the chain."""
        return (1 << self.bits) - 1

    @cached_property
    def switching(self) -> Mapping[str, Delay]:
        """The switching table at this supply, by symbol."""
        return self.profile.switching[supply_column(self.vdd)]

    def delay_ps(self, arc: str) -> int:
        """The delay of an `arc` such as "t_plh1", at this supply and corner."""
        return self.switching[arc].at(self.corner)

    @cached_property
    def sdo_latest_ps(self) -> int:
        """The longest time from the clock edge that moves SDO until SDO has moved."""
        return max(self.switching[arc].max for arc in ("t_plh", "t_phl"))

    @cached_property
    def sdo_earliest_ps(self) -> int:
        """The shortest time from a rising edge until SDO moves, even where the falling edge moves it."""
        return self._after_rising_edge(min(self.switching[arc].at("min") for arc in ("t_plh", "t_phl")))

    @property
    def sdo_unsure_ps(self) -> tuple[int, int]:
        """From the host's clock edge that moves SDO: when the last chip's SDO may first move, and last."""
        shortest = min(self.switching[arc].at("min") for arc in ("t_plh", "t_phl"))
        return shortest + self.flight_ps, self.sdo_latest_ps + self.flight_ps

    @property
    def sdo_typical_ps(self) -> int:
        """The slower of SDO's two typical delays, which decides the next chip's setup time."""
        return max(self.switching[arc].typ for arc in ("t_plh", "t_phl"))

    @property
    def sdo_typical_hold_ps(self) -> int:
        """As `sdo_earliest_ps`, with typical delays."""
        return self._after_rising_edge(min(self.switching[arc].typ for arc in ("t_plh", "t_phl")))

    def _after_rising_edge(self, sdo_delay_ps: int) -> int:
        if self.profile.sdo_on_falling_edge:
            return self.profile.minimums.t_wclk + sdo_delay_ps
        return sdo_delay_ps

    @property
    def flight_ps(self) -> int:
        """How late CLK reaches the farthest chip."""
        return (self.chips - 1) * self.skew_ps

    @property
    def cascade_hold_ps(self) -> int:
        """The hold time for a chip that is fed by another. It is no more than SDO can give."""
        return min(self.profile.minimums.t_hold_d, self.sdo_earliest_ps)

    @property
    def skew_breaks_hold(self) -> bool:
        """Whether the next chip's clock is so late that SDO has moved on. No clock rate cures that."""
        return self.chips > 1 and self.sdo_earliest_ps - self.skew_ps < self.cascade_hold_ps

    @property
    def handover_ps(self) -> int:
        """From the clock edge that moves SDO to the earliest edge at which the next chip may take it."""
        return self.sdo_latest_ps + self.profile.minimums.t_setup_d + self.skew_ps

    @cached_property
    def shortest_period(self) -> Period:
        """The shortest legal clock period."""
        return self._shortest_period(self.handover_ps)

    @property
    def typical_shortest_period_ps(self) -> int:
        """The same with SDO's typical delay in place of its longest."""
        return self._shortest_period(self.handover_ps - self.sdo_latest_ps + self.sdo_typical_ps).ps

    def _shortest_period(self, handover_ps: int) -> Period:
        least = self.profile.minimums
        bounds = [
            Period(least.f_clk, "f_CLK"),
            Period(2 * least.t_wclk, "t_wCLK high plus t_wCLK low"),
            Period(least.t_setup_d + least.t_hold_d, "t_SETUP(D) plus t_HOLD(D)"),
        ]
        if self.chips > 1:
            cause = "CLK-to-SDO delay plus the next chip's t_SETUP(D)"
            if self.skew_ps:
                cause += " plus skew"
            if self.profile.sdo_on_falling_edge:
                cause = f"t_wCLK high plus {cause}"
            bounds.append(Period(self._after_rising_edge(handover_ps), cause))
        return max(bounds, key=lambda bound: bound.ps)

    @property
    def max_clock_hz(self) -> int:
        """The highest legal clock for this chain."""
        if self.shortest_period.cause == "f_CLK":
            return self.profile.max_clock_hz
        return units.PS_PER_SECOND // self.shortest_period.ps

    def enable_loss_ps(self, gradual: bool = False) -> int:
        """How much of an OE pulse the delays may take: the latest turn-on, less the earliest turn-off.

        `gradual` adds the staircase of STP24DP05 with DG low. A look-alike states no turn-on delay.
        """
        if "t_plh3" not in self.switching:
            return 0
        staircase = (self.profile.bank_size - 1) * self.profile.stagger_ps if gradual else 0
        return self.switching["t_plh3"].max - self.switching["t_phl3"].at("min") + staircase

    def shortest_useful_enable_ps(self, gradual: bool = False) -> int:
        """The shortest legal OE pulse in which the last channel reaches full current and falls again.

        `gradual` adds the staircase of STP24DP05 with DG low.
        """
        worst = {symbol: delay.max for symbol, delay in self.switching.items()}
        needed = worst["t_plh3"] - worst["t_phl3"] + worst["t_on"] + worst["t_off"]
        if gradual:
            needed += (self.profile.bank_size - 1) * self.profile.stagger_ps
        return max(self.profile.minimums.t_wen, needed)
