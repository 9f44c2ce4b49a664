"""The host's waveforms as plain data, for a coroutine or the Verilog player to put on the pins."""

from collections.abc import Iterable
from dataclasses import dataclass, fields

from .. import pins
from ..errors import InputError
from ..parts import layout
from ..parts.chain import Chain
from ..parts.datasheet import ENTER_KEY, FLAG_DELAY_PS, RESUME_KEY, SETTLE_PS
from ..units import period_ps, show_time

#: A program is a list of 64-bit words, which the bench's Verilog reads too: 3 bits of kind, 10 of argument
#: and 51 of value. STEP sets the pins to the argument and waits for the value; SAMPLE reads SDO first.
#: BURST is `argument` clock periods, each from its rising edge. The value's top bit is SDI at the start, and
#: HOLD after each rising edge SDI takes the next bit down. HIGH, HOLD and PERIOD time the bursts that follow.
STEP, SAMPLE, BURST, HIGH, HOLD, PERIOD = range(6)
KIND_AT, ARGUMENT_AT = 61, 51
_BURST_BITS = ARGUMENT_AT - 1


@dataclass(frozen=True)
class HostTiming:
    """Every interval that the host makes, in ps. Change any with `dataclasses.replace`; the host does not
    stop you from breaking the datasheet."""

    period: int
    clock_high: int
    #: SDI moves this long before a rising edge. The rest of the period is its hold time.
    data_setup: int
    #: From the last rising edge to LE rising.
    latch_setup: int
    latch_width: int
    #: From LE falling to whatever comes next.
    latch_recovery: int
    #: The slower clock of keys and detection windows.
    key_period: int
    #: From OE falling to the window's third clock.
    detect_window: int
    #: From a rising edge of the read-out until SDO is sampled.
    read_delay: int

    def __post_init__(self) -> None:
        for each in fields(self):
            value = getattr(self, each.name)
            if not isinstance(value, int) or value < (2 if each.name == "key_period" else 1):
                raise InputError(f"{each.name} is {value!r}; it must be a positive whole number of ps")
        if max(self.clock_high, self.data_setup) >= self.period:
            raise InputError(
                f"clock_high and data_setup must be shorter than the period, {show_time(self.period)}"
            )

    @staticmethod
    def for_chain(chain: Chain, clock_hz: float | None = None) -> "HostTiming":
        """The fastest legal timing, or with `clock_hz` that clock whether it is legal or not."""
        if clock_hz is not None and not 0 < clock_hz <= 1e11:
            raise InputError(f"clock_hz is {clock_hz!r}; it must be a positive frequency in Hz")
        least, fastest = chain.profile.minimums, chain.shortest_period.ps
        period = fastest if clock_hz is None else period_ps(clock_hz)
        high = period // 2
        if chain.profile.sdo_on_falling_edge and chain.chips > 1 and period >= fastest:
            high = min(high, period - chain.handover_ps)
        turn_off = chain.switching["t_phl2"].max
        return HostTiming(
            period=period,
            clock_high=high,
            data_setup=period - high,
            latch_setup=max(high, least.t_setup_l + chain.flight_ps),
            latch_width=least.t_wlat,
            latch_recovery=max(turn_off - least.t_wlat, least.t_wlat),
            key_period=max(period, least.t_wen, 2 * (chain.flight_ps + FLAG_DELAY_PS), 2 * chain.handover_ps),
            detect_window=SETTLE_PS,
            read_delay=chain.sdo_latest_ps
            + chain.flight_ps
            + least.t_setup_d
            + high * chain.profile.sdo_on_falling_edge,
        )


def _word(kind: int, argument: int, value: int) -> int:
    if not 0 <= value < 1 << ARGUMENT_AT:
        raise InputError(f"cannot wait {value} ps; valid: 0 to {show_time((1 << ARGUMENT_AT) - 1)}")
    return kind << KIND_AT | argument << ARGUMENT_AT | value


class Program:
    """Builds the words of a waveform. `level` is where the pins stand at its end."""

    def __init__(self, chain: Chain, timing: HostTiming, level: int = pins.IDLE) -> None:
        self.chain, self.timing, self.level = chain, timing, level
        self.words: list[int] = []
        self.duration = 0
        self._present = sum(pins.BY_NAME[name] for name in chain.profile.pin_names) & pins.INPUTS
        self._burst_timing: HostTiming | None = None
        self._endings: dict[tuple[int, bool], Program] = {}

    def set(self, mask: int, level: int, wait: float, sample: bool = False) -> None:
        """Give the pins in `mask` their bits of `level`. Those that the part lacks stay idle."""
        mask &= self._present
        level, wait = self.level & ~mask | level & mask, round(wait)
        self.words.append(_word(SAMPLE if sample else STEP, level, wait))
        self.level = level
        self.duration += wait

    def wait(self, ps: int) -> None:
        self.set(0, 0, ps)

    def timeline(self, changes: Iterable[tuple[int, int, int]], length: int = 0) -> None:
        """Apply (offset, mask, level) changes in time order, and last at least `length`."""
        level, time = self.level, 0
        for offset, mask, to in sorted(changes, key=lambda change: change[0]):
            if offset > time:
                self.set(pins.INPUTS, level, offset - time)
            level, time = level & ~mask | to & mask, offset
        self.set(pins.INPUTS, level, max(length - time, 0))

    def shift(self, bits: int, count: int, latch: bool = False) -> None:
        """Clock in `count` bits, top bit first."""
        timing, words = self.timing, self.words
        if timing is not self._burst_timing:
            self._burst_timing, self._endings = timing, {}
            words += [_word(HIGH, 0, timing.clock_high), _word(PERIOD, 0, timing.period)]
            words.append(_word(HOLD, 0, timing.period - timing.data_setup))
        self.set(pins.SDI, -(bits >> count - 1 & 1), timing.data_setup)
        for left in range(count - 1, 0, -_BURST_BITS):
            size = left if left < _BURST_BITS else _BURST_BITS
            words.append(_word(BURST, size, (bits >> left - size & (2 << size) - 1) << _BURST_BITS - size))
        key = (self.level & ~pins.SDI | pins.SDI * (bits & 1), latch)
        ending = self._endings.get(key) or self._endings.setdefault(key, self._ending(*key))
        words += ending.words
        self.level = ending.level
        self.duration += (count - 1) * timing.period + ending.duration

    def _ending(self, level: int, latch: bool) -> "Program":
        """A shift's last clock, and its LE pulse."""
        timing, ending = self.timing, Program(self.chain, self.timing, level)
        changes = [(0, pins.CLK, pins.CLK), (timing.clock_high, pins.CLK, 0)]
        closed = timing.latch_setup + timing.latch_width
        if latch:
            changes += [(timing.latch_setup, pins.LE, pins.LE), (closed, pins.LE, 0)]
        ending.timeline(
            changes, max(timing.period - timing.data_setup, (closed + timing.latch_recovery) * latch)
        )
        return ending

    def write(self, channels: int) -> None:
        order = layout.order_of(self.chain.profile, self.level)
        self.shift(layout.to_wire(self.chain, order, channels), self.chain.bits, latch=True)

    def latch(self) -> None:
        self.wait(self.timing.latch_setup)
        self.set(pins.LE, pins.LE, self.timing.latch_width)
        self.set(pins.LE, 0, self.timing.latch_recovery)

    def enable(self, mask: int, on: bool) -> None:
        """Lasts t_wEN, so that no pair of calls can make too short a pulse."""
        self.set(mask, 0 if on else mask, self.chain.profile.minimums.t_wen)

    def samples(self, levels: Iterable[tuple[int, int]]) -> None:
        """One slow clock for each (OE, LE). They move while CLK falls, far from the sampling edge."""
        half = self.timing.key_period // 2
        self.wait(half)
        for oe, le in levels:
            self.set(
                pins.CLK | pins.OE_N | pins.LE, oe * pins.OE_N | le * pins.LE, self.timing.key_period - half
            )
            self.set(pins.CLK, pins.CLK, half)
        self.set(pins.CLK, 0, half)

    def window(self, by_pin: bool = False) -> None:
        """OE low, two clocks, a third at `detect_window`, OE high."""
        half = self.timing.key_period // 2
        third = max(self.timing.detect_window, 5 * half)
        changes = [(0, pins.ALL_ENABLES, 0), (third + half, pins.ALL_ENABLES | pins.DM_N * by_pin, pins.IDLE)]
        for rise in (half, 3 * half, third):
            changes += [(rise, pins.CLK, pins.CLK), (rise + half, pins.CLK, 0)]
        self.timeline(changes, third + 2 * half)

    def read_out(self) -> None:
        """Each result bit is sampled after its rising edge, just before the next."""
        timing = self.timing
        for bit in range(self.chain.bits):
            self.set(pins.CLK, pins.CLK, timing.clock_high, sample=bit > 0)
            self.set(pins.CLK, 0, max(timing.period, timing.read_delay) - timing.clock_high)
        self.set(0, 0, 0, sample=True)

    def detect(self, picture: int, by_pin: bool = False) -> None:
        """ST's whole procedure. It ends with `picture` latched and the enables as they were."""
        enables = self.level
        self.enable(pins.ALL_ENABLES, False)
        if by_pin:
            self.set(pins.DM_N, 0, self.timing.key_period)
        else:
            self.samples(ENTER_KEY)
        self.write((1 << self.chain.bits) - 1)
        self.window(by_pin)
        self.read_out()
        if not by_pin:
            self.samples(RESUME_KEY)
        self.write(picture)
        self.set(pins.ALL_ENABLES, enables, self.chain.profile.minimums.t_wen)
