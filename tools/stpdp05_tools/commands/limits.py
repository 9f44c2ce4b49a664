"""`stpdp05 limits`."""

import json
from argparse import Namespace
from collections.abc import Callable, Iterator
from dataclasses import asdict, replace
from fractions import Fraction

from stpdp05 import Board, Chain, units
from stpdp05.circuit.board import PerBank
from stpdp05.circuit.figures import figures
from stpdp05.errors import InputError
from stpdp05.parts.datasheet import V_IH, V_IL, VDD_ABSOLUTE, VDD_RANGE
from stpdp05.rules.plumbing.rule import ERROR
from stpdp05.rules.plumbing.schema import SCHEMA, Json
from stpdp05.rules.signals import ratings
from stpdp05.rules.timing.cascade_limits import hold_problems
from stpdp05.traffic.host_timing import HostTiming
from stpdp05.traffic.stimulus import Program
from stpdp05.units import show_highest_rate, show_rate, show_time

from .. import options


def main(args: Namespace) -> int:
    if (vdd := options.volts(args.vdd)) > VDD_ABSOLUTE:
        raise InputError(
            f"VDD {vdd:g} V is above the absolute maximum, {VDD_ABSOLUTE:g} V; valid: {VDD_RANGE[0]} to"
            f" {VDD_RANGE[1]} V"
        )
    chain = options.chain(args, None if args.chips is None else options.chips(args.chips))
    clock = None if args.clock is None else options.hertz(args.clock)
    result = {"schema": SCHEMA, **_timing(chain, clock)}
    problems, rows = (
        [*ratings.clock_problems(chain, clock), *hold_problems(chain)],
        _timing_rows(chain, result),
    )
    # A look-alike has no electrical figures, and the first question about them says so.
    if chain.profile.has_detection or any(
        (args.rext, args.current, args.vled, args.vf, args.host, args.package)
    ):
        board = _board(chain, args)
        problems += ratings.problems(chain, board)
        result |= {"led_supply_v": board.led_supply, "led_supply_assumed": args.vled is None}
        result |= asdict(figures(chain, board))
        rows |= _electrical_rows(chain, board, result)
    findings = [
        {
            "rule": each.rule.name,
            "severity": each.rule.severity,
            "message": f"{each.text}. {each.cure or each.rule.cure}",
            "source": chain.profile.sources[each.table],
        }
        for each in problems
    ]
    result["findings"] = findings
    print(json.dumps(result, indent=1) if args.json else "\n".join(_lines(chain, rows, findings)))
    return int(any(args.strict or each["severity"] == ERROR for each in findings))


def _per_bank(text: str | None, read: Callable[[str], float]) -> PerBank | None:
    if text is None:
        return None
    match [read(each) for each in text.split(",")]:
        case [value]:
            return value
        case [red, green, blue]:
            return red, green, blue
    raise InputError(
        f"cannot read {text!r}: give one value, or three for red, green and blue; decimals take a point"
    )


def _milliamps(text: str) -> float:
    """No output reaches 1 A or goes below 1 mA, so a bare 20 is mA and a bare 0.02 is A."""
    amps = units.parse(text, "A")
    return float(1000 * (units.parse(text, "A", bare=Fraction(1, 1000)) if amps >= 1 else amps))


def _board(chain: Chain, args: Namespace) -> Board:
    forward = _per_bank(args.vf, options.volts)
    board = Board(
        r_ext=_per_bank(args.rext, lambda text: float(units.parse(text, "ohm"))),
        current_ma=_per_bank(args.current, _milliamps),
        forward_voltage=Board.forward_voltage if forward is None else forward,
        leds_in_series=options.whole(args.leds, "number of LEDs", 1, 100),
        host_high=None if args.host is None else options.volts(args.host),
        host_low=options.volts(args.host_low),
        package=args.package,
        ambient=float(units.parse(args.ambient, "C")),
    )
    lowest, _highest = figures(chain, board).trusted_led_supply_v
    return replace(board, led_supply=round(lowest, 6) if args.vled is None else options.volts(args.vled))


def _timing(chain: Chain, clock: float | None) -> Json:
    timing = HostTiming.for_chain(chain, clock)
    frame = Program(chain, timing)
    frame.write(0)
    result = {
        "part": chain.profile.name,
        "chips": chain.chips,
        "vdd": chain.vdd,
        "max_clock_hz": chain.max_clock_hz,
        "min_period_ps": chain.shortest_period.ps,
        "limited_by": chain.shortest_period.cause,
        "clock_hz": clock or chain.max_clock_hz,
        "frame_rate_hz": units.PS_PER_SECOND / frame.duration,
        "minimums_ps": chain.profile.minimums._asdict(),
    }
    if not chain.profile.has_detection:
        return result | {"part_table": chain.profile.users_table}
    detection = Program(chain, timing)
    detection.detect(0)
    return result | {
        "detection_ps": detection.duration,
        "shortest_useful_oe_ps": chain.shortest_useful_enable_ps(),
        "shortest_useful_gradual_oe_ps": chain.shortest_useful_enable_ps(gradual=True),
        "v_ih": V_IH * chain.vdd,
        "v_il": V_IL * chain.vdd,
    }


def _lines(chain: Chain, rows: dict[str, str], findings: list[Json]) -> Iterator[str]:
    profile = chain.profile
    part = f"{profile.part.upper()} rev {profile.revision}" if profile.revision else profile.name
    yield f"{part} x{chain.chips} at {chain.vdd:g} V"
    for name, text in rows.items():
        yield f"  {name:<18} {text}"
    for finding in findings:
        yield "{severity} {rule}: {message} [{source}]".format(**finding)


def _timing_rows(chain: Chain, result: Json) -> dict[str, str]:
    oe_pulse = f"{show_time(chain.profile.minimums.t_wen)} allowed"
    if chain.profile.has_detection:
        oe_pulse += f", {show_time(result['shortest_useful_oe_ps'])} useful"
    if chain.profile.stagger_ps:
        oe_pulse += f", {show_time(result['shortest_useful_gradual_oe_ps'])} with DG low"
    if chain.skew_breaks_hold:
        return {"Highest clock": "none: no clock rate cures this skew", "Shortest OE pulse": oe_pulse}
    highest, period = show_highest_rate(result["max_clock_hz"]), show_time(result["min_period_ps"])
    rows = {
        "Highest clock": f"{highest} ({period}), set by {result['limited_by']}",
        "Frame rate": f"{show_rate(result['frame_rate_hz'])} at {show_highest_rate(int(result['clock_hz']))}",
    }
    if chain.profile.has_detection:
        rows["Detection"] = f"{show_time(round(result['detection_ps'], -4))}, with the picture restored"
    return rows | {"Shortest OE pulse": oe_pulse}


def _electrical_rows(chain: Chain, board: Board, result: Json) -> dict[str, str]:
    def by_bank(values: list[float], unit: str) -> str:
        return ", ".join(dict.fromkeys(f"{value:.4g}" for value in values)) + f" {unit}"

    supply = f"{board.led_supply:.4g} V"
    if result["led_supply_assumed"]:
        supply += " (assumed: the lowest good supply)"
    junctions = ", ".join(f"{name} {celsius:.0f} °C" for name, celsius in result["junction_c"].items())
    lowest, highest = result["trusted_led_supply_v"]
    trusted = f"{lowest:.3g} to {highest:.3g} V" if lowest <= highest else "none"
    leds = f"{board.leds_in_series} x {by_bank(board.forward_voltages(chain.profile), 'V')}"
    return {
        "Logic levels": f"high from {result['v_ih']:.3g} V, low up to {result['v_il']:.3g} V",
        "Current": (
            f"{by_bank(result['set_current_ma'], 'mA')} at R_EXT {by_bank(result['r_ext_ohms'], 'ohm')};"
            f" within {result['channel_tolerance']:.0%} between channels,"
            f" {result['chip_tolerance']:.0%} between chips"
        ),
        "Output pin": (
            f"{by_bank(result['pin_v'], 'V')} and {by_bank(result['output_current_ma'], 'mA')} from {supply};"
            f" drop-out {by_bank(result['dropout_v'], 'V')}"
        ),
        "Heat, all on": (
            f"{result['output_power_w']:.3g} W in the outputs, {result['total_power_w']:.3g} W with I_DD of"
            f" {result['supply_current_ma']:.3g} mA"
        ),
        "Junction": f"{junctions} at {board.ambient:g} °C ambient",
        "LED supply": f"{trusted} for trustworthy detection with LEDs of {leds}",
    }
