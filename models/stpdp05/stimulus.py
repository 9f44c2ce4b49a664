"""The host's waveforms as plain data, for a coroutine or the Verilog player to put on the pins."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields
from typing import NamedTuple

from . import layout, pins
from .chain import Chain
from .datasheet import ENTER_KEY, FLAG_DELAY_PS, RESUME_KEY, SETTLE_PS
from .errors import InputError
from .units import period_ps, show_time

_BURST_BITS = 64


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
        least, fastest = chain.profile.minimums, chain.shortest_period[0]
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


class Step(NamedTuple):
    """Sample SDO if asked, set the pins, then wait."""

    level: int
    wait: int
    sample: bool = False


class Burst(NamedTuple):
    """Clock periods, each from its rising edge. `hold` later SDI takes the next of `bits`, top first."""

    bits: int
    periods: int
    high: int
    hold: int
    period: int


class Program:
    """Builds a run of steps and bursts. `level` is where the pins stand at its end."""

    def __init__(self, chain: Chain, timing: HostTiming, level: int = pins.IDLE) -> None:
        self.chain, self.timing, self.level = chain, timing, level
        self.operations: list[Step | Burst] = []
        self.duration = 0

    def set(self, mask: int, level: int, wait: int, sample: bool = False) -> None:
        """Give the pins in `mask` their bits of `level`."""
        self.level = self.level & ~mask | level & mask
        self.operations.append(Step(self.level, wait, sample))
        self.duration += wait

    def wait(self, ps: int) -> None:
        self.set(0, 0, ps)

    def timeline(self, changes: Iterable[tuple[int, int, int]], length: int = 0) -> None:
        """Apply (offset, mask, level) changes in time order, and last at least `length`."""
        ordered = sorted(changes, key=lambda change: change[0])
        ends = [offset for offset, _, _ in ordered[1:]] + [max(length, ordered[-1][0])]
        if ordered[0][0]:
            self.wait(ordered[0][0])
        for (offset, mask, level), end in zip(ordered, ends, strict=True):
            self.set(mask, level, end - offset)

    def shift(self, bits: int, count: int, latch: bool = False) -> None:
        """Clock in `count` bits, top bit first."""
        timing, hold = self.timing, self.timing.period - self.timing.data_setup
        self.set(pins.SDI, -(bits >> count - 1 & 1), timing.data_setup)
        for left in range(count - 1, 0, -_BURST_BITS):
            size = min(left, _BURST_BITS)
            self.operations.append(
                Burst(bits >> left - size & (1 << size) - 1, size, timing.clock_high, hold, timing.period)
            )
        self.duration += (count - 1) * timing.period
        self.level = self.level & ~pins.SDI | pins.SDI * (bits & 1)
        tail = [(0, pins.CLK, pins.CLK), (timing.clock_high, pins.CLK, 0)]
        closed = timing.latch_setup + timing.latch_width
        if latch:
            tail += [(timing.latch_setup, pins.LE, pins.LE), (closed, pins.LE, 0)]
        self.timeline(tail, max(hold, (closed + timing.latch_recovery) * latch))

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


def steps(operations: Iterable[Step | Burst], level: int) -> Iterator[Step]:
    """The same waveform with every burst spelled out, starting from pins at `level`."""
    for operation in operations:
        if isinstance(operation, Step):
            level = operation.level
            yield operation
            continue
        bits, count, high, hold, period = operation
        for index in reversed(range(count)):
            following = level & ~pins.SDI | pins.SDI * (bits >> index & 1)
            yield Step(level | pins.CLK, min(high, hold))
            if high != hold:
                yield Step(level if high < hold else following | pins.CLK, abs(high - hold))
            yield Step(following, period - max(high, hold))
            level = following
