"""The ratings that a board breaks with every output on."""

from collections.abc import Iterator
from typing import NamedTuple

from ...circuit import electrical
from ...circuit.board import Board
from ...circuit.figures import Figures, figures
from ...parts import datasheet
from ...parts.chain import Chain
from ...units import period_ps, show_highest_rate, show_rate
from ..plumbing.rule import ERROR, WARNING, Problem, Rule

RATING = Rule(
    "rating",
    ERROR,
    fires_when=(
        "The board is past a recommended or an absolute rating, or a signal in volts overshoots an"
        " absolute one."
    ),
    cure="Keep the board within the ratings.",
    table="ratings",
)
LOGIC_LEVEL = Rule(
    "logic_level",
    ERROR,
    fires_when="The host's levels miss V_IH or V_IL, going by the `Board` or by a signal in volts.",
    cure="Add a level shifter, or run the chip from the host's supply.",
    table="timing",
)
LED_SUPPLY = Rule(
    "led_supply",
    WARNING,
    fires_when="The LED supply makes healthy LEDs read as faulty, or hides a short.",
    cure="Change the LED supply, or drop the excess in a series resistor.",
    table="detection",
)
JUNCTION_TEMPERATURE = Rule(
    "junction_temperature",
    WARNING,
    fires_when="With all outputs on, the junction passes its operating limit.",
    cure="Lower the LED supply, the current or the duty cycle.",
    table="thermal",
)


class _Rating(NamedTuple):
    """A quantity of the board, with the (lowest, highest) that ST allows. None is no limit."""

    what: str
    value: float
    unit: str
    absolute: tuple[float | None, float | None] = (None, None)
    operating: tuple[float | None, float | None] = (None, None)


def problems(chain: Chain, board: Board) -> list[Problem]:
    found = figures(chain, board)
    broken = [problem for rating in _ratings(chain, board, found) for problem in _broken(rating)]
    return [*broken, *_logic_levels(chain, board), *_heat(chain, found), *_detection(chain, board, found)]


def clock_problems(chain: Chain, clock_hz: float | None) -> Iterator[Problem]:
    if clock_hz is None or period_ps(clock_hz) >= chain.shortest_period.ps:
        return
    if clock_hz > chain.profile.absolute_clock_hz:
        table, name, limit = "ratings", "the absolute maximum", chain.profile.absolute_clock_hz
    else:
        table, name, limit = "timing", f"the limit set by {chain.shortest_period.cause}", chain.max_clock_hz
    text = f"clock {show_rate(clock_hz)} is above {name}, {show_highest_rate(limit)}"
    if chain.chips > 1 and table == "timing":
        typical_passes = period_ps(clock_hz) >= chain.typical_shortest_period_ps
        text += typically(typical_passes)
    yield Problem(RATING, table, text, clock_hz, limit)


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
    destructive = _outside(RATING, "ratings", rating, "the absolute maximum", *rating.absolute)
    return destructive or _outside(RATING, operating_table, rating, "the operating limit", *rating.operating)


def _outside(
    rule: Rule, table: str, rating: _Rating, name: str, lowest: float | None, highest: float | None
) -> list[Problem]:
    value = round(rating.value, 6)
    if lowest is not None and value < round(lowest, 6):
        side, limit = "below", lowest
    elif highest is not None and value > round(highest, 6):
        side, limit = "above", highest
    else:
        return []
    text = f"{rating.what} {value:.4g} {rating.unit} is {side} {name}, {limit:.4g} {rating.unit}"
    return [Problem(rule, table, text, value, limit)]


def _host_high(chain: Chain, board: Board) -> float:
    return chain.vdd if board.host_high is None else board.host_high


def _logic_levels(chain: Chain, board: Board) -> Iterator[Problem]:
    high = _Rating("host high level", _host_high(chain, board), "V")
    low = _Rating("host low level", board.host_low, "V")
    yield from _outside(LOGIC_LEVEL, "timing", high, "V_IH", datasheet.V_IH * chain.vdd, None)
    yield from _outside(LOGIC_LEVEL, "timing", low, "V_IL", None, datasheet.V_IL * chain.vdd)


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
        yield Problem(JUNCTION_TEMPERATURE, "thermal", text, hottest, limit)


def _detection(chain: Chain, board: Board, found: Figures) -> Iterator[Problem]:
    lowest, highest = (round(volts, 6) for volts in found.trusted_led_supply_v)
    if board.led_supply > highest:
        _no_short_mv, short_mv = chain.profile.thresholds.short_band_mv
        read = "read" if round(1000 * max(found.pin_v)) >= short_mv else "may read"
        text = (
            f"healthy LEDs leave {max(found.pin_v):.3g} V on the pin and {read} as shorted; the highest LED"
            f" supply that works is {highest:.3g} V"
        )
        yield Problem(LED_SUPPLY, "detection", text, board.led_supply, highest)
    if board.led_supply < lowest:
        if any(pin < dropout for pin, dropout in zip(found.pin_v, found.dropout_v, strict=True)):
            effect = "the pin is below drop-out: LEDs are dim and may read as open"
        else:
            effect = "a shorted LED may go unseen"
        text = f"{effect}; the lowest LED supply that works is {lowest:.3g} V"
        yield Problem(LED_SUPPLY, "detection", text, board.led_supply, lowest)
