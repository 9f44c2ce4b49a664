"""A board's steady-state figures with every output on, and the ratings that it breaks."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ..errors import not_one_of
from ..parts import datasheet
from ..parts.chain import Chain
from ..parts.profiles import find_part
from ..units import period_ps, show_rate
from . import electrical
from .board import Board


@dataclass(frozen=True)
class Figures:
    """For one chip. Lists have an entry for each bank of outputs."""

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


class Problem(NamedTuple):
    rule: str
    topic: str
    text: str
    measured: float
    limit: float


def figures(chain: Chain, board: Board) -> Figures:
    profile, analog = chain.profile, chain.profile.analog
    currents, forward = board.set_currents_ma(profile), board.forward_voltages(profile)
    resistors = [electrical.r_ext_for(profile, current) for current in currents]
    dropouts = [electrical.dropout_v(profile, chain.vdd, current) for current in currents]
    pin_v = [board.pin_voltage(volts) for volts in forward]
    flowing = [
        electrical.sink_current_ma(profile, chain.vdd, *pair) for pair in zip(currents, pin_v, strict=True)
    ]
    supply, idle = (
        sum(electrical.supply_current_ma(profile, ohms, on) for ohms in resistors) / len(resistors)
        for on in (True, False)
    )
    output_w = profile.bank_size * sum(v * ma for v, ma in zip(pin_v, flowing, strict=True)) / 1000
    total_w = output_w + chain.vdd * supply / 1000
    no_short, short = (mv / 1000 for mv in profile.thresholds.short_band_mv)
    series = board.leds_in_series
    lowest = max(
        max(series * v + drop, (series - 1) * v + short) for v, drop in zip(forward, dropouts, strict=True)
    )
    return Figures(
        r_ext_ohms=resistors,
        set_current_ma=currents,
        output_current_ma=flowing,
        channel_tolerance=max(electrical.channel_tolerance(profile, current) for current in currents),
        chip_tolerance=analog.chip_tolerance,
        dropout_v=dropouts,
        pin_v=pin_v,
        supply_current_ma=supply,
        idle_supply_current_ma=(
            board.shutdown_ma if profile.power_saving and board.shutdown_ma is not None else idle
        ),
        output_power_w=output_w,
        total_power_w=total_w,
        junction_c={
            name: board.ambient + total_w * analog.thermal_resistance[name]
            for name in _packages(chain, board)
        },
        trusted_led_supply_v=(lowest, series * min(forward) + no_short),
    )


def _packages(chain: Chain, board: Board) -> list[str]:
    known = list(chain.profile.analog.thermal_resistance)
    wanted = board.package or find_part(chain.part)[1]
    if wanted is None:
        return known
    plain = {name.replace("-", ""): name for name in known}
    if (key := "".join(filter(str.isalnum, wanted.upper()))) not in plain:
        raise not_one_of("package", wanted, known)
    return [plain[key]]


def problems(chain: Chain, board: Board) -> list[Problem]:
    found = figures(chain, board)
    return [*_ratings(chain, board, found), *_heat(chain, found), *_detection(chain, board, found)]


def clock_problems(chain: Chain, clock_hz: float | None) -> Iterator[Problem]:
    if clock_hz is not None and period_ps(clock_hz) < chain.shortest_period[0]:
        absolute = clock_hz > chain.profile.absolute_clock_hz
        name = "the absolute maximum" if absolute else f"the limit set by {chain.shortest_period[1]}"
        limit = chain.profile.absolute_clock_hz if absolute else chain.max_clock_hz
        text = f"clock {show_rate(clock_hz)} is above {name}, {show_rate(limit)}"
        yield Problem("rating", "ratings" if absolute else "timing", text, clock_hz, limit)


def _beyond(
    rule: str,
    topic: str,
    what: str,
    value: float,
    unit: str,
    name: str,
    low: float | None,
    high: float | None,
) -> Iterator[Problem]:
    value = round(value, 6)
    for side, limit in (("below", low), ("above", high)):
        if limit is not None and (value < round(limit, 6) if side == "below" else value > round(limit, 6)):
            yield Problem(
                rule, topic, f"{what} {value:.4g} {unit} is {side} {name}, {limit:.4g} {unit}", value, limit
            )


def _ratings(chain: Chain, board: Board, found: Figures) -> Iterator[Problem]:
    analog, vdd = chain.profile.analog, chain.vdd
    high = vdd if board.host_high is None else board.host_high
    recommended_v, absolute_v = (vdd + overshoot for overshoot in analog.input_overshoot_v)
    ground_ma = chain.profile.bank_size * sum(found.output_current_ma)
    for what, value, unit, absolute, recommended in (
        *(
            ("output current", ma, "mA", analog.current_absolute_ma, analog.current_range_ma)
            for ma in sorted(set(found.set_current_ma))
        ),
        ("ground current", ground_ma, "mA", analog.ground_absolute_ma, (None, None)),
        ("LED supply", board.led_supply, "V", datasheet.OUTPUT_MAX_V, (None, None)),
        ("host high level", high, "V", absolute_v, (None, recommended_v)),
        ("ambient", board.ambient, "°C", None, datasheet.AMBIENT_RANGE_C),
    ):
        destructive = list(
            _beyond("rating", "ratings", what, value, unit, "the absolute maximum", None, absolute)
        )
        topic = "thermal" if unit == "°C" else "timing"
        yield from destructive or _beyond(
            "rating", topic, what, value, unit, "the operating limit", *recommended
        )
    yield from _beyond(
        "logic_level", "timing", "host high level", high, "V", "V_IH", datasheet.V_IH * vdd, None
    )
    yield from _beyond(
        "logic_level", "timing", "host low level", board.host_low, "V", "V_IL", None, datasheet.V_IL * vdd
    )


def _heat(chain: Chain, found: Figures) -> Iterator[Problem]:
    limit, hottest = chain.profile.analog.junction_max_c, max(found.junction_c.values())
    if hottest > limit:
        each = ", ".join(f"{name} {celsius:.0f} °C" for name, celsius in found.junction_c.items())
        text = (
            f"{found.output_power_w:.3g} W in the outputs with all on; junction {each}; the limit is"
            f" {limit} °C"
        )
        if electrical.overheated(hottest, False):
            text += f", and the outputs will blink: off at {datasheet.SHUTDOWN_C} °C, on again once cooler"
        yield Problem("junction_temperature", "thermal", text, hottest, limit)


def _detection(chain: Chain, board: Board, found: Figures) -> Iterator[Problem]:
    lowest, highest = (round(volts, 6) for volts in found.trusted_led_supply_v)
    supply = board.led_supply
    if supply > highest:
        verb = (
            "read"
            if round(1000 * max(found.pin_v)) >= chain.profile.thresholds.short_band_mv[1]
            else "may read"
        )
        text = f"healthy LEDs leave {max(found.pin_v):.3g} V on the pin and {verb} as shorted"
        yield Problem(
            "led_supply",
            "detection",
            f"{text}; the highest LED supply that works is {highest:.3g} V",
            supply,
            highest,
        )
    if supply < lowest:
        starved = any(pin < drop for pin, drop in zip(found.pin_v, found.dropout_v, strict=True))
        text = (
            "the pin is below drop-out: LEDs are dim and may read as open"
            if starved
            else "a shorted LED may go unseen"
        )
        yield Problem(
            "led_supply",
            "detection",
            f"{text}; the lowest LED supply that works is {lowest:.3g} V",
            supply,
            lowest,
        )
