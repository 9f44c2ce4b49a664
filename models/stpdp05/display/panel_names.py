"""A panel that is given as text: a ready-made one by its name and size, or a table in a CSV file."""

import codecs
import csv
import re
from pathlib import Path
from typing import Any

from ..errors import InputError, not_one_of
from ..parts.layout import Led
from .panel import COLOURS, Panel, Place

_READY_MADE = {"hub75": Panel.hub75, "hub12": Panel.hub12, "matrix": Panel.matrix}
_SIZED = re.compile(
    f"(?P<kind>{'|'.join(_READY_MADE)}):(?P<width>[0-9]{{1,6}})[x\u00d7](?P<height>[0-9]{{1,6}})"
    "(?:/(?P<scan>[0-9]{1,6}))?(?P<options>(?:,[^,]*)*)"
)
#: A spreadsheet's error, such as #REF! or #N/A, is no comment.
_COMMENT = re.compile(r"\s*#(?![A-Z/0]+[!?]|N/A)")
_COLUMNS = ("x", "y", "colour", "lane", "row", "bit", "chip", "channel")
_COLOUR_NAMES = {name: name[0].upper() for name in ("r", "g", "b", "red", "green", "blue")}
_MOST_BYTES = 32 << 20


def find_panel(given: Panel | str | Path) -> Panel:
    if isinstance(given, Panel):
        return given
    if sized := _SIZED.fullmatch(re.sub(r"\s", "", str(given).lower())):
        return _ready_made(sized)
    if not Path(given).is_file():
        examples = ["hub75:64x32", "hub75:32x32/8", "hub12:32x16", "matrix:16x8", "or the name of a CSV file"]
        raise not_one_of("panel", str(given), examples)
    try:
        return _from_table(_lines(Path(given)))
    except (InputError, csv.Error) as error:
        raise InputError(f"{given}: {error}") from None


def _ready_made(sized: re.Match[str]) -> Panel:
    fold: dict[str, Any] = {"scan": int(sized["scan"])} if sized["scan"] else {}
    for option in filter(None, sized["options"].split(",")):
        if not re.fullmatch("block=[0-9]{1,6}|first=(lower|upper)", option):
            raise not_one_of("option of a panel", option, ["block=8", "first=lower", "first=upper"])
        if not sized["scan"] and sized["kind"] != "hub12":
            raise InputError(f"{option} needs a folded panel, such as hub75:32x32/8,{option}")
        name, value = option.split("=")
        fold[name] = int(value) if name == "block" else value
    return _READY_MADE[sized["kind"]](int(sized["width"]), int(sized["height"]), **fold)


def _lines(path: Path) -> list[str]:
    if path.stat().st_size > _MOST_BYTES:
        raise InputError(f"it is larger than the limit of {_MOST_BYTES >> 20} MiB")
    data = path.read_bytes()
    is_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return data.decode("utf-16" if is_utf16 else "utf-8-sig", "replace").splitlines()


def _from_table(lines: list[str]) -> Panel:
    header_at, delimiter = _find_header(lines)
    rows = csv.reader(lines[header_at:], delimiter=delimiter, skipinitialspace=True)
    names = [name.strip().lower().replace("color", "colour") for name in next(rows)]
    for name in filter(None, names):
        if name not in _COLUMNS or names.count(name) > 1:
            raise InputError(f"the column {name!r} is unknown or comes twice; valid: {', '.join(_COLUMNS)}")
    if ("bit" in names) == ("chip" in names and "channel" in names):
        raise InputError("it needs either the column bit, or the columns chip and channel")
    wiring: dict[tuple[Any, ...], Place] = {}
    for number, cells in enumerate(rows, header_at + 2):
        if not "".join(cells).strip() or _COMMENT.match(cells[0]):
            continue
        try:
            if "".join(cells[len(names) :]).strip():
                raise InputError("it has more cells than the header")
            cells += [""] * (len(names) - len(cells))
            key, place = _entry(dict(zip(names, map(str.strip, cells), strict=False)))
            if wiring.setdefault(key, place) != place:
                raise InputError(f"the LED {key} already has another place")
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
    if not wiring:
        raise InputError("it places no LED")
    width, height = 1 + max(key[0] for key in wiring), 1 + max(key[1] for key in wiring)
    return Panel(width, height, wiring, rgb="colour" in names)


def _find_header(lines: list[str]) -> tuple[int, str]:
    for at, line in enumerate(lines):
        for delimiter in ",;\t":
            if {"x", "y"} <= {cell.strip('" ').lower() for cell in line.split(delimiter)}:
                return at, delimiter
    raise InputError("it has no header with the columns x and y, such as x,y,colour,lane,row,bit")


def _entry(cells: dict[str, str]) -> tuple[tuple[Any, ...], Place]:
    def number(name: str) -> int:
        text = cells.get(name, "0")
        if not re.fullmatch("[0-9]{1,6}", text):
            raise InputError(f"{name} is {text[:40]!r}; valid: a whole number from 0")
        return int(text)

    key: tuple[Any, ...] = (number("x"), number("y"))
    if "colour" in cells:
        if cells["colour"].lower() not in _COLOUR_NAMES:
            raise not_one_of("colour", cells["colour"][:40], COLOURS)
        key += (_COLOUR_NAMES[cells["colour"].lower()],)
    if "bit" in cells:
        return key, Place(number("lane"), number("row"), number("bit"))
    channel = cells["channel"] if cells["channel"][:1].isalpha() else number("channel")
    return key, Place(number("lane"), number("row"), Led(number("chip"), channel))
