"""The signals in a CSV's columns, and what one cell says about one wire."""

import re
from collections import Counter
from typing import NamedTuple, cast

from stpdp05.errors import InputError
from stpdp05.traffic.samples import HIGH, LOW, SYMBOL_OF_CHARACTER, UNKNOWN

from ..base import Signal, Source, declare
from .header import split_volts
from .layout import Layout
from .spelling import HEX, level_of, number_in

_BASES = {"BINARY": 2, "BIN": 2, "BINARY, IN FULL": 2, "OCTAL": 8, "HEX": 16, "UNSIGNED": 10, "SIGNED": 10}


#: A logic signal may well be called `DATA_V`.
_UNIT_APART = re.compile(r"[(\[]m?V[)\]]$| in m?V$")
_OVER_RANGE = "; the channel is over its range, so record with more volts to a division"
_POD = re.compile(r"D([0-9]{1,2})[-~:_ ]{1,3}D([0-9]{1,2})", re.I)


class CellAddress(NamedTuple):
    """A signal's key."""

    column: int
    #: Its bit, where a mixed-signal scope has put several channels into one number.
    bit: int | None = None


def place_of(source: Source) -> CellAddress:
    return cast(CellAddress, source.signal.key)


def signals_in(layout: Layout, in_volts: bool) -> list[Signal]:
    width = min(map(len, layout.rows))
    columns = [at for at in range(width) if at != layout.time_column and at not in layout.ignored]
    packed = {at: names for at in columns if (names := _packed_channels(layout, at))}
    analog = _analog_columns(layout, [at for at in columns if at not in packed], in_volts)
    signals = []
    for at in columns:
        signals += [Signal(name, CellAddress(at, bit)) for bit, name in enumerate(packed.get(at, ()))]
        if at not in packed:
            has_a_unit = at in analog or _UNIT_APART.search(layout.names[at])
            name, unit = split_volts(layout.names[at]) if has_a_unit else (layout.names[at], "")
            # Only a tool that states radixes writes a bus into one cell.
            signal = declare(name, None if layout.radixes or layout.ignored else 1, CellAddress(at))
            signals.append(signal._replace(is_analog=at in analog, heading=layout.names[at] if unit else ""))
    return _with_distinct_names(signals)


def _packed_channels(layout: Layout, column: int) -> list[str]:
    """Their names, from bit 0."""
    heading, cells = layout.names[column], [row[column] for row in layout.rows]
    if pod := _POD.fullmatch(heading):
        lowest, highest = sorted(map(int, pod.groups()))
        return [f"D{number}" for number in range(lowest, highest + 1)]
    if not layout.radixes and all(map(HEX.fullmatch, cells)):
        return [f"{heading}[{bit}]" for bit in range(4 * (max(map(len, cells)) - 2))]
    return []


def _with_distinct_names(signals: list[Signal]) -> list[Signal]:
    """Namesakes get their numbers. The parts of one vector are none."""
    counts = Counter((signal.path, signal.bits) for signal in signals if signal.path)
    return [
        signal._replace(path=f"{signal.path} #{number}") if counts[signal.path, signal.bits] > 1 else signal
        for number, signal in enumerate(signals, 1)
    ]


def _analog_columns(layout: Layout, columns: list[int], in_volts: bool) -> set[int]:
    """A column is in volts if it has other numbers than 0 and 1. One that rests at 0 V is like the others."""
    if layout.radixes:
        return set()

    has_ones = any(level_of(row[column]) == "1" for row in layout.rows for column in columns)
    names_volts = any(_UNIT_APART.search(layout.names[column]) for column in columns)
    is_from_scope = layout.is_from_scope or (names_volts and not has_ones)

    def cells(column: int) -> list[str]:
        return [row[column] for row in layout.rows]

    def has_volts(column: int) -> bool:
        return sum(not level_of(cell) and number_in(cell) is not None for cell in cells(column)) > 1

    def rests_at_zero(column: int) -> bool:
        is_digital_input = re.fullmatch(r"D ?[0-9]+", layout.names[column])
        is_bare = all(cell == "0" for cell in cells(column))
        return all(number_in(cell) == 0 for cell in cells(column)) and (
            not is_bare or (is_from_scope and not is_digital_input)
        )

    found = {column for column in columns if in_volts or has_volts(column)}
    if found or is_from_scope:
        found |= set(filter(rests_at_zero, columns))
    return found


def symbol_in(cell: str, source: Source, radix: str | None) -> int:
    """A bus follows its `radix`. A single bit is the same in any radix, but SIGNED makes 1 into -1."""
    width, bit = source.signal.width, place_of(source).bit
    if bit is not None:
        return _packed_number(cell) >> bit & 1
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


def _packed_number(cell: str) -> int:
    if HEX.fullmatch(cell):
        return int(cell, 16)
    number = None if re.match("0[0-9]", cell) else number_in(cell)
    if number is None or number < 0 or not number.is_integer():
        raise InputError(
            f"cannot tell the logic channels in {cell[:40]!r}; export them in decimal, or like 0x0F"
        )
    return int(number)


def volts_in(cell: str, source: Source, bare_unit: str) -> float:
    if not source.signal.is_analog:
        if (symbol := symbol_in(cell, source, radix=None)) > HIGH:
            raise InputError(f"{cell[:40]!r} is no logic level")
        return symbol
    volts = number_in(cell, bare_unit)
    if volts is None:
        raise InputError(
            f"{cell[:40]!r} is no number of volts{_OVER_RANGE * bool(re.search('(?i)∞|inf', cell))}"
        )
    return volts
