"""Helpers that let a table be typed in the datasheet's own units."""

from ..units import period_ps
from .datasheet import SUPPLIES, Curve, Delay, Minimums

_Cell = tuple[float, ...]


def minimums(clock_hz: int, **ns: int) -> Minimums:
    return Minimums(f_clk=period_ps(clock_hz), **{name: value * 1000 for name, value in ns.items()})


def switching(**rows: tuple[_Cell, _Cell]) -> dict[float, dict[str, Delay]]:
    """Each row holds the 3.3 V and the 5 V cell, as ([min,] typ, max) in ns."""

    def delay(cell: _Cell) -> Delay:
        *least, typical, most = (round(ns * 1000) for ns in cell)
        return Delay(least[0] if least else None, typical, most)

    return {
        vdd: {symbol: delay(cells[column]) for symbol, cells in rows.items()}
        for column, vdd in enumerate(SUPPLIES)
    }


def curve(xs: _Cell, ys: _Cell) -> Curve:
    return tuple(sorted(zip(xs, ys, strict=True)))


def supply_current(ohms: _Cell, **rows: tuple[_Cell, _Cell]) -> dict[str, dict[str, Curve]]:
    """Each row holds (typ, max) in mA for each of the two resistors."""
    return {
        state: {"typ": curve(ohms, (first_typ, second_typ)), "max": curve(ohms, (first_max, second_max))}
        for state, ((first_typ, first_max), (second_typ, second_max)) in rows.items()
    }


def tables(edition: str, **numbers: int) -> dict[str, str]:
    return {topic: f"{edition}, table {number}" for topic, number in numbers.items()}
