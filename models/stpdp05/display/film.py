"""The picture over time: the slots are cut into stills, and each is what the eye sees in that time."""

from collections.abc import Sequence
from itertools import groupby
from math import ceil
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from ..scan.slots import Slot
from .exposure import Exposure, Image
from .light import light_of

#: A movie plays 25 stills in a second.
STILL_PS = 40 * 10**9
_MOST_STILLS, _MOST_BYTES = 500, 32 << 20
#: A span with fewer stills than this is played in slow motion. To tell, its slots are held back.
_FEWEST_STILLS, _MOST_HELD_SLOTS = 25, 100_000


class Movie(NamedTuple):
    stills: list[Image]
    #: The time from one still to the next on the panel, and when they are played.
    step_ps: int
    played_ps: int


class Film:
    """When it is full it drops every other still, so a long run needs no more memory."""

    def __init__(self, exposure: Exposure) -> None:
        self._exposure = exposure
        self._room = max(min(_MOST_STILLS, _MOST_BYTES // int(np.prod(exposure.placement.shape))), 2)
        self._stills: list[Image] = []
        #: The slots that no still has used up yet, and when the next still begins.
        self._slots: list[Slot] = []
        self._start = 0
        self._step_ps = STILL_PS

    def follow(self, slots: Sequence[Slot]) -> None:
        if not self._slots and not self._stills and slots:
            self._start = slots[0].start
        for slot in slots:
            if self._slots and self._slots[-1].goes_on_in(slot):
                self._slots[-1] = self._slots[-1].joined(slot)
            elif slot.end > self._start:
                self._slots.append(slot)
        is_short = self._waiting_ps < _FEWEST_STILLS * STILL_PS and len(self._slots) < _MOST_HELD_SLOTS
        if self._stills or not is_short:
            self._cut(STILL_PS)

    def finish(self) -> Movie:
        length_ps = STILL_PS
        if not self._stills and (refresh_ps := self._refresh_ps()):
            refreshes = ceil(self._waiting_ps / _FEWEST_STILLS / refresh_ps)
            length_ps = self._step_ps = min(round(refreshes * refresh_ps), STILL_PS)
        self._cut(length_ps)
        stills = self._stills or [self._still(self._slots)]
        return Movie(stills, self._step_ps, max(self._step_ps, STILL_PS))

    @property
    def _waiting_ps(self) -> int:
        return self._slots[-1].end - self._start if self._slots else 0

    def _refresh_ps(self) -> float | None:
        """If the picture changes so that no refresh can be told, a pass over the rows stands for one."""
        slots = _known(self._slots)
        if not (enabled := [slot for slot in slots if slot.enabled_ps]):
            return None
        if refresh_ps := light_of(slots, self._exposure.scanning, slots[-1].end).refresh_ps:
            return refresh_ps
        turns = [next(turn) for _row, turn in groupby(enabled, attrgetter("row"))]
        starts = [turn.start for turn in turns if turn.row == turns[-1].row]
        return (starts[-1] - starts[0]) / (len(starts) - 1) if starts[1:] else None

    def _cut(self, length_ps: int) -> None:
        while self._waiting_ps >= length_ps:
            start, end = self._start, self._start + length_ps
            self._stills.append(self._still(_between(self._slots, start, end)))
            if len(self._stills) > self._room:
                start -= self._step_ps * (len(self._stills) % 2 == 0)
                self._stills, self._step_ps = self._stills[::2], 2 * self._step_ps
            self._start = start + self._step_ps
            self._slots = [slot for slot in self._slots if slot.end > self._start]

    def _still(self, slots: Sequence[Slot]) -> Image:
        slots = _known(slots)
        if not any(slot.is_lit for slot in slots):
            return np.zeros(self._exposure.placement.shape, np.uint8)
        light = light_of(slots, self._exposure.scanning, slots[-1].end)
        return np.rint(self._exposure.levels_of(light)).astype(np.uint8)


def _known(slots: Sequence[Slot]) -> list[Slot]:
    return [slot for slot in slots if slot.is_known]


def _between(slots: Sequence[Slot], start: int, end: int) -> list[Slot]:
    inside = [slot for slot in slots if slot.end > start and slot.start < end]
    return [slot if start <= slot.start and slot.end <= end else _part(slot, start, end) for slot in inside]


def _part(slot: Slot, start: int, end: int) -> Slot:
    """OE's low time is taken to be spread evenly, from its first fall to its last rise."""
    first, last = max(slot.enabled_from, start), min(slot.enabled_until, end)
    share = (last - first) / (slot.enabled_until - slot.enabled_from) if first < last else 0
    return slot._replace(
        start=max(slot.start, start),
        end=min(slot.end, end),
        enabled_ps=share * slot.enabled_ps,
        enabled_from=first,
        enabled_until=last,
    )
