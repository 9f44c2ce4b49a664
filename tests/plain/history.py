"""A row of `Chip`s, and what they did at each instant of a trace."""

from dataclasses import dataclass
from functools import cache

from stpdp05 import Chip
from stpdp05.parts.layout import channel_names
from stpdp05.pins import BY_NAME, IDLE

ENTER = [(1, 0), (0, 0), (1, 0), (1, 1), (1, 0)]
RESUME = [(1, 0), (0, 0), (1, 0), (1, 0), (1, 0)]


class Cascade:
    """Chips in series. In every word, the nearest chip has the low bits."""

    def __init__(self, chain):
        self.chips = [Chip(chain.part) for _ in range(chain.chips)]
        self.inputs = [name for name in chain.profile.pin_names if name != "sdo"]
        self._channels = channel_names(chain.profile)
        self._levels = dict(levels_of(IDLE))

    def set(self, pin, level):
        if self._levels[pin] == level:
            return
        self._levels[pin] = level
        if pin == "sdi":
            self.chips[0].set(pin, level)
            return
        # Each chip takes its neighbour's SDO from before the edge.
        for nearer, farther in zip(self.chips, self.chips[1:], strict=False):
            farther.set("sdi", nearer.sdo)
        for chip in self.chips:
            chip.set(pin, level)

    def apply(self, levels):
        """One instant. The clock acts first, and the latch closes before the other pins move."""
        self.set("clk", levels["clk"])
        if not levels["le"]:
            self.set("le", 0)
        for pin in self.inputs:
            self.set(pin, levels[pin])

    def wait(self, ps):
        for chip in self.chips:
            chip.wait(ps)

    def surround(self, faulty, hot_chips=()):
        for index, chip in enumerate(self.chips):
            chip.overheated = index in hot_chips
            for bit, channel in enumerate(self._channels, index * len(self._channels)):
                chip.inject(channel, bool(faulty >> bit & 1))

    def word(self, name):
        return sum(
            getattr(chip, name) << index * len(self._channels) for index, chip in enumerate(self.chips)
        )

    @property
    def sdo(self):
        return self.chips[-1].sdo


@dataclass
class Instant:
    time: int
    #: Each pin's level before and after, the pins that had an edge, and those that are X before and after.
    before: dict
    after: dict
    edges: set
    x_before: set
    x_after: set
    #: The rest is as the instant leaves it. `clocks` counts the rising edges so far.
    clocks: int = 0
    register: int = 0
    latch: int = 0
    outputs: int = 0
    detecting: bool = False
    #: The channels of the latch, and of the outputs, that depend on an X bit.
    x_in_latch: int = 0
    x_lit: int = 0

    def rose(self, pin):
        return pin in self.edges and self.after[pin] == 1

    def fell(self, pin):
        return pin in self.edges and self.after[pin] == 0


@dataclass
class Clock:
    """A rising CLK edge. `key` is the key that it completes, and `entered` holds after it."""

    number: int
    time: int
    sampled: dict
    key: str | None
    changes_mode: bool
    entered: bool
    loads: bool
    holds: bool


class History:
    """`rows` are (time, levels, unknown), as in a `Block`. The other arguments are the manual's excuses.

    `reset` has the times at which the host's reset began and ended.
    """

    def __init__(self, chain, rows, shared_bus=False, cut_short=False, began_late=False, reset=()):
        self.shared_bus, self.cut_short, self.began_late, self.reset = (
            shared_bus,
            cut_short,
            began_late,
            reset,
        )
        self.chain, self.bits, self.end = chain, chain.bits, rows[-1][0]
        self.limits = chain.profile.minimums
        self.enables = [name for name in chain.profile.pin_names if name.startswith("oe")]
        self.instants = list(_read(rows))
        # A trace that begins late is taken to follow an idle clock.
        self._samples_before = [(1, 0)] * began_late
        self.clocks = list(_clocks(self.instants, list(self._samples_before)))
        self._follow_chips()

    def rises(self, pin):
        return [each.time for each in self.instants if each.rose(pin)]

    def falls(self, pin):
        return [each.time for each in self.instants if each.fell(pin)]

    def low_pulses(self, pin):
        rises = self.rises(pin)
        ends = [next((rise for rise in rises if rise > fall), None) for fall in self.falls(pin)]
        return [(fall, rise) for fall, rise in zip(self.falls(pin), ends, strict=True) if rise is not None]

    def clocks_inside(self, start, end):
        """An edge samples the levels from before its instant."""
        return [clock for clock in self.clocks if start < clock.time <= end]

    @property
    def clocks_at_reset(self):
        return [sum(clock.time < time for clock in self.clocks) for time in self.reset]

    def ends_with(self, samples):
        """Whether the last clocks sampled these levels of OE and LE."""
        sampled = [(each.sampled["oe_n"], each.sampled["le"]) for each in self.clocks]
        return (self._samples_before + sampled)[-len(samples) :] == samples

    def clock(self, number):
        return self.clocks[number - 1] if number <= len(self.clocks) else None

    def _follow_chips(self):
        """One cascade takes each X on SDI for 0, and another for 1. What differs is unknown."""
        has_x = any("sdi" in instant.x_after for instant in self.instants)
        cascades = [Cascade(self.chain) for _ in range(2 if has_x else 1)]
        with_zeros, with_ones = cascades[0], cascades[-1]
        time, clocks = self.instants[0].time, 0
        for instant in self.instants:
            for x_is, cascade in enumerate(cascades):
                cascade.wait(instant.time - time)
                # A CLK that is high from the start has had no edge.
                levels = instant.after | {"clk": instant.after["clk"] if clocks or instant.rose("clk") else 0}
                cascade.apply(levels | {"sdi": x_is} if "sdi" in instant.x_after else levels)
            time, clocks = instant.time, clocks + instant.rose("clk")
            instant.clocks, instant.detecting = clocks, with_zeros.chips[0].detecting
            instant.register, instant.latch = with_zeros.word("register"), with_zeros.word("latch")
            instant.outputs = with_zeros.word("outputs")
            instant.x_in_latch = instant.latch ^ with_ones.word("latch")
            instant.x_lit = instant.outputs ^ with_ones.word("outputs")


@cache
def levels_of(word):
    return {name: int(bool(word & pin)) for name, pin in BY_NAME.items() if name != "sdo"}


def _read(rows):
    """An unknown pin keeps its level, and its first known level is no edge. X on SDI is a level."""
    before = levels_of(IDLE)
    x_before, ever_known = set(before), set()
    for time, level, unknown in rows:
        x_after = {name for name, is_x in levels_of(unknown).items() if is_x}
        after = levels_of(level) | {name: 0 if name == "sdi" else before[name] for name in x_after}
        edges = {name for name in ever_known if after[name] != before[name]}
        if ever_known and ("sdi" in x_after) != ("sdi" in x_before):
            edges.add("sdi")
        yield Instant(time, before, after, edges, x_before, x_after)
        before, x_before, ever_known = after, x_after, ever_known | (set(after) - x_after)


def _clocks(instants, samples):
    entered, loaded = False, False
    for number, instant in enumerate((each for each in instants if each.rose("clk")), 1):
        sampled = instant.before
        samples.append((sampled["oe_n"], sampled["le"]))
        loads = (entered or not sampled["dm_n"]) and [oe for oe, _ in samples[-2:]] == [0, 0]
        key = "enter" if samples[-5:] == ENTER else "resume" if samples[-5:] == RESUME else None
        changes_mode = key == ("resume" if entered else "enter")
        entered = entered != changes_mode
        yield Clock(
            number, instant.time, sampled, key, changes_mode, entered, loads, loaded and sampled["oe_n"]
        )
        loaded = loads
