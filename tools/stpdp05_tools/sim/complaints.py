"""What compilers and simulators complain of in their logs. They may well carry on, and exit with 0."""

import re
from pathlib import Path
from typing import NamedTuple

from stpdp05.errors import InputError

from . import declarations
from .design import Design

_SHOWN = 10

#: Each of these patterns has one line for Icarus, one for Verilator and one for GHDL.
_UNKNOWN_PARAMETER = re.compile(
    r"warning: parameter (\w+) not found in"
    r"|Parameters from the command line were not found in the design: (.+)"
    r"|cannot find in top entity generic '(\w+)'|no generic \"(\w+)\" for -g"
)
_DESIGN_ERROR = re.compile(
    r"\b(?:ERROR|FATAL): [^\n]+?:\d+:.*(?:\n +Time: .*)?"
    r"|(?:\[[\d.]+\] )?%(?:Error|Fatal)\b.*|-Info: .*Verilog \$stop, ignored"
    r"|^.*:\((?:assertion|report|psl assertion) (?:error|failure)\):.*|^\S*ghdl\S*:error: .*",
    re.M,
)
_DESIGN_WARNING = re.compile(
    r"^(?:WARNING\b|VCD warning:|Warning:).*"
    r"|^(?:\[[\d.]+\] )?%Warning\b.*"
    r"|^.*:\((?:assertion|report) warning\):.*",
    re.M,
)
_COMPILER_WARNING = re.compile(r"^(?:%Warning.*|.*: ?(?:warning|sorry):.*)", re.M)

#: A compiler's message goes on in lines that are indented, on Icarus after their file and line.
_MESSAGE = re.compile(r"^\S.*(?:\n(?:[ \t]|.*:\d+: +:).*)*", re.M)
_IS_A_WARNING = re.compile(r"%Warning|(.*: ?)?warning:", re.I)
_PLACE = re.compile(r"(?:%Error\S* )?(?P<file>[^:\n]+):(?P<line>\d+):")
#: Icarus says "sorry" both where it carries on and where it does not, and may end with a count of errors.
_ERRORS_BY_PLAINNESS = (
    re.compile(r"(?!.*: sorry:|\d+ error)(.*\b(error|not found|no such file)\b|.*:\d+:\d+: )", re.I),
    re.compile(r".*:\d+: "),
)


class Place(NamedTuple):
    file: Path
    line: int


def refuse_wrong_top(design: Design, log: str) -> None:
    """Only if the compiler has no fault to find with a line. A macro may hide the top from us."""
    if _PLACE.match(compiler_errors(log)):
        return
    known = declarations.modules(design)
    if known and design.top not in known and design.top.lower() not in known:
        raise InputError(
            f"no source defines a top module called {design.top}; give --top with one of: {', '.join(known)}"
        )


def refuse_wrong_parameter(design: Design, log: str) -> None:
    given = {name.lower(): name for name in design.parameters}
    said = [name for match in _UNKNOWN_PARAMETER.findall(log) for name in "".join(match).split()]
    if wrong := [given[name.lower()] for name in said if name.lower() in given]:
        modules = declarations.modules(design)
        known = modules.get(design.top) or modules.get(design.top.lower()) or ["none that we can see"]
        if set(wrong) <= set(known):
            raise InputError(
                f"this simulator cannot set {', '.join(wrong)} of {design.top}. In a module that has a #( )"
                " list, only the parameters in that list can be set."
            )
        raise InputError(f"{design.top} has no parameter {', '.join(wrong)}; it has: {', '.join(known)}")


def compiler_errors(log: str) -> str:
    """The first lines from the first error on, without the warnings. If none looks like one, the last."""
    messages = [each for each in _MESSAGE.findall(log) if not _IS_A_WARNING.match(each)]
    for looks_like_an_error in _ERRORS_BY_PLAINNESS:
        for at, message in enumerate(messages):
            if looks_like_an_error.match(message):
                return "\n".join("\n".join(messages[at:]).splitlines()[: 2 * _SHOWN])
    return "\n".join(("\n".join(messages) or log).splitlines()[-2 * _SHOWN :])


def syntax_error(log: str) -> Place | None:
    """Where the first error is, if it is one that a keyword in place of a name could cause."""
    first_line = compiler_errors(log).partition("\n")[0]
    place = _PLACE.match(first_line)
    if place and re.search("syntax|keyword|reserved", first_line[place.end() :], re.I):
        return Place(Path(place["file"]).resolve(), int(place["line"]))
    return None


def design_errors(log: str) -> list[str]:
    """Each `$error`, `$fatal` and failed assertion."""
    errors = [" ".join(each.split()) for each in _DESIGN_ERROR.findall(log)]
    # Verilator also reports the $stop that follows from each of them.
    return _first_few([each for each in errors if "Verilog $stop" not in each] or errors, "errors")


def compiler_warnings(log: str) -> list[str]:
    return _first_few(_COMPILER_WARNING.findall(log), "warnings")


def design_warnings(log: str) -> list[str]:
    return _first_few(_DESIGN_WARNING.findall(log), "warnings")


def _first_few(lines: list[str], what: str) -> list[str]:
    if len(lines) <= _SHOWN:
        return lines
    return [*lines[:_SHOWN], f"... and {len(lines) - _SHOWN} more {what} in the log"]
