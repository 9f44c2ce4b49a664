"""When `stpdp05_host` moves its pins. Its Verilog works out the same, and a test holds the two equal."""

import math
from fractions import Fraction
from typing import NamedTuple

from stpdp05 import Chain, InputError
from stpdp05.units import PS_PER_SECOND, show_highest_rate, show_rate, show_time

_FASTEST_CLK_HZ = 10**9


class CycleCounts(NamedTuple):
    """All are in cycles of the system clock."""

    #: The two phases of the LED clock while a frame is shifted.
    low: int
    high: int
    #: Half a tick. LE and the slow clock of a detection move in these steps.
    half_tick: int


def schedule_for(chain: Chain, clk_hz: int, led_clk_hz: int | None) -> CycleCounts:
    """`chain.skew_ps` is the parameter SKEW_PS, and the two rates are CLK_HZ and LED_CLK_HZ."""

    def cycles(ps: int) -> int:
        return math.ceil(Fraction(ps * clk_hz, PS_PER_SECOND))

    least, handover, is_cascade = chain.profile.minimums, chain.handover_ps, chain.chips > 1
    high_ps = max(least.t_wclk, least.t_hold_d + chain.skew_ps)
    low_ps = max(
        least.t_wclk, least.t_setup_d, handover if is_cascade and chain.profile.sdo_on_falling_edge else 0
    )
    period_ps = max(high_ps + low_ps, handover if is_cascade else 0)
    _refuse_impossible(chain, clk_hz, led_clk_hz, min(chain.profile.max_clock_hz, PS_PER_SECOND // period_ps))

    slowest_wanted = math.ceil(Fraction(clk_hz, led_clk_hz or chain.profile.max_clock_hz))
    period = max(cycles(high_ps) + cycles(low_ps), cycles(period_ps), slowest_wanted)
    low = max(cycles(low_ps), period - max(cycles(high_ps), period // 2))
    turn_off = chain.switching["t_phl2"].max
    half_tick_ps = max(least.t_wen // 2, turn_off, least.t_wlat, least.t_setup_l + chain.skew_ps, handover)
    return CycleCounts(low, period - low, period * math.ceil(cycles(half_tick_ps) / period))


def _refuse_impossible(chain: Chain, clk_hz: int, led_clk_hz: int | None, highest_led_hz: int) -> None:
    if not chain.profile.has_detection:
        raise InputError("stpdp05_host knows only ST's three parts, and no look-alike")
    if clk_hz > _FASTEST_CLK_HZ:
        raise InputError(f"stpdp05_host takes a clock of {show_rate(_FASTEST_CLK_HZ)} at most")
    if chain.skew_breaks_hold:
        raise InputError(f"a skew of {show_time(chain.skew_ps)} breaks the hold time between the chips")
    if led_clk_hz and led_clk_hz > highest_led_hz:
        raise InputError(
            f"--led-clock is too fast for this chain; the most is {show_highest_rate(highest_led_hz)}"
        )
