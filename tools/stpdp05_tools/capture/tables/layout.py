"""Finding the block of data among a CSV's first lines, and then what each column is.

This is for any table of levels or volts. `instruments` knows the files that break its rules.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from statistics import multimode

from stpdp05.errors import InputError

from .header import TIME_HEADING, Line, headings, refuse_a_damaged_row, split_volts
from .spelling import HEX, cells_of, is_time, level_of, number_in, unit_in

DELIMITERS = (";", "\t", ",", "|", " ")
_MOST_DAMAGED_ROWS = 3
_COUNT_HEADING = re.compile(r"\W*(samples?|index|nr)\b", re.I)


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
    #: Further columns of times, where channels have their own. They must agree with the first.
    repeated_times: list[int] = field(default_factory=list)
    #: Whether it is surely an oscilloscope's.
    is_from_scope: bool = False


def _is_data(cells: list[str]) -> bool:
    if len(cells) < 2 or not (is_time(cells[0]) or level_of(cells[0])):
        return False
    if sum(bool(level_of(cell)) for cell in cells[1:]) >= min(2, len(cells) - 1):
        return True
    # Whole numbers alone may well be the names of channels.
    volts = [cell for cell in cells[1:] if cell and not HEX.fullmatch(cell)]
    return all(number_in(cell) is not None for cell in volts) and not "".join(cells).isdigit()


def find_layout(numbered: Sequence[tuple[int, str]]) -> Layout:
    """The delimiter is the one that makes the most rows of data, and the header lies above the first."""

    def count_data_rows(delimiter: str) -> int:
        return sum(_is_data(cells_of(text, delimiter)) for _number, text in numbered)

    delimiter = max(DELIMITERS, key=count_data_rows)
    lines = [Line(number, text, cells_of(text, delimiter)) for number, text in numbered]
    first = next((index for index, line in enumerate(lines) if _is_data(line.cells)), None)
    if first is None:
        raise InputError(_why_there_is_no_data([text for _number, text in numbered]))
    rows = [line.cells for line in lines[first:] if _is_data(line.cells)]
    width = max(multimode(map(len, rows)))
    above = [line for line in lines[:first] if line.cells]
    refuse_a_damaged_row(above)
    names = headings(above, width)
    rows = [row for row in rows if len(row) >= width]
    column, counts_samples = _time_column(names, rows, width)
    preamble = "\n".join(line.text for line in lines[:first])
    layout = Layout(delimiter, lines[first].number, names, column, counts_samples, preamble, rows)
    layout.repeated_times = _timed_columns(names, rows, width)[1:]
    counters = [
        at for at in range(width) if _COUNT_HEADING.match(names[at]) and not _holds_only_levels(rows, at)
    ]
    layout.ignored = {*layout.repeated_times, *counters} - {column}
    return layout


def _why_there_is_no_data(lines: list[str]) -> str:
    if 2 * sum(number_in(line.strip(" ,;\t")) is not None for line in lines) > len(lines):
        return "it has a single column of numbers, and no times; export it again, with its times or X values"
    return f"not a waveform: none of its first {len(lines)} lines is a row of logic levels or volts"


def _holds_only_levels(rows: list[list[str]], column: int) -> bool:
    return all(level_of(row[column]) for row in rows)


def _timed_columns(names: list[str], rows: list[list[str]], width: int) -> list[int]:
    """The columns that are headed as times. If there are several, they must be headed alike."""
    timed = [at for at in range(width) if TIME_HEADING.match(names[at]) and not _holds_only_levels(rows, at)]
    if len({names[at] for at in timed}) > 1:
        raise InputError(
            f"ambiguous: {' and '.join(repr(names[at]) for at in timed)} could each be the time; keep one"
        )
    return timed


def _time_column(names: list[str], rows: list[list[str]], width: int) -> tuple[int | None, bool]:
    """The column that gives each row's time, if there is one, and whether it holds sample numbers."""
    if timed := _timed_columns(names, rows, width):
        return timed[0], False
    if counted := [at for at, name in enumerate(names[:width]) if _COUNT_HEADING.match(name)]:
        return counted[0], True
    if TIME_HEADING.match(names[0]) and (unit_in(names[0]) or len(rows[0][0]) > len("0.0")):
        return 0, False
    is_a_signal = _holds_only_levels(rows, 0) or split_volts(names[0])[1] or _wanders(rows, 0)
    return (None, False) if is_a_signal else (0, False)


def _wanders(rows: list[list[str]], column: int) -> bool:
    """Times go one way, but for damage. Volts go up and down."""
    numbers = [number for row in rows if (number := number_in(row[column])) is not None]
    steps = [later - earlier for earlier, later in pairwise(numbers)]
    return min(sum(step > 0 for step in steps), sum(step < 0 for step in steps)) > _MOST_DAMAGED_ROWS
