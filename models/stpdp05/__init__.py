"""Datasheet tables, reference chip, electrical model and rules for ST's STPxxDP05 LED drivers.

Only the names below are public. Nothing in this package imports cocotb. Its folders use each other in
this order, each only those before it: parts, circuit and traffic, binding and model, scan, rules and
display, results, live, virtual.
"""

from typing import TYPE_CHECKING

from .circuit.board import Board
from .circuit.loads import Fault, Load
from .display.panel import Panel
from .errors import InputError
from .model.chip import Chip
from .parts.chain import Chain
from .parts.layout import Colours, Led

if TYPE_CHECKING:
    from .virtual.chain import VirtualChain

__all__ = ["Board", "Chain", "Chip", "Colours", "Fault", "InputError", "Led", "Load", "Panel", "VirtualChain"]


def __getattr__(name: str) -> "type[VirtualChain]":
    """That class needs numpy and all the rules, which a command such as `limits` must not wait for."""
    if name != "VirtualChain":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from .virtual.chain import VirtualChain

    return VirtualChain
