"""cocotb kit for ST's STP16DP05, STP16DPPS05 and STP24DP05. Only the names below are public.

This folder holds all that a user of the kit touches: `LedChain`, which stands in for the chips, `Host`,
which drives them, and what those two need. It uses `stpdp05`, and nothing from `bench` or `suites`.
"""

from stpdp05 import Board, Chain, Chip, Colours, Fault, InputError, Led, Load, Panel
from stpdp05.model.frames import Frame
from stpdp05.rules.plumbing.findings import Finding
from stpdp05.traffic.host_timing import HostTiming

from .bus import LedBus
from .host import Detection, Host
from .led_chain import LedChain

__all__ = [
    "Board",
    "Chain",
    "Chip",
    "Colours",
    "Detection",
    "Fault",
    "Finding",
    "Frame",
    "Host",
    "HostTiming",
    "InputError",
    "Led",
    "LedBus",
    "LedChain",
    "Load",
    "Panel",
]
