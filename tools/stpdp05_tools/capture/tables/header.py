"""The lines above a CSV's data, which give the columns their names and units."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from stpdp05.errors import InputError

from .spelling import COMMENTS, has_levels
from .times import is_time, unit_named

TIME_HEADING = re.compile(r"\W*(time|zeit|temps|t\b|t_|x-axis|(milli|micro|nano|pico)?seconds?\b)", re.I)
#: A setting such as `500mV` is not one.
_MILLIVOLT_HEADING = re.compile(r"(.*[(\[_]|.* in |CH[0-9] ?)?(mV|[mM]illivolts?)[)\]]?")


class Line(NamedTuple):
    number: int
    text: str
    cells: list[str]


def refuse_a_damaged_row(above: Sequence[Line]) -> None:
    """A damaged first row must not be skipped as a title.

    Lines above the time's heading are no rows, though a setting such as `Vertical Offset,0,0` looks like one.
    """
    for number, text, cells in reversed(above):
        numbers_the_columns = cells == list(map(str, range(len(cells))))
        if has_levels(cells) or (
            is_time(cells[0]) and {"0", "1"} & set(cells[1:]) and not numbers_the_columns
        ):
            raise InputError(f"line {number}: {text.strip()[:60]!r} is neither a header nor a whole row")
        if len(cells) > 2 and TIME_HEADING.match(cells[0]) and not text.startswith(COMMENTS):
            return


def find_names(above: Sequence[Line], width: int) -> list[str] | None:
    """The columns' headings, from the filled lines above the data. The time's has its unit."""
    wide = [line for line in above if len(line.cells) >= width]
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
    last = above[-1].cells
    others = [cells for cells in headers if cells is not last]
    if others and len(last) >= width and {cell.lower() for cell in last} == {"second", "volt"}:
        names_and_units = zip(others[-1], last, strict=False)
        return ["Time (s)" if unit.lower() == "second" else name for name, unit in names_and_units]
    if others and (names := _with_time_unit(others[-1], last)) != others[-1]:
        return names
    return next((cells for cells in reversed(headers) if any(map(TIME_HEADING.match, cells))), headers[-1])


def _with_time_unit(names: list[str], below: list[str]) -> list[str]:
    """Add to the time's heading the unit that stands below it, if one does."""
    joined = list(names)
    for at, (name, cell) in enumerate(zip(names, below, strict=False)):
        if (at == 0 or TIME_HEADING.match(name)) and unit_named(cell.strip("[]() ")):
            joined[at] = f"{name} {cell}"
    return joined


def millivolt_columns(names: list[str], above: Sequence[Line]) -> set[int]:
    """The unit stands in a column's heading, or in a row of its own below it."""
    last = above[-1].cells if above else []
    return {at for row in (names, last) for at, text in enumerate(row) if _MILLIVOLT_HEADING.fullmatch(text)}
