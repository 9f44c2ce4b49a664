"""A panel on a given part: its chain's length, and where each LED's level is in a table of light."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..parts import layout
from ..parts.chain import MAX_CHIPS, Chain
from ..parts.datasheet import Profile
from ..parts.layout import Led
from ..traffic.rows import RowPins
from .fold import Fold
from .panel import Panel, Place


class Placement:
    """This is the side of a `Panel` that is not public."""

    def __init__(self, panel: Panel, profile: Profile) -> None:
        self.panel, self.places, self.profile = panel, panel._places, profile
        self.shape = (panel.height, panel.width, 3) if panel.rgb else (panel.height, panel.width)
        placed = [place for place in self.places if place]
        self.lanes = 1 + max(place.lane for place in placed)
        self.rows = 1 + max(place.row for place in placed)
        self._fewest_chips = max(
            place.bit.chip if isinstance(place.bit, Led) else math.ceil((place.bit + 1) / profile.channels)
            for place in placed
        )

    def chips(self, given: int | None) -> int:
        """The chain's length. One that the user has `given` must suit the panel."""
        needed = self._fewest_chips
        if needed > MAX_CHIPS:
            raise InputError(f"the {self.panel} needs {needed} chips in a chain; valid: 1 to {MAX_CHIPS}")
        if given is not None and (given < needed or (given > needed and self.panel._fold)):
            raise InputError(
                f"the {self.panel} has {needed} chips in each chain, not {given}; leave that out"
            )
        return given or needed

    def channels(self, chain: Chain, order: str) -> list[int]:
        """For each place, its bit in a word in channel order. It is 0 where there is no LED."""
        channel_of: dict[int | Led, int] = {}
        for bit in {place.bit for place in self.places if place}:
            if isinstance(bit, Led):
                channel_of[bit] = layout.bit_of(chain, bit)
            else:
                on_the_wire = 1 << (chain.bits - 1 - bit)
                channel_of[bit] = layout.to_channels(chain, order, on_the_wire).bit_length() - 1
        return [channel_of[place.bit] if place else 0 for place in self.places]

    def refuse_misfit(self, lanes: int, row_pins: RowPins | None) -> None:
        panel, rows = self.panel, self.rows
        if lanes < self.lanes:
            raise InputError(f"the {panel} has {self.lanes} lanes, and sdi has {lanes}")
        if row_pins is None and rows > 1:
            raise InputError(
                f"the {panel} scans {rows} rows: give the pins row, row_select, row_select_n, or row_clk and"
                " row_data"
            )
        if row_pins is not None and (most := row_pins.most_rows) < rows:
            advice = f"; if it is folded, add /{most} to its size" if panel._fold and not rows % most else ""
            raise InputError(f"the {panel} scans {rows} rows, and {row_pins.name} can select {most}{advice}")

    def arranged(self, table: NDArray[np.float64], chain: Chain, order: str) -> NDArray[np.float64]:
        """From a table by row, and then by lane and channel, to the panel's pixels."""
        pixels = [
            table.item(place.row, place.lane * chain.bits + channel) if place else 0
            for place, channel in zip(self.places, self.channels(chain, order), strict=True)
        ]
        return np.array(pixels, float).reshape(self.shape)

    def with_rows_from(self, sources: list[int]) -> NDArray[np.intp]:
        """For each LED, the number of the one whose level it shows if row n gets row `sources[n]`."""
        return self._numbers_in(
            self, [place and place._replace(row=sources[place.row]) for place in self.places]
        )

    def other_folds(self) -> Iterator[tuple[Fold, NDArray[np.intp]]]:
        """The same, for a host that was written for each other fold."""
        panel = self.panel
        make = Panel.hub75 if panel.rgb else Panel.matrix
        for fold in panel._fold.others(panel.width) if panel._fold else ():
            other = Placement(
                make(panel.width, panel.height, fold.scan, fold.block, fold.first), self.profile
            )
            yield fold, self._numbers_in(other, self.places)

    def _numbers_in(self, other: "Placement", places: list[Place | None]) -> NDArray[np.intp]:
        """An LED for which the other has no such place keeps its own number."""
        numbers = {place: number for number, place in enumerate(other.places) if place}
        return np.array([numbers.get(place, own) if place else own for own, place in enumerate(places)])
