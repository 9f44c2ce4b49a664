"""What only an oscilloscope can show of one pin: its levels, its slopes, overshoot and ringing."""

from typing import NamedTuple

import numpy as np

from ..parts import datasheet
from ..parts.chain import Chain
from ..traffic.crossings import Passages, Volts, crossing_times, edge_times, find_passages
from ..traffic.noise import Noise
from ..traffic.samples import HIGH, LOW, UNKNOWN, Samples
from ..traffic.trace import LONG_AGO, Ints, count_until, preceded
from ..units import show_time
from .findings import Log
from .illustration import volts_around

#: Assumed: ringing is over within this time, and a scope's gain is right to this part of VDD.
_RINGING_PS, _GAIN_ERROR = 100_000, 0.03
#: A level is reached if this share of its samples is beyond the threshold. It takes so many to tell.
_SETTLED_SHARE, _FEWEST_SAMPLES = 0.25, 8
#: A swing of this part of VDD is a signal, however far it is from the thresholds.
_SMALLEST_SWING = 0.08
#: A chip acts on a short pulse of these pins.
_CLOCKED_BY = ("clk", "le")


class Stretch(NamedTuple):
    """Some samples of one pin, with their edges and dips."""

    time: Ints
    volts: Volts
    edges: Passages
    dips: Passages
    edge_times: Ints
    began_high: bool


class AnalogPin:
    """Turns one pin's volts into levels, and judges them. `name` is the pin, and `label` names the wire."""

    def __init__(self, chain: Chain, name: str, label: str, noise: Noise, log: Log) -> None:
        self._chain, self._name, self._label, self.noise, self._log = chain, name, label, noise, log
        self.low, self.high = datasheet.V_IL * chain.vdd, datasheet.V_IH * chain.vdd
        self._is_high: bool | None = None
        self._last_edge = LONG_AGO
        self._has_finding_on_level = False

    def split(self, time: Ints, volts: Volts) -> Stretch:
        """Find the edges of the next samples, which begin with the last one of the stretch before."""
        if self._is_high is None:
            outside = volts[(volts <= self.low) | (volts >= self.high)]
            self._is_high = bool((outside if len(outside) else volts)[0] >= self._chain.vdd / 2)
        edges, dips = find_passages(volts, self.low, self.high, self._is_high)
        stretch = Stretch(
            time, volts, edges, dips, edge_times(time, volts, edges, self._chain.vdd / 2), self._is_high
        )
        self._is_high = bool(edges.is_high[-1]) if len(edges.left) else self._is_high
        return stretch

    def changes(self, stretch: Stretch) -> Samples:
        """The pin's level at the start, and its edges. SDI is unknown while it dips into the band."""
        times = [stretch.time[:1], stretch.edge_times]
        symbols = [
            np.array([HIGH if stretch.began_high else LOW]),
            np.where(stretch.edges.is_high, HIGH, LOW),
        ]
        if self._name == "sdi":
            dips, _peaks = self._deep_dips(stretch)
            times += [stretch.time[dips.left + 1], stretch.time[dips.arrived]]
            symbols += [np.full(len(dips.left), UNKNOWN), np.where(dips.is_high, HIGH, LOW)]
        order = np.argsort(np.concatenate(times), kind="stable")
        return Samples(
            np.concatenate(times)[order], np.concatenate(symbols)[order].astype(np.uint8)[np.newaxis]
        )

    def judge(self, stretch: Stretch) -> None:
        unreached = self._judge_levels(stretch)
        self._judge_dips(stretch, unreached)
        self._judge_ratings(stretch)
        if self._name in _CLOCKED_BY:
            self._judge_bounces(stretch)
        if self._name == "clk" and self._chain.profile.has_detection:
            self._judge_slopes(stretch)
        self._judge_swing(stretch)
        self._last_edge = int(stretch.edge_times.max(initial=self._last_edge))

    def slope_band(self, volts: Volts) -> tuple[float, float]:
        """10% and 90% of the signal's own swing, between which rise and fall times are measured."""
        lows, highs = volts[volts <= self.low], volts[volts >= self.high]
        base = float(np.percentile(lows, 25)) if len(lows) else 0.0
        top = float(np.percentile(highs, 75)) if len(highs) else self._chain.vdd
        return base + 0.1 * (top - base), base + 0.9 * (top - base)

    def _judge_levels(self, stretch: Stretch) -> np.ndarray:
        """Between two edges, the signal must settle beyond its threshold. Returns where it did not."""
        time, volts = stretch.time, stretch.volts
        bounds = np.concatenate(([0], np.searchsorted(time, stretch.edge_times), [len(time)]))
        is_high, lengths = preceded(stretch.began_high, stretch.edges.is_high), np.diff(bounds)
        is_beyond = np.where(is_high.repeat(lengths), volts >= self.high, volts <= self.low)
        beyond = np.diff(preceded(0, np.cumsum(is_beyond))[bounds])
        unreached = (beyond < _SETTLED_SHARE * lengths) & (lengths >= _FEWEST_SAMPLES)
        # The ends of the stretch may cut a level off while it is still settling.
        longest_edge = int((stretch.edges.arrived - stretch.edges.left).max(initial=0))
        unreached[[0, -1]] &= lengths[[0, -1]] > 3 * longest_edge
        room = self._count_level_findings(int(np.count_nonzero(unreached)))
        for run in np.flatnonzero(unreached)[:room].tolist():
            first, last = bounds[run], bounds[run + 1] - 1
            settled = float(np.median(volts[first : last + 1]))
            self._keep_level_finding(
                stretch, first, last, settled, wanted_high=settled >= self._chain.vdd / 2
            )
        return unreached

    def _deep_dips(self, stretch: Stretch) -> tuple[Passages, Volts]:
        """The dips that are more than noise, and that the ends of the file do not cut; and their extremes."""
        dips, volts = stretch.dips, stretch.volts
        borders = np.column_stack((dips.left + 1, dips.arrived)).ravel()
        peaks = np.where(
            dips.is_high, np.minimum.reduceat(volts, borders)[::2], np.maximum.reduceat(volts, borders)[::2]
        )
        is_deep = np.where(dips.is_high, self.high - peaks, peaks - self.low) > self.noise.margin
        for end in (volts[dips.left], volts[dips.arrived]):
            is_deep &= (end <= self.low) | (end >= self.high)
        return dips.only(is_deep), peaks[is_deep]

    def _judge_dips(self, stretch: Stretch, unreached: np.ndarray) -> None:
        """A short dip rings if it follows an edge or stays on its own side. Any other is a failed pulse."""
        dips, peaks = self._deep_dips(stretch)
        starts, ends = stretch.time[dips.left], stretch.time[dips.arrived]
        run = count_until(stretch.edge_times, starts)
        follows_an_edge = starts - preceded(self._last_edge, stretch.edge_times)[run] <= _RINGING_PS
        passes_the_middle = (peaks >= self._chain.vdd / 2) != dips.is_high
        # On a signal that has never had an edge, these are its pulses and no disturbance.
        is_a_spike = ~passes_the_middle & (self._last_edge != LONG_AGO or len(stretch.edge_times) > 0)
        rings = (ends - starts <= _RINGING_PS) & (follows_an_edge | is_a_spike)

        failed = np.flatnonzero(~rings & ~unreached[run])
        for at in failed[: self._count_level_findings(len(failed))].tolist():
            first, last = dips.left[at], dips.arrived[at]
            extreme = float(np.percentile(stretch.volts[first + 1 : last], 25 if dips.is_high[at] else 75))
            self._keep_level_finding(
                stretch,
                first,
                last,
                extreme,
                wanted_high=extreme >= self._chain.vdd / 2 or not dips.is_high[at],
            )
        if self._name in _CLOCKED_BY:
            ringing = np.flatnonzero(rings & ~unreached[run])
            for at in ringing[: self._log.count("ringing", len(ringing))].tolist():
                name, limit = ("V_IH", self.high) if dips.is_high[at] else ("V_IL", self.low)
                text = f"crosses back over {name}, {limit:.3g} V, to {peaks[at]:.3g} V, and could clock twice"
                self._keep("ringing", stretch, dips.left[at], dips.arrived[at], text, float(peaks[at]), limit)

    def _judge_bounces(self, stretch: Stretch) -> None:
        """Ringing may also turn back within an edge, or go all the way back and so make two more edges."""
        edges, volts = stretch.edges, stretch.volts
        lengths = np.diff(stretch.edge_times)
        is_brief = (lengths <= _RINGING_PS) & (
            4 * lengths < np.percentile(lengths, 75) if len(lengths) else False
        )
        bounces = [
            (edges.left[at], edges.arrived[at + 2]) for at in np.flatnonzero(is_brief[:-1] & is_brief[1:])
        ]
        for at in np.flatnonzero(edges.arrived - edges.left > 2).tolist():
            path = volts[edges.left[at] : edges.arrived[at]] * (1 if edges.is_high[at] else -1)
            setback = (np.maximum.accumulate(path) - path).max()
            if setback > max(2 * self.noise.margin, _SMALLEST_SWING * self._chain.vdd) and self._is_quick(
                stretch, at
            ):
                bounces.append((edges.left[at], edges.arrived[at]))
        for first, last in bounces[: self._log.count("ringing", len(bounces))]:
            self._keep(
                "ringing", stretch, first, last, "turns back in the middle of an edge, and could clock twice"
            )

    def _is_quick(self, stretch: Stretch, edge: int) -> bool:
        return bool(
            stretch.time[stretch.edges.arrived[edge]] - stretch.time[stretch.edges.left[edge]] <= _RINGING_PS
        )

    def _judge_ratings(self, stretch: Stretch) -> None:
        if not self._chain.profile.has_detection or self._name == "sdo":
            return
        _operating, overshoot = self._chain.profile.analog.input_overshoot_v
        _operating, lowest = datasheet.INPUT_UNDERSHOOT_V
        for limit, sign, side in ((self._chain.vdd + overshoot, 1, "above"), (lowest, -1, "below")):
            excess = sign * (stretch.volts - limit)
            is_past = excess > self.noise.margin + _GAIN_ERROR * abs(limit)
            # All that lies between two edges is one finding.
            runs = count_until(stretch.edge_times, stretch.time[is_past])
            past, broken_runs = np.flatnonzero(is_past), np.unique(runs)
            for run in broken_runs[: self._log.count("rating", len(broken_runs))]:
                own = past[runs == run]
                worst = own[excess[own].argmax()]
                volts = float(stretch.volts[worst])
                text = f"goes to {volts:.3g} V, {side} the absolute maximum rating of {limit:.3g} V"
                cure = "Damp the line with a series resistor, and check --vdd and the probe's ground."
                self._keep("rating", stretch, worst, worst, text, volts, limit, cure)

    def _judge_slopes(self, stretch: Stretch) -> None:
        low, high = self.slope_band(stretch.volts)
        time, volts, limit = stretch.time, stretch.volts, datasheet.SLOWEST_CLOCK_EDGE_PS
        edges, _dips = find_passages(volts, low, high, stretch.began_high)
        edges = edges.only((volts[edges.left] <= low) | (volts[edges.left] >= high))
        began = crossing_times(time, volts, edges.left, np.where(edges.is_high, low, high))
        lengths = crossing_times(time, volts, edges.arrived - 1, np.where(edges.is_high, high, low)) - began
        # An edge that lies between two samples may have been as fast as any.
        uncertainty = time[edges.left + 1] - time[edges.left]
        slow = np.flatnonzero(
            (lengths > limit) & ((uncertainty < limit / 4) | (lengths - 2 * uncertainty > limit))
        )
        for at in slow[: self._log.count("t_rise_fall", len(slow))].tolist():
            took, way = round(lengths[at], -3), "rise" if edges.is_high[at] else "fall"
            text = (
                f"takes {show_time(int(took))} to {way}, from 10% to 90%, and the most is {show_time(limit)}"
            )
            self._keep("t_rise_fall", stretch, edges.left[at], edges.arrived[at], text, float(took), limit)

    def _judge_swing(self, stretch: Stretch) -> None:
        """A signal may be so small that it never even leaves one side, as through a wrongly set probe."""
        if self._last_edge != LONG_AGO or len(stretch.edge_times) or self._has_finding_on_level:
            return
        base, top = np.percentile(stretch.volts, (2, 98)).tolist()
        if top - base > max(_SMALLEST_SWING * self._chain.vdd, 1.5 * self.noise.margin):
            at = int(np.argmax(np.abs(stretch.volts - stretch.volts[0]) > (top - base) / 2))
            if self._count_level_findings(1):
                self._keep_level_finding(
                    stretch, at, at, base if stretch.began_high else top, not stretch.began_high
                )

    def _count_level_findings(self, count: int) -> int:
        self._has_finding_on_level |= count > 0
        return self._log.count("logic_level", count)

    def _keep_level_finding(
        self, stretch: Stretch, first: int, last: int, volts: float, wanted_high: bool
    ) -> None:
        way, name, limit = ("rises", "V_IH", self.high) if wanted_high else ("falls", "V_IL", self.low)
        text = f"{way} only to {volts:.3g} V, and {name} is {limit:.3g} V at a VDD of {self._chain.vdd:g} V"
        self._keep("logic_level", stretch, first, last, text, volts, limit)

    def _keep(
        self,
        rule: str,
        stretch: Stretch,
        first: int,
        last: int,
        text: str,
        measured: float | None = None,
        limit: float | None = None,
        cure: str = "",
    ) -> None:
        start, end = int(stretch.time[first]), int(stretch.time[last])
        self._log.keep(
            rule, end, f"{self._label} {text}", start=start, measured=measured, limit=limit, cure=cure
        )
        self._log.findings[-1].volts = {
            "traces": {self._label: volts_around(stretch.time, stretch.volts, first, last)},
            "thresholds": [self.low, self.high],
        }
