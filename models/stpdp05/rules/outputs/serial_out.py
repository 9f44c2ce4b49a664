"""A recorded SDO against the reference, and the detection results in it."""

from dataclasses import dataclass, field

import numpy as np

from ... import pins
from ...model.activity import Activity, Loaded
from ...model.register import EITHER, ONE, ZERO
from ...parts import layout
from ...parts.chain import Chain
from ...traffic.edges import CLK_FALLS
from ...traffic.trace import FOREVER, LONG_AGO, NO_INTS, Block, Bools, Ints, count_until, delayed
from ..plumbing.check import Check, End, Setting, Step
from ..plumbing.findings import Log
from ..plumbing.rule import ERROR, Rule
from ..plumbing.schema import Json, detection

SDO_MISMATCH = Rule(
    "sdo_mismatch",
    ERROR,
    fires_when="SDO differs from the reference.",
    cure="Check the part, the chain length and the wiring between the chips.",
    table="truth",
)


@dataclass
class _ReadOut:
    """A status that was loaded, and the symbols of it that have left by SDO so far."""

    load: Loaded
    symbols: bytearray = field(default_factory=bytearray)


class SerialOutRules(Check):
    rules = (SDO_MISMATCH,)

    @staticmethod
    def applies(setting: Setting) -> bool:
        return setting.recording.has_chips_sdo

    def __init__(self, setting: Setting) -> None:
        self.readers = [
            SdoReader(setting.chain, log, setting.recording.sample_ps) for log in setting.data_logs
        ]

    def follow(self, step: Step) -> None:
        for reader, activity, block in zip(self.readers, step.lanes, step.blocks, strict=True):
            reader.follow(activity, block)

    def finish(self, end: End) -> None:
        for reader in self.readers:
            reader.finish(int(end.shared.edges.time[-1]))


class SdoReader:
    """Reads one bit from one lane's SDO for each rising CLK edge.

    A bit is read just before the next rising edge. If SDO may be slower than the clock, it is read once
    the table's longest delay is over. So an edge may have to wait for the next block.
    """

    def __init__(self, chain: Chain, log: Log, sample_ps: int) -> None:
        self._chain, self._log, self._sample_ps = chain, log, sample_ps
        #: SDO's changes, as far back as the waiting edges need them.
        self._change_times, self._symbols = np.array([LONG_AGO]), np.array([EITHER], np.uint8)
        #: The edges that wait to be judged, what the reference has after each, and how many came before.
        self._rises, self._falls, self._expected = NO_INTS, NO_INTS, np.zeros(0, np.uint8)
        self._judged = 0
        self._levels_seen: set[int] = set()
        self._read_outs: list[_ReadOut] = []
        self.detections: list[Json] = []

    def follow(self, activity: Activity, block: Block) -> None:
        known = np.where(block.level & pins.SDO, ONE, ZERO)
        symbols = np.where(block.unknown & pins.SDO, EITHER, known).astype(np.uint8)
        self._levels_seen |= {level for level in (ZERO, ONE) if (symbols == level).any()}
        changed = symbols != delayed(self._symbols[-1], symbols)
        self._change_times = np.concatenate((self._change_times, block.time[changed]))
        self._symbols = np.concatenate((self._symbols, symbols[changed]))
        self._rises = np.concatenate((self._rises, activity.clocks.time))
        self._falls = np.concatenate((self._falls, activity.edges.times(CLK_FALLS)))
        self._expected = np.concatenate((self._expected, activity.sdo[1:]))
        for load in activity.loads:
            self._begin_read_out(load)
        self._judge(end=int(block.time[-1]), next_rise=FOREVER)

    def finish(self, end: int) -> None:
        self._judge(end, next_rise=end + 1)
        if len(self._levels_seen) < 2 and self._log.counts[SDO_MISMATCH.name, ERROR]:
            self._log.note("SDO never changed. If no chip drives it, name the other pins with --pins.")
            self.detections = [detection(each["time_ps"], None) for each in self.detections]
        self.detections += [detection(read_out.load.time, None) for read_out in self._read_outs]
        self.detections.sort(key=lambda each: each["time_ps"])

    def _begin_read_out(self, load: Loaded) -> None:
        """A load that comes before the last result is out replaces that result."""
        if self._read_outs and load.clock <= self._read_outs[-1].load.clock + self._chain.bits:
            replaced = self._read_outs.pop().load
            if replaced.enabled_at != load.enabled_at:
                self.detections.append(detection(replaced.time, None))
        self._read_outs.append(_ReadOut(load))

    def _judge(self, end: int, next_rise: int) -> None:
        """Judge each waiting edge whose bit could be read by `end`. `next_rise` follows the last of them."""
        read_at, too_near_next_edge = self._reading_times(next_rise)
        count = int(np.count_nonzero(np.logical_and.accumulate(read_at <= end)))
        seen = self._symbols[count_until(self._change_times, read_at[:count]) - 1]
        self._compare(seen, read_at, undecided=too_near_next_edge[:count] & (self._sample_ps > 0))
        self._decode(seen.tobytes())
        self._forget(count, end)

    def _reading_times(self, next_rise: int) -> tuple[Ints, Bools]:
        """For each waiting edge: when to read its bit, and whether SDO may be later than the next edge."""
        next_rises = np.append(self._rises[1:], next_rise)[: len(self._rises)]
        launches = self._rises
        if self._chain.profile.sdo_on_falling_edge:
            launches = np.append(self._falls, FOREVER // 2)[np.searchsorted(self._falls, self._rises)]
        valid_at = launches + self._chain.sdo_latest_ps + self._chain.flight_ps + self._sample_ps
        may_be_late = valid_at >= next_rises
        # A model without delays shows the next bit at the very edge.
        has_no_delay = np.isin(next_rises, self._change_times) & (self._sample_ps == 0)
        return np.where(may_be_late & ~has_no_delay, valid_at, next_rises - 1), may_be_late

    def _compare(self, seen: np.ndarray, read_at: Ints, undecided: Bools) -> None:
        expected, numbers = self._expected[: len(seen)], self._judged + 1 + np.arange(len(seen))
        # What the register held before the trace began is anyone's guess.
        wrong = (seen != expected) & (expected != EITHER) & (numbers >= self._chain.bits)
        last_chip = self._chain.chips
        for is_undecided in (False, True):
            edges = np.flatnonzero(wrong & (undecided == is_undecided))
            room = self._log.count(SDO_MISMATCH, len(edges), chip=last_chip, undecided=is_undecided)
            for at in edges[:room]:
                got, wanted = chr(seen[at]), chr(expected[at])
                text = f"SDO is {got} after clock {numbers[at]}, and the reference has {wanted}"
                if is_undecided:
                    text += "; SDO moves too near the next edge to tell at this sample rate"
                start, end = int(self._rises[at]), int(read_at[at])
                self._log.keep(SDO_MISMATCH, end, text, start=start, chip=last_chip, undecided=is_undecided)

    def _decode(self, seen: bytes) -> None:
        """A result's first bit follows the edge after its last load."""
        bits = self._chain.bits
        for read_out in self._read_outs:
            first = read_out.load.clock + len(read_out.symbols) - self._judged
            if first >= 0:
                read_out.symbols += seen[first : first + bits - len(read_out.symbols)]
        while self._read_outs and len(self._read_outs[0].symbols) == bits:
            done = self._read_outs.pop(0)
            faulty, unknown = self._leds_reading(done, ZERO), self._leds_reading(done, EITHER)
            dark = layout.leds_in(self._chain, self._chain.all_channels & ~done.load.sinking)
            self.detections.append(detection(done.load.time, faulty, marginal=unknown, dark=dark))

    def _leds_reading(self, read_out: _ReadOut, symbol: int) -> list[layout.Led]:
        wire = int("".join("1" if each == symbol else "0" for each in read_out.symbols), 2)
        return layout.leds_in(self._chain, layout.to_channels(self._chain, read_out.load.order, wire))

    def _forget(self, count: int, end: int) -> None:
        """Drop the first `count` waiting edges, and whatever only they needed."""
        self._judged += count
        self._rises, self._expected = self._rises[count:], self._expected[count:]
        needed_from = self._rises[0] if len(self._rises) else end
        first_needed = max(int(np.searchsorted(self._change_times, needed_from)) - 1, 0)
        self._change_times, self._symbols = self._change_times[first_needed:], self._symbols[first_needed:]
        self._falls = self._falls[self._falls >= needed_from]
