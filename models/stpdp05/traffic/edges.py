"""The levels and edges of a block's input pins, as a chip takes them."""

from typing import NamedTuple

import numpy as np

from .. import pins
from .trace import NO_INTS, Block, Ints, Levels, delayed, held, preceded


class Edge(NamedTuple):
    """A kind of edge on any of `pins`. `rising` is None for either direction."""

    pins: int
    rising: bool | None


CLK_RISES, CLK_FALLS = Edge(pins.CLK, True), Edge(pins.CLK, False)
LE_RISES, LE_FALLS = Edge(pins.LE, True), Edge(pins.LE, False)
SDI_MOVES = Edge(pins.SDI, None)


class Edges:
    """Arrays with one entry for each row of `block`. `previous` is the same for the block before it.

    An unknown pin keeps its last level, and the first known level of a pin is no edge. SDI differs:
    X is a level of its own there, because the register takes it in.
    """

    def __init__(self, block: Block, previous: "Edges | None") -> None:
        last_level = previous.level[-1] if previous else pins.IDLE
        last_unknown = previous.unknown[-1] if previous else pins.INPUTS
        self.time = block.time
        #: The pins that are unknown after each instant, and before it.
        self.unknown: Levels = block.unknown.astype(np.uint16) & pins.INPUTS
        self.unknown_before: Levels = delayed(last_unknown, self.unknown)
        self.has_unknown = bool(last_unknown or self.unknown.any())
        #: The pins that are high after each instant, and before it.
        self.level: Levels = block.level.astype(np.uint16) & pins.INPUTS
        if self.has_unknown:
            self._keep_last_known_levels(last_level)
        self.before: Levels = delayed(last_level, self.level)
        #: The pins whose level differs from the one before, and those for which that is a true edge.
        self.moved: Levels = self.level ^ self.before
        self.toggled: Levels = self.moved
        #: The pins that have had a known level by the end of the block.
        self.ever_known: int = previous.ever_known if previous else 0
        if self.has_unknown:
            self._find_true_edges()
        self._active_pins = int(np.bitwise_or.reduce(self.toggled))
        self._rows: dict[Edge, Ints] = {}
        self._times: dict[Edge, Ints] = {}

    def rows(self, edge: Edge) -> Ints:
        """The rows at which this kind of edge came."""
        if not self._active_pins & edge.pins:
            return NO_INTS
        if edge not in self._rows:
            toggled = self.toggled
            if edge.rising is not None:
                toggled = toggled & (self.level if edge.rising else self.before)
            self._rows[edge] = np.flatnonzero(toggled & edge.pins != 0)
        return self._rows[edge]

    def times(self, edge: Edge) -> Ints:
        """The times at which this kind of edge came."""
        if edge not in self._times:
            self._times[edge] = self.time.take(self.rows(edge))
        return self._times[edge]

    def _keep_last_known_levels(self, last_level: int) -> None:
        self.level &= ~self.unknown
        for pin in pins.BY_NAME.values():
            known = self.unknown & pin == 0
            if pin != pins.SDI and not known.all():
                self.level |= held(self.level & pin, known, last_level & pin)

    def _find_true_edges(self) -> None:
        known_so_far = np.bitwise_or.accumulate(preceded(self.ever_known, ~self.unknown & pins.INPUTS))
        known_earlier = known_so_far[:-1]
        self.ever_known = int(known_so_far[-1])
        sdi_to_or_from_x = (self.unknown ^ self.unknown_before) & pins.SDI
        sdi_to_or_from_x[known_earlier == 0] = 0
        self.toggled = (self.moved & known_earlier) | sdi_to_or_from_x
