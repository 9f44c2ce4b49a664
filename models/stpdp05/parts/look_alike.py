"""A part that its user describes in a TOML file. look_alike.toml is the template."""

import codecs
import difflib
import tomllib
from collections.abc import Collection
from fractions import Fraction
from pathlib import Path
from typing import Any
from unicodedata import normalize

from .. import units
from ..errors import InputError, not_one_of
from .datasheet import SUPPLIES, Delay, Minimums, Profile

TEMPLATE = Path(__file__).with_suffix(".toml")
_MOST_BYTES, _MOST_CHANNELS, _LONGEST_PS = 1 << 16, 256, 10**9
_TURN_OFF_ARCS = {"after_clk": "t_phl1", "after_le": "t_phl2", "after_oe": "t_phl3"}

_Table = dict[str, Any]


def load(path: Path) -> Profile:
    try:
        return _profile(tomllib.loads(_text(path)), path.name)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: {error}") from None


def _text(path: Path) -> str:
    with open(path, "rb") as file:
        data = file.read(_MOST_BYTES + 1)
    if len(data) > _MOST_BYTES:
        raise InputError(f"it is larger than the limit of {_MOST_BYTES} bytes")
    is_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return data.decode("utf-16" if is_utf16 else "utf-8-sig")
    except UnicodeError:
        raise InputError("it is not text in UTF-8 or UTF-16") from None


def _profile(table: _Table, file_name: str) -> Profile:
    _require_keys(table, "", ("name", "channels", "timing", "sdo"), optional=("source", "turn_off"))
    name, source, channels = table["name"], table.get("source", file_name), table["channels"]
    for key, text in (("name", name), ("source", source)):
        # That form makes a plain space of a no-break one, as text that was pasted from a PDF has.
        if not isinstance(text, str) or not text.strip() or not normalize("NFKC", text).isprintable():
            raise InputError(f"{key} must be one line of text, in quotes")
    if type(channels) is not int or not 1 <= channels <= _MOST_CHANNELS:
        raise InputError(f"channels is {channels!r}; valid: a whole number from 1 to {_MOST_CHANNELS}")
    clock_hz, minimums = _timing(table["timing"])
    delays = _sdo_delays(table["sdo"]) | _turn_off_delays(table.get("turn_off", {}))
    if (edge := table["sdo"].get("edge", "rising")) not in ("rising", "falling"):
        raise not_one_of("sdo.edge", edge, ("rising", "falling"))
    return Profile(
        name=name,
        part=name,
        revision=0,
        sources=dict.fromkeys(("timing", "switching"), str(source)),
        max_clock_hz=clock_hz,
        absolute_clock_hz=units.PS_PER_SECOND,
        minimums=minimums,
        switching=dict.fromkeys(SUPPLIES, delays),
        stated_thresholds=None,
        stated_analog=None,
        order_codes={},
        channels=channels,
        sdo_on_falling_edge=edge == "falling",
        users_table=table,
    )


def _timing(table: _Table) -> tuple[int, Minimums]:
    _require_keys(table, "timing.", Minimums._fields)
    clock_hz = _quantity(table["f_clk"], "timing.f_clk", "Hz")
    if not 1000 <= clock_hz <= 10**10:
        raise InputError(f"timing.f_clk is {table['f_clk']!r}; valid: 1 kHz to 10 GHz")
    intervals = {key: _time(table[key], f"timing.{key}") for key in Minimums._fields if key != "f_clk"}
    return round(clock_hz), Minimums(f_clk=units.period_ps(clock_hz), **intervals)


def _sdo_delays(table: _Table) -> dict[str, Delay]:
    _require_keys(table, "sdo.", ("t_plh", "t_phl"), optional=("edge",))
    delays = {}
    for arc in ("t_plh", "t_phl"):
        _require_keys(table[arc], f"sdo.{arc}.", ("typ", "max"), optional=("min",))
        cell = {column: _time(value, f"sdo.{arc}.{column}") for column, value in table[arc].items()}
        if not cell.get("min", 0) <= cell["typ"] <= cell["max"]:
            raise InputError(f"sdo.{arc} must have min, typ and max in rising order")
        delays[arc] = Delay(cell.get("min"), cell["typ"], cell["max"])
    return delays


def _turn_off_delays(table: _Table) -> dict[str, Delay]:
    _require_keys(table, "turn_off.", (), optional=_TURN_OFF_ARCS)
    longest = {arc: _time(table.get(key, "0ns"), f"turn_off.{key}") for key, arc in _TURN_OFF_ARCS.items()}
    return {arc: Delay(None, ps, ps) for arc, ps in longest.items()}


def _require_keys(
    table: object, prefix: str, required: Collection[str], optional: Collection[str] = ()
) -> None:
    valid = [*required, *optional]
    if not isinstance(table, dict):
        raise InputError(f"{prefix[:-1]} must be a table with the keys {', '.join(valid)}")
    for key in table:
        if key not in valid:
            near = difflib.get_close_matches(key.lower(), valid, n=1)
            advice = f"did you mean {near[0]}?" if near else f"valid: {', '.join(valid)}"
            raise InputError(f"unknown key {prefix + key!r}; {advice}")
    if missing := [prefix + key for key in required if key not in table]:
        raise InputError(f"it lacks {', '.join(missing)}")


def _time(value: object, key: str) -> int:
    ps = round(_quantity(value, key, "s") * units.PS_PER_SECOND)
    if not 0 <= ps <= _LONGEST_PS:
        raise InputError(f"{key} is {value!r}; valid: 0 ns to 1 ms")
    return ps


def _quantity(value: object, key: str, unit: str) -> Fraction:
    try:
        return units.parse(str(value), unit, bare=None)
    except InputError as error:
        raise InputError(f"{key}: {error}, in quotes") from None
