"""When one chip's output pins must change: the reference's activity, with the switching table applied."""

from typing import NamedTuple

import numpy as np

from . import layout, pins
from .chain import Chain
from .datasheet import FLAG_DELAY_PS, SETTLE_PS
from .reference import EITHER, ONE, ZERO, Activity, Latched, Surroundings
from .trace import LONG_AGO

ERROR_FLAG, THERMAL_FLAG, SHUTDOWN = 1, 2, 4


class Change(NamedTuple):
    """A group of pins from `due` on. `arcs` holds each (symbol, start) whose delay this change shows."""

    due: int
    value: int
    either: int
    arcs: tuple[tuple[str, int], ...]


class Transport:
    """Changes on their way to the pins. A later cause overtakes what is due at the same time or after."""

    def __init__(self, value: int = 0) -> None:
        self._value, self._either = value, 0
        self._pending: list[tuple[int, int, int, int, tuple[tuple[str, int], ...]]] = []
        self._latest = LONG_AGO
        self.overtaken = 0

    def schedule(
        self, due: int, bits: int, value: int, either: int = 0, arc: str = "", start: int = 0
    ) -> None:
        if due <= self._latest:
            for at, (when, mask, to, maybe, arcs) in enumerate(self._pending):
                if when >= due and mask & bits:
                    self._pending[at] = (when, mask & ~bits, to, maybe, arcs)
                    self.overtaken += 1
        else:
            self._latest = due
        self._pending.append((due, bits, value, either, ((arc, start),) if arc else ()))

    def due_by(self, time: int) -> list[Change]:
        self._pending.sort(key=lambda entry: entry[0])
        changes: list[Change] = []
        done = 0
        for due, bits, value, either, arcs in self._pending:
            if due > time:
                break
            done += 1
            value, either = self._value & ~bits | value & bits, self._either & ~bits | either & bits
            if (value, either) != (self._value, self._either):
                # A change out of "either" may not show on the pins, so it measures nothing.
                arcs = arcs if (value ^ self._value) & ~self._either else ()
                if changes and changes[-1].due == due:
                    arcs += changes.pop().arcs
                changes.append(Change(due, value, either, arcs))
                self._value, self._either = value, either
        del self._pending[:done]
        return changes


class Prediction:
    """Expected changes of SDO, the channels (1 sinks) and the flags, for a chain of one chip."""

    def __init__(self, chip: Chain) -> None:
        self._chip, self._profile = chip, chip.profile
        self._delay = {symbol: chip.delay_ps(symbol) for symbol in chip.switching}
        self._banks = layout.bank_masks(chip)
        self.first_flags = SHUTDOWN * chip.profile.power_saving
        self.sdo, self.channels, self.flags = Transport(), Transport(), Transport(self.first_flags)
        self._sdo = ZERO
        self._level, self._entered = pins.IDLE, False
        self._latch = Latched(LONG_AGO, 0, 0, 0, False, True, 0)
        self._around = Surroundings(LONG_AGO, 0, 0)
        self._on = self._either = 0
        self._awake_at = LONG_AGO
        self._settling: list[tuple[int, int]] = []

    def follow(self, activity: Activity) -> None:
        self._follow_sdo(activity)
        edges, clocks = activity.edges, activity.clocks
        rows = np.flatnonzero(edges.moves & (pins.ALL_ENABLES | pins.DM_N | pins.DG_N))
        levels = dict(zip(edges.time[rows].tolist(), edges.level[rows].tolist(), strict=True))
        keyed = clocks.enter | clocks.resume
        keys = dict(zip(clocks.time[keyed].tolist(), clocks.enter[keyed].tolist(), strict=True))
        latches = {latch.time: latch for latch in activity.latches if not latch.closed or latch.by_clock}
        around = {change.time: change for change in activity.surroundings}
        for time in sorted({*levels, *keys, *latches, *around}):
            level, hot = self._level, self._around.hot
            self._level = levels.get(time, level)
            self._entered = keys.get(time, self._entered)
            self._around = around.get(time, self._around)
            if self._profile.power_saving and time in latches and not self._latch.value | self._latch.unknown:
                self._awake_at = time + self._chip.wake_ps
            self._latch = latches.get(time, self._latch)
            self._follow_channels(time, level ^ self._level, hot != self._around.hot)
            if self._profile.power_saving or self._profile.colour_orders:
                self._follow_flags(time)

    def _follow_sdo(self, activity: Activity) -> None:
        times, levels = activity.clocks.time, activity.sdo[1:]
        if self._profile.sdo_on_falling_edge:
            times = activity.edges.times(pins.CLK, rising=False)
            levels = activity.sdo[np.searchsorted(activity.clocks.time, times)]
        moved = levels != np.append(self._sdo, levels[:-1])[: len(levels)]
        rise, fall, schedule = self._delay["t_plh"], self._delay["t_phl"], self.sdo.schedule
        for time, level in zip(times[moved].tolist(), levels[moved].tolist(), strict=True):
            if level == EITHER:
                schedule(time + min(rise, fall), 1, 0, 1)
            elif level == ONE:
                schedule(time + rise, 1, 1, 0, "t_plh", time)
            else:
                schedule(time + fall, 1, 0, 0, "t_phl", time)
            self._sdo = level

    def _follow_channels(self, time: int, moved: int, heat_moved: bool) -> None:
        enabled = sum(bank for pin, bank in self._banks.items() if not self._level & pin) & ~self._around.hot
        on, either = self._latch.value & enabled, self._latch.unknown & enabled
        changed = on ^ self._on | either ^ self._either
        for pin, bank in self._banks.items():
            if not changed & bank:
                continue
            cause = "3" if moved & pin or heat_moved else "1" if self._latch.by_clock else "2"
            rise, fall, start = "t_plh" + cause, "t_phl" + cause, max(time, self._awake_at)
            # Heat borrows OE's delays, but it is no arc of the table.
            shown = (rise, fall) if moved & pin or not heat_moved else ("", "")
            if off := changed & bank & ~on:
                self.channels.schedule(
                    time + self._delay[fall], off, 0, either, shown[1] * (not off & either), time
                )
            lit = changed & bank & on
            if lit and moved & pin and self._profile.stagger_ps and not self._level & pins.DG_N:
                for index in range(self._profile.bank_size):
                    if bit := lit & (bank & -bank) << index:
                        late = start + index * self._profile.stagger_ps
                        self.channels.schedule(late + self._delay[rise], bit, bit, 0, shown[0], late)
            elif lit:
                self.channels.schedule(start + self._delay[rise], lit, lit, 0, shown[0], start)
        if self._profile.flag_needs_fault:
            fresh = (time + SETTLE_PS, (on | either) & ~(self._on | self._either))
            self._settling = [
                (due, bits & (on | either)) for due, bits in (*self._settling, fresh) if due > time
            ]
        self._on, self._either = on, either

    def _follow_flags(self, time: int) -> None:
        if self._profile.power_saving:
            dark = SHUTDOWN * (not self._latch.value)
            maybe = dark * bool(self._latch.unknown)
            self.flags.schedule(time + FLAG_DELAY_PS, SHUTDOWN, dark & ~maybe, maybe)
            return
        value = THERMAL_FLAG * bool(self._around.hot)
        window = (self._entered or not self._level & pins.DM_N) and not self._level & pins.OE_N
        if window and self._profile.flag_needs_fault:
            # An unsettled channel reads as faulty, so the flag is only final once the last has settled.
            settled_at = max((due for due, bits in self._settling if bits), default=time)
            faulty = self._on & ~(self._around.good | self._around.marginal)
            maybe = ERROR_FLAG * (not faulty and bool(self._on & self._around.marginal or self._either))
            self.flags.schedule(time + FLAG_DELAY_PS, 7, value | ERROR_FLAG, ERROR_FLAG * bool(self._either))
            self.flags.schedule(settled_at + FLAG_DELAY_PS, 7, value | ERROR_FLAG * bool(faulty), maybe)
        else:
            self.flags.schedule(time + FLAG_DELAY_PS, 7, value | ERROR_FLAG * window)
