"""One wire in volts, as an input with the datasheet's two thresholds takes it."""

from typing import NamedTuple

import numpy as np

from ..parts import datasheet
from .crossings import Passages, Volts, edge_times, find_passages
from .noise import Noise
from .samples import HIGH, LOW, UNKNOWN, Samples
from .trace import LONG_AGO, Ints


class Stretch(NamedTuple):
    """Some samples of one wire, and what they do."""

    time: Ints
    volts: Volts
    #: The level at the first sample, and the time of the last edge before it.
    began_high: bool
    earlier_edge: int
    edges: Passages
    edge_times: Ints
    #: The dips that are more than noise, and how far each went.
    dips: Passages
    dip_volts: Volts

    @property
    def has_had_an_edge(self) -> bool:
        return self.earlier_edge != LONG_AGO or len(self.edge_times) > 0

    def changes(self, is_unknown_in_dips: bool) -> Samples:
        """The level at the start, and each change of it."""
        times = [self.time[:1], self.edge_times]
        symbols = [np.array([HIGH if self.began_high else LOW]), np.where(self.edges.is_high, HIGH, LOW)]
        if is_unknown_in_dips:
            times += [self.time[self.dips.left + 1], self.time[self.dips.arrived]]
            symbols += [np.full(len(self.dips.left), UNKNOWN), np.where(self.dips.is_high, HIGH, LOW)]
        changes = Samples(np.concatenate(times), np.concatenate(symbols).astype(np.uint8)[np.newaxis])
        return changes.rows(np.argsort(changes.time, kind="stable"))


class AnalogWire:
    """Its level changes once the other threshold is reached. The edge is timed where it passed VDD / 2."""

    def __init__(self, vdd: float, noise: Noise) -> None:
        self.vdd, self.noise = vdd, noise
        self.low, self.high = datasheet.V_IL * vdd, datasheet.V_IH * vdd
        self._is_high: bool | None = None
        self._last_edge = LONG_AGO

    def follow(self, time: Ints, volts: Volts) -> Stretch:
        """The next samples begin with the last one of the stretch before."""
        if self._is_high is None:
            outside = volts[(volts <= self.low) | (volts >= self.high)]
            self._is_high = bool((outside if len(outside) else volts)[0] >= self.vdd / 2)
        edges, dips = find_passages(volts, self.low, self.high, self._is_high)
        times = edge_times(time, volts, edges, self.vdd / 2)
        stretch = Stretch(time, volts, self._is_high, self._last_edge, edges, times, *self._deep(dips, volts))
        if len(times):
            self._is_high, self._last_edge = bool(edges.is_high[-1]), int(times[-1])
        return stretch

    def slope_band(self, volts: Volts) -> tuple[float, float]:
        """10% and 90% of the signal's own swing, between which rise and fall times are measured."""
        lows, highs = volts[volts <= self.low], volts[volts >= self.high]
        base = float(np.percentile(lows, 25)) if len(lows) else 0.0
        top = float(np.percentile(highs, 75)) if len(highs) else self.vdd
        return base + 0.1 * (top - base), base + 0.9 * (top - base)

    def _deep(self, dips: Passages, volts: Volts) -> tuple[Passages, Volts]:
        """Leave out the dips that noise explains, and the edges that an end of the file cuts off."""
        borders = np.column_stack((dips.left + 1, dips.arrived)).ravel()
        lowest, highest = (pick.reduceat(volts, borders)[::2] for pick in (np.minimum, np.maximum))
        is_deep = np.where(dips.is_high, self.high - lowest, highest - self.low) > self.noise.margin
        for end in (volts[dips.left], volts[dips.arrived]):
            is_deep &= (end <= self.low) | (end >= self.high)
        return dips.only(is_deep), np.where(dips.is_high, lowest, highest)[is_deep]
