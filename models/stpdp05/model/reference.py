"""The fast reference: what a whole chain does with a block of pin changes, without delays.

It must equal a row of `Chip`s, and tests/models/model/test_reference.py holds it to that. Within one
instant the loads and the temperature apply first, then the clock edge, and then the other pins.
"""

from collections import deque
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import partial
from typing import NamedTuple

import numpy as np

from .. import pins
from ..parts import layout
from ..parts.chain import Chain
from ..parts.datasheet import SETTLE_PS
from ..traffic.edges import Edges
from ..traffic.trace import FOREVER, LONG_AGO, Block, Bools, Ints, Levels, count_until, delayed
from .activity import Activity, Latches, Loaded, Surroundings
from .clocking import Clocks
from .register import EITHER, UNDRIVEN, ZERO, ShiftRegister, Word, WordColumns
from .settling import Settling

#: Until the reference is told of the loads, as with a file, any status word may be right.
_UNTOLD = Surroundings(LONG_AGO, good=0, marginal=0)


class SdiSight(Enum):
    """How well a trace shows SDI."""

    EXACT = auto()
    #: If it moves in the sample in which CLK rises, nobody can tell which came first.
    SAMPLED = auto()
    UNSEEN = auto()


class _Events(NamedTuple):
    """A table of the status loads, or of the transfers of the register into the open latch."""

    time: Ints
    #: The clock edges of this block so far, and how many of them have moved the register.
    clocks: Ints
    moves: Ints
    #: The pins as the chip sees them there.
    level: Levels

    def only(self, which: Bools | slice) -> "_Events":
        return _Events._make(column[which] for column in self)

    def differs_from_the_one_before(self) -> Bools:
        """Unless the register or the colour order has moved, the latch finds the same word again."""
        order = self.level & (pins.DF0 | pins.DF1)
        differs: Bools = (self.moves != delayed(-1, self.moves)) | (order != delayed(0, order))
        return differs


@dataclass
class _BlockWork:
    """One block. `moves` of the `incoming` symbols, and `transferred` of the `transfers`, are done."""

    incoming: bytes
    transfers: _Events
    moves: int = 0
    transferred: int = 0
    #: The last stage after each move; and for each transfer, the word as it was sent and the latch's masks.
    outgoing: list[bytes] = field(default_factory=list)
    sent: list[int] = field(default_factory=list)
    latched: WordColumns = field(default_factory=lambda: WordColumns([], [], []))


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

        Nearly every clock edge only shifts. So the block is cut where something else happens, which is a
        status load or a change of the surroundings. Between two cuts, all the bits are shifted in at once.
        """
        edges = self._edges = Edges(block, self._edges)
        has_keys = self._chain.profile.has_detection
        clocks = self._clocks = clocks or Clocks(edges, self._clocks, self._from_power_on, has_keys)
        self._settling.begin_block(edges)
        self._applied = []
        # Every edge but a holding one moves the register: it takes a bit from SDI, or loads in its place.
        incoming = self._first_chips_sdi(edges, clocks)[~clocks.hold].tobytes()
        open_rows = _open_latch_rows(edges)
        transfers = _transfers(edges, clocks, open_rows)
        has_a_new_word = transfers.differs_from_the_one_before()

        work = _BlockWork(incoming, transfers.only(has_a_new_word), outgoing=[self.register.symbols[:1]])
        loads: list[Loaded] = []
        for time, clock_count, moves, level in _status_loads(clocks):
            self._apply_surroundings(work, until=time)
            self._transfer_before(work, time)
            self._shift_to(work, moves - 1)
            loads.append(self._read_status(time, level, clocks.earlier + clock_count))
            work.outgoing.append(self._load(loads[-1]))
            work.moves = moves
        self._apply_surroundings(work, until=int(edges.time[-1]))
        self._transfer_before(work, FOREVER)
        self._shift_to(work, len(incoming))

        last_stage = b"".join(work.outgoing).replace(bytes([UNDRIVEN]), bytes([EITHER]))
        sdo = np.frombuffer(last_stage, np.uint8).take(clocks.moves_so_far)
        latches = self._tabulate(work, has_a_new_word, edges, clocks, open_rows)
        return Activity(edges, clocks, sdo, latches, loads, self._applied)

    def _first_chips_sdi(self, edges: Edges, clocks: Clocks) -> np.ndarray:
        """What each rising edge finds there."""
        symbols = ZERO + (edges.before.take(clocks.rows) & pins.SDI != 0).astype(np.uint8)
        if self._sdi is SdiSight.SAMPLED:
            symbols[edges.toggled[clocks.rows] & pins.SDI != 0] = EITHER
        elif self._sdi is SdiSight.UNSEEN:
            symbols[:] = EITHER
        if edges.has_unknown:
            symbols[edges.unknown_before[clocks.rows] & pins.SDI != 0] = UNDRIVEN
        tape = np.concatenate((self._register_before, symbols))
        self._register_before = tape[len(symbols) :]
        return tape[: len(symbols)]

    def _shift_to(self, work: _BlockWork, moves: int) -> None:
        work.outgoing.append(self.register.shift(work.incoming[work.moves : moves]))
        work.moves = moves

    def _transfer_before(self, work: _BlockWork, time: int) -> None:
        """Let the latch take the register at each of its transfers before `time`."""
        transfers = work.transfers.only(slice(work.transferred, np.searchsorted(work.transfers.time, time)))
        if not len(transfers.time):
            return
        work.transferred += len(transfers.time)
        incoming = work.incoming[work.moves : transfers.moves[-1]]
        sent = self.register.words_on_the_way(incoming, (transfers.moves - work.moves).tolist())
        latched = self._in_channel_order(sent, transfers.level)
        work.sent += sent.ones
        for masks, new_masks in zip(work.latched, latched, strict=True):
            masks += new_masks
        # A status can only depend on the words of the last microsecond.
        recent = max(int(np.searchsorted(transfers.time, transfers.time[-1] - SETTLE_PS)) - 1, 0)
        for transfer, made_at in enumerate(transfers.time[recent:].tolist(), recent):
            self._latch = Word(*(masks[transfer] for masks in latched))
            self._note_ready_channels(made_at)
        self._last_sent = sent.last()

    def _in_channel_order(self, sent: WordColumns, levels: Levels) -> WordColumns:
        if not self._chain.profile.colour_orders:
            return sent
        orders = [layout.order_of(self._chain.profile, level) for level in levels.tolist()]
        return WordColumns._make(
            list(map(partial(layout.to_channels, self._chain), orders, masks)) for masks in sent
        )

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

    def _apply_surroundings(self, work: _BlockWork, until: int) -> None:
        while self._coming and self._coming[0].time <= until:
            self._transfer_before(work, self._coming[0].time)
            self._surroundings = self._coming.popleft()
            self._applied.append(self._surroundings)
            self._note_ready_channels(self._surroundings.time)

    def _note_ready_channels(self, time: int) -> None:
        self._settling.set_ready(time, (self._latch.ones | self._latch.unknown) & ~self._surroundings.hot)

    def _tabulate(
        self, work: _BlockWork, has_a_new_word: Bools, edges: Edges, clocks: Clocks, rows: Ints
    ) -> Latches:
        """The `work` has the words of those `rows` with a new one. Each other row repeats the one before."""
        word_type = np.int64 if self._chain.bits < 64 else object
        words = np.array([work.sent, *work.latched], word_type)
        wire, value, unknown, undriven = words[:, np.cumsum(has_a_new_word) - 1]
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


def _transfers(edges: Edges, clocks: Clocks, open_rows: Ints) -> _Events:
    # The latch closes before the colour order changes.
    closing = edges.level[open_rows] & pins.LE == 0
    levels = np.where(closing, edges.before[open_rows], edges.level[open_rows])
    count = count_until(clocks.rows, open_rows)
    return _Events(edges.time[open_rows], count, clocks.moves_so_far[count], levels)


def _status_loads(clocks: Clocks) -> list[tuple[int, ...]]:
    """The rows of their `_Events`."""
    at = np.flatnonzero(clocks.load)
    loads = _Events(clocks.time[at], at + 1, clocks.moves_so_far[at + 1], clocks.sampled[at])
    return list(zip(*(column.tolist() for column in loads), strict=True))
