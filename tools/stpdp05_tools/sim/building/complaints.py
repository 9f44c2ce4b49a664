"""What compilers and simulators complain of in their logs. They may well carry on, and exit with 0."""

import re
from pathlib import Path
from typing import NamedTuple

from stpdp05.errors import InputError

from ..designs import declarations
from ..designs.design import Design, is_vhdl

_SHOWN = 10

#: Whatever its wording, a complaint about `-P` speaks of a parameter or a generic, and names no source line.
_ABOUT_A_PARAMETER = re.compile(
    r"^(?!.*:[1-9]\d*:).*\b(?:error|warning):.*?\b(?:parameters?|localparam|generic)\b(.*)", re.M | re.I
)
#: Each of these patterns has one line for Icarus, one for Verilator and one for GHDL.
_DESIGN_ERROR = re.compile(
    r"\b(?:ERROR|FATAL): [^\n]+?:\d+:.*(?:\n +Time: .*)?|^WARNING: .*\$readmem.* file name .*"
    r"|(?:\[[\d.]+\] )?%(?:Error|Fatal)\b.*|-Info: .*Verilog \$stop, ignored"
    r"|^.*:\((?:assertion|report|psl assertion) (?:error|failure)\):.*|^\S*ghdl\S*:error: .*",
    re.M,
)
_DESIGN_WARNING = re.compile(
    r"^(?:WARNING\b(?!.*\$readmem.* file name )|VCD warning:|Warning:).*"
    r"|^(?:\[[\d.]+\] )?%Warning\b.*"
    r"|^.*:\((?:assertion|report) warning\):.*",
    re.M,
)
_COMPILER_WARNING = re.compile(r"^(?:%Warning.*|.*: ?(?:warning|sorry):.*)", re.M)
#: A user can do nothing about the bench, or about the copies of Yosys's cells.
_OUR_OWN_FILE = re.compile(r"\bstpdp05_(top|recorder|cells_\w+)\.v")

#: A compiler's message goes on in lines that are indented, on Icarus after their file and line.
_MESSAGE = re.compile(r"^\S.*(?:\n(?:[ \t]|.*:\d+: +:).*)*", re.M)
_IS_A_WARNING = re.compile(r"%Warning|(.*: ?)?warning:", re.I)
_PLACE = re.compile(r"(?:%Error\S* )?(?P<file>[^:\n]+):(?P<line>\d+):")
#: Icarus says "sorry" both where it carries on and where it does not, and may end with a count of errors.
_ERRORS_BY_PLAINNESS = (
    re.compile(r"(?!.*: sorry:|\d+ error)(.*\b(error|not found|no such file)\b|.*:\d+:\d+: )", re.I),
    re.compile(r".*:\d+: "),
)


class SourceLine(NamedTuple):
    file: Path
    line: int


def refuse_wrong_top(design: Design, log: str) -> None:
    """Only if the compiler has no fault to find with a line. A macro may hide the top from us."""
    if _PLACE.match(compiler_errors(log)):
        return
    known = declarations.modules(design)
    if known and design.declared_top not in known:
        raise InputError(
            f"no source defines a top module called {design.top}; give --top with one of: {', '.join(known)}"
        )


def refuse_wrong_parameter(design: Design, log: str) -> None:
    said = set(re.findall(r"\w+", " ".join(_ABOUT_A_PARAMETER.findall(log)).lower()))
    if not (named := [name for name in design.parameters if name.lower() in said]):
        return
    in_vhdl = is_vhdl(design.sources[0])
    as_compared = str.lower if in_vhdl else str
    known = declarations.modules(design).get(design.declared_top, {})
    if unknown := [name for name in named if as_compared(name) not in map(as_compared, known)]:
        listed = ", ".join(known) or "none that we can see"
        raise InputError(f"{design.top} has no parameter {', '.join(unknown)}; it has: {listed}")
    if in_vhdl and "unhandled type" in log:
        raise InputError(
            f"GHDL cannot set {', '.join(named)}: it sets only integers, booleans, enumerations and strings"
        )
    if not in_vhdl:
        raise InputError(
            f"this simulator cannot set {', '.join(named)} of {design.top}. In a module that has a #( )"
            " list, only the parameters in that list can be set."
        )


def compiler_errors(log: str) -> str:
    """The first lines from the first error on, without the warnings. If none looks like one, the last."""
    messages = [each for each in _MESSAGE.findall(log) if not _IS_A_WARNING.match(each)]
    for looks_like_an_error in _ERRORS_BY_PLAINNESS:
        for at, message in enumerate(messages):
            if looks_like_an_error.match(message):
                return "\n".join("\n".join(messages[at:]).splitlines()[: 2 * _SHOWN])
    return "\n".join(("\n".join(messages) or log).splitlines()[-2 * _SHOWN :])


def syntax_error(log: str) -> SourceLine | None:
    """Where the first error is, if it is one that a keyword in place of a name could cause."""
    first_line = compiler_errors(log).partition("\n")[0]
    place = _PLACE.match(first_line)
    if place and re.search("syntax|keyword|reserved", first_line[place.end() :], re.I):
        return SourceLine(Path(place["file"]).resolve(), int(place["line"]))
    return None


def refusal_at_start(log: str) -> str:
    """Some faults show only when the design is loaded, such as a misspelt system task on Icarus."""
    said = "\n".join(line for line in log.splitlines() if not re.match(r"\s*\S+ns INFO ", line))
    names_a_line = any(_PLACE.match(line) for line in said.splitlines() if not line.startswith(("-", " ")))
    return "\n".join(said.splitlines()[: 2 * _SHOWN]) if names_a_line else ""


def design_errors(log: str) -> list[str]:
    """Each `$error`, `$fatal` and failed assertion."""
    errors = [" ".join(each.split()) for each in _DESIGN_ERROR.findall(log)]
    # Verilator also reports the $stop that follows from each of them.
    return _first_few([each for each in errors if "Verilog $stop" not in each] or errors, "errors")


def compiler_warnings(log: str) -> list[str]:
    return _first_few(
        [line for line in _COMPILER_WARNING.findall(log) if not _OUR_OWN_FILE.search(line)], "warnings"
    )


def design_warnings(log: str) -> list[str]:
    return _first_few(_DESIGN_WARNING.findall(log), "warnings")


def _first_few(lines: list[str], what: str) -> list[str]:
    if len(lines) <= _SHOWN:
        return lines
    return [*lines[:_SHOWN], f"... and {len(lines) - _SHOWN} more {what} in the log"]
