"""Random pin traffic that is orderly enough to reach every rule: words, keys and windows, and noise."""

import os
import random

from hypothesis import strategies as st

from stpdp05 import Chain, pins
from stpdp05.parts.profiles import PROFILES
from stpdp05.traffic.trace import Block

NS, US = 1000, 1_000_000

chains = st.builds(Chain, st.sampled_from(list(PROFILES)), st.integers(1, 3))
# Hypothesis draws the seed alone: it favours small values, which would make dull traffic.
seeds = st.integers(0, 2**32).map(random.Random)
#: `make soak` sets it, so that no test passes only by the luck of its seeds.
FIRST_SEED = int(os.environ.get("STPDP05_FIRST_SEED", 0))


def some_seeds(count):
    """For a test that is marked `seeded`."""
    return range(FIRST_SEED, FIRST_SEED + count)


class Traffic:
    def __init__(self, chain, draw):
        self.chain, self.draw = chain, draw
        self.inputs = [pins.BY_NAME[name] for name in chain.profile.pin_names if name != "sdo"]
        self.enables = sum(chain.profile.enables)
        self.time, self.level, self.unknown = 0, pins.IDLE, 0
        self.half = 50 * NS
        self._rows = {0: (self.level, 0)}

    def rows(self):
        self.set(0, 0)
        return [(time, level & ~unknown, unknown) for time, (level, unknown) in self._rows.items()]

    def set(self, mask, high, wait=0):
        mask &= sum(self.inputs)
        self.level = self.level | mask if high else self.level & ~mask
        self._rows[self.time] = (self.level, self.unknown)
        self.time += wait

    def clock(self):
        self.set(pins.CLK, 0, self.half)
        self.set(pins.CLK, 1, self.half)
        self.set(pins.CLK, 0)

    def shift(self, count, ones=0.5):
        for _ in range(count):
            self.set(pins.SDI, self.draw.random() < ones)
            self.clock()

    def latch(self):
        self.set(pins.LE, 1, self.half)
        self.set(pins.LE, 0, self.draw.choice([0, self.half]))

    def frame(self):
        bits = self.chain.bits
        self.shift(
            self.draw.choice([bits] * 6 + [0, 8, bits - 1, bits + 1, 2 * bits]), self.draw.choice([0.5, 1])
        )
        self.latch()

    def key(self, enter=None, length=5):
        enter = self.draw.random() < 0.5 if enter is None else enter
        enables = self.draw.choice([pins.OE_N, self.enables])
        for clock in range(1, length + 1):
            self.set(enables, clock != 2)
            self.set(pins.LE, enter and clock == 4)
            self.clock()

    def window(self):
        self.set(self.draw.choice([pins.OE_N, self.enables, self.enables]), 0)
        self.time += self.draw.choice([0, US - self.half - 1, US - 3 * self.half, US - 5 * self.half, US]) % (
            2 * US
        )
        self.shift(self.draw.choice([0, 1, 2, 3, 3]))
        self.set(self.enables, 1, self.half)

    def detection(self):
        by_pin = pins.DM_N in self.inputs and self.draw.random() < 0.5
        self.set(pins.DM_N, 0) if by_pin else self.key(enter=True)
        self.shift(self.chain.bits, ones=self.draw.choice([1, 1, 0.9]))
        self.latch()
        self.window()
        self.shift(self.chain.bits)
        self.set(pins.DM_N, 1) if by_pin else self.key(enter=False)

    def bursts(self):
        for _ in range(3):
            self.shift(8)
            self.time += 100 * self.half
            self.shift(self.chain.bits - 8)
            self.latch()

    def dim(self):
        t_wen = self.chain.profile.minimums.t_wen
        self.set(self.enables, 0, self.draw.choice([t_wen - 1, t_wen, US]))
        self.set(self.enables, self.draw.random() < 0.7, self.half)

    def noise(self):
        gaps = [0, 1, 5 * NS, 8 * NS, 10 * NS - 1, 10 * NS, 20 * NS, 60 * NS, US]
        for _ in range(self.draw.randrange(12)):
            pin = self.draw.choice([*self.inputs, pins.CLK, pins.CLK, pins.LE])
            self.set(pin, not self.level & pin, self.draw.choice(gaps))
        if self.draw.random() < 0.8:
            self.set(pins.LE, 0)
            self.set(pins.DM_N, 1)

    def lose_a_pin(self):
        self.unknown = self.draw.choice([pins.SDI, pins.SDI, *self.inputs])
        self.shift(self.draw.randrange(3))
        self.unknown = 0


def random_rows(chain, draw, with_x=False):
    """A trace from power-on, as rows of (time, levels, unknown)."""
    traffic = Traffic(chain, draw)
    if with_x:
        traffic.unknown = sum(pin for pin in traffic.inputs if draw.random() < 0.3)
    if draw.random() < 0.3:
        traffic.set(draw.choice([pins.LE, pins.DM_N, pins.OE_N]), draw.random() < 0.4)
    traffic.set(0, 0, draw.choice([NS, US]))
    steps = [traffic.frame] * 4 + [
        traffic.key,
        traffic.window,
        traffic.detection,
        traffic.dim,
        traffic.noise,
    ] * 2
    steps += [traffic.bursts, lambda: traffic.shift(chain.bits)]
    if with_x:
        steps += [traffic.lose_a_pin] * 2
    for _ in range(draw.randrange(12)):
        traffic.half = draw.choice([16_667, 16_666, 20 * NS, 24 * NS, 50 * NS, 50 * NS, 150 * NS])
        draw.choice(steps)()
    if draw.random() < 0.2:
        traffic.key(length=draw.randrange(2, 5))
    traffic.time += draw.choice([0, 0, 50 * NS, 2 * US])
    return traffic.rows()


def random_blocks(rows, draw):
    """The rows, cut at random places."""
    longest = draw.choice([3, 40, 400, len(rows)])
    while rows:
        count = draw.randint(1, longest)
        yield Block.of(rows[:count])
        rows = rows[count:]
