"""Rules on OE: its width, and its place after the latch."""

from collections.abc import Iterable

import numpy as np

from .. import pins
from ..model.reference import Activity
from ..parts.chain import Chain
from ..traffic.trace import NO_INTS, Edges, Ints, preceded
from ..units import show_time
from .excuses import AFTER_ENABLE, Excusable
from .findings import Log
from .intervals import Minimum, Pairing


class EnableRules:
    def __init__(
        self, chain: Chain, log: Log, enables: Iterable[int], sample_ps: int, from_power_on: bool
    ) -> None:
        self._log, self._sample_ps = log, sample_ps
        self._pulses = {pin: (Pairing(), Excusable(self._judge_width, self._warn_of_key)) for pin in enables}
        self._enables = sum(self._pulses)
        self._width = Minimum("t_wen", "OE low", chain.profile.minimums.t_wen, parameter="t_wen")
        self._key_width = Minimum("key_pulse", "a mode key's OE pulse", chain.profile.minimums.t_wen)
        self._early = Excusable(self._warn_of_flash)
        self._never_latched, self._flashed = from_power_on, False
        self._began_low = NO_INTS
        self._turn_off = {True: chain.switching["t_phl1"].max, False: chain.switching["t_phl2"].max}
        self._ghosts = {by_clock: Pairing(tie_counts=True) for by_clock in self._turn_off}
        self._latch = 0

    def check(self, activity: Activity) -> tuple[Ints, Ints]:
        """Returns the starts and ends of the pulses on the keys' OE."""
        edges, clocks = activity.edges, activity.clocks
        key_pulses = (NO_INTS, NO_INTS)
        for pin, (pairing, excusable) in self._pulses.items():
            starts, ends = pairing.pairs(edges.times(pin, rising=False), edges.times(pin, rising=True))
            key_pulses = (starts, ends) if pin == pins.OE_N else key_pulses
            doubted = self._width.suspect(starts, ends, self._sample_ps) & (clocks.inside(starts, ends) == 1)
            key_at = np.zeros(len(ends), np.int64)
            key_at[doubted] = clocks.number_at(ends[doubted]) + AFTER_ENABLE
            excusable.judge(clocks, starts, ends, key_at)
        if clocks.enter.any():
            self._log.passed.add("key_pulse")
        self._check_first_enable(activity)
        self._check_ghosts(activity)
        return key_pulses

    def finish(self) -> None:
        for _, excusable in self._pulses.values():
            excusable.finish()
        self._early.finish()

    def _judge_width(self, starts: Ints, ends: Ints) -> None:
        self._width.judge(self._log, starts, ends, self._sample_ps)

    def _warn_of_key(self, starts: Ints, ends: Ints) -> None:
        short = ends - starts + max(self._sample_ps, 1) <= self._key_width.limit
        self._key_width.judge(self._log, starts[short], ends[short], self._sample_ps)

    def _check_first_enable(self, activity: Activity) -> None:
        edges, times = activity.edges, NO_INTS
        if self._never_latched:
            times = np.concatenate(
                (self._low_from_the_start(edges), edges.times(self._enables, rising=False))
            )
            if len(activity.latches.time):
                times = times[times < activity.latches.time[0]]
                self._never_latched = False
                self._log.passed.add("enable_before_first_latch")
        self._early.judge(activity.clocks, times, times, activity.clocks.number_at(times) + 1 + AFTER_ENABLE)

    def _low_from_the_start(self, edges: Edges) -> Ints:
        """A two-state simulator shows OE low until the design's reset acts. Under t_wEN that is no flash."""
        first_levels = edges.time[edges.moves & ~edges.edges & edges.before & self._enables != 0]
        self._began_low = np.concatenate((self._began_low, first_levels))[:1]
        rises = edges.times(self._enables, rising=True)
        lasted = (rises[0] if len(rises) else edges.time[-1]) - self._began_low >= self._width.limit
        times: Ints = self._began_low[lasted]
        self._began_low = NO_INTS if len(rises) else self._began_low[~lasted]
        return times

    def _warn_of_flash(self, starts: Ints, _ends: Ints) -> None:
        if len(starts) and not self._flashed:
            self._flashed = True
            text = "OE is low before the first latch, and a real chip may power up with any LEDs on"
            self._log.report("enable_before_first_latch", int(starts[0]), text)

    def _check_ghosts(self, activity: Activity) -> None:
        latches = activity.latches
        values = preceded(self._latch, latches.value)
        darkened, self._latch = values[:-1] & ~(latches.value | latches.unknown) != 0, int(values[-1])
        falls = activity.edges.times(self._enables, rising=False)
        for by_clock, delay in self._turn_off.items():
            times = latches.time[darkened & (latches.by_clock == by_clock)]
            starts, ends = self._ghosts[by_clock].pairs(times, falls)
            early = ends - starts + max(self._sample_ps, 1) <= delay
            if not early.all():
                self._log.passed.add("ghosting")
            for start, end in zip(starts[early].tolist(), ends[early].tolist(), strict=True):
                text = (
                    f"OE falls while the old picture is still turning off: {show_time(delay - (end - start))}"
                    " of overlap"
                )
                self._log.report("ghosting", end, text, start, end - start, delay)
