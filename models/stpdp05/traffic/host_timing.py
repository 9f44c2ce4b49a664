"""The intervals that the kit's host makes."""

from dataclasses import dataclass, fields

from ..errors import InputError
from ..parts.chain import Chain
from ..parts.datasheet import FLAG_DELAY_PS, SETTLE_PS
from ..units import period_ps, show_time


@dataclass(frozen=True)
class HostTiming:
    """Every interval that the host makes, in ps. Begin with `for_chain`, and use `dataclasses.replace`.

    The host does not stop you from breaking the datasheet.

    Args:
        period: The clock's period while frames are sent.
        clock_high: The part of that period for which CLK is high.
        data_setup: SDI moves this long before a rising edge. The rest of the period is its hold time.
        latch_setup: From the last rising edge to LE rising.
        latch_width: For how long LE is high.
        latch_recovery: From LE falling to whatever comes next.
        key_period: The period of the slower clock in keys and detection windows.
        detect_window: From OE falling to the window's third clock.
        read_delay: From a rising edge of the read-out until SDO is sampled.
    """

    period: int
    clock_high: int
    data_setup: int
    latch_setup: int
    latch_width: int
    latch_recovery: int
    key_period: int
    detect_window: int
    read_delay: int

    def __post_init__(self) -> None:
        for each in fields(self):
            value = getattr(self, each.name)
            if not isinstance(value, int) or value < (2 if each.name == "key_period" else 1):
                raise InputError(f"{each.name} is {value!r}; it must be a positive whole number of ps")
        if max(self.clock_high, self.data_setup) >= self.period:
            raise InputError(
                f"clock_high and data_setup must be shorter than the period, {show_time(self.period)}"
            )

    @staticmethod
    def for_chain(chain: Chain, clock_hz: float | None = None) -> "HostTiming":
        """The fastest legal timing for a `chain`, or with `clock_hz` that clock, legal or not."""
        if clock_hz is not None and not 0 < clock_hz <= 1e11:
            raise InputError(f"clock_hz is {clock_hz!r}; it must be a positive frequency in Hz")
        least, fastest = chain.profile.minimums, chain.shortest_period.ps
        period = fastest if clock_hz is None else period_ps(clock_hz)
        high = period // 2
        read_delay = chain.sdo_latest_ps + chain.flight_ps + least.t_setup_d
        if chain.profile.sdo_on_falling_edge:
            if chain.chips > 1 and period >= fastest:
                high = min(high, period - chain.handover_ps)  # The low phase must cover SDO's delay.
            read_delay += high
        turn_off = chain.switching["t_phl2"].max
        return HostTiming(
            period=period,
            clock_high=high,
            data_setup=period - high,
            latch_setup=max(high, least.t_setup_l + chain.flight_ps),
            latch_width=max(least.t_wlat, 1),
            latch_recovery=max(turn_off - least.t_wlat, least.t_wlat, 1),
            key_period=max(period, least.t_wen, 2 * (chain.flight_ps + FLAG_DELAY_PS), 2 * chain.handover_ps),
            detect_window=SETTLE_PS,
            read_delay=read_delay,
        )
