"""The lines above a CSV's data, read upwards: the units, then the names, and then the settings."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple
from unicodedata import normalize

from stpdp05.errors import InputError

from .spelling import COMMENTS, has_levels, is_time, number_in, unit_named

TIME_HEADING = re.compile(r"\W*(time|zeit|temps|t\b|t_|x-axis|(milli|micro|nano|pico)?seconds?\b)", re.I)
_VOLTS = r"(?i:m?v|(?:milli)?volts?)"
#: As in `CH1 (V)`, `C1 in V`, `CH1 / V` and `CH1V`. A setting such as `500mV` is none.
_WITH_VOLTS = re.compile(rf"(?:(.*?)(?: ?[(\[_]| in | / )|((?i:CH) ?[0-9]) ?)?({_VOLTS})[)\]]?")
#: In a row of units, these say nothing.
_NO_UNITS = ("", "-", "sequence", "value", "index")
#: The settings that name the channels.
_SOURCES = ("source", "channel data")


class Line(NamedTuple):
    number: int
    text: str
    cells: list[str]


def split_volts(heading: str) -> tuple[str, str]:
    """A channel's name, and "V", "mV" or nothing."""
    match = _WITH_VOLTS.fullmatch(normalize("NFKC", heading))
    if not match:
        return heading, ""
    return match[1] or match[2] or "", "mV" if match[3].lower().startswith("m") else "V"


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


def headings(above: Sequence[Line], width: int) -> list[str]:
    """One for each column, with its unit. It is empty where the file gives neither."""
    # Keysight's rows have only a time until the record begins.
    plain = [line.cells for line in above if not line.text.startswith(COMMENTS)]
    plain = [cells for cells in plain if not (len(cells) == 1 and is_time(cells[0]))]
    units = plain.pop() if plain and _are_units(plain[-1]) else []
    names, sources = _names(plain, width) or _commented_names(above, width), _sources(plain, width)
    bare = Counter(split_volts(name)[0] for name in names if not TIME_HEADING.match(name))
    if sources and (not names or names[0].lower() in _SOURCES):
        names = sources
    elif sources and max(bare.values(), default=0) > 1:
        names, units = [names[0], *sources[1:]], ["", *(split_volts(name)[1] for name in names[1:])]
    stated = next(
        (cells for cells in plain if len(cells) == width and cells[0].lower() == "vertical units"), []
    )
    # Siglent writes `CH1:V` there.
    return with_units(with_units(names or [""] * width, units), [cell.rpartition(":")[2] for cell in stated])


def with_units(names: list[str], units: list[str]) -> list[str]:
    """A name that has a unit keeps it."""
    return list(map(_with_unit, names, units + [""] * len(names)))


def _unit_in(cell: str) -> str | None:
    word = cell.strip("[]() ")
    return unit_named(word) or (split_volts(word)[1] if re.fullmatch(_VOLTS, word) else None)


def _are_units(cells: list[str]) -> bool:
    return any(map(_unit_in, cells)) and all(_unit_in(cell) or cell.lower() in _NO_UNITS for cell in cells)


def _with_unit(name: str, cell: str) -> str:
    if not (unit := _unit_in(cell)) or split_volts(name)[1]:
        return name
    return f"{name if TIME_HEADING.match(name) or not unit_named(unit) else 'Time'} ({unit})".strip()


def _names(plain: list[list[str]], width: int) -> list[str]:
    """They stand right above the data. Further up, a line counts only if it has the time's heading."""
    for distance, cells in enumerate(reversed(plain)):
        if len(cells) >= width and 2 * sum("=" in cell for cell in cells) <= len(cells):
            is_all_words = not any(cell[:1].isdigit() or number_in(cell) is not None for cell in cells)
            if distance == 0 or (is_all_words and any(map(TIME_HEADING.match, cells))):
                return cells
    return []


def _commented_names(above: Sequence[Line], width: int) -> list[str]:
    for _number, text, cells in reversed(above):
        if text.startswith(COMMENTS) and len(cells) == width and ":" not in cells[0] and "=" not in text:
            return [cells[0].lstrip("#;/ ") or "Index", *cells[1:]]
    return []


def _sources(plain: list[list[str]], width: int) -> list[str]:
    """From `Source,CH1,CH2`, or from `Source,CH1,Source,CH2` where each channel has its times."""
    for cells in plain:
        if len(cells) == width and cells[0].lower() in _SOURCES:
            return ["Time (s)" if cell == cells[0] else cell for cell in cells]
    return []
