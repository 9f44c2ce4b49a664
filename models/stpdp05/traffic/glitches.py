"""Pulses of no width, which a trace loses because it keeps only the last levels of each instant."""

from .. import pins

#: A real chip may act on any pulse of these. SDI counts only at a clock edge.
_SENSITIVE = pins.CLK | pins.LE | pins.ALL_ENABLES | pins.DM_N


class GlitchFinder:
    """Watches every single change, and finds the pins that move twice within one instant."""

    def __init__(self) -> None:
        self._time = 0
        self._level, self._unknown = 0, pins.INPUTS
        self._moved_once = self._moved_twice = 0
        self._found: list[tuple[int, int]] = []

    def see(self, time: int, level: int, unknown: int) -> None:
        if time != self._time:
            self._time, self._moved_once, self._moved_twice = time, 0, 0
        moved = (level ^ self._level) & ~(unknown | self._unknown) & _SENSITIVE
        glitched = moved & self._moved_once & ~self._moved_twice
        # At time zero a simulator is still giving the signals their first values.
        if glitched and time != 0:
            self._found.append((time, glitched))
        self._moved_once |= moved
        self._moved_twice |= glitched
        self._level, self._unknown = level, unknown

    def take(self, until: int) -> list[tuple[int, int]]:
        """Hand over the (time, pins) of the glitches so far, up to and including the time `until`."""
        ready = [glitch for glitch in self._found if glitch[0] <= until]
        del self._found[: len(ready)]
        return ready
