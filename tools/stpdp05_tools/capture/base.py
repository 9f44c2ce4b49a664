"""What every reader gives."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from stpdp05 import units
from stpdp05.errors import InputError
from stpdp05.traffic.glitches import GlitchFinder
from stpdp05.traffic.trace import Block

BLOCK_ROWS = 1 << 16
#: About 13 days, and far from the limit of 64-bit sums.
MAX_TIME_PS = 1 << 60
MAX_BYTES = 4 << 30
MAX_SIGNALS = 2_000_000

_ANALYZERS = re.compile(
    r"sigrok|pulseview|dsview|chronovu|saleae|kingst|digilent|waveforms|logic analy|signal ?tap|\bila\b", re.I
)
_STATED_RATE = re.compile(r"(?:sample ?rate\W*|channels at )(\d[\d.e+]*\s*[kMG]?(?:Hz|S/s|Sa/s)?)", re.I)


class Hints(NamedTuple):
    """What the user said about the file."""

    #: In Hz; 0 is "exact".
    sample_rate: Fraction | None = None
    time_unit: str | None = None


class Signal(NamedTuple):
    #: With its scopes, joined by dots.
    path: str
    #: The same for two names of one net.
    key: object
    #: The numbers of its bits, from the left of its value.
    bits: range = range(1)


class Source(NamedTuple):
    """One bit of a signal. `place` counts from the left."""

    signal: Signal
    place: int = 0


class Capture(ABC):
    signals: list[Signal]
    #: The sample period; 0 for a simulator's exact times. Final once the first block has been read.
    sample_ps: int = 0
    #: Whether it comes from a board, and so may begin and end anywhere.
    from_analyzer: bool = True
    #: Whether its times are finer than a picosecond. Final once the first block has been read.
    rounded: bool = False
    #: The share of the file that has been read.
    progress: float = 0.0

    def __init__(self) -> None:
        self.notes: list[str] = []
        #: Stretches of time that the file says it did not record.
        self.gaps: list[tuple[int, int]] = []
        #: Only a dump can show a pulse of no width.
        self.glitches = GlitchFinder()

    @abstractmethod
    def blocks(self, wiring: Mapping[int, Source]) -> Iterator[Block]:
        """The changes of the wired pins, from the file's first instant to its last."""

    def _set_origin(self, header: str, tick_ps: Fraction, hints: Hints) -> None:
        """For dumps, which simulators and analyzers both write."""
        self.rounded = tick_ps.denominator != 1
        self.from_analyzer = bool(hints.sample_rate or _ANALYZERS.search(header))
        rate = hints.sample_rate if hints.sample_rate is not None else stated_rate(header)
        if rate is not None:
            self.sample_ps = sample_period(rate, tick_ps)
        elif self.from_analyzer:
            self.sample_ps = math.ceil(tick_ps)
            self.notes.append(
                "The analyzer states no sample rate, so its timescale is taken for one; give --sample-rate if"
                " it was slower."
            )


def sample_period(rate: Fraction, tick_ps: Fraction = Fraction(1)) -> int:
    """How far an interval may be off. Times that are rounded to a coarser tick add to it."""
    if not rate:
        return 0
    rounded = tick_ps > 1 and units.PS_PER_SECOND / rate % tick_ps != 0
    return units.period_ps(rate) + (math.ceil(tick_ps) if rounded else 0)


def to_ps(ticks: int, tick_ps: Fraction) -> int:
    """Halves round up, so that an interval of whole picoseconds keeps its length wherever it lies."""
    return (2 * ticks * tick_ps.numerator + tick_ps.denominator) // (2 * tick_ps.denominator)


def stated_rate(text: str) -> Fraction | None:
    match = _STATED_RATE.search(text)
    return (units.parse(match[1], "Hz") or None) if match else None


def gather(changes: Iterable[tuple[int, int, int]]) -> Iterator[Block]:
    """Rows of (time, levels, unknown) in time order, as blocks. Of rows at one instant the last counts."""
    rows: list[tuple[int, int, int]] = []
    for row in changes:
        if rows and rows[-1][0] == row[0]:
            rows[-1] = row
            continue
        if abs(row[0]) > MAX_TIME_PS:
            raise InputError(f"a time of {row[0] / units.PS_PER_SECOND:.3g} s is past the limit of 13 days")
        if len(rows) == BLOCK_ROWS:
            yield _narrow(Block.of(rows))
            rows = []
        rows.append(row)
    if rows:
        yield _narrow(Block.of(rows))


def _narrow(block: Block) -> Block:
    return Block(block.time, block.level.astype(np.uint16), block.unknown.astype(np.uint16))
