"""Working out, from a CSV's first lines, where its header, time column and data are."""

import csv
import re
from collections.abc import Sequence
from typing import NamedTuple

from stpdp05.errors import InputError

from .csv_times import is_time, unit_in, unit_named

_LEVEL_WORDS = {"l": "0", "low": "0", "false": "0", "h": "1", "high": "1", "true": "1", "x": "x", "z": "z"}
_LEVEL_NUMBER = re.compile(r"\+?([01])(?:[.,]0*)?(?:e[-+]?0+)?")
COMMENTS = ("#", ";", "//")
_DELIMITERS = (";", "\t", ",", "|", " ")
_TIME_HEADING = re.compile(r"\W*(time|zeit|temps|t\b|t_|(milli|micro|nano|pico)?seconds)", re.I)
_COUNT_HEADING = re.compile(r"\W*(samples?|index)\b", re.I)


class Layout(NamedTuple):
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


def cells_of(line: str, delimiter: str) -> list[str]:
    """Without padding, and without empty cells at the end."""
    line = line.strip("\r\n\x1a")
    if '"' in line:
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


def _is_data(cells: list[str]) -> bool:
    levels = sum(bool(level_of(cell)) for cell in cells[1:])
    return (
        len(cells) > 1
        and (is_time(cells[0]) or bool(level_of(cells[0])))
        and levels >= min(2, len(cells) - 1)
    )


def find_layout(lines: Sequence[tuple[int, str]]) -> Layout:
    def data_rows(delimiter: str) -> int:
        return sum(_is_data(cells_of(line, delimiter)) for _, line in lines)

    delimiter = max(_DELIMITERS, key=data_rows)
    table = [(number, line, cells_of(line, delimiter)) for number, line in lines]
    first = next((at for at, (_, _, cells) in enumerate(table) if _is_data(cells)), None)
    if first is None:
        raise InputError(f"not a waveform: none of its first {len(lines)} lines is a row of logic levels")
    rows = [cells for _, _, cells in table[first:] if _is_data(cells)]
    width = max({len(row) for row in rows}, key=lambda count: (sum(len(row) == count for row in rows), count))
    names = _header(table[:first], width) or [""] * width
    rows = [row for row in rows if len(row) >= width]

    counted = [at for at, name in enumerate(names) if _COUNT_HEADING.match(name)]
    timed = [
        at
        for at, name in enumerate(names[:width])
        if _TIME_HEADING.match(name) and not all(level_of(row[at]) for row in rows)
    ]
    if len(timed) > 1:
        raise InputError(
            f"ambiguous: {' and '.join(repr(names[at]) for at in timed)} could each be the time; keep one"
        )
    unnamed = [0] * (
        not all(level_of(row[0]) for row in rows) or bool(_TIME_HEADING.match(names[0]) and unit_in(names[0]))
    )
    column = next(iter(timed or counted or unnamed), None)
    preamble = "".join(line for _, line, _ in table[:first])
    return Layout(delimiter, table[first][0], names, column, bool(counted and not timed), preamble, rows)


def _header(above: Sequence[tuple[int, str, list[str]]], width: int) -> list[str] | None:
    filled = [(number, line, cells) for number, line, cells in above if cells]
    for number, line, cells in filled:
        numbered = cells == list(map(str, range(len(cells))))
        if has_levels(cells) or (is_time(cells[0]) and {"0", "1"} & set(cells[1:]) and not numbered):
            raise InputError(f"line {number}: {line.strip()[:60]!r} is neither a header nor a whole row")
    wide = [(line, cells) for _, line, cells in filled if len(cells) >= width]
    # A commented-out header counts only where there is no other.
    plain = [cells for line, cells in wide if not line.startswith(COMMENTS)]
    commented = [
        [cells[0].lstrip("#;/ "), *cells[1:]]
        for _, cells in wide
        if len(cells) == width and ":" not in cells[0]
    ]
    headers = plain or commented
    if not headers:
        return None
    # The unit may have a row of its own.
    last = filled[-1][2]
    if unit_named(last[0].strip("[]() ")) and (named := [cells for cells in headers if cells is not last]):
        return [f"{named[-1][0]} {last[0]}", *named[-1][1:]]
    return next((cells for cells in reversed(headers) if any(map(_TIME_HEADING.match, cells))), headers[-1])
