"""What VCD and FST share: vectors, and values that change one signal at a time."""

import re
from collections.abc import Mapping

from stpdp05 import pins
from stpdp05.traffic.glitches import GlitchFinder

from .base import Signal, Source


def declare(scopes: list[str], name: str, width: int, key: object) -> Signal:
    """`name` may end in a range or an index, as in `bus[7:4]` or `bus[3]`."""
    name, bits = name.removeprefix("\\"), range(width - 1, -1, -1)
    if ranged := re.fullmatch(r"(?P<name>.+?)\s*\[(?P<left>-?\d{1,9}):(?P<right>-?\d{1,9})\]", name):
        left, right = int(ranged["left"]), int(ranged["right"])
        declared = range(left, right - 1, -1) if left > right else range(left, right + 1)
        if len(declared) == width:
            name, bits = ranged["name"], declared
    return Signal(".".join([*scopes, re.sub(r"\s+\[", "[", name)]), key, bits)


class Levels:
    """The wired pins' state, which starts unknown."""

    def __init__(self, wiring: Mapping[int, Source], glitches: GlitchFinder) -> None:
        self._glitches = glitches
        self.level, self.unknown = 0, sum(wiring)
        #: By signal: its pins, each with its distance from the right of the value.
        self.pins_by_signal: dict[object, list[tuple[int, int]]] = {}
        for pin, (signal, place) in wiring.items():
            self.pins_by_signal.setdefault(signal.key, []).append((pin, len(signal.bits) - place))

    def set(self, time: int, key: object, value: str) -> None:
        """A short value grows to the left with zeros, or with its own X or Z."""
        padding = "0" if value[0] == "1" else value[0]
        for pin, from_right in self.pins_by_signal[key]:
            symbol = value[-from_right] if from_right <= len(value) else padding
            level, unknown = pins.decode(symbol, pin)
            self.level, self.unknown = self.level & ~pin | level, self.unknown & ~pin | unknown
        self._glitches.see(time, self.level, self.unknown)
