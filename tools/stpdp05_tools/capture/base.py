"""What every reader gives."""

import re
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from stpdp05.binding.candidates import Direction
from stpdp05.traffic.samples import Glitch, Readings, Samples

#: The most that a zip or a gzip may unpack to.
MAX_BYTES = 4 << 30
MAX_SIGNALS = 2_000_000


class EvenTimes(NamedTuple):
    """The times of a file's rows, in place of those that it has printed."""

    start_ps: int
    step_ps: Fraction
    #: How far an interval that matters may be off, since the step is an estimate.
    error_ps: int


class Hints(NamedTuple):
    """What the user said about the file, and what an earlier reading of it has shown."""

    #: In Hz; 0 is "exact".
    sample_rate: Fraction | None = None
    time_unit: str | None = None
    in_volts: bool = False
    in_millivolts: bool = False
    even_times: EvenTimes | None = None
    least_sample_ps: int = 0


class ReadAgain(Exception):
    """What was taken from the start of a file does not hold for the rest. These `hints` do."""

    def __init__(self, hints: Hints) -> None:
        self.hints = hints


class Signal(NamedTuple):
    #: With its scopes, joined by dots.
    path: str
    #: The same for two names of one net.
    key: Hashable
    #: The numbers of its bits, from the left of its value.
    bits: range = range(1)
    is_analog: bool = False
    direction: Direction = Direction.UNKNOWN
    #: Its name with its unit, where a table gives one.
    heading: str = ""

    @property
    def width(self) -> int:
        return abs(self.bits.stop - self.bits.start)

    def as_piece(self) -> tuple[str, range]:
        """The vector that it is all or part of, and its bits: `bus[3]` is bit 3 of `bus`."""
        name, bracket, index = self.path.removesuffix("]").rpartition("[")
        if self.width == 1 and bracket and self.path.endswith("]") and re.fullmatch("-?[0-9]{1,9}", index):
            return name, range(int(index), int(index) + 1)
        return self.path, self.bits


class Source(NamedTuple):
    """One bit of a signal. `place` counts from the left."""

    signal: Signal
    place: int = 0
    #: Whether the user has put a `~` before its name. The readers give its levels as they are.
    is_inverted: bool = False

    @property
    def from_right(self) -> int:
        """It is 0 for the last bit."""
        return len(self.signal.bits) - 1 - self.place


class Gap(NamedTuple):
    """A stretch of time that the file says it did not record."""

    start: int
    end: int
    #: It reads as "<cause> from 2 us".
    cause: str = "dumping was off"


class Capture(ABC):
    signals: list[Signal]
    #: The sample period; 0 for a simulator's exact times. It may grow while the file is read.
    sample_ps: int = 0
    #: In readings: how far an interval between two samples may be off. It may grow too.
    rounding_ps: int = 0
    #: Whether it comes from a board, and so may begin and end anywhere.
    from_analyzer: bool = True
    #: Whether its times are finer than a picosecond. Final once the first samples have been read.
    rounded: bool = False
    #: A dump's `$timezero`: a waveform viewer adds it to every time, and so does the report.
    zero_ps: int = 0
    #: The share of the file that has been read.
    progress: float = 0.0

    def __init__(self) -> None:
        self.notes: list[str] = []
        #: What the verdict line must list as not checked.
        self.doubts: list[str] = []
        self.gaps: list[Gap] = []
        #: Only a dump can show a pulse of no width.
        self.glitches: list[Glitch] = []

    @abstractmethod
    def samples(self, sources: Sequence[Source]) -> Iterator[Samples]:
        """One wire for each source, from the file's first instant to its last. No batch is empty."""

    def readings(self, sources: Sequence[Source]) -> Iterator[Readings]:
        """In place of `samples` if any source is analog. The others then read 0 or 1."""
        raise NotImplementedError("only a format with analog signals has readings")

    def set_progress(self, share: float) -> None:
        self.progress = share


def declare(path: str, width: int | None, key: Hashable) -> Signal:
    """`path` may end in a range or an index, as in `bus[7:4]` or `bus[3]`. A range can give the `width`."""
    bits = range((width or 1) - 1, -1, -1)
    if ranged := re.fullmatch(r"(.*?\S)\s*\[(-?[0-9]{1,9})(?::|\.\.)(-?[0-9]{1,9})\]", path[-1000:]):
        left, right = int(ranged[2]), int(ranged[3])
        declared = range(left, right - 1, -1) if left > right else range(left, right + 1)
        if width in (None, len(declared)):
            path, bits = path[:-1000] + ranged[1], declared
    return Signal(path.replace(" [", "["), key, bits)


def path_in_a_dump(scopes: Sequence[str], name: str) -> str:
    """Verilator gives an array a scope, and repeats its name in each element's."""
    steps = [*filter(None, scopes), name.removeprefix("\\")]
    kept = [step for step, inner in pairwise(steps) if not inner.startswith(f"{step}[")]
    return ".".join([*kept, steps[-1]])


def wires_by_key(sources: Sequence[Source]) -> dict[object, list[int]]:
    """For each signal, the numbers of the wires that it carries."""
    wires: dict[object, list[int]] = {}
    for wire, source in enumerate(sources):
        wires.setdefault(source.signal.key, []).append(wire)
    return wires
