"""A part's shape in the Verilog. A parameter whose line ends in `// generated` is written from the tables."""

import re
from collections import Counter
from collections.abc import Callable

from stpdp05.parts.datasheet import Profile
from stpdp05.parts.profiles import PROFILES

_SHAPE: dict[str, Callable[[Profile], int]] = {
    "CHANNELS": lambda profile: profile.channels,
    "BANKS": lambda profile: len(profile.enables),
    # The edition whose colour orders apply, or 0.
    "COLOUR_REV": lambda profile: profile.revision if profile.colour_orders else 0,
    "FALLING_SDO": lambda profile: profile.sdo_on_falling_edge,
    "POWER_SAVING": lambda profile: profile.power_saving,
    "EF_NEEDS_FAULT": lambda profile: profile.flag_needs_fault,
}
_LINE = re.compile(r"^( +(?:parameter|localparam) (\w+) =)[^,;]*?([,;]?  // generated)$", re.M)
_NAMES_IN_A_LINE = 3


def with_shapes(verilog: str) -> str:
    return _LINE.sub(lambda line: f"{line[1]} {_expression(line[2])}{line[3]}", verilog)


def _expression(name: str) -> str:
    if name == "IS_A_PROFILE":
        return _is_one_of(list(PROFILES))
    values = {part: _SHAPE[name](profile) for part, profile in PROFILES.items()}
    if all(isinstance(value, bool) for value in values.values()):
        return _is_one_of([part for part, value in values.items() if value])
    usual, *others = (value for value, _count in Counter(values.values()).most_common())
    choices = [
        f"{_is_one_of([part for part in values if values[part] == each])} ? {each} : " for each in others
    ]
    return "".join(choices) + str(usual)


def _is_one_of(parts: list[str]) -> str:
    tests = [f'PART == "{part}"' for part in parts]
    lines = [" || ".join(tests[at : at + _NAMES_IN_A_LINE]) for at in range(0, len(tests), _NAMES_IN_A_LINE)]
    return " ||\n      ".join(lines) or "0"
