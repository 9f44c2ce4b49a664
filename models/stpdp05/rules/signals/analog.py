"""What only an oscilloscope can show of one pin: its levels, ringing, overshoot and slopes."""

import numpy as np

from ...parts import datasheet
from ...parts.chain import Chain
from ...traffic.analog_wire import AnalogWire, Stretch
from ...traffic.crossings import crossing_times, find_passages
from ...traffic.trace import Bools, count_until, preceded
from ...units import show_time
from ..plumbing.findings import Log
from ..plumbing.illustration import volts_around
from ..plumbing.rule import ERROR, WARNING, Rule
from .ratings import LOGIC_LEVEL, RATING

T_RISE_FALL = Rule(
    "t_rise_fall",
    ERROR,
    fires_when=(
        "CLK takes over 5,000 ns to rise or fall. Only a [capture in volts](oscilloscopes.md) shows this."
    ),
    cure="Drive CLK from a push-pull output, or add a Schmitt buffer.",
    table="switching",
)
RINGING = Rule(
    "ringing",
    WARNING,
    fires_when="In a capture in volts, CLK or LE crosses back over a threshold, and could clock twice.",
    cure="Damp the line with a resistor in series at the host, or shorten it.",
)

#: Assumed: ringing is over within this time, and a scope's gain is right to this share.
_RINGING_PS, _GAIN_ERROR = 100_000, 0.03
#: A level is reached if this share of its samples is beyond the threshold. It takes so many to tell.
_SETTLED_SHARE, _FEWEST_SAMPLES = 0.25, 8
#: A swing of this share of VDD is a signal, however far it is from the thresholds.
_SMALLEST_SWING = 0.08
#: A chip acts on a short pulse of these pins.
_CLOCKED_BY = ("clk", "le")
_DAMP_IT = "Damp the line with a series resistor, and check --vdd and the probe's ground."


class AnalogRules:
    """`label` is what the messages call the wire of this `pin`."""

    rules = (T_RISE_FALL, RATING, LOGIC_LEVEL, RINGING)

    def __init__(self, chain: Chain, pin: str, label: str, wire: AnalogWire, log: Log) -> None:
        self._chain, self._pin, self._label, self._wire, self._log = chain, pin, label, wire, log
        self._has_finding_on_level = False

    def follow(self, stretch: Stretch) -> None:
        unsettled = self._check_settling(stretch)
        dip_is_news = ~unsettled[count_until(stretch.edge_times, stretch.time[stretch.dips.left])]
        rings = self._is_ringing(stretch)
        self._check_failed_pulses(stretch, dip_is_news & ~rings)
        self._check_swing(stretch)
        if self._pin in _CLOCKED_BY:
            self._check_ringing(stretch, dip_is_news & rings)
            self._check_bounces(stretch)
        # A look-alike has no such limits, and the ratings are those of the inputs.
        if self._chain.profile.has_detection and self._pin != "sdo":
            self._check_ratings(stretch)
            if self._pin == "clk":
                self._check_slopes(stretch)

    def _check_settling(self, stretch: Stretch) -> Bools:
        """Between two edges, the signal must settle beyond its threshold. Returns where it did not."""
        wire, volts = self._wire, stretch.volts
        bounds = np.concatenate(([0], np.searchsorted(stretch.time, stretch.edge_times), [len(volts)]))
        is_high, lengths = preceded(stretch.began_high, stretch.edges.is_high), np.diff(bounds)
        is_beyond = np.where(is_high.repeat(lengths), volts >= wire.high, volts <= wire.low)
        beyond = np.diff(preceded(0, np.cumsum(is_beyond))[bounds])
        unsettled: Bools = (beyond < _SETTLED_SHARE * lengths) & (lengths >= _FEWEST_SAMPLES)
        # The ends of the stretch may cut a level off while it is still on its way.
        longest_edge = (stretch.edges.arrived - stretch.edges.left).max(initial=0)
        unsettled[[0, -1]] &= lengths[[0, -1]] > 3 * longest_edge
        runs = np.flatnonzero(unsettled)
        for run in runs[: self._count_levels(len(runs))]:
            first, last = bounds[run], bounds[run + 1] - 1
            settled_at = float(np.median(volts[first : last + 1]))
            self._keep_level(stretch, first, last, settled_at, wanted_high=settled_at >= wire.vdd / 2)
        return unsettled

    def _is_ringing(self, stretch: Stretch) -> Bools:
        """A short dip rings if it follows an edge, or is a spike on a signal whose levels are sound."""
        starts, ends = stretch.time[stretch.dips.left], stretch.time[stretch.dips.arrived]
        last_edges = preceded(stretch.earlier_edge, stretch.edge_times)[
            count_until(stretch.edge_times, starts)
        ]
        stays_on_its_side = (stretch.dip_volts >= self._wire.vdd / 2) == stretch.dips.is_high
        is_a_spike = stays_on_its_side & stretch.has_had_an_edge
        rings: Bools = (ends - starts <= _RINGING_PS) & ((starts - last_edges <= _RINGING_PS) | is_a_spike)
        return rings

    def _check_failed_pulses(self, stretch: Stretch, failed: Bools) -> None:
        """These dips set out for the other level, and did not get there."""
        dips = stretch.dips.only(failed)
        room = self._count_levels(len(dips.left))
        for first, last, was_high in zip(*(column[:room].tolist() for column in dips), strict=True):
            reached = float(np.percentile(stretch.volts[first + 1 : last], 25 if was_high else 75))
            self._keep_level(stretch, first, last, reached, not was_high or reached >= self._wire.vdd / 2)

    def _check_swing(self, stretch: Stretch) -> None:
        """A signal may be so small that it never even leaves one side, as through a wrongly set probe."""
        if stretch.has_had_an_edge or self._has_finding_on_level:
            return
        base, top = np.percentile(stretch.volts, (2, 98)).tolist()
        is_a_signal = top - base > max(_SMALLEST_SWING * self._wire.vdd, 1.5 * self._wire.noise.margin)
        if is_a_signal and self._count_levels(1):
            at = int(np.argmax(np.abs(stretch.volts - stretch.volts[0]) > (top - base) / 2))
            self._keep_level(stretch, at, at, base if stretch.began_high else top, not stretch.began_high)

    def _check_ringing(self, stretch: Stretch, rings: Bools) -> None:
        dips, ringing = stretch.dips, np.flatnonzero(rings)
        for at in ringing[: self._log.count(RINGING, len(ringing))]:
            name, limit = ("V_IH", self._wire.high) if dips.is_high[at] else ("V_IL", self._wire.low)
            volts = float(stretch.dip_volts[at])
            text = f"crosses back over {name}, {limit:.3g} V, to {volts:.3g} V, and could clock twice"
            self._keep(RINGING, stretch, (dips.left[at], dips.arrived[at]), text, volts, limit)

    def _check_bounces(self, stretch: Stretch) -> None:
        """Ringing may also go all the way back, and so make two more edges; or turn back within an edge."""
        edges, levels_last = stretch.edges, np.diff(stretch.edge_times)
        usual_length = np.percentile(levels_last, 75) if len(levels_last) else 0
        is_brief = (levels_last <= _RINGING_PS) & (4 * levels_last < usual_length)
        bounces = [
            (edges.left[at], edges.arrived[at + 2]) for at in np.flatnonzero(is_brief[:-1] & is_brief[1:])
        ]

        is_quick = stretch.time[edges.arrived] - stretch.time[edges.left] <= _RINGING_PS
        noise = max(2 * self._wire.noise.margin, _SMALLEST_SWING * self._wire.vdd)
        for first, last, rises in zip(*edges.only(is_quick & (edges.arrived - edges.left > 2)), strict=True):
            progress = stretch.volts[first:last] if rises else -stretch.volts[first:last]
            if (np.maximum.accumulate(progress) - progress).max() > noise:
                bounces.append((first, last))
        for samples in bounces[: self._log.count(RINGING, len(bounces))]:
            self._keep(
                RINGING, stretch, samples, "turns back in the middle of an edge, and could clock twice"
            )

    def _check_ratings(self, stretch: Stretch) -> None:
        """All that lies between two edges is one finding."""
        _operating, overshoot = self._chain.profile.analog.input_overshoot_v
        _operating, lowest = datasheet.INPUT_UNDERSHOOT_V
        for limit, sign, side in ((self._chain.vdd + overshoot, 1, "above"), (lowest, -1, "below")):
            excess = sign * (stretch.volts - limit)
            past = np.flatnonzero(excess > self._wire.noise.margin + _GAIN_ERROR * abs(limit))
            run_of_sample = count_until(stretch.edge_times, stretch.time[past])
            runs = np.unique(run_of_sample)
            for run in runs[: self._log.count(RATING, len(runs))]:
                own = past[run_of_sample == run]
                worst = own[excess[own].argmax()]
                volts = float(stretch.volts[worst])
                text = f"goes to {volts:.3g} V, {side} the absolute maximum rating of {limit:.3g} V"
                self._keep(RATING, stretch, (worst, worst), text, volts, limit, _DAMP_IT)

    def _check_slopes(self, stretch: Stretch) -> None:
        time, volts, limit = stretch.time, stretch.volts, datasheet.SLOWEST_CLOCK_EDGE_PS
        low, high = self._wire.slope_band(volts)
        edges, _dips = find_passages(volts, low, high, stretch.began_high)
        edges = edges.only((volts[edges.left] <= low) | (volts[edges.left] >= high))
        began = crossing_times(time, volts, edges.left, np.where(edges.is_high, low, high))
        lengths = crossing_times(time, volts, edges.arrived - 1, np.where(edges.is_high, high, low)) - began
        # Where the samples are far apart, an edge may have been much faster than the line through them.
        period = time[edges.left + 1] - time[edges.left]
        slow = np.flatnonzero(lengths - np.where(period < limit / 4, 0, 2 * period) > limit)
        for at in slow[: self._log.count(T_RISE_FALL, len(slow))]:
            took, way = int(round(lengths[at], -3)), "rise" if edges.is_high[at] else "fall"
            text = f"takes {show_time(took)} to {way}, from 10% to 90%, and the most is {show_time(limit)}"
            self._keep(T_RISE_FALL, stretch, (edges.left[at], edges.arrived[at]), text, took, limit)

    def _count_levels(self, count: int) -> int:
        self._has_finding_on_level |= count > 0
        return self._log.count(LOGIC_LEVEL, count)

    def _keep_level(self, stretch: Stretch, first: int, last: int, volts: float, wanted_high: bool) -> None:
        wire = self._wire
        way, name, limit = ("rises", "V_IH", wire.high) if wanted_high else ("falls", "V_IL", wire.low)
        text = f"{way} only to {volts:.3g} V, and {name} is {limit:.3g} V at a VDD of {wire.vdd:g} V"
        self._keep(LOGIC_LEVEL, stretch, (first, last), text, volts, limit)

    def _keep(
        self,
        rule: Rule,
        stretch: Stretch,
        samples: tuple[int, int],
        text: str,
        measured: float | None = None,
        limit: float | None = None,
        cure: str = "",
    ) -> None:
        """Describe a finding that runs from one of the stretch's samples to another, and draw it."""
        start, end = (int(stretch.time[sample]) for sample in samples)
        self._log.keep(
            rule, end, f"{self._label} {text}", start=start, measured=measured, limit=limit, cure=cure
        )
        trace = volts_around(stretch.time, stretch.volts, *samples)
        self._log.findings[-1].volts = {
            "traces": {self._label: trace},
            "thresholds": [self._wire.low, self._wire.high],
        }
