"""A board's steady-state figures, with every output on."""

from dataclasses import dataclass
from statistics import fmean

from ..errors import not_one_of
from ..parts.chain import Chain
from ..parts.profiles import find_part
from . import electrical
from .board import Board


@dataclass(frozen=True)
class Figures:
    """They are for one chip. Each list has an entry for each bank of outputs."""

    r_ext_ohms: list[float]
    set_current_ma: list[float]
    output_current_ma: list[float]
    channel_tolerance: float
    chip_tolerance: float
    dropout_v: list[float]
    pin_v: list[float]
    supply_current_ma: float
    idle_supply_current_ma: float
    output_power_w: float
    total_power_w: float
    #: By package.
    junction_c: dict[str, float]
    #: Between these LED supplies, healthy LEDs have full current and read good, and one shorted LED reads
    #: faulty. If the first is above the second, no supply does all that.
    trusted_led_supply_v: tuple[float, float]


def figures(chain: Chain, board: Board) -> Figures:
    profile, analog = chain.profile, chain.profile.analog
    set_ma = board.set_currents_ma(profile)
    resistors = [electrical.r_ext_for(profile, current) for current in set_ma]
    dropout_v = [electrical.dropout_v(profile, chain.vdd, current) for current in set_ma]
    pin_v = [board.pin_voltage(volts) for volts in board.forward_voltages(profile)]
    output_ma = [
        electrical.sink_current_ma(profile, chain.vdd, current, volts)
        for current, volts in zip(set_ma, pin_v, strict=True)
    ]
    supply_ma = fmean(electrical.supply_current_ma(profile, ohms, on=True) for ohms in resistors)
    idle_ma = fmean(electrical.supply_current_ma(profile, ohms, on=False) for ohms in resistors)
    if profile.power_saving and board.shutdown_ma is not None:
        idle_ma = board.shutdown_ma
    output_w = profile.bank_size * sum(volts * ma for volts, ma in zip(pin_v, output_ma, strict=True)) / 1000
    total_w = output_w + chain.vdd * supply_ma / 1000
    return Figures(
        r_ext_ohms=resistors,
        set_current_ma=set_ma,
        output_current_ma=output_ma,
        channel_tolerance=max(electrical.channel_tolerance(profile, current) for current in set_ma),
        chip_tolerance=analog.chip_tolerance,
        dropout_v=dropout_v,
        pin_v=pin_v,
        supply_current_ma=supply_ma,
        idle_supply_current_ma=idle_ma,
        output_power_w=output_w,
        total_power_w=total_w,
        junction_c={
            name: board.ambient + total_w * analog.thermal_resistance[name]
            for name in _packages(chain, board)
        },
        trusted_led_supply_v=_trusted_led_supply(chain, board, dropout_v),
    )


def _trusted_led_supply(chain: Chain, board: Board, dropout_v: list[float]) -> tuple[float, float]:
    forward_v, leds = board.forward_voltages(chain.profile), board.leds_in_series
    no_short_v, short_v = (mv / 1000 for mv in chain.profile.thresholds.short_band_mv)
    for_full_current = max(
        leds * volts + dropout for volts, dropout in zip(forward_v, dropout_v, strict=True)
    )
    to_see_one_short = (leds - 1) * max(forward_v) + short_v
    before_healthy_reads_shorted = leds * min(forward_v) + no_short_v
    return max(for_full_current, to_see_one_short), before_healthy_reads_shorted


def _packages(chain: Chain, board: Board) -> list[str]:
    known = list(chain.profile.analog.thermal_resistance)
    _profile, of_order_code = find_part(chain.part)
    wanted = board.package or of_order_code
    if wanted is None:
        return known
    for name in known:
        if name.replace("-", "") == "".join(filter(str.isalnum, wanted.upper())):
            return [name]
    raise not_one_of("package", wanted, known)
