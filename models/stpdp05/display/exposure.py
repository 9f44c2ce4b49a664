"""For how long each LED of a panel was on, and so how bright it looks.

The plain statement is `brightness` in tests/plain/display.py.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..model.showing import Showing
from ..parts import layout
from ..parts.chain import Chain
from ..traffic.rows import ADDRESS, UNKNOWN_ROW, RowPins
from ..traffic.trace import Ints
from .panel import Placement
from .scan import Refresh, find_refresh
from .spells import Spells, find_spells

Image = NDArray[np.uint8]
FULL = 255

#: The first spells of a span are kept, up to these limits.
_KEPT_SPELLS, _KEPT_BYTES = 20_000, 16 << 20
_SPELLS_AT_ONCE = 128


class View(NamedTuple):
    """What the eye saw over a span."""

    image: Image
    refresh_hz: float | None
    #: The share of the span for which OE was low.
    lit_share: float
    #: For each row: for how long it was enabled, within the refreshes that count and in one refresh.
    enabled_ps: list[int]
    enabled_in_a_refresh_ps: list[float]
    #: Why no picture can be said to match, if there is a reason.
    flaws: list[str]


class Exposure:
    """Adds up the spells since `restart`, as a camera would."""

    def __init__(self, placement: Placement, chain: Chain, lanes: int, row_pins: RowPins | None) -> None:
        _refuse_misfit(placement, lanes, row_pins)
        self.placement, self._chain, self._lanes = placement, chain, lanes
        self._row_pins = row_pins or RowPins(ADDRESS, 0)
        self._order = chain.profile.colour_orders[-1] if chain.profile.colour_orders else ""
        placement.channels(chain, self._order)  # A wrong channel is refused at once.
        self.restart()

    def restart(self) -> None:
        rows = self.placement.rows
        #: By row, and then by lane and channel.
        self._on_ps = np.zeros((rows, self._lanes * self._chain.bits))
        self._enabled_ps = np.zeros(rows, np.int64)
        self._elapsed_ps = self._lit_ps = 0
        self._first_spells: list[Spells] = []
        self._room = min(_KEPT_SPELLS, 8 * _KEPT_BYTES // self._on_ps.shape[1])
        self._flaws: dict[str, None] = {}

    def follow(self, showing: Showing) -> None:
        self._order = layout.order_of(self._chain.profile, int(showing.level[-1]))
        self._elapsed_ps += int(showing.time[-1] - showing.time[0])
        spells = find_spells(self._chain, showing)
        if not self._first_spells:
            # A trace may begin with a word in the latch that it has not seen.
            self._lit_ps += int(spells.length[np.logical_and.accumulate(spells.is_doubtful)].sum())
            spells = spells.only(np.logical_or.accumulate(~spells.is_doubtful))
        if spells.is_doubtful.any():
            self._flaws["a row or a bit was unknown while it was lit"] = None
        spells = spells.only(spells.row != UNKNOWN_ROW)
        if not len(spells.start):
            return
        selected = self._row_pins.selected(spells.row, self.placement.rows)
        self._note_missing_rows(spells, selected)
        self._lit_ps += int(spells.length.sum())
        self._enabled_ps += selected @ spells.length
        self._on_ps += self._on_times(spells, selected * spells.length)
        if self._room > 0:
            self._first_spells.append(spells.only(slice(self._room)))
            self._room -= len(spells.start)

    def view(self) -> View:
        """Each LED's share of the time for which its row was enabled.

        Part of a refresh would give a row only some of its bit planes. So if the scan repeats, each row
        forgets its oldest light, until a whole number of refreshes is left.
        """
        on_ps, enabled_ps, refresh = self._on_ps, self._enabled_ps, Refresh(None, {})
        in_a_refresh = np.zeros(self.placement.rows)
        if self._first_spells:
            spells = Spells.joined(self._first_spells)
            refresh = find_refresh(spells, self.placement.rows > 1, self.placement.rows)
            codes, lengths = np.array(list(refresh.enabled_ps), np.int64), list(refresh.enabled_ps.values())
            in_a_refresh = self._row_pins.selected(codes, self.placement.rows) @ np.array(lengths)
            forgotten = self._oldest_light(spells, in_a_refresh)
            on_ps, enabled_ps = on_ps - self._on_times(spells, forgotten), enabled_ps - forgotten.sum(axis=1)
        shares = on_ps / np.maximum(enabled_ps, 1)[:, np.newaxis]
        return View(
            image=self._arranged(np.rint(FULL * shares).astype(np.uint8)),
            refresh_hz=1e12 / refresh.period_ps if refresh.period_ps else None,
            lit_share=self._lit_ps / max(self._elapsed_ps, 1),
            enabled_ps=enabled_ps.tolist(),
            enabled_in_a_refresh_ps=in_a_refresh.tolist(),
            flaws=list(self._flaws) if enabled_ps.any() else ["no row was enabled with a known word"],
        )

    def _oldest_light(self, spells: Spells, in_a_refresh: NDArray[np.float64]) -> Ints:
        """By row and spell: the time that lies before the row's whole refreshes."""
        has_a_refresh = (in_a_refresh > 0) & (self._enabled_ps >= in_a_refresh)
        surplus = np.where(has_a_refresh, self._enabled_ps % np.maximum(in_a_refresh, 1), 0).astype(np.int64)
        lengths = self._row_pins.selected(spells.row, self.placement.rows) * spells.length
        earlier = np.cumsum(lengths, axis=1) - lengths
        oldest: Ints = np.clip(surplus[:, np.newaxis] - earlier, 0, lengths)
        return oldest

    def _on_times(self, spells: Spells, lengths: Ints) -> NDArray[np.float64]:
        """Credit each channel that is on in a spell with `lengths`, which is a table by row and spell."""
        on_ps = np.zeros_like(self._on_ps)
        counted = np.flatnonzero(lengths.any(axis=0))
        for first in range(0, len(counted), _SPELLS_AT_ONCE):
            some = counted[first : first + _SPELLS_AT_ONCE]
            is_on = np.unpackbits(spells.outputs[some], axis=2, count=self._chain.bits, bitorder="little")
            on_ps += np.einsum(
                "rs,sc->rc", lengths[:, some].astype(float), is_on.reshape(len(some), -1).astype(float)
            )
        return on_ps

    def _arranged(self, levels: Image) -> Image:
        """From a table by row, lane and channel to the panel's pixels."""
        channels = self.placement.channels(self._chain, self._order)
        pixels = [
            levels.item(place.row, place.lane * self._chain.bits + channel) if place else 0
            for place, channel in zip(self.placement.places, channels, strict=True)
        ]
        return np.array(pixels, np.uint8).reshape(self.placement.shape)

    def _note_missing_rows(self, spells: Spells, selected: NDArray[np.bool_]) -> None:
        has_light = spells.outputs.any(axis=(1, 2)) & (spells.row != 0)
        if len(codes := spells.row[has_light & ~selected.any(axis=0)]):
            row = self._row_pins.describe(int(codes[0]))
            if not any(flaw.startswith("the host lit") for flaw in self._flaws):
                self._flaws[f"the host lit {row}, and the panel scans {self.placement.rows} rows"] = None


def _refuse_misfit(placement: Placement, lanes: int, row_pins: RowPins | None) -> None:
    panel, rows = placement.panel, placement.rows
    if lanes < placement.lanes:
        raise InputError(f"the {panel} has {placement.lanes} lanes, and sdi has {lanes}")
    if row_pins is None and rows > 1:
        raise InputError(f"the {panel} scans {rows} rows: give the pins row, row_select or row_select_n")
    if row_pins is not None and row_pins.most_rows < rows:
        raise InputError(
            f"the {panel} scans {rows} rows, and {row_pins.name} can select {row_pins.most_rows}"
        )
