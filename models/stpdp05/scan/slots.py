"""Slots: the stretches of time with one row selected and one word in the latches."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ..model.display_state import DisplayState
from ..parts import layout
from ..parts.chain import Chain
from ..traffic.rows import NO_ROW, RowPins
from ..traffic.trace import FOREVER, LONG_AGO, Ints, delayed, held

#: For each lane, the channels that have a one. It is None if a bit is unknown.
Word = tuple[int, ...] | None

#: A history has at most so many slots, and their words at most so many bits.
_MOST_SLOTS, _MOST_BITS = 100_000, 256 << 20
_MOST_SHARED_WORDS = 10_000


class Slot(NamedTuple):
    start: int
    end: int
    #: The code of the row pins, and the number of words that have been latched so far.
    row: int
    frame: int
    #: A turn lasts until another row is selected. On a display without rows, each word is a turn.
    turn: int
    word: Word
    #: For how long OE was low while a row was selected, and when that began and ended.
    enabled_ps: float
    enabled_from: int
    enabled_until: int

    @property
    def is_known(self) -> bool:
        return self.word is not None and self.row >= 0

    @property
    def is_empty(self) -> bool:
        return self.word is not None and not any(self.word)

    @property
    def is_lit(self) -> bool:
        """Whether any LED is known to have been on."""
        return self.enabled_ps > 0 and self.word is not None and any(self.word)

    def goes_on_in(self, later: "Slot") -> bool:
        """Whether the next slot is the rest of this one, which the end of a block has cut off."""
        return (self.row, self.frame, self.word) == (later.row, later.frame, later.word)

    def joined(self, later: "Slot") -> "Slot":
        return self._replace(
            end=later.end,
            enabled_ps=self.enabled_ps + later.enabled_ps,
            enabled_from=min(self.enabled_from, later.enabled_from),
            enabled_until=max(self.enabled_until, later.enabled_until),
        )


class SlotFinder:
    """The time before the first latched word has no slots."""

    def __init__(self, chain: Chain, row_pins: RowPins, has_turns: bool) -> None:
        self._banks, self._row_pins, self._has_turns = layout.bank_masks(chain), row_pins, has_turns
        self._enables = self._last_enables = sum(self._banks)
        self._turn, self._turn_key = 0, (LONG_AGO, 0)
        #: A steady picture has few different words, so the slots share them.
        self._words: dict[Word, Word] = {}

    def follow(self, display: DisplayState) -> list[Slot]:
        """The block's slots. The first may be the rest of an earlier one."""
        counts = (np.diff(display.time) > 0) & (display.frame[:-1] > 0)
        if not counts.any():
            return []
        start, end = display.time[:-1][counts], display.time[1:][counts]
        level, row, frame, word = (
            column[:-1][counts] for column in (display.level, display.row, display.frame, display.word)
        )
        is_enabled = ~level & self._enables != 0
        if not self._row_pins.is_address:
            is_enabled &= row != NO_ROW
        # STP24DP05 shows another word when other colours are enabled.
        enables = held(~level & self._enables, is_enabled, self._last_enables)
        self._last_enables = int(enables[-1])
        is_new = (
            (row != delayed(LONG_AGO, row)) | (frame != delayed(0, frame)) | (enables != delayed(0, enables))
        )
        firsts = np.flatnonzero(is_new)
        rows, frames = row[firsts].tolist(), frame[firsts].tolist()
        # Neighbours share their times, since the histories' memory is mostly these numbers.
        bounds = np.append(start[firsts], end[-1]).tolist()
        return list(
            map(
                Slot,
                bounds[:-1],
                bounds[1:],
                rows,
                frames,
                map(self._turn_of, rows, frames),
                self._words_shown(display, word[firsts], enables[firsts]),
                np.add.reduceat(np.where(is_enabled, end - start, 0), firsts).tolist(),
                np.minimum.reduceat(np.where(is_enabled, start, FOREVER), firsts).tolist(),
                np.maximum.reduceat(np.where(is_enabled, end, LONG_AGO), firsts).tolist(),
            )
        )

    def _turn_of(self, row: int, frame: int) -> int:
        key = (row, 0 if self._has_turns else frame)
        if key != self._turn_key and (self._row_pins.is_address or row != NO_ROW):
            self._turn, self._turn_key = self._turn + 1, key
        return self._turn

    def _words_shown(self, display: DisplayState, places: Ints, enables: Ints) -> list[Word]:
        channels = np.zeros(len(places), display.ones[0].dtype)
        for pin, bank in self._banks.items():
            channels[enables & pin != 0] |= bank
        words: list[Word] = list(
            zip(*((ones[places] & channels).tolist() for ones in display.ones), strict=True)
        )
        for unknown in display.unknown:
            for at in np.flatnonzero(unknown[places] & channels):
                words[at] = None
        if len(self._words) > _MOST_SHARED_WORDS:
            self._words.clear()
        return [self._words.setdefault(word, word) for word in words]


class History:
    """The latest slots. Its owner judges them whenever it is full, so a long run needs no more memory."""

    def __init__(self, word_bits: int) -> None:
        self.slots: list[Slot] = []
        self._room = min(_MOST_SLOTS, _MOST_BITS // word_bits)

    def add(self, slots: Iterable[Slot]) -> Iterator[list[Slot]]:
        """Yields all the slots each time that it is full. After that it forgets the oldest third."""
        for slot in slots:
            if self.slots and self.slots[-1].goes_on_in(slot):
                self.slots[-1] = self.slots[-1].joined(slot)
                continue
            if len(self.slots) == self._room:
                yield self.slots
                del self.slots[: self._room // 3]
            self.slots.append(slot)
