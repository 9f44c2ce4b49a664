"""What one cell of a CSV says about one wire."""

import re

from stpdp05.errors import InputError
from stpdp05.traffic.samples import HIGH, LOW, SYMBOL_OF_CHARACTER, UNKNOWN

from ..base import Source
from .layout import Layout
from .spelling import level_of, number_in

_BASES = {"BINARY": 2, "BIN": 2, "BINARY, IN FULL": 2, "OCTAL": 8, "HEX": 16, "UNSIGNED": 10, "SIGNED": 10}


def analog_columns(layout: Layout, columns: list[int], in_volts: bool) -> set[int]:
    """A column is in volts if it has other numbers than 0 and 1. One that rests at 0 V is like the others."""
    if layout.radixes:
        return set()

    def cells(column: int) -> list[str]:
        return [row[column] for row in layout.rows]

    def has_volts(column: int) -> bool:
        return sum(not level_of(cell) and number_in(cell) is not None for cell in cells(column)) > 1

    def rests_at_zero(column: int) -> bool:
        is_digital_input = re.fullmatch(r"D ?[0-9]+", layout.names[column])
        is_bare = all(cell == "0" for cell in cells(column))
        return all(number_in(cell) == 0 for cell in cells(column)) and (
            not is_bare or (layout.is_from_scope and not is_digital_input)
        )

    found = {column for column in columns if in_volts or has_volts(column)}
    if found or layout.is_from_scope:
        found |= set(filter(rests_at_zero, columns))
    return found


def symbol_in(cell: str, source: Source, radix: str | None) -> int:
    """A bus follows its `radix`. A single bit is the same in any radix, but SIGNED makes 1 into -1."""
    width = source.signal.width
    if width == 1 and (level := level_of("1" if (cell, radix) == ("-1", "SIGNED") else cell)):
        return int(SYMBOL_OF_CHARACTER[ord(level)])
    # The bulk reader sees only numbers, so any way to write 0 or 1 must do here too.
    if width == 1 and not radix and not cell[-1:].isalpha() and (number := number_in(cell)) in (0, 1):
        return HIGH if number else LOW
    if width == 1:
        advice = (
            "; if the file is in volts, give --volts" if number_in(cell) is not None and not radix else ""
        )
        raise InputError(f"{cell[:40]!r} is no logic level{advice}")
    if cell and not cell.strip("Xx"):
        return UNKNOWN
    if radix not in _BASES:
        raise InputError(
            f"the radix of {source.signal.path} is {radix or 'not stated'}; export it in binary or hex"
        )
    is_number = re.fullmatch("-?[0-9]{1,1300}" if radix == "SIGNED" else "[0-9a-fA-F]{1,4096}", cell)
    try:
        value = int(cell, _BASES[radix]) if is_number else None
    except ValueError:
        value = None
    lowest = -(1 << width - 1) if radix == "SIGNED" else 0
    if (
        value is None
        or not 0 <= value - lowest < 1 << width
        or (radix.endswith("FULL") and len(cell) != width)
    ):
        raise InputError(f"{cell[:40]!r} is no value of {width} bits in the radix {radix.partition(',')[0]}")
    return value >> source.from_right & 1


def volts_in(cell: str, source: Source, bare_unit: str) -> float:
    if not source.signal.is_analog:
        if level_of(cell) not in ("0", "1"):
            raise InputError(f"{cell[:40]!r} is no logic level")
        return float(level_of(cell) == "1")
    volts = number_in(cell, bare_unit)
    if volts is None:
        raise InputError(f"{cell[:40]!r} is no number of volts")
    return volts
