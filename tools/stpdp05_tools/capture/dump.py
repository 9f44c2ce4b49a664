"""What VCD and FST share: vectors, and values that change one signal at a time."""

import re
from collections.abc import Mapping

from stpdp05 import pins
from stpdp05.traffic.glitches import GlitchFinder

from .base import Signal, Source


def declare(scopes: list[str], name: str, width: int, key: object) -> Signal:
    """`name` may end in a range or an index, as in `bus[7:4]` or `bus[3]`."""
    name, bits = name.removeprefix("\\"), range(width - 1, -1, -1)
    if (match := re.fullmatch(r"(.+?)\s*\[(-?\d{1,9}):(-?\d{1,9})\]", name)) and abs(
        int(match[2]) - int(match[3])
    ) + 1 == width:
        name, left, right = match[1], int(match[2]), int(match[3])
        bits = range(left, right - 1, -1) if left > right else range(left, right + 1)
    return Signal(".".join([*scopes, re.sub(r"\s+\[", "[", name)]), key, bits)


class Levels:
    """The wired pins' state, which starts unknown."""

    def __init__(self, wiring: Mapping[int, Source], glitches: GlitchFinder) -> None:
        self._glitches = glitches
        self.level, self.unknown = 0, sum(wiring)
        #: By signal: its pins, each with its distance from the right of the value.
        self.taps: dict[object, list[tuple[int, int]]] = {}
        for pin, (signal, place) in wiring.items():
            self.taps.setdefault(signal.key, []).append((pin, len(signal.bits) - place))

    def set(self, time: int, key: object, value: str) -> None:
        """A short value grows to the left with zeros, or with its own X or Z."""
        for pin, from_right in self.taps[key]:
            symbol = value[-from_right] if from_right <= len(value) else "0" if value[0] == "1" else value[0]
            level, unknown = pins.decode(symbol, pin)
            self.level, self.unknown = self.level & ~pin | level, self.unknown & ~pin | unknown
        self._glitches.see(time, self.level, self.unknown)
