"""From an oscilloscope's volts to the samples that the other rules judge."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ...errors import InputError
from ...parts.chain import Chain
from ...traffic.analog_wire import AnalogWire, Stretch
from ...traffic.noise import Noise, measure_noise
from ...traffic.samples import Merger, Readings, Samples
from ...units import show_time
from ..plumbing.findings import Log
from ..plumbing.illustration import volts_around
from ..plumbing.schema import Json
from .analog import AnalogRules

#: So many samples are judged at a time, and at most so many if some signal stays between the thresholds.
WINDOW_SAMPLES, _MOST_SAMPLES = 1 << 18, 1 << 20
_HIGHEST_VOLTS = 1000
#: By the samples on an edge's slope, from none: how far an interval between two such edges may be off.
#: With one, a sharp edge may lie 0.3 of a period from where the straight line puts it.
_SHARES_OF_A_PERIOD = np.array([1, 0.6, 0.25])
#: The report's overview shows so many edges of CLK.
_OVERVIEW_EDGES = 16


class Digitizer:
    """`pins` has each wire's pin, or None for a wire that is digital already and reads 0 or 1."""

    def __init__(self, chain: Chain, pins: Sequence[str | None], labels: Sequence[str], log: Log) -> None:
        self._chain, self._names, self._labels = chain, pins, labels
        #: By the number of each analog wire.
        self._wires: dict[int, AnalogWire] = {}
        self._rules: dict[int, AnalogRules] = {}
        for wire, (name, label) in enumerate(zip(pins, labels, strict=True)):
            if name is not None:
                self._wires[wire] = AnalogWire(chain.vdd, Noise(0, 0))
                self._rules[wire] = AnalogRules(chain, name, label, self._wires[wire], log)
        self._merger = Merger([[wire] for wire in range(len(pins))])
        #: How far an interval between any two of the edges so far may be off, and the start of the traces.
        self.sample_ps = 0
        self.overview: Json = {}

    def apply(self, batches: Iterable[Readings]) -> Iterator[Samples]:
        """Nothing comes before the first edge has, since only edges tell `sample_ps`."""
        idle = Samples.none(0)
        for window, is_last in self._windows(batches):
            idle = idle.then(self._take(window, is_last)).changes()
            if self.overview:
                yield idle
                idle = Samples.none(0)

    def _windows(self, batches: Iterable[Readings]) -> Iterator[tuple[Readings, bool]]:
        """Cut the readings where every signal is at a level, so that no edge lies in two windows."""
        waiting: Readings | None = None
        for batch in batches:
            _refuse_what_is_no_voltage(batch)
            waiting = waiting.then(batch) if waiting else batch
            if len(waiting.time) >= WINDOW_SAMPLES and (cut := self._find_cut(waiting)):
                yield waiting.rows(slice(cut + 1)), False
                waiting = waiting.rows(slice(cut, None))
        if waiting:
            yield waiting, True

    def _measure_noise(self, window: Readings) -> None:
        """An idle start may show less noise than the traffic has, so the most so far counts."""
        for wire, analog in self._wires.items():
            analog.noise = Noise(*map(max, analog.noise, measure_noise(window.volts[wire], self._chain.vdd)))

    def _find_cut(self, readings: Readings) -> int:
        """The last sample at which no signal is on an edge. It is 0 if more samples are needed."""
        is_settled = np.ones(len(readings.time), bool)
        for wire, analog in self._wires.items():
            volts = readings.volts[wire]
            low, high = analog.slope_band(volts) if self._names[wire] == "clk" else (analog.low, analog.high)
            is_settled &= (volts <= min(low, analog.low)) | (volts >= max(high, analog.high))
        cut = int(np.flatnonzero(is_settled).max(initial=0))
        return len(is_settled) - 1 if len(is_settled) - cut >= _MOST_SAMPLES else cut

    def _take(self, window: Readings, is_last: bool) -> Samples:
        self._measure_noise(window)
        stretches = {
            wire: analog.follow(window.time, window.volts[wire]) for wire, analog in self._wires.items()
        }
        errors = [self._timing_error(wire, window, stretches.get(wire)) for wire in range(len(self._names))]
        self.sample_ps = max(self.sample_ps, math.ceil(max(errors)))
        if not self.overview and (self.sample_ps or is_last):
            self._describe(window, stretches)
        for wire, volts in enumerate(window.volts):
            if wire in self._wires:
                self._rules[wire].follow(stretches[wire])
                self._merger.add(wire, stretches[wire].changes(is_unknown_in_dips=self._names[wire] == "sdi"))
            else:
                self._merger.add(wire, Samples(window.time, volts.astype(np.uint8)[np.newaxis]).changes())
        # The next window begins with this one's last sample.
        until = int(window.time[-1]) if is_last else int(window.time[-1]) - 1
        self._merger.mark(until)
        return self._merger.take(until)

    def _describe(self, window: Readings, stretches: dict[int, Stretch]) -> None:
        if not self.sample_ps:
            self.sample_ps = int(np.diff(window.time).max(initial=1))
        busiest = max((stretch.edges.arrived for stretch in stretches.values()), key=len)[:_OVERVIEW_EDGES]
        first, last = (int(busiest[0]), int(busiest[-1])) if len(busiest) > 1 else (0, len(window.time) - 1)
        traces = {
            self._labels[wire]: volts_around(window.time, window.volts[wire], first, last, 0.1)
            for wire in stretches
        }
        any_analog = next(iter(self._wires.values()))
        self.overview = {"traces": traces, "thresholds": [any_analog.low, any_analog.high]}

    def _timing_error(self, wire: int, window: Readings, stretch: Stretch | None) -> float:
        """That of an interval between the wire's two worst edges."""
        if stretch is None:
            return float(np.diff(window.time)[np.diff(window.volts[wire]) != 0].max(initial=0))
        edges, analog = stretch.edges, self._wires[wire]
        if not len(steps := edges.arrived - edges.left):
            return 0
        periods = (window.time[edges.arrived] - window.time[edges.left]) / steps
        ps_per_volt = float(np.median(steps * periods)) / (analog.high - analog.low)
        by_noise = np.where(steps > 1, 2 * analog.noise.sigma * ps_per_volt, 0)
        base, top = analog.slope_band(stretch.volts)
        ends = stretch.volts[[edges.left, edges.arrived]]
        on_the_slope = np.where(steps > 1, steps - 1 + ((ends > base) & (ends < top)).sum(axis=0), 0)
        return float((periods * _SHARES_OF_A_PERIOD.take(on_the_slope, mode="clip") + by_noise).max())


def _refuse_what_is_no_voltage(batch: Readings) -> None:
    is_sound = (np.abs(batch.volts) <= _HIGHEST_VOLTS).all(axis=0)
    if not is_sound.all():
        at, volts = int(batch.time[~is_sound][0]), np.abs(batch.volts[:, ~is_sound][:, 0]).max()
        way_out = (
            "if the file is in millivolts, give --millivolts"
            if volts < 100 * _HIGHEST_VOLTS
            else "it may be off the scope's screen, so record with more volts to a division"
        )
        raise InputError(f"a sample at {show_time(at)} is no voltage; {way_out}")
