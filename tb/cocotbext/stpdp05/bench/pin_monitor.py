"""The monitor of pin-by-pin mode."""

from collections.abc import Callable
from typing import Any

import numpy as np

from stpdp05 import pins
from stpdp05.traffic.samples import Samples
from stpdp05.traffic.trace import Block
from stpdp05.traffic.wiring import Lead, Wiring, with_pin

from ..monitor import WireMonitor
from ..wire import Wire

_LOGIC_PINS = Wiring({name: [Lead(name)] for name in pins.BY_NAME})


class PinMonitor:
    """Gives `callback` the blocks of one chip. Bit n of its `vector` is the pin numbered n."""

    def __init__(self, vector: Any, callback: Callable[[Block], None]) -> None:
        self._callback = callback
        self._monitor = WireMonitor([Wire(vector, place) for place in reversed(range(len(vector)))])
        self._monitor.add_callback(self._take)

    def flush(self) -> None:
        self._monitor.flush()

    def close(self) -> None:
        self._monitor.close()

    def take_glitches(self) -> dict[int, int]:
        return _LOGIC_PINS.glitched_pins(self._monitor.take_glitches())

    def _take(self, samples: Samples) -> None:
        nothing = np.zeros(len(samples.time), np.uint64)
        block = Block(samples.time, nothing, nothing)
        for bit, symbols in enumerate(samples.symbols):
            block = with_pin(block, 1 << bit, symbols)
        self._callback(block)
