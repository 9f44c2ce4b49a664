"""Datasheet tables, reference chip, electrical model and rules for ST's STPxxDP05 LED drivers.

Only the names below are public. Nothing in this package imports cocotb.
"""

from .board import Board
from .chain import Chain
from .errors import InputError
from .layout import Colours, Led
from .loads import Fault, Load

__all__ = ["Board", "Chain", "Colours", "Fault", "InputError", "Led", "Load"]
