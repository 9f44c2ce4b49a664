"""How far an oscilloscope's reading may be from the truth, as the samples themselves show it."""

from typing import NamedTuple

import numpy as np

from .crossings import Volts

#: A normal distribution's standard deviation is so many times its median distance from the median.
_SIGMA_PER_MAD = 1.4826
#: No 8-bit scope that shows a logic signal has coarser steps, or more noise in parts of VDD.
_LARGEST_STEP_V, _MOST_NOISE = 0.2, 0.06
_FEWEST_SAMPLES = 20


class Noise(NamedTuple):
    sigma: float
    #: The step of the converter.
    step: float

    @property
    def margin(self) -> float:
        """Among millions of samples, noise and rounding still stay within this."""
        return 6 * self.sigma + self.step


def measure_noise(volts: Volts, vdd: float) -> Noise:
    """Take the spread around each of the two levels. Ringing widens that too, but not where it is quiet."""
    sides = [
        side for side in (volts[volts < vdd / 2], volts[volts >= vdd / 2]) if len(side) >= _FEWEST_SAMPLES
    ]
    spread = max(map(_sigma, sides), default=0.0)
    short_runs = volts[: len(volts) // _FEWEST_SAMPLES * _FEWEST_SAMPLES].reshape(-1, _FEWEST_SAMPLES)
    when_quiet = float(np.percentile(short_runs.std(axis=1), 25)) if len(short_runs) else 0.0
    steps = np.diff(np.unique(volts))
    step = float(steps.min()) if len(steps) and steps.min() <= _LARGEST_STEP_V else 0.0
    # Noise of under a step hides in samples that are mostly equal.
    sigma = max(min(spread, 1.5 * when_quiet), step / 3)
    return Noise(min(sigma, _MOST_NOISE * vdd), step)


def _sigma(values: Volts) -> float:
    return _SIGMA_PER_MAD * float(np.median(np.abs(values - np.median(values))))
