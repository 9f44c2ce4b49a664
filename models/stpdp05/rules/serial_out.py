"""A recorded SDO against the reference, and the detection results in it."""

import numpy as np

from .. import pins
from ..model.reference import EITHER, ZERO, Activity, Loaded
from ..parts import layout
from ..parts.chain import Chain
from ..traffic.trace import LONG_AGO, NO_INTS, Block, Ints, preceded
from .findings import Log
from .schema import Json, detection

_NEVER = -LONG_AGO


class SerialOutRules:
    """A bit is read just before the next rising edge; or, if SDO may be slower than the clock, once the
    table's longest delay is over. So an edge may have to wait for the next block."""

    def __init__(self, chain: Chain, log: Log, sample_ps: int) -> None:
        self._chain, self._log, self._sample_ps = chain, log, sample_ps
        self._moves, self._levels = np.array([LONG_AGO]), np.array([EITHER], np.uint8)
        # The edges not yet judged, and how many came before them.
        self._rises, self._falls, self._expected = NO_INTS, NO_INTS, np.zeros(0, np.uint8)
        self._judged = 0
        self._readings: list[tuple[Loaded, bytearray]] = []
        self.detections: list[Json] = []

    def check(self, activity: Activity, block: Block) -> None:
        levels = np.where(block.unknown & pins.SDO, EITHER, ZERO + (block.level & pins.SDO != 0)).astype(
            np.uint8
        )
        moved = levels != preceded(self._levels[-1], levels[:-1])
        self._moves = np.concatenate((self._moves, block.time[moved]))
        self._levels = np.concatenate((self._levels, levels[moved]))
        self._rises = np.concatenate((self._rises, activity.clocks.time))
        self._falls = np.concatenate((self._falls, activity.edges.times(pins.CLK, rising=False)))
        self._expected = np.concatenate((self._expected, activity.sdo[1:]))
        for load in activity.loads:
            # A load before the last result was out replaces that result.
            if self._readings and load.clock <= self._readings[-1][0].clock + self._chain.bits:
                earlier = self._readings.pop()[0]
                self.detections += [detection(earlier.time, None)] * (earlier.enabled_at != load.enabled_at)
            self._readings.append((load, bytearray()))
        self._judge(int(block.time[-1]), _NEVER)

    def finish(self, end: int) -> None:
        self._judge(end, end + 1)
        self.detections += [detection(load.time, None) for load, _ in self._readings]
        self.detections.sort(key=lambda each: each["time_ps"])

    def _judge(self, end: int, last_next: int) -> None:
        rises = self._rises
        following = np.append(rises[1:], last_next)[: len(rises)]
        launches = rises
        if self._chain.profile.sdo_on_falling_edge:
            launches = np.append(self._falls, _NEVER // 2)[np.searchsorted(self._falls, rises)]
        valid = launches + self._chain.sdo_latest_ps + self._chain.flight_ps + self._sample_ps
        tight = valid >= following
        # A model without delays shows the next bit at the very edge.
        instant = np.isin(following, self._moves) & (self._sample_ps == 0)
        read_at = np.where(tight & ~instant, valid, following - 1)
        count = int(np.count_nonzero(np.logical_and.accumulate(read_at <= end)))
        seen = self._levels[np.searchsorted(self._moves, read_at[:count], "right") - 1]
        self._compare(seen, read_at[:count], tight[:count] & (self._sample_ps > 0))
        self._decode(seen.tobytes())
        self._judged += count
        self._rises, self._expected = rises[count:], self._expected[count:]
        needed_from = self._rises[0] if len(self._rises) else end
        keep = max(int(np.searchsorted(self._moves, needed_from)) - 1, 0)
        self._moves, self._levels = self._moves[keep:], self._levels[keep:]
        self._falls = self._falls[self._falls >= needed_from]

    def _compare(self, seen: np.ndarray, times: Ints, doubtful: np.ndarray) -> None:
        expected = self._expected[: len(seen)]
        # What the register held before the trace began is anyone's guess.
        known = (expected != EITHER) & (self._judged + 1 + np.arange(len(seen)) >= self._chain.bits)
        for undecided in (False, True):
            wrong = np.flatnonzero(known & (seen != expected) & (doubtful == undecided))
            for at in wrong[
                : self._log.room("sdo_mismatch", len(wrong), chip=self._chain.chips, undecided=undecided)
            ]:
                text = (
                    f"SDO is {chr(seen[at])} after clock {self._judged + at + 1}, and the reference has"
                    f" {chr(expected[at])}"
                )
                text += "; SDO moves too near the next edge to tell at this sample rate" * undecided
                self._log.keep(
                    "sdo_mismatch",
                    int(times[at]),
                    text,
                    start=int(self._rises[at]),
                    chip=self._chain.chips,
                    undecided=undecided,
                )

    def _decode(self, seen: bytes) -> None:
        """The result's first bit follows the edge after the last load."""
        chain = self._chain
        for load, bits in self._readings:
            first = load.clock + len(bits) - self._judged
            bits += seen[first : first + chain.bits - len(bits)] if first >= 0 else b""
        while self._readings and len(self._readings[0][1]) == chain.bits:
            load, bits = self._readings.pop(0)
            faulty, unknown = (
                layout.leds_in(
                    chain,
                    layout.to_channels(
                        chain, load.order, int("".join("01"[bit == level] for bit in bits), 2)
                    ),
                )
                for level in (ZERO, EITHER)
            )
            self.detections.append(detection(load.time, faulty, None, unknown))
