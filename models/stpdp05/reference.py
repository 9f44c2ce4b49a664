"""The reference chip: what a chain must do with its pins, without delays.

It is written from the datasheets' behaviour and shares nothing with the RTL. The register is a string of
"0", "1" and "x", SDO end first; "x" is a bit that may be either. Within one instant the loads and the
temperature apply first, then the clock edge, then the other pins.
"""

from collections import deque
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import layout, pins
from .chain import Chain
from .clocking import Clocks
from .datasheet import SETTLE_PS
from .trace import LONG_AGO, Block, Edges, Ints, preceded

ZERO, ONE, EITHER = b"01x"
_ONES, _EITHERS = bytes.maketrans(b"x", b"0"), bytes.maketrans(b"1x", b"01")


class Surroundings(NamedTuple):
    """From `time` on: the channels that read good, that may read either way, and that heat has cut."""

    time: int
    good: int
    marginal: int
    hot: int = 0


#: Until the reference is told of the loads, as with a file, any status word may be right.
_UNTOLD = Surroundings(LONG_AGO, 0, 0)


class Latched(NamedTuple):
    """The latch after an instant in which it was open. `wire` is in wire order, the rest in channel order."""

    time: int
    wire: int
    value: int
    unknown: int
    by_clock: bool
    #: LE fell at this instant; `clock` is then the number of the last edge that it saw.
    closed: bool
    clock: int


class Loaded(NamedTuple):
    """A status word taken at a clock edge, in channel order."""

    time: int
    clock: int
    status: int
    either: int
    sinking: int
    #: When OE fell, and when the last channel came on.
    enabled_at: int
    lit_at: int
    order: str


class Activity(NamedTuple):
    """What one block did."""

    edges: Edges
    clocks: Clocks
    #: SDO before the first clock edge, then after each: ZERO, ONE or EITHER.
    sdo: NDArray[np.uint8]
    latches: list[Latched]
    loads: list[Loaded]
    surroundings: list[Surroundings]


class Reference:
    def __init__(self, chain: Chain, from_power_on: bool = True) -> None:
        self._chain = chain
        self._all = (1 << chain.bits) - 1
        self._banks = layout.bank_masks(chain)
        self._edges: Edges | None = None
        self._clocks: Clocks | None = None
        self.register = (b"0" if from_power_on else b"x") * chain.bits
        self._latch, self._latch_unknown = 0, 0 if from_power_on else self._all
        self._now = _UNTOLD
        self._coming: deque[Surroundings] = deque()
        self._enabled_at = dict.fromkeys(self._banks, LONG_AGO)
        #: Since when which channels have needed only OE to sink, as far back as settling matters.
        self._armed = deque([(LONG_AGO, self._latch_unknown)])

    def surround(self, change: Surroundings) -> None:
        self._coming.append(change)

    def run(self, block: Block) -> Activity:
        edges = self._edges = Edges(block, self._edges)
        clocks = self._clocks = Clocks(edges, self._clocks)
        moving = ~clocks.hold
        sdi = (ZERO + (clocks.sampled & pins.SDI != 0)).astype(np.uint8)
        if edges.doubtful:
            sdi[edges.unknown_before[clocks.rows] & pins.SDI != 0] = EITHER
        incoming = sdi[moving].tobytes()
        moved_by = preceded(0, np.cumsum(moving))
        falls = {
            pin: preceded(self._enabled_at[pin], edges.time[edges.moves & edges.before & pin != 0])
            for pin in self._banks
        }

        # Only the rows that read or replace the register need a step of their own.
        watched = pins.LE | pins.DF0 | pins.DF1
        acts = ((edges.level | edges.before) & pins.LE != 0) & (
            edges.edges & edges.level & pins.CLK | edges.moves & watched != 0
        )
        loading = np.zeros(len(acts), bool)
        loading[clocks.rows[clocks.load]] = True
        rows = np.flatnonzero(acts | loading)
        seen = np.searchsorted(clocks.rows, rows, "right")
        rose = edges.edges[rows] & edges.level[rows] & pins.CLK != 0
        columns = (
            edges.time[rows],
            edges.before[rows],
            edges.level[rows],
            rose,
            loading[rows],
            seen,
            moved_by[seen],
        )

        outgoing, taken = [self.register[:1]], 0
        latches, loads, changes = list[Latched](), list[Loaded](), list[Surroundings]()
        for time, before, level, clocked, load, edge, moved in zip(
            *(c.tolist() for c in columns), strict=True
        ):
            if self._coming:
                self._advance(time, changes)
            if moved - load > taken:
                outgoing.append(self._shift(incoming[taken : moved - load]))
            taken = moved
            if load:
                loads.append(self._load(time, before, clocks.passed + edge, falls))
                outgoing.append(self.register[:1])
            if (before | level) & pins.LE:
                latches.append(self._follow(time, before, level, clocked, clocks.passed + edge))
        outgoing.append(self._shift(incoming[taken:]))
        self._advance(int(edges.time[-1]), changes)
        self._enabled_at = {pin: int(times[-1]) for pin, times in falls.items()}
        sdo = np.frombuffer(b"".join(outgoing), np.uint8)[moved_by]
        return Activity(edges, clocks, sdo, latches, loads, changes)

    def _shift(self, bits: bytes) -> bytes:
        tape = self.register + bits
        self.register = tape[len(bits) :]
        return tape[1 : len(bits) + 1]

    def _follow(self, time: int, before: int, level: int, clocked: bool, clock: int) -> Latched:
        chain, closed = self._chain, not level & pins.LE
        order = layout.order_of(chain.profile, before if closed else level)
        if EITHER in self.register:
            wire, unknown = (int(self.register.translate(table), 2) for table in (_ONES, _EITHERS))
        else:
            wire, unknown = int(self.register, 2), 0
        self._latch = layout.to_channels(chain, order, wire)
        self._latch_unknown = unknown and layout.to_channels(chain, order, unknown)
        self._rearm(time)
        return Latched(
            time, wire, self._latch, self._latch_unknown, clocked and bool(before & pins.LE), closed, clock
        )

    def _advance(self, time: int, changes: list[Surroundings]) -> None:
        while self._coming and self._coming[0].time <= time:
            self._now = self._coming.popleft()
            changes.append(self._now)
            self._rearm(self._now.time)

    def _rearm(self, time: int) -> None:
        armed, history = (self._latch | self._latch_unknown) & ~self._now.hot, self._armed
        if armed != history[-1][1]:
            history.append((time, armed))
            while history[1][0] <= time - SETTLE_PS:
                history.popleft()

    def _load(self, time: int, before: int, clock: int, falls: dict[int, Ints]) -> Loaded:
        chain = self._chain
        fell = {pin: int(times[np.searchsorted(times, time) - 1]) for pin, times in falls.items()}
        enabled = [pin for pin in self._banks if not before & pin]
        sinking = self._armed[-1][1] & sum(self._banks[pin] for pin in enabled)
        settled = sum(self._banks[pin] for pin in enabled if time - fell[pin] >= SETTLE_PS)
        steady, armed_at = sinking, LONG_AGO
        for since, armed in reversed(self._armed):
            steady &= armed
            armed_at = since if sinking and steady == sinking else armed_at
            if time - since >= SETTLE_PS:
                break
        settled &= steady
        either = settled & (self._now.marginal | self._now.good & self._latch_unknown)
        either = self._all if self._now is _UNTOLD else either
        status = settled & self._now.good & ~either
        order = layout.order_of(chain.profile, before)
        ones, eithers = (
            np.frombuffer(f"{layout.to_wire(chain, order, word):0{chain.bits}b}".encode(), np.uint8)
            for word in (status, either)
        )
        self.register = np.where(eithers == ONE, np.uint8(EITHER), ones).tobytes()
        lit = [fell[pin] for pin in enabled if sinking & self._banks[pin]]
        return Loaded(
            time, clock, status, either, sinking, fell[pins.OE_N], max(fell[pins.OE_N], armed_at, *lit), order
        )
