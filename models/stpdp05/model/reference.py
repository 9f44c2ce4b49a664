"""The fast reference: what a whole chain does with a block of pin changes, without delays.

It must equal a row of `Chip`s, and tests/models/model/test_reference.py holds it to that. Within one
instant the loads and the temperature apply first, then the clock edge, and then the other pins.
"""

from collections import deque
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from .. import pins
from ..parts import layout
from ..parts.chain import Chain
from ..traffic.edges import Edges
from ..traffic.trace import LONG_AGO, Block, Bools, Ints, Levels, count_until, delayed, preceded
from .activity import Activity, Latches, Loaded, Surroundings
from .clocking import Clocks
from .register import EITHER, ONE, UNDRIVEN, ZERO, ShiftRegister, Word
from .settling import Settling

#: Until the reference is told of the loads, as with a file, any status word may be right.
_UNTOLD = Surroundings(LONG_AGO, good=0, marginal=0)
#: What happens at a stop. Within one instant the load comes first.
_LOAD, _LATCH = 0, 1


class SdiSight(Enum):
    """How well a trace shows SDI."""

    EXACT = auto()
    #: If it moves in the sample in which CLK rises, nobody can tell which came first.
    SAMPLED = auto()
    UNSEEN = auto()


class _Stops(NamedTuple):
    """A table of the moments at which the register loads, or at which the open latch looks at it."""

    time: Ints
    kind: Ints
    #: The clock edges of this block so far, and how many of them have moved the register.
    clocks: Ints
    moves: Ints
    #: The pins as the chip sees them there.
    level: Levels

    def only(self, which: Bools) -> "_Stops":
        return _Stops._make(column[which] for column in self)

    def rows(self) -> list[tuple[int, ...]]:
        return list(zip(*(column.tolist() for column in self), strict=True))

    def differs_from_the_one_before(self) -> Bools:
        """Unless the register or the colour order has moved, the latch finds the same word again."""
        order = self.level & (pins.DF0 | pins.DF1)
        differs: Bools = (self.moves != delayed(-1, self.moves)) | (order != delayed(0, order))
        return differs


class Reference:
    """Unless the trace is `from_power_on`, the register and the latch begin unknown.

    `bits_before` is the length of a plain register that lies between the host and the first chip.
    """

    def __init__(
        self, chain: Chain, from_power_on: bool = True, bits_before: int = 0, sdi: SdiSight = SdiSight.EXACT
    ) -> None:
        self._chain, self._from_power_on, self._sdi = chain, from_power_on, sdi
        first_symbol = ZERO if from_power_on else EITHER
        self.register = ShiftRegister(chain.bits, first_symbol)
        self._register_before = np.full(bits_before, first_symbol, np.uint8)
        self._latch = self._last_sent = self.register.word()
        self._settling = Settling(chain, ready=self._latch.unknown)
        self._surroundings = _UNTOLD
        self._coming: deque[Surroundings] = deque()
        self._applied: list[Surroundings] = []
        self._edges: Edges | None = None
        self._clocks: Clocks | None = None

    def surround(self, change: Surroundings) -> None:
        """Announce a change of the loads or of the heat, before the block that it falls in."""
        self._coming.append(change)

    @property
    def register_is_latched(self) -> bool:
        """Whether an LE pulse would surely change nothing."""
        return self.register.word() == Word(self._last_sent.ones)

    def run(self, block: Block, clocks: Clocks | None = None) -> Activity:
        """Follow the next block of the trace, and return what it did. Lanes may share their `clocks`.

        Nearly every clock edge only shifts. So the block is cut at its few stops, which are the status
        loads and the instants with an open latch. Between two stops, all the bits are shifted in at once.
        """
        edges = self._edges = Edges(block, self._edges)
        has_keys = self._chain.profile.has_detection
        clocks = self._clocks = clocks or Clocks(edges, self._clocks, self._from_power_on, has_keys)
        self._settling.begin_block(edges)
        self._applied = []
        # Every edge but a holding one moves the register: it takes a bit from SDI, or loads in its place.
        incoming = self._first_chips_sdi(edges, clocks)[~clocks.hold].tobytes()
        moves_after = preceded(0, np.cumsum(~clocks.hold))
        open_rows = _open_latch_rows(edges)
        looks = _looks(edges, clocks, open_rows, moves_after)
        is_news = looks.differs_from_the_one_before()

        outgoing = [self.register.symbols[:1]]
        loads: list[Loaded] = []
        latched: list[tuple[int, ...]] = []
        done = 0
        stops = sorted(looks.only(is_news).rows() + _status_loads(clocks, moves_after).rows())
        for time, kind, clock_count, moves, level in stops:
            if self._coming:
                self._apply_surroundings(until=time)
            if kind == _LOAD:
                outgoing.append(self.register.shift(incoming[done : moves - 1]))
                loads.append(self._read_status(time, level, clocks.earlier + clock_count))
                outgoing.append(self._load(loads[-1]))
            else:
                outgoing.append(self.register.shift(incoming[done:moves]))
                latched.append(self._pass_through_latch(time, level))
            done = moves
        outgoing.append(self.register.shift(incoming[done:]))
        self._apply_surroundings(until=int(edges.time[-1]))

        last_stage = b"".join(outgoing).replace(bytes([UNDRIVEN]), bytes([EITHER]))
        sdo = np.frombuffer(last_stage, np.uint8)[moves_after]
        latches = self._tabulate(latched, is_news, edges, clocks, open_rows)
        return Activity(edges, clocks, sdo, latches, loads, self._applied)

    def _first_chips_sdi(self, edges: Edges, clocks: Clocks) -> np.ndarray:
        """What each rising edge finds there."""
        symbols = np.where(edges.before[clocks.rows] & pins.SDI, ONE, ZERO).astype(np.uint8)
        if self._sdi is SdiSight.SAMPLED:
            symbols[edges.toggled[clocks.rows] & pins.SDI != 0] = EITHER
        elif self._sdi is SdiSight.UNSEEN:
            symbols[:] = EITHER
        if edges.has_unknown:
            symbols[edges.unknown_before[clocks.rows] & pins.SDI != 0] = UNDRIVEN
        tape = np.concatenate((self._register_before, symbols))
        self._register_before = tape[len(symbols) :]
        return tape[: len(symbols)]

    def _pass_through_latch(self, time: int, level: int) -> tuple[int, ...]:
        """The latch takes the register. Returns the word as it was sent, and then the latch's three masks."""
        sent = self._latch = self._last_sent = self.register.word()
        if order := layout.order_of(self._chain.profile, level):
            self._latch = Word(*(layout.to_channels(self._chain, order, mask) for mask in sent))
        self._note_ready_channels(time)
        return (sent.ones, *self._latch)

    def _read_status(self, time: int, level: int, clock: int) -> Loaded:
        """A channel reads good if its load is healthy and it has been on for 1 µs."""
        lit, around = self._settling.at(time, level), self._surroundings
        if around is _UNTOLD:
            either = self._chain.all_channels
        else:
            either = lit.settled & (around.marginal | (around.good & self._latch.unknown))
        status = lit.settled & around.good & ~either
        order = layout.order_of(self._chain.profile, level)
        return Loaded(time, clock, status, either, lit.sinking, lit.enabled_at, lit.lit_at, order)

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

    def _tabulate(
        self, latched: list[tuple[int, ...]], is_news: Bools, edges: Edges, clocks: Clocks, rows: Ints
    ) -> Latches:
        """`latched` has the words of those `rows` that were news. Each other row repeats the one before."""
        word_type = np.int64 if self._chain.bits < 64 else object
        wire, value, unknown, undriven = np.array(latched, word_type).reshape(-1, 4)[np.cumsum(is_news) - 1].T
        time = edges.time[rows]
        by_clock = _clock_rose(edges)[rows] & (edges.before[rows] & pins.LE != 0)
        closed = edges.level[rows] & pins.LE == 0
        return Latches(time, wire, value, unknown, undriven, by_clock, closed, clocks.number_at(time))


def _clock_rose(edges: Edges) -> Bools:
    rose: Bools = edges.toggled & edges.level & pins.CLK != 0
    return rose


def _open_latch_rows(edges: Edges) -> Ints:
    """The rows with LE high before or after them, in which CLK rose, or LE or the colour order moved."""
    is_open = (edges.level | edges.before) & pins.LE != 0
    may_change = _clock_rose(edges) | (edges.moved & (pins.LE | pins.DF0 | pins.DF1) != 0)
    return np.flatnonzero(is_open & may_change)


def _looks(edges: Edges, clocks: Clocks, open_rows: Ints, moves_after: Ints) -> _Stops:
    """The stops at which the open latch looks at the register."""
    # The latch closes before the colour order changes.
    closing = edges.level[open_rows] & pins.LE == 0
    levels = np.where(closing, edges.before[open_rows], edges.level[open_rows])
    count = count_until(clocks.rows, open_rows)
    return _Stops(edges.time[open_rows], np.full(len(count), _LATCH), count, moves_after[count], levels)


def _status_loads(clocks: Clocks, moves_after: Ints) -> _Stops:
    count = np.flatnonzero(clocks.load) + 1
    kinds = np.full(len(count), _LOAD)
    return _Stops(clocks.time[clocks.load], kinds, count, moves_after[count], clocks.sampled[clocks.load])
