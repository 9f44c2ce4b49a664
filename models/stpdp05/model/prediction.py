"""When one chip's output pins must change: what the reference did, with the switching table applied.

Once the delays are over, the pins equal those of `Chip`. tests/models/model/test_reference.py holds that.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .. import pins
from ..parts import layout
from ..parts.chain import Chain
from ..parts.datasheet import ARCS, FLAG_DELAY_PS, SETTLE_PS
from ..traffic.edges import CLK_FALLS
from ..traffic.trace import LONG_AGO, Bools, Ints, delayed, held
from .activity import Activity
from .moments import MomentFinder, Moments
from .register import EITHER, ONE, ZERO
from .transport import NO_ARC, Causes, Transport

#: The bits of the timed chip's `flags`.
ERROR_FLAG, THERMAL_FLAG, SHUTDOWN = 1, 2, 4
_ALL_FLAGS = ERROR_FLAG | THERMAL_FLAG | SHUTDOWN

#: What moved a channel, and for each of those causes the arc that turns it on, and the one that turns it off.
_BY_CLOCK, _BY_LATCH, _BY_ENABLE = range(3)
_TURN_ON = np.array([ARCS.index(arc) for arc in ("t_plh1", "t_plh2", "t_plh3")])
_TURN_OFF = np.array([ARCS.index(arc) for arc in ("t_phl1", "t_phl2", "t_phl3")])
_SDO_UP, _SDO_DOWN = ARCS.index("t_plh"), ARCS.index("t_phl")


class _Sinking(NamedTuple):
    """At each moment, the channels that are on, and those that may be."""

    on: Ints
    either: Ints


class Prediction:
    """The expected changes of `sdo`, of the `channels` (1 sinks) and of the `flags`, for a chain of one."""

    def __init__(self, chip: Chain) -> None:
        self._chip, self._profile = chip, chip.profile
        self._delay_of_arc = np.array([chip.delay_ps(arc) for arc in ARCS])
        self._banks = layout.bank_masks(chip)
        self.first_flags = SHUTDOWN if chip.profile.power_saving else 0
        self.sdo = Transport(width=1)
        self.channels = Transport(width=chip.bits)
        self.flags = Transport(width=3, value=self.first_flags)
        self._moments = MomentFinder()
        self._last_stage = ZERO
        #: When STP16DPPS05 is awake after its last shutdown, and when each channel last came on.
        self._awake_at = LONG_AGO
        self._lit_at = np.full(chip.bits, LONG_AGO)

    def follow(self, activity: Activity) -> None:
        """Schedule every change of a pin that this block causes."""
        self._follow_sdo(activity)
        moments = self._moments.follow(activity)
        if moments is None:
            return
        before, after = moments
        self.channels.schedule(*self._channel_causes(before, after))
        if self._profile.power_saving:
            self.flags.schedule(_shutdown_causes(after))
        elif self._profile.colour_orders:
            self.flags.schedule(*self._flag_causes(before, after))

    def _follow_sdo(self, activity: Activity) -> None:
        times, symbols = activity.clocks.time, activity.sdo[1:]
        if self._profile.sdo_on_falling_edge:
            times = activity.edges.times(CLK_FALLS)
            symbols = activity.sdo[np.searchsorted(activity.clocks.time, times)]
        moves = np.flatnonzero(symbols != delayed(self._last_stage, symbols))
        if not len(moves):
            return
        times, symbols = times[moves], symbols[moves]
        self._last_stage = int(symbols[-1])
        high, either = (symbols == ONE).astype(np.int64), (symbols == EITHER).astype(np.int64)
        arc = np.where(high, _SDO_UP, _SDO_DOWN)
        # A bit that may be either can show as soon as the shorter delay is over.
        delay = np.where(either, self._delay_of_arc[[_SDO_UP, _SDO_DOWN]].min(), self._delay_of_arc[arc])
        self.sdo.schedule(Causes(times, times + delay, 1, high, either, np.where(either, NO_ARC, arc), times))

    def _sinking(self, moments: Moments) -> _Sinking:
        enabled = np.zeros_like(moments.latch)
        for pin, bank in self._banks.items():
            enabled |= np.where(moments.level & pin, 0, bank)
        enabled &= ~moments.hot
        return _Sinking(moments.latch & enabled, moments.unknown & enabled)

    def _channel_causes(self, before: Moments, after: Moments) -> Iterator[Causes]:
        """For each bank: the channels that turn off, and those that turn on, each with its cause's delay."""
        was, now, time = self._sinking(before), self._sinking(after), after.time
        changed = (was.on ^ now.on) | (was.either ^ now.either)
        heat_moved = before.hot != after.hot
        can_light_at = self._can_light_at(before, after)
        for pin, bank in self._banks.items():
            oe_moved = (before.level ^ after.level) & pin != 0
            cause = np.where(
                oe_moved | heat_moved, _BY_ENABLE, np.where(after.by_clock, _BY_CLOCK, _BY_LATCH)
            )
            on_arc, off_arc = _TURN_ON[cause], _TURN_OFF[cause]
            # Heat borrows OE's delays, but it is no arc of the table.
            is_an_arc = oe_moved | ~heat_moved

            going_off = changed & bank & ~now.on
            shown_arc = np.where(is_an_arc & (going_off & now.either == 0), off_arc, NO_ARC)
            yield Causes(time, time + self._delay_of_arc[off_arc], going_off, 0, now.either, shown_arc, time)

            coming_on = changed & bank & now.on
            gradual = np.where(oe_moved & (after.level & pins.DG_N == 0), coming_on, 0)
            if self._profile.stagger_ps and gradual.any():
                yield from self._staircase(time, can_light_at, gradual, bank, on_arc)
                coming_on = coming_on & ~gradual
            due, shown_arc = can_light_at + self._delay_of_arc[on_arc], np.where(is_an_arc, on_arc, NO_ARC)
            yield Causes(time, due, coming_on, coming_on, 0, shown_arc, can_light_at)

    def _can_light_at(self, before: Moments, after: Moments) -> Ints:
        """STP16DPPS05 must wake up when a one is latched after all zeros. The other parts light at once."""
        if not self._profile.power_saving:
            return after.time
        wakes = (before.latch | before.unknown == 0) & (after.latch | after.unknown != 0)
        awake_at = held(after.time + self._chip.wake_ps, wakes, self._awake_at)
        self._awake_at = int(awake_at[-1])
        can_light_at: Ints = np.maximum(after.time, awake_at)
        return can_light_at

    def _staircase(
        self, time: Ints, first_at: Ints, channels: Ints, bank: int, arc: Ints
    ) -> Iterator[Causes]:
        """With DG low, each channel of a bank comes on one step after the one below it."""
        lowest_channel = bank & -bank
        for step in range(self._profile.bank_size):
            channel, start = channels & (lowest_channel << step), first_at + step * self._profile.stagger_ps
            yield Causes(time, start + self._delay_of_arc[arc], channel, channel, 0, arc, start)

    def _flag_causes(self, before: Moments, after: Moments) -> Iterator[Causes]:
        """STP24DP05's EF and TF."""
        time, thermal = after.time, _flag(THERMAL_FLAG, after.hot != 0)
        detecting = (after.entered != 0) | (after.level & pins.DM_N == 0)
        in_window = detecting & (after.level & pins.OE_N == 0)
        at_once = thermal | _flag(ERROR_FLAG, in_window)
        if not self._profile.flag_needs_fault:
            yield Causes(time, time + FLAG_DELAY_PS, _ALL_FLAGS, at_once)
            return

        # In rev 4, EF shows a fault. An unsettled channel reads as faulty, so EF is final only once the
        # last one has settled.
        was, now = self._sinking(before), self._sinking(after)
        yield Causes(
            time, time + FLAG_DELAY_PS, _ALL_FLAGS, at_once, _flag(ERROR_FLAG, in_window & (now.either != 0))
        )
        faulty = now.on & ~(after.good | after.marginal) != 0
        maybe_faulty = ~faulty & ((now.on & after.marginal) | now.either != 0)
        yield Causes(
            time,
            due=self._settled_at(time, was.on | was.either, now.on | now.either) + FLAG_DELAY_PS,
            bits=_flag(_ALL_FLAGS, in_window),
            value=thermal | _flag(ERROR_FLAG, faulty),
            either=_flag(ERROR_FLAG, maybe_faulty),
        )

    def _settled_at(self, time: Ints, was_on: Ints, on: Ints) -> Ints:
        """For each moment, when the channels that are on will all have been on for 1 µs.

        The tables here have a row for each channel and a column for each moment.
        """
        channel = 1 << np.arange(len(self._lit_at))[:, None]
        comes_on_at = np.where(on & ~was_on & channel, time, self._lit_at[:, None])
        lit_at = np.maximum.accumulate(comes_on_at, axis=1)
        self._lit_at = lit_at[:, -1]
        last_settles_at = np.where(on & channel, lit_at + SETTLE_PS, LONG_AGO).max(axis=0)
        settled_at: Ints = np.maximum(time, last_settles_at)
        return settled_at


def _shutdown_causes(after: Moments) -> Causes:
    """STP16DPPS05 is shut down while its latch is all zeros."""
    no_ones, has_unknown = after.latch == 0, after.unknown != 0
    surely, maybe = _flag(SHUTDOWN, no_ones & ~has_unknown), _flag(SHUTDOWN, no_ones & has_unknown)
    return Causes(after.time, after.time + FLAG_DELAY_PS, SHUTDOWN, surely, maybe)


def _flag(bits: int, is_set: Bools) -> Ints:
    return np.where(is_set, bits, 0)
