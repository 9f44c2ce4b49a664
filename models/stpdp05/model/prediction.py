"""When one chip's output pins must change: the reference's activity, with the switching table applied."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .. import pins
from ..parts import layout
from ..parts.chain import Chain
from ..parts.datasheet import ARCS, FLAG_DELAY_PS, SETTLE_PS
from ..traffic.edges import CLK_FALLS
from ..traffic.trace import LONG_AGO, Ints, held, preceded
from .activity import Activity, Surroundings
from .register import EITHER, ONE, ZERO
from .transport import NO_ARC, Causes, Transport

ERROR_FLAG, THERMAL_FLAG, SHUTDOWN = 1, 2, 4
_BY_CLOCK, _BY_LATCH, _BY_ENABLE = range(3)
_TURN_ON = np.array([ARCS.index(arc) for arc in ("t_plh1", "t_plh2", "t_plh3")])
_TURN_OFF = np.array([ARCS.index(arc) for arc in ("t_phl1", "t_phl2", "t_phl3")])
_SDO_UP, _SDO_DOWN = ARCS.index("t_plh"), ARCS.index("t_phl")


class _Moments(NamedTuple):
    """All that bears on the channels and flags, after each instant at which any of it moves."""

    time: Ints
    level: Ints
    entered: Ints
    latch: Ints
    unknown: Ints
    by_clock: Ints
    good: Ints
    marginal: Ints
    hot: Ints


class Prediction:
    """Expected changes of SDO, the channels (1 sinks) and the flags, for a chain of one chip."""

    def __init__(self, chip: Chain) -> None:
        self._chip, self._profile = chip, chip.profile
        self._delay = np.array([chip.delay_ps(arc) for arc in ARCS])
        self._banks = layout.bank_masks(chip)
        self.first_flags = SHUTDOWN * chip.profile.power_saving
        self.sdo, self.channels = Transport(1), Transport(chip.bits)
        self.flags = Transport(3, self.first_flags)
        self._sdo = ZERO
        self._last = [LONG_AGO, pins.IDLE] + [0] * (len(_Moments._fields) - 2)
        self._awake_at = LONG_AGO
        self._lit_at = np.full(chip.bits, LONG_AGO)

    def follow(self, activity: Activity) -> None:
        self._follow_sdo(activity)
        table = self._moments(activity)
        if table is None:
            return
        self._last = table[:, -1].tolist()
        before, after = _Moments(*table[:, :-1]), _Moments(*table[:, 1:])
        self.channels.schedule(*self._channel_causes(before, after))
        if self._profile.power_saving:
            dark = SHUTDOWN * (after.latch == 0)
            maybe = dark * (after.unknown != 0)
            self.flags.schedule(
                Causes(after.time, after.time + FLAG_DELAY_PS, SHUTDOWN, dark & ~maybe, maybe)
            )
        elif self._profile.colour_orders:
            self.flags.schedule(*self._flag_causes(before, after))

    def _follow_sdo(self, activity: Activity) -> None:
        times, levels = activity.clocks.time, activity.sdo[1:]
        if self._profile.sdo_on_falling_edge:
            times = activity.edges.times(CLK_FALLS)
            levels = activity.sdo[np.searchsorted(activity.clocks.time, times)]
        moved = np.flatnonzero(levels != preceded(self._sdo, levels)[:-1])
        if not len(moved):
            return
        times, levels, self._sdo = times[moved], levels[moved], int(levels[-1])
        high, either = (np.equal(levels, level).astype(np.int64) for level in (ONE, EITHER))
        arc = np.where(high, _SDO_UP, _SDO_DOWN)
        due = times + np.where(either, self._delay[[_SDO_UP, _SDO_DOWN]].min(), self._delay[arc])
        self.sdo.schedule(Causes(times, due, 1, high, either, np.where(either, NO_ARC, arc), times))

    def _moments(self, activity: Activity) -> Ints | None:
        """A row for each field of `_Moments`. The first column is the last moment before this block."""
        edges, clocks, latches = activity.edges, activity.clocks, activity.latches
        rows = np.flatnonzero(edges.moved & (pins.ALL_ENABLES | pins.DM_N | pins.DG_N))
        keyed, opened = clocks.enter | clocks.resume, ~latches.closed | latches.by_clock
        around = np.array(activity.surroundings, np.int64).reshape(-1, len(Surroundings._fields)).T
        sources = (
            (edges.time[rows], edges.level[rows]),
            (clocks.time[keyed], clocks.enter[keyed]),
            [column[opened] for column in (latches.time, latches.value, latches.unknown, latches.by_clock)],
            around,
        )
        times = np.unique(np.concatenate([source[0] for source in sources]))
        if not len(times):
            return None
        table, fields = np.empty((len(self._last), 1 + len(times)), np.int64), iter(range(1, len(self._last)))
        table[:, 0], table[0, 1:] = self._last, times
        for when, *columns in sources:
            latest = np.searchsorted(when, times, "right")
            for column, field in zip(columns, fields, strict=False):
                table[field, 1:] = preceded(table[field, 0], column.astype(np.int64))[latest]
        return table

    def _sinking(self, moments: _Moments) -> tuple[Ints, Ints]:
        """The channels that are on, and those that may be."""
        enabled = sum(bank * (moments.level & pin == 0) for pin, bank in self._banks.items()) & ~moments.hot
        return moments.latch & enabled, moments.unknown & enabled

    def _channel_causes(self, before: _Moments, after: _Moments) -> Iterator[Causes]:
        (was_on, was_either), (on, either) = self._sinking(before), self._sinking(after)
        changed, time, heat_moved = on ^ was_on | either ^ was_either, after.time, before.hot != after.hot
        start = time
        if self._profile.power_saving:
            woke = (before.latch | before.unknown == 0) & (after.latch | after.unknown != 0)
            awake_at = held(time + self._chip.wake_ps, woke, self._awake_at)
            start, self._awake_at = np.maximum(time, awake_at), int(awake_at[-1])
        for pin, bank in self._banks.items():
            gated = (before.level ^ after.level) & pin != 0
            cause = np.where(gated | heat_moved, _BY_ENABLE, np.where(after.by_clock, _BY_CLOCK, _BY_LATCH))
            rise, fall = _TURN_ON[cause], _TURN_OFF[cause]
            # Heat borrows OE's delays, but it is no arc of the table.
            shown = gated | ~heat_moved
            off, lit = changed & bank & ~on, changed & bank & on
            arc = np.where(shown & (off & either == 0), fall, NO_ARC)
            yield Causes(time, time + self._delay[fall], off, 0, either, arc, time)
            if self._profile.stagger_ps and (gradual := lit * (gated & (after.level & pins.DG_N == 0))).any():
                lit = lit ^ gradual
                for index in range(self._profile.bank_size):
                    bit, late = gradual & (bank & -bank) << index, start + index * self._profile.stagger_ps
                    yield Causes(time, late + self._delay[rise], bit, bit, 0, rise, late)
            yield Causes(time, start + self._delay[rise], lit, lit, 0, np.where(shown, rise, NO_ARC), start)

    def _flag_causes(self, before: _Moments, after: _Moments) -> Iterator[Causes]:
        time, thermal = after.time, THERMAL_FLAG * (after.hot != 0)
        window = ((after.entered != 0) | (after.level & pins.DM_N == 0)) & (after.level & pins.OE_N == 0)
        if not self._profile.flag_needs_fault:
            yield Causes(time, time + FLAG_DELAY_PS, 7, thermal | ERROR_FLAG * window)
            return
        # An unsettled channel reads as faulty, so the flag is only final once the last has settled.
        on, either = self._sinking(after)
        settled_at = self._settled_at(time, np.bitwise_or(*self._sinking(before)), on | either)
        faulty = on & ~(after.good | after.marginal) != 0
        maybe = ~faulty & (on & after.marginal | either != 0)
        at_once = thermal | ERROR_FLAG * window, ERROR_FLAG * (window & (either != 0))
        yield Causes(time, time + FLAG_DELAY_PS, 7, *at_once)
        finally_ = thermal | ERROR_FLAG * faulty, ERROR_FLAG * maybe
        yield Causes(time, settled_at + FLAG_DELAY_PS, 7 * window, *finally_)

    def _settled_at(self, time: Ints, was_on: Ints, on: Ints) -> Ints:
        channels = 1 << np.arange(len(self._lit_at))[:, None]
        fresh = np.where(on & ~was_on & channels, time, self._lit_at[:, None])
        lit_at = np.maximum.accumulate(fresh, axis=1)
        self._lit_at = lit_at[:, -1]
        settled_at: Ints = np.where(on & channels, lit_at + SETTLE_PS, LONG_AGO).max(axis=0)
        return np.maximum(time, settled_at)
