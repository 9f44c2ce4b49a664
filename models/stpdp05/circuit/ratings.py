"""A board's steady-state figures with every output on, and the ratings that it breaks."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ..errors import not_one_of
from ..parts import datasheet
from ..parts.chain import Chain
from ..parts.profiles import find_part
from ..units import period_ps, show_highest_rate, show_rate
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
    """A finding that follows from the board's figures alone. An empty `cure` stands for the rule's own."""

    rule: str
    topic: str
    text: str
    measured: float
    limit: float
    chip: int = 1
    cure: str = ""


class _Rating(NamedTuple):
    """A quantity of the board, with the (lowest, highest) that ST allows. None is no limit."""

    what: str
    value: float
    unit: str
    absolute: tuple[float | None, float | None] = (None, None)
    operating: tuple[float | None, float | None] = (None, None)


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
    broken = [problem for rating in _ratings(chain, board, found) for problem in _broken(rating)]
    return [*broken, *_logic_levels(chain, board), *_heat(chain, found), *_detection(chain, board, found)]


def clock_problems(chain: Chain, clock_hz: float | None) -> Iterator[Problem]:
    if clock_hz is None or period_ps(clock_hz) >= chain.shortest_period.ps:
        return
    if clock_hz > chain.profile.absolute_clock_hz:
        topic, name, limit = "ratings", "the absolute maximum", chain.profile.absolute_clock_hz
    else:
        topic, name, limit = "timing", f"the limit set by {chain.shortest_period.cause}", chain.max_clock_hz
    text = f"clock {show_rate(clock_hz)} is above {name}, {show_highest_rate(limit)}"
    if chain.chips > 1 and topic == "timing":
        typical_passes = period_ps(clock_hz) >= chain.typical_shortest_period_ps
        text += typically(typical_passes)
    yield Problem("rating", topic, text, clock_hz, limit)


def typically(passes: bool) -> str:
    """The end of a cascade's finding. Real boards often work where only the worst case fails."""
    return "; typical delays would pass" if passes else "; typical delays would fail too"


def _ratings(chain: Chain, board: Board, found: Figures) -> Iterator[_Rating]:
    """docs/datasheets.md lists the ratings that a `Board` does not tell enough to check."""
    analog = chain.profile.analog
    least_ma, most_ma = analog.current_range_ma
    if board.r_ext is not None and analog.rated_r_ext is not None:
        most_ma = electrical.set_current_ma(chain.profile, analog.rated_r_ext)
    for current in sorted(set(found.set_current_ma)):
        yield _Rating(
            "output current", current, "mA", (None, analog.current_absolute_ma), (least_ma, most_ma)
        )
    ground_ma = chain.profile.bank_size * sum(found.output_current_ma)
    yield _Rating("ground current", ground_ma, "mA", absolute=(None, analog.ground_absolute_ma))
    yield _Rating("LED supply", board.led_supply, "V", absolute=(None, datasheet.OUTPUT_MAX_V))

    operating_high, absolute_high = (chain.vdd + overshoot for overshoot in analog.input_overshoot_v)
    operating_low, absolute_low = datasheet.INPUT_UNDERSHOOT_V
    yield _Rating(
        "host high level", _host_high(chain, board), "V", (None, absolute_high), (None, operating_high)
    )
    yield _Rating("host low level", board.host_low, "V", (absolute_low, None), (operating_low, None))

    yield _Rating("ambient", board.ambient, "°C", operating=datasheet.AMBIENT_RANGE_C)
    hottest = max(found.junction_c.values())
    yield _Rating("junction with all outputs on", hottest, "°C", absolute=(None, analog.junction_absolute_c))


def _broken(rating: _Rating) -> list[Problem]:
    """Past its absolute maximum, a quantity's operating limit is not worth naming too."""
    operating_table = "thermal" if rating.unit == "°C" else "timing"
    destructive = _outside("rating", "ratings", rating, "the absolute maximum", *rating.absolute)
    return destructive or _outside(
        "rating", operating_table, rating, "the operating limit", *rating.operating
    )


def _outside(
    rule: str, topic: str, rating: _Rating, name: str, lowest: float | None, highest: float | None
) -> list[Problem]:
    value = round(rating.value, 6)
    if lowest is not None and value < round(lowest, 6):
        side, limit = "below", lowest
    elif highest is not None and value > round(highest, 6):
        side, limit = "above", highest
    else:
        return []
    text = f"{rating.what} {value:.4g} {rating.unit} is {side} {name}, {limit:.4g} {rating.unit}"
    return [Problem(rule, topic, text, value, limit)]


def _host_high(chain: Chain, board: Board) -> float:
    return chain.vdd if board.host_high is None else board.host_high


def _logic_levels(chain: Chain, board: Board) -> Iterator[Problem]:
    high = _Rating("host high level", _host_high(chain, board), "V")
    low = _Rating("host low level", board.host_low, "V")
    yield from _outside("logic_level", "timing", high, "V_IH", datasheet.V_IH * chain.vdd, None)
    yield from _outside("logic_level", "timing", low, "V_IL", None, datasheet.V_IL * chain.vdd)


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
