"""What cocotb does not tell of a signal, such as a port's direction. It is asked of the simulator's VPI."""

import ctypes
import os
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

import cocotb

from stpdp05.binding.candidates import Direction

#: The numbers of IEEE 1364's vpi_user.h.
_TYPE, _NAME, _DIRECTION, _PORT = 1, 2, 20, 44
_INTEGER, _MEMORY, _REG = 25, 29, 48
_DIRECTIONS = {1: Direction.INPUT, 2: Direction.OUTPUT, 3: Direction.UNKNOWN}
_HANDLE = ctypes.c_void_p
_FUNCTIONS: dict[str, tuple[Any, list[Any]]] = {
    "vpi_handle_by_name": (_HANDLE, [ctypes.c_char_p, _HANDLE]),
    "vpi_iterate": (_HANDLE, [ctypes.c_int, _HANDLE]),
    "vpi_scan": (_HANDLE, [_HANDLE]),
    "vpi_get": (ctypes.c_int, [ctypes.c_int, _HANDLE]),
    "vpi_get_str": (ctypes.c_char_p, [ctypes.c_int, _HANDLE]),
}


def directions(module: Any, signals: Mapping[str, Any]) -> dict[str, Direction]:
    """Those of the `signals`, by name. It is empty if the module has no ports, or the simulator is silent."""
    ask = {"Icarus Verilog": _by_port, "Verilator": _by_signal, "GHDL": _by_signal}.get(cocotb.SIM_NAME)
    if ask is None or (vpi := _library()) is None:
        return {}
    found = {name: _DIRECTIONS[number] for name, number in ask(vpi, module, signals) if number in _DIRECTIONS}
    if module is cocotb.top:
        # GHDL does not tell a buffer port from a signal, so the launcher reads them from the source.
        outputs = os.environ.get("STPDP05_OUTPUTS", "").split()
        found |= {name: Direction.OUTPUT for name in signals if name in outputs}
    return dict.fromkeys(signals, Direction.INNER) | found if found else {}


def is_a_variable(signal: Any) -> bool:
    """Whether it is a register or a memory, and no net."""
    vpi = _library()
    handle = vpi and vpi.vpi_handle_by_name(signal._path.encode(), None)
    return bool(handle) and vpi.vpi_get(_TYPE, handle) in (_INTEGER, _MEMORY, _REG)


@cache
def _library() -> Any:
    try:
        vpi = ctypes.CDLL(None)
        for name, (result, arguments) in _FUNCTIONS.items():
            getattr(vpi, name).restype, getattr(vpi, name).argtypes = result, arguments
    except (AttributeError, OSError, TypeError):
        return None  # As on Windows, where a program's own functions cannot be looked up in this way.
    return vpi


def _by_port(vpi: Any, module: Any, _signals: Mapping[str, Any]) -> Iterator[tuple[str, int]]:
    scope = vpi.vpi_handle_by_name(module._path.encode(), None)
    ports = scope and vpi.vpi_iterate(_PORT, scope)
    while ports and (port := vpi.vpi_scan(ports)):
        yield (vpi.vpi_get_str(_NAME, port) or b"").decode(errors="replace"), vpi.vpi_get(_DIRECTION, port)


def _by_signal(vpi: Any, _module: Any, signals: Mapping[str, Any]) -> Iterator[tuple[str, int]]:
    for name, signal in signals.items():
        if handle := vpi.vpi_handle_by_name(signal._path.encode(), None):
            yield name, vpi.vpi_get(_DIRECTION, handle)
