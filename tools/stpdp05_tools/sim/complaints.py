"""What compilers and simulators complain of in their logs. They may well carry on, and exit with 0."""

import re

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


def refuse_wrong_top(design: Design) -> None:
    """Only for a design that does not compile, since a macro or an included file may hide its top from us."""
    known = declarations.modules(design.sources)
    if known and design.top not in known and design.top.lower() not in known:
        raise InputError(
            f"no source defines a top module called {design.top}; give --top with one of: {', '.join(known)}"
        )


def refuse_wrong_parameter(design: Design, log: str) -> None:
    given = {name.lower(): name for name in design.parameters}
    said = [name for match in _UNKNOWN_PARAMETER.findall(log) for name in "".join(match).split()]
    if wrong := [given[name.lower()] for name in said if name.lower() in given]:
        modules = declarations.modules(design.sources)
        known = modules.get(design.top) or modules.get(design.top.lower()) or ["none that we can see"]
        if set(wrong) <= set(known):
            raise InputError(
                f"this simulator cannot set {', '.join(wrong)} of {design.top}. In a module that has a #( )"
                " list, only the parameters in that list can be set."
            )
        raise InputError(f"{design.top} has no parameter {', '.join(wrong)}; it has: {', '.join(known)}")


def compiler_errors(log: str) -> str:
    """The first lines from the first that is no warning. Not every error has the word "error" in it."""
    lines = log.strip().splitlines()
    is_error = [bool(re.search(r"error|not found|:\d+:\d+: ", line, re.I)) for line in lines]
    first = next(
        (at for at, line in enumerate(lines) if is_error[at] and not _COMPILER_WARNING.match(line)), 0
    )
    return "\n".join(lines[first : first + 2 * _SHOWN])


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
