"""The fast reference: what a whole chain does with a block of pin changes, without delays.

It must equal a row of `Chip`s, and tests/models/model/test_reference.py holds it to that. Within one
instant the loads and the temperature apply first, then the clock edge, and then the other pins.
"""

from collections import deque
from typing import NamedTuple

import numpy as np

from .. import pins
from ..parts import layout
from ..parts.chain import Chain
from ..traffic.edges import Edges
from ..traffic.trace import LONG_AGO, Block, Bools, Ints, count_until, preceded
from .activity import Activity, Latches, Loaded, Surroundings
from .clocking import Clocks
from .register import EITHER, ONE, UNDRIVEN, ZERO, ShiftRegister, Word
from .settling import Settling

#: Until the reference is told of the loads, as with a file, any status word may be right.
_UNTOLD = Surroundings(LONG_AGO, good=0, marginal=0)
#: What happens at a stop. Within one instant the load comes first.
_LOAD, _LATCH = 0, 1


class _Stop(NamedTuple):
    """A moment at which the register does more than shift, or at which the open latch looks at it."""

    time: int
    kind: int
    #: The clock edges of this block so far, and how many of them have moved the register.
    clocks: int
    moves: int
    #: The pins as the chip sees them there.
    level: int


class Reference:
    """Unless the trace is `from_power_on`, the register and the latch begin unknown."""

    def __init__(self, chain: Chain, from_power_on: bool = True) -> None:
        self._chain, self._from_power_on = chain, from_power_on
        self.register = ShiftRegister(chain.bits, ZERO if from_power_on else EITHER)
        self._latch = self.register.word()
        self._settling = Settling(chain, ready=self._latch.unknown)
        self._surroundings = _UNTOLD
        self._coming: deque[Surroundings] = deque()
        self._applied: list[Surroundings] = []
        self._edges: Edges | None = None
        self._clocks: Clocks | None = None

    def surround(self, change: Surroundings) -> None:
        """Announce a change of the loads or of the heat, before the block that it falls in."""
        self._coming.append(change)

    def run(self, block: Block) -> Activity:
        """Follow the next block of the trace, and return what it did.

        Nearly every clock edge only shifts. So the block is cut at its few stops, which are the status
        loads and the instants with an open latch. Between two stops, all the bits are shifted in at once.
        """
        edges = self._edges = Edges(block, self._edges)
        clocks = self._clocks = Clocks(edges, self._clocks, self._from_power_on)
        self._settling.begin_block(edges)
        self._applied = []
        # Every edge but a holding one moves the register: it takes a bit from SDI, or loads in its place.
        incoming = _sdi_symbols(edges, clocks)[~clocks.hold].tobytes()
        moves_after = preceded(0, np.cumsum(~clocks.hold))
        open_rows = _open_latch_rows(edges)

        outgoing = [self.register.symbols[:1]]
        loads: list[Loaded] = []
        latched: list[tuple[int, ...]] = []
        done = 0
        for stop in _stops(edges, clocks, open_rows, moves_after):
            if self._coming:
                self._apply_surroundings(until=stop.time)
            if stop.kind == _LOAD:
                outgoing.append(self.register.shift(incoming[done : stop.moves - 1]))
                loads.append(self._read_status(stop, clocks.earlier + stop.clocks))
                outgoing.append(self._load(loads[-1]))
            else:
                outgoing.append(self.register.shift(incoming[done : stop.moves]))
                latched.append(self._pass_through_latch(stop))
            done = stop.moves
        outgoing.append(self.register.shift(incoming[done:]))
        self._apply_surroundings(until=int(edges.time[-1]))

        last_stage = b"".join(outgoing).replace(bytes([UNDRIVEN]), bytes([EITHER]))
        sdo = np.frombuffer(last_stage, np.uint8)[moves_after]
        latches = self._tabulate(latched, edges, clocks, open_rows)
        return Activity(edges, clocks, sdo, latches, loads, self._applied)

    def _pass_through_latch(self, stop: _Stop) -> tuple[int, ...]:
        """The latch takes the register. Returns the word as it was sent, and then the latch's three masks."""
        sent = self._latch = self.register.word()
        if order := layout.order_of(self._chain.profile, stop.level):
            self._latch = Word(*(layout.to_channels(self._chain, order, mask) for mask in sent))
        self._note_ready_channels(stop.time)
        return (sent.ones, *self._latch)

    def _read_status(self, stop: _Stop, clock: int) -> Loaded:
        """A channel reads good if its load is healthy and it has been on for 1 µs."""
        lit, around = self._settling.at(stop.time, stop.level), self._surroundings
        if around is _UNTOLD:
            either = self._chain.all_channels
        else:
            either = lit.settled & (around.marginal | (around.good & self._latch.unknown))
        status = lit.settled & around.good & ~either
        order = layout.order_of(self._chain.profile, stop.level)
        return Loaded(stop.time, clock, status, either, lit.sinking, lit.enabled_at, lit.lit_at, order)

    def _load(self, loaded: Loaded) -> bytes:
        status = Word(loaded.status, loaded.either, undriven=loaded.either & self._latch.undriven)
        return self.register.load(Word(*(layout.to_wire(self._chain, loaded.order, mask) for mask in status)))

    def _apply_surroundings(self, until: int) -> None:
        while self._coming and self._coming[0].time <= until:
            self._surroundings = self._coming.popleft()
            self._applied.append(self._surroundings)
            self._note_ready_channels(self._surroundings.time)

    def _note_ready_channels(self, time: int) -> None:
        self._settling.set_ready(time, (self._latch.ones | self._latch.unknown) & ~self._surroundings.hot)

    def _tabulate(self, latched: list[tuple[int, ...]], edges: Edges, clocks: Clocks, rows: Ints) -> Latches:
        word_type = np.int64 if self._chain.bits < 64 else object
        wire, value, unknown, undriven = np.array(latched, word_type).reshape(-1, 4).T
        time = edges.time[rows]
        by_clock = _clock_rose(edges)[rows] & (edges.before[rows] & pins.LE != 0)
        closed = edges.level[rows] & pins.LE == 0
        return Latches(time, wire, value, unknown, undriven, by_clock, closed, clocks.number_at(time))


def _sdi_symbols(edges: Edges, clocks: Clocks) -> np.ndarray:
    """What each rising edge finds on SDI."""
    symbols = np.where(clocks.sampled & pins.SDI, ONE, ZERO).astype(np.uint8)
    if edges.has_unknown:
        symbols[edges.unknown_before[clocks.rows] & pins.SDI != 0] = UNDRIVEN
    return symbols


def _clock_rose(edges: Edges) -> Bools:
    rose: Bools = edges.toggled & edges.level & pins.CLK != 0
    return rose


def _open_latch_rows(edges: Edges) -> Ints:
    """The rows with LE high before or after them, in which CLK rose, or LE or the colour order moved."""
    is_open = (edges.level | edges.before) & pins.LE != 0
    may_change = _clock_rose(edges) | (edges.moved & (pins.LE | pins.DF0 | pins.DF1) != 0)
    return np.flatnonzero(is_open & may_change)


def _stops(edges: Edges, clocks: Clocks, open_rows: Ints, moves_after: Ints) -> list[_Stop]:
    """The block's status loads and its instants with an open latch, in order."""

    def of_kind(kind: int, rows: Ints, levels: np.ndarray) -> list[_Stop]:
        count = count_until(clocks.rows, rows)
        columns = (edges.time[rows], np.full(len(rows), kind), count, moves_after[count], levels)
        return list(map(_Stop, *(column.tolist() for column in columns)))

    # The latch closes before the colour order changes.
    closing = edges.level[open_rows] & pins.LE == 0
    stops = of_kind(_LATCH, open_rows, np.where(closing, edges.before[open_rows], edges.level[open_rows]))
    if clocks.load.any():
        stops = sorted(stops + of_kind(_LOAD, clocks.rows[clocks.load], clocks.sampled[clocks.load]))
    return stops
