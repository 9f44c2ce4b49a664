"""The reference chip: what a chain must do with its pins, without delays.

It is written from the datasheets' behaviour and shares nothing with the RTL. The register is a string of
"0", "1" and "x", SDO end first; "x" is a bit that may be either. Within one instant the loads and the
temperature apply first, then the clock edge, then the other pins.
"""

from collections import deque
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import pins
from ..parts import layout
from ..parts.chain import Chain
from ..parts.datasheet import SETTLE_PS
from ..traffic.trace import LONG_AGO, Block, Bools, Edges, Ints, preceded
from .clocking import Clocks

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


class Latches(NamedTuple):
    """The latch after each instant in which it was open. `wire` is in wire order, and the other words in
    channel order. Words too long for int64 are Python integers."""

    time: Ints
    wire: Ints
    value: Ints
    unknown: Ints
    by_clock: Bools
    #: LE fell at this instant; `clock` is then the number of the last edge that it saw.
    closed: Bools
    clock: Ints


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
    latches: Latches
    loads: list[Loaded]
    surroundings: list[Surroundings]


def _open_latch(edges: Edges) -> tuple[Ints, Bools, Bools, Ints]:
    """The rows in which the latch is open and may move. For each: whether a clock came through it, whether
    it closed, and the DF pins that it saw."""
    rose, straps = edges.edges & edges.level & pins.CLK, pins.DF0 | pins.DF1
    rows = np.flatnonzero((edges.level | edges.before) & pins.LE != 0)
    rows = rows[rose[rows] | edges.moves[rows] & (pins.LE | straps) != 0]
    before, level = edges.before[rows], edges.level[rows]
    closed = level & pins.LE == 0
    by_clock = (rose[rows] != 0) & (before & pins.LE != 0)
    return rows, by_clock, closed, np.where(closed, before, level).astype(np.int64) & straps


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

        rows, by_clock, closed, orders = _open_latch(edges)
        seen = np.searchsorted(clocks.rows, rows, "right")
        sight = moved_by[seen] * (pins.INPUTS + 1) + orders
        fresh = sight != preceded(-1, sight)[:-1]

        # Only a status load, and a new word in the open latch, need a step of their own.
        loading = np.flatnonzero(clocks.load)
        steps = (
            (clocks.time[loading], edges.time[rows[fresh]]),
            (moved_by[loading], moved_by[seen[fresh]]),
            (clocks.sampled[loading], orders[fresh]),
            (clocks.passed + 1 + loading, np.zeros(np.count_nonzero(fresh), np.int64)),
        )
        order = np.argsort(np.concatenate(steps[0]), kind="stable")
        outgoing, taken = [self.register[:1]], 0
        words, loads, changes = list[int](), list[Loaded](), list[Surroundings]()
        for time, moved, level, load_clock in zip(
            *(np.concatenate(column)[order].tolist() for column in steps), strict=True
        ):
            if self._coming:
                self._advance(time, changes)
            outgoing.append(self._shift(incoming[taken:moved]))
            if load_clock:
                loads.append(self._load(time, level, load_clock, falls))
                outgoing.append(self.register[:1])
            else:
                words += self._follow(time, level)
            taken = moved + bool(load_clock)
        outgoing.append(self._shift(incoming[taken:]))
        self._advance(int(edges.time[-1]), changes)
        self._enabled_at = {pin: int(times[-1]) for pin, times in falls.items()}
        sdo = np.frombuffer(b"".join(outgoing), np.uint8)[moved_by]
        table = np.array(words, np.int64 if self._chain.bits < 64 else object).reshape(-1, 3)
        wire, value, unknown = table[np.cumsum(fresh) - 1].T
        latches = Latches(edges.time[rows], wire, value, unknown, by_clock, closed, clocks.passed + seen)
        return Activity(edges, clocks, sdo, latches, loads, changes)

    def _shift(self, bits: bytes) -> bytes:
        tape = self.register + bits
        self.register = tape[len(bits) :]
        return tape[1 : len(bits) + 1]

    def _follow(self, time: int, level: int) -> tuple[int, int, int]:
        """The latch takes the register: the word as sent, by channel, and its unknown channels."""
        if EITHER in self.register:
            wire, unknown = (int(self.register.translate(table), 2) for table in (_ONES, _EITHERS))
        else:
            wire, unknown = int(self.register, 2), 0
        self._latch, self._latch_unknown = wire, unknown
        if order := layout.order_of(self._chain.profile, level):
            self._latch = layout.to_channels(self._chain, order, wire)
            self._latch_unknown = layout.to_channels(self._chain, order, unknown)
        self._rearm(time)
        return wire, self._latch, self._latch_unknown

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
