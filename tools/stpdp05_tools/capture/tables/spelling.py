"""A CSV's text: the cells of a line, and the level, the number or the time that a cell spells."""

import csv
import re

_LEVEL_WORDS = {"l": "0", "low": "0", "false": "0", "h": "1", "high": "1", "true": "1", "x": "x", "z": "z"}
_LEVEL_NUMBER = re.compile(r"\+?([01])(?:[.,]0*)?(?:e[-+]?0+)?")
_VOLTS = re.compile(r"([-+]?(?:[0-9]{1,20}[.,]?[0-9]{0,30}|[.,][0-9]{1,30})(?:[eE][-+]?[0-9]{1,3})?) ?(m?V)?")
HEX = re.compile("0[xX][0-9a-fA-F]{1,16}")
COMMENTS = ("#", ";", "//")

#: Powers of ten from each unit to picoseconds.
UNITS = {"s": 12, "ms": 9, "us": 6, "ns": 3, "ps": 0, "fs": -3}
_SPELLED = {
    "µs": "us",
    "μs": "us",
    "sec": "s",
    "second": "s",
    "secs": "s",
    "msec": "ms",
    "usec": "us",
    "nsec": "ns",
    "millis": "ms",
    "micros": "us",
    "nanos": "ns",
    "mikrosekunden": "us",
}
_SPELLED |= {
    prefix + seconds: unit
    for seconds in ("seconds", "sekunden", "secondes")
    for prefix, unit in (("", "s"), ("milli", "ms"), ("micro", "us"), ("nano", "ns"), ("pico", "ps"))
}

_TIME = re.compile(r"([-+]?(?:[0-9]{1,20}\.?[0-9]{0,30}|\.[0-9]{1,30})(?:[eE][-+]?[0-9]{1,3})?)([a-zµμ]*)")
DATE = re.compile(r"(\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d)(?:[.,]([0-9]{1,30}))? ?(Z|[-+]\d\d:?\d\d)?")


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


def number_in(cell: str, bare_unit: str = "V") -> float | None:
    """A number of volts, which may have a decimal comma and its unit."""
    number = _VOLTS.fullmatch(cell.replace("\u2212", "-"))
    if not number:
        return None
    return float(number[1].replace(",", ".")) / (1000 if (number[2] or bare_unit) == "mV" else 1)


def unit_named(word: str) -> str | None:
    return word.lower() if word.lower() in UNITS else _SPELLED.get(word.lower())


def unit_in(heading: str) -> str | None:
    """The last word that is one, as in `Time [ms]`, `t_us` or `TimeMs`."""
    words = re.findall(r"[^\W\d_]+", re.sub("(?<=[Tt]ime)(?=[A-Z])", " ", heading))
    return next(filter(None, map(unit_named, reversed(words))), None)


def time_in(cell: str) -> re.Match[str] | None:
    """Its two groups are the number and what follows it."""
    return _TIME.fullmatch(cell) or _TIME.fullmatch(
        "".join(cell.split()).replace("\u2212", "-").replace(",", ".")
    )


def is_time(cell: str) -> bool:
    number = time_in(cell)
    return bool(DATE.fullmatch(cell) or (number and (not number[2] or unit_named(number[2]))))
