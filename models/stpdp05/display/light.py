"""From slots to how bright each LED looks. The plain statement is `brightness` in tests/plain/display.py."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from math import ceil
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..scan import short_span
from ..scan.analysis import ScanFinder
from ..scan.blanking import without_blanking
from ..scan.refreshes import GLANCE_PS, Refreshes
from ..scan.row_times import Unevenness, row_times
from ..scan.slots import Slot
from ..traffic.rows import RowPins

#: A table by row, and then by lane and channel.
Table = NDArray[np.float64]
_WORDS_AT_ONCE = 128
#: Assumed: the eye notices a row that grows brighter by this factor.
_WAVERING = 1.5


class Scanning(NamedTuple):
    """What is known of the display before its slots."""

    row_pins: RowPins
    rows: int
    lanes: int
    bits: int
    finder: ScanFinder


class Light(NamedTuple):
    #: From 0 to 1.
    levels: Table
    #: It is None if the slots do not tell.
    refresh_ps: float | None
    #: Whether the order of the rows repeats, and whether the words do too.
    rows_repeat: bool
    words_repeat: bool
    unevenness: Unevenness | None
    has_dark_spells: bool
    #: The bit planes whose length is never seen, because they are empty and OE stays high for them.
    unseen_planes: int
    #: The period of an animation that comes again.
    loop_ps: float | None
    #: Whether rows grow brighter and dimmer against each other, slowly enough to be seen.
    rows_waver: bool


def light_of(slots: Sequence[Slot], scanning: Scanning, now: int) -> Light:
    """An LED's level is its on-time in whole refreshes, against that of one which is always on."""
    row_pins, rows, sample_ps = scanning.row_pins, scanning.rows, scanning.finder.sample_ps
    slots = without_blanking(slots)
    refreshes: Refreshes | None = None
    if (scan := scanning.finder.find(slots)) and scan.refreshes.fill_the_span:
        refreshes, times = scan
        for_row_times: Sequence[Sequence[Slot]] = scan.refreshes.each
    else:
        slots = short_span.without_first_clearing(slots)
        for_row_times = [short_span.as_one_refresh(slots, rows, sample_ps, now)]
        times = row_times(for_row_times, row_pins, rows, sample_ps, are_whole=False)
    timed = [slot for refresh in for_row_times for slot in refresh]
    counted = timed if _are_certain(refreshes) else short_span.without_cut_turns(slots)

    share_of_own_row = _on_times(counted, scanning) / _enabled(counted, scanning)[:, np.newaxis]
    rows_brightness = _enabled(timed, scanning) / np.maximum(times.full_ps, 1)
    return Light(
        levels=np.minimum(share_of_own_row * rows_brightness[:, np.newaxis], 1),
        refresh_ps=refreshes.period_ps if refreshes and _are_certain(refreshes) else None,
        rows_repeat=refreshes is not None,
        words_repeat=refreshes is not None and refreshes.words_repeat,
        unevenness=times.unevenness if times.unevenness and not times.unevenness.may_be_chance else None,
        has_dark_spells=times.has_dark_spells,
        unseen_planes=times.empty_planes.unseen if times.empty_planes else 0,
        loop_ps=refreshes.loop_ps if refreshes else None,
        rows_waver=refreshes is not None and _rows_waver(times.of_lit_rows, refreshes.period_ps),
    )


def _are_certain(refreshes: Refreshes | None) -> bool:
    return refreshes is not None and refreshes.are_certain


def _rows_waver(by_refresh: Table, period_ps: float) -> bool:
    """Compare each row's share of the time from one glance to another. A glance is whole refreshes."""
    in_a_glance = ceil(GLANCE_PS / period_ps)
    count = len(by_refresh) // in_a_glance
    glances = [by_refresh[at * in_a_glance : (at + 1) * in_a_glance].sum(axis=0) for at in range(count)]
    shares = np.array([times / times.sum() for times in glances if times.any()])
    return len(shares) > 1 and bool((shares.max(axis=0) > _WAVERING * shares.min(axis=0)).any())


def _enabled(slots: Iterable[Slot], scanning: Scanning) -> NDArray[np.float64]:
    """For each row. It is never 0, so that it can be divided by."""
    by_code: dict[int, float] = defaultdict(float)
    for slot in slots:
        by_code[slot.row] += slot.enabled_ps
    by_row = scanning.row_pins.by_row(by_code)
    return np.array([by_row.get(row) or 1 for row in range(scanning.rows)], float)


def _on_times(slots: Iterable[Slot], scanning: Scanning) -> Table:
    """Add up each word's time on each row, and then credit it to the word's ones."""
    by_code: dict[int, dict[tuple[int, ...], float]] = defaultdict(lambda: defaultdict(float))
    for slot in slots:
        if slot.enabled_ps and slot.word:
            by_code[slot.row][slot.word] += slot.enabled_ps
    on_ps = np.zeros((scanning.rows, scanning.lanes * scanning.bits))
    for code, by_word in by_code.items():
        rows = [row for row in scanning.row_pins.selected(code) if row < scanning.rows]
        words, lengths = list(by_word), np.array(list(by_word.values()))
        for first in range(0, len(words), _WORDS_AT_ONCE):
            some = slice(first, first + _WORDS_AT_ONCE)
            on_ps[rows] += np.einsum("w,wc->c", lengths[some], _as_bits(words[some], scanning.bits))
    return on_ps


def _as_bits(words: list[tuple[int, ...]], bits: int) -> NDArray[np.float64]:
    """A table by word, and then by lane and channel."""
    size = (bits + 7) // 8
    data = b"".join([ones.to_bytes(size, "little") for word in words for ones in word])
    octets = np.frombuffer(data, np.uint8).reshape(-1, size)
    return np.unpackbits(octets, axis=1, count=bits, bitorder="little").reshape(len(words), -1).astype(float)
