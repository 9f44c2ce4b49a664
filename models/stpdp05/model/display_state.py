"""What the display is told to show: the latches of all lanes, the enables and the row, in one table."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .. import pins
from ..traffic.rows import UNKNOWN_ROW
from ..traffic.trace import Ints, count_until, delayed, marked, preceded
from .activity import Activity
from .register import Word


class DisplayState(NamedTuple):
    """The first five have an entry for each moment at which any of those moves.

    The first entry is the state from before the block, and the last is the block's end.
    """

    time: Ints
    level: Ints
    #: The code of the row pins.
    row: Ints
    #: The place in `ones` and `unknown` of what the latches hold; and the number of words latched so far.
    word: Ints
    frame: Ints
    #: For each lane, the words that its latch has held.
    ones: list[Ints]
    unknown: list[Ints]


class DisplayTracker:
    def __init__(self, first_latches: Sequence[Word]) -> None:
        self._ones = [latch.ones for latch in first_latches]
        self._unknown = [latch.unknown for latch in first_latches]
        self._time: int | None = None
        self._level, self._row, self._frames = pins.IDLE, UNKNOWN_ROW, 0

    def follow(self, lanes: Sequence[Activity], row_codes: Ints | None) -> DisplayState:
        edges, latches = lanes[0].edges, lanes[0].latches
        codes = np.zeros(len(edges.time), np.int64) if row_codes is None else row_codes
        moves = (edges.moved & pins.ALL_ENABLES != 0) | (codes != delayed(self._row, codes))
        moves |= marked(edges.time, latches.time)
        moves[-1] = True
        time = edges.time[moves]
        # The latch takes a word when it opens, and at each clock while it is open, once any has been sent.
        takes_a_word = (~latches.closed | latches.by_clock) & (latches.clock > 0)
        display = DisplayState(
            time=preceded(edges.time[0] if self._time is None else self._time, time),
            level=preceded(self._level, edges.level[moves].astype(np.int64)),
            row=preceded(self._row, codes[moves]),
            word=preceded(0, count_until(latches.time, time)),
            frame=self._frames + preceded(0, count_until(latches.time[takes_a_word], time)),
            ones=[preceded(word, lane.latches.value) for word, lane in zip(self._ones, lanes, strict=True)],
            unknown=[
                preceded(word, lane.latches.unknown) for word, lane in zip(self._unknown, lanes, strict=True)
            ],
        )
        self._time, self._level = int(time[-1]), int(display.level[-1])
        self._row, self._frames = int(display.row[-1]), int(display.frame[-1])
        self._ones = [int(words[-1]) for words in display.ones]
        self._unknown = [int(words[-1]) for words in display.unknown]
        return display
