"""What the reference is told about the board, and what it tells about each block."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..traffic.edges import Edges
from ..traffic.trace import Bools, Ints
from .clocking import Clocks


class Surroundings(NamedTuple):
    """From `time` on: the channels that read good, that may read either way, and that heat has cut."""

    time: int
    good: int
    marginal: int
    hot: int = 0


class Latches(NamedTuple):
    """The latch after each instant in which it was open and may have changed.

    The words of a chain that is too long for int64 are Python integers.
    """

    time: Ints
    #: The word as it was sent. The other words have a bit for each channel.
    wire: Ints
    value: Ints
    #: The channels whose bit cannot be known, and those of them that were X on SDI.
    unknown: Ints
    undriven: Ints
    #: Whether a rising CLK edge came through the open latch, and whether LE fell, at this instant.
    by_clock: Bools
    closed: Bools
    #: The number of the last rising CLK edge so far.
    clock: Ints


class Loaded(NamedTuple):
    """A status word that the clock edge numbered `clock` loaded. The words have a bit for each channel."""

    time: int
    clock: int
    #: The channels that read good, that may read either way, and that were on.
    status: int
    either: int
    sinking: int
    #: When OE fell, and when the last channel came on.
    enabled_at: int
    lit_at: int
    #: STP24DP05's colour order at that edge.
    order: str


class Activity(NamedTuple):
    """Everything that one block of pin changes did to the chain."""

    edges: Edges
    clocks: Clocks
    #: The last stage before the first clock edge, and then after each one: ZERO, ONE or EITHER.
    sdo: NDArray[np.uint8]
    latches: Latches
    loads: list[Loaded]
    #: Those that came into force during the block.
    surroundings: list[Surroundings]
