"""Working out, from a CSV's first lines, where its header, time column and data are.

This is for any table of levels or volts. `csv_dialects` knows the files that break its rules.
"""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from statistics import multimode
from typing import NamedTuple

from stpdp05.errors import InputError

from .csv_times import is_time, unit_in, unit_named

_LEVEL_WORDS = {"l": "0", "low": "0", "false": "0", "h": "1", "high": "1", "true": "1", "x": "x", "z": "z"}
_LEVEL_NUMBER = re.compile(r"\+?([01])(?:[.,]0*)?(?:e[-+]?0+)?")
_VOLTS = re.compile(r"([-+]?(?:[0-9]{1,20}[.,]?[0-9]{0,30}|[.,][0-9]{1,30})(?:[eE][-+]?[0-9]{1,3})?) ?(m?V)?")
COMMENTS = ("#", ";", "//")
DELIMITERS = (";", "\t", ",", "|", " ")
_TIME_HEADING = re.compile(r"\W*(time|zeit|temps|t\b|t_|x-axis|(milli|micro|nano|pico)?seconds?\b)", re.I)
_COUNT_HEADING = re.compile(r"\W*(samples?|index)\b", re.I)


@dataclass
class Layout:
    delimiter: str
    first_line: int
    #: One for each column; empty where the file has no header.
    names: list[str]
    #: The column of times or of sample numbers, if there is one.
    time_column: int | None
    counts_samples: bool
    #: The lines before the data, and the data rows among the lines that were looked at.
    preamble: str
    rows: list[list[str]]
    #: The columns that are no signals, besides that of the times.
    ignored: set[int] = field(default_factory=set)
    #: By column, the radix of a bus or a bit that is written as a number, such as "HEX".
    radixes: dict[int, str] = field(default_factory=dict)
    #: Where samples are counted: the rate that the format states, the step of the count, and the time of 0.
    rate: Fraction | None = None
    count_step: int = 1
    start_ps: int = 0
    #: A column of counts that starts anew where one recording ends and the next begins.
    window_column: int | None = None
    #: A column that is 1 in the rows that hold no data.
    gap_column: int | None = None
    #: Whether it is surely an oscilloscope's.
    is_from_scope: bool = False


def cells_of(line: str, delimiter: str) -> list[str]:
    """Without padding, and without empty cells at the end."""
    line = line.strip("\r\n\x1a")
    if '"' in line:
        # Vivado puts a character between quotes, and does not double it if it is a quote itself.
        line = re.sub(r'(?<=,)"""(?=,|$)', '""""', line)
        cells = next(
            csv.reader([line[: csv.field_size_limit()]], delimiter=delimiter, skipinitialspace=True), []
        )
    else:
        cells = line.split(None if delimiter == " " else delimiter)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def level_of(cell: str) -> str | None:
    """The HDL symbol that a cell stands for."""
    number = _LEVEL_NUMBER.fullmatch(cell.lower())
    return number[1] if number else _LEVEL_WORDS.get(cell.lower())


def has_levels(cells: list[str]) -> bool:
    """Whether all but the first cell are 0 or 1: a row of data, however wrong its time."""
    return len(cells) > 2 and all(level_of(cell) in ("0", "1") for cell in cells[1:])


def number_in(cell: str) -> float | None:
    """A number of volts, which may have a decimal comma and its unit."""
    number = _VOLTS.fullmatch(cell)
    if not number:
        return None
    return float(number[1].replace(",", ".")) / (1000 if number[2] == "mV" else 1)


def _is_data(cells: list[str]) -> bool:
    if len(cells) < 2 or not (is_time(cells[0]) or level_of(cells[0])):
        return False
    if sum(bool(level_of(cell)) for cell in cells[1:]) >= min(2, len(cells) - 1):
        return True
    # Whole numbers alone may well be the names of channels.
    volts = [cell for cell in cells[1:] if cell]
    return all(number_in(cell) is not None for cell in volts) and not "".join(cells).isdigit()


class _Line(NamedTuple):
    number: int
    text: str
    cells: list[str]


def find_layout(numbered: Sequence[tuple[int, str]]) -> Layout:
    """The delimiter is the one that makes the most rows of data, and the header lies above the first."""

    def count_data_rows(delimiter: str) -> int:
        return sum(_is_data(cells_of(text, delimiter)) for _number, text in numbered)

    delimiter = max(DELIMITERS, key=count_data_rows)
    lines = [_Line(number, text, cells_of(text, delimiter)) for number, text in numbered]
    first = next((index for index, line in enumerate(lines) if _is_data(line.cells)), None)
    if first is None:
        raise InputError(
            f"not a waveform: none of its first {len(lines)} lines is a row of logic levels or volts"
        )
    rows = [line.cells for line in lines[first:] if _is_data(line.cells)]
    width = max(multimode(map(len, rows)))
    names = _header(lines[:first], width) or [""] * width
    rows = [row for row in rows if len(row) >= width]
    column, counts_samples = _time_column(names, rows, width)
    preamble = "\n".join(line.text for line in lines[:first])
    return Layout(delimiter, lines[first].number, names, column, counts_samples, preamble, rows)


def _time_column(names: list[str], rows: list[list[str]], width: int) -> tuple[int | None, bool]:
    """The column that gives each row's time, if there is one, and whether it holds sample numbers."""

    def holds_only_levels(column: int) -> bool:
        return all(level_of(row[column]) for row in rows)

    timed = [
        at for at, name in enumerate(names[:width]) if _TIME_HEADING.match(name) and not holds_only_levels(at)
    ]
    if len(timed) > 1:
        raise InputError(
            f"ambiguous: {' and '.join(repr(names[at]) for at in timed)} could each be the time; keep one"
        )
    if timed:
        return timed[0], False
    if counted := [at for at, name in enumerate(names) if _COUNT_HEADING.match(name)]:
        return counted[0], True
    if not holds_only_levels(0) or (_TIME_HEADING.match(names[0]) and unit_in(names[0])):
        return 0, False
    return None, False


def _header(above: Sequence[_Line], width: int) -> list[str] | None:
    filled = [line for line in above if line.cells]
    for number, text, cells in filled:
        numbers_the_columns = cells == list(map(str, range(len(cells))))
        if has_levels(cells) or (
            is_time(cells[0]) and {"0", "1"} & set(cells[1:]) and not numbers_the_columns
        ):
            raise InputError(f"line {number}: {text.strip()[:60]!r} is neither a header nor a whole row")
    wide = [line for line in filled if len(line.cells) >= width]
    # A commented-out header counts only where there is no other.
    plain = [line.cells for line in wide if not line.text.startswith(COMMENTS)]
    commented = [
        [line.cells[0].lstrip("#;/ "), *line.cells[1:]]
        for line in wide
        if len(line.cells) == width and ":" not in line.cells[0]
    ]
    headers = plain or commented
    if not headers:
        return None
    # The unit may have a row of its own.
    last = filled[-1].cells
    others = [cells for cells in headers if cells is not last]
    if others and unit_named(last[0].strip("[]() ")):
        time_name, *names = others[-1]
        return [f"{time_name} {last[0]}", *names]
    if others and {cell.lower() for cell in last} == {"second", "volt"}:
        names_and_units = zip(others[-1], last, strict=False)
        return ["Time (s)" if unit.lower() == "second" else name for name, unit in names_and_units]
    return next((cells for cells in reversed(headers) if any(map(_TIME_HEADING.match, cells))), headers[-1])
