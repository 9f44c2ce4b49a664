"""Pulses that a mode key may explain. A key is known only at its fifth clock, so their verdict must wait."""

from typing import Generic, NamedTuple, TypeVar

from ...model.clocking import Clocks
from ...parts.datasheet import ENTER_KEY, KEY_LENGTH, RESUME_KEY
from .check import End

_Pulse = TypeVar("_Pulse")

#: A key's second clock samples OE low. So many clocks follow that one.
CLOCKS_AFTER_OE_PULSE = KEY_LENGTH - 2


class Pulse(NamedTuple):
    """OE was low from `start` to `end`."""

    start: int
    end: int


class Decided(NamedTuple, Generic[_Pulse]):
    pulse: _Pulse
    #: Whether an enter or a resume key ended at its clock, and whether that key changed the mode.
    by_key: bool
    changed_mode: bool


class KeyWait(Generic[_Pulse]):
    """Holds each pulse until the clock edge at which the key that would explain it must end."""

    def __init__(self) -> None:
        self._waiting: list[tuple[int, _Pulse]] = []

    def add(self, pulse: _Pulse, key_ends_at: int) -> None:
        self._waiting.append((key_ends_at, pulse))

    def decide(self, clocks: Clocks) -> list[Decided[_Pulse]]:
        """Hand back the pulses whose clock edge has come in this block."""
        if not self._waiting:
            return []
        keys = set(clocks.numbers(clocks.enter | clocks.resume).tolist())
        changes = set(clocks.numbers(clocks.changes_mode).tolist())
        due = [(clock, pulse) for clock, pulse in self._waiting if clock <= clocks.total]
        self._waiting = [(clock, pulse) for clock, pulse in self._waiting if clock > clocks.total]
        return [Decided(pulse, clock in keys, clock in changes) for clock, pulse in due]

    def give_up(self) -> list[tuple[int, _Pulse]]:
        """At the end of the trace, hand back the other pulses, each after the clock that it waited for."""
        left, self._waiting = self._waiting, []
        return left


def cuts_off_enter_keys_le(end: End) -> bool:
    """Whether a capture's last edges begin an enter key, and its LE pulse is the last thing that came."""
    clocks, le_is_high = end.shared.clocks, bool(end.open_pulse)
    is_at_le = clocks.ends_with(ENTER_KEY[:4]) or (le_is_high and clocks.ends_with(ENTER_KEY[:3]))
    return end.cut_short and is_at_le


def key_is_under_way(clocks: Clocks, key_ends_at: int) -> bool:
    """Whether the edges so far begin a key that would end at that clock and change the mode."""
    key = RESUME_KEY if clocks.still_entered else ENTER_KEY
    still_to_come = key_ends_at - clocks.total
    return clocks.ends_with(key[: KEY_LENGTH - still_to_come])
