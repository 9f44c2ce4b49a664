"""Working out, from a CSV's first lines, where its header, time column and data are."""

import csv
import re
from collections.abc import Sequence
from typing import NamedTuple

from stpdp05.errors import InputError

from .csv_times import is_time, unit_in, unit_named

#: A cell, in lower case, to its HDL symbol.
LEVELS = {
    **dict.fromkeys(("0", "0.0", "0,0", "0.00", "0,00", "l", "low", "false"), "0"),
    **dict.fromkeys(("1", "1.0", "1,0", "1.00", "1,00", "h", "high", "true"), "1"),
    "x": "x",
    "z": "z",
}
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


def _is_data(cells: list[str]) -> bool:
    levels = sum(cell.lower() in LEVELS for cell in cells[1:])
    return (
        len(cells) > 1
        and (is_time(cells[0]) or cells[0].lower() in LEVELS)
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
        if _TIME_HEADING.match(name) and not all(row[at].lower() in LEVELS for row in rows)
    ]
    if len(timed) > 1:
        raise InputError(
            f"ambiguous: {' and '.join(repr(names[at]) for at in timed)} could each be the time; keep one"
        )
    unnamed = [0] * (
        not all(row[0].lower() in LEVELS for row in rows)
        or bool(_TIME_HEADING.match(names[0]) and unit_in(names[0]))
    )
    column = next(iter(timed or counted or unnamed), None)
    preamble = "".join(line for _, line, _ in table[:first])
    return Layout(delimiter, table[first][0], names, column, bool(counted and not timed), preamble, rows)


def _header(above: Sequence[tuple[int, str, list[str]]], width: int) -> list[str] | None:
    filled = [(number, line, cells) for number, line, cells in above if cells]
    for number, line, cells in filled:
        if (
            len(cells) > 1
            and is_time(cells[0])
            and any(cell in ("0", "1") for cell in cells[1:])
            and cells != list(map(str, range(len(cells))))
        ):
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
    return headers[-1]
