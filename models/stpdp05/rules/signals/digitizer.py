"""From an oscilloscope's volts to the samples that the other rules judge."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ...errors import InputError
from ...parts.chain import Chain
from ...traffic.analog_wire import AnalogWire, Stretch
from ...traffic.noise import measure_noise
from ...traffic.samples import Merger, Readings, Samples
from ...units import show_time
from ..plumbing.findings import Log
from ..plumbing.illustration import volts_around
from ..plumbing.schema import Json
from .analog import AnalogRules

#: So many samples are judged at a time, and at most so many if some signal stays between the thresholds.
WINDOW_SAMPLES, _MOST_SAMPLES = 1 << 18, 1 << 20
_HIGHEST_VOLTS = 1000
#: The report's overview shows so many edges of CLK.
_OVERVIEW_EDGES = 16


class Digitizer:
    """`pins` has each wire's pin, or None for a wire that is digital already and reads 0 or 1."""

    def __init__(self, chain: Chain, pins: Sequence[str | None], labels: Sequence[str], log: Log) -> None:
        self._chain, self._names, self._labels, self._log = chain, pins, labels, log
        #: By the number of each analog wire.
        self._wires: dict[int, AnalogWire] = {}
        self._rules: dict[int, AnalogRules] = {}
        self._merger = Merger([[wire] for wire in range(len(pins))])
        #: How far an interval may be off, and the start of the traces. Both are final with the first samples.
        self.sample_ps = 0
        self.overview: Json = {}

    def apply(self, batches: Iterable[Readings]) -> Iterator[Samples]:
        """Cut the readings where every signal is at a level, so that no edge lies in two windows."""
        waiting: Readings | None = None
        for batch in batches:
            if not (np.abs(batch.volts) <= _HIGHEST_VOLTS).all():
                at = batch.time[~(np.abs(batch.volts) <= _HIGHEST_VOLTS).all(axis=0)][0]
                raise InputError(
                    f"a sample at {show_time(int(at))} is no voltage; it may be off the scope's screen"
                )
            waiting = waiting.then(batch) if waiting else batch
            if len(waiting.time) >= WINDOW_SAMPLES and (cut := self._find_cut(waiting)):
                yield self._take(waiting.rows(slice(cut + 1)), is_last=False)
                waiting = waiting.rows(slice(cut, None))
        if waiting:
            yield self._take(waiting, is_last=True)

    def _set_up(self, first: Readings) -> None:
        for wire, (name, label) in enumerate(zip(self._names, self._labels, strict=True)):
            if name is not None and wire not in self._wires:
                noise = measure_noise(first.volts[wire], self._chain.vdd)
                self._wires[wire] = AnalogWire(self._chain.vdd, noise)
                self._rules[wire] = AnalogRules(self._chain, name, label, self._wires[wire], self._log)

    def _find_cut(self, readings: Readings) -> int:
        """The last sample at which no signal is on an edge. It is 0 if more samples are needed."""
        self._set_up(readings)
        is_settled = np.ones(len(readings.time), bool)
        for wire, analog in self._wires.items():
            volts = readings.volts[wire]
            low, high = analog.slope_band(volts) if self._names[wire] == "clk" else (analog.low, analog.high)
            is_settled &= (volts <= min(low, analog.low)) | (volts >= max(high, analog.high))
        cut = int(np.flatnonzero(is_settled).max(initial=0))
        return len(is_settled) - 1 if len(is_settled) - cut >= _MOST_SAMPLES else cut

    def _take(self, window: Readings, is_last: bool) -> Samples:
        self._set_up(window)
        stretches = {
            wire: analog.follow(window.time, window.volts[wire]) for wire, analog in self._wires.items()
        }
        if not self.overview:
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
        period = float(np.median(np.diff(window.time))) if len(window.time) > 1 else 1.0
        errors = [self._timing_error(self._wires[wire], each, period) for wire, each in stretches.items()]
        self.sample_ps = math.ceil(max(errors if len(stretches) == len(self._names) else [*errors, period]))

        busiest = max((stretch.edges.arrived for stretch in stretches.values()), key=len)[:_OVERVIEW_EDGES]
        first, last = (int(busiest[0]), int(busiest[-1])) if len(busiest) > 1 else (0, len(window.time) - 1)
        traces = {
            self._labels[wire]: volts_around(window.time, window.volts[wire], first, last, 0.1)
            for wire in stretches
        }
        any_analog = next(iter(self._wires.values()))
        self.overview = {"traces": traces, "thresholds": [any_analog.low, any_analog.high]}

    def _timing_error(self, analog: AnalogWire, stretch: Stretch, period: float) -> float:
        """An edge that has samples on it is known to a fraction of a period, and noise adds to that."""
        samples_apart = stretch.edges.arrived - stretch.edges.left
        if not len(samples_apart):
            return 1.0
        if np.mean(samples_apart > 1) < 0.9:
            return period
        ps_per_volt = float(np.median(samples_apart)) * period / (analog.high - analog.low)
        return period / 4 + 2 * analog.noise.sigma * ps_per_volt
