"""Which channels have been on for long enough to give a true status."""

from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .. import pins
from ..parts import layout
from ..parts.chain import Chain
from ..parts.datasheet import SETTLE_PS
from ..traffic.edges import Edges
from ..traffic.trace import LONG_AGO, preceded


class Lit(NamedTuple):
    """The channels at one clock edge: those that are on, and those that have been on for 1 µs."""

    sinking: int
    settled: int
    #: When OE fell, and when the last channel came on.
    enabled_at: int
    lit_at: int


@dataclass(slots=True)
class _Ready:
    """From `since` on, these channels hold a one and are not cut by heat: they need only their OE."""

    since: int
    channels: int


class Settling:
    """A channel is on while it is ready and its OE is low, so the history of each is kept apart."""

    def __init__(self, chain: Chain, ready: int) -> None:
        self._banks = layout.bank_masks(chain)
        #: For each OE pin: its last fall before this block, and its falls within the block.
        self._falls = {pin: np.array([LONG_AGO]) for pin in self._banks}
        #: It reaches back for 1 µs.
        self._history = deque([_Ready(LONG_AGO, ready)])

    def begin_block(self, edges: Edges) -> None:
        for pin, falls in self._falls.items():
            self._falls[pin] = preceded(falls[-1], edges.time[edges.moved & edges.before & pin != 0])

    def set_ready(self, time: int, channels: int) -> None:
        if channels != self._history[-1].channels:
            self._history.append(_Ready(time, channels))
            while self._history[1].since <= time - SETTLE_PS:
                self._history.popleft()

    def at(self, time: int, sampled: int) -> Lit:
        """The channels at a clock edge that sampled these pins."""
        fell_at = {pin: int(falls[np.searchsorted(falls, time) - 1]) for pin, falls in self._falls.items()}
        enabled = {pin: bank for pin, bank in self._banks.items() if not sampled & pin}
        sinking = self._history[-1].channels & sum(enabled.values())
        long_enabled = sum(bank for pin, bank in enabled.items() if time - fell_at[pin] >= SETTLE_PS)

        # Walk back through the last microsecond, and drop each channel that was not ready throughout.
        long_ready, all_ready_at = sinking, LONG_AGO
        for ready in reversed(self._history):
            long_ready &= ready.channels
            if sinking and long_ready == sinking:
                all_ready_at = ready.since
            if time - ready.since >= SETTLE_PS:
                break

        banks_lit_at = [fell_at[pin] for pin, bank in enabled.items() if sinking & bank]
        lit_at = max(fell_at[pins.OE_N], all_ready_at, *banks_lit_at)
        return Lit(sinking, long_enabled & long_ready, fell_at[pins.OE_N], lit_at)
