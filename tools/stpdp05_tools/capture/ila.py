"""The marks that Vivado's ILA adds to a capture, which tell where its recording breaks off.

In a dump, `_WINDOW` changes with each window's first sample, and `_GAP` is high in a sample without data.
"""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

from stpdp05.traffic.samples import HIGH, Samples
from stpdp05.units import MAX_TIME_PS

from .base import Gap, Signal, Source

MARKS_OF_A_DUMP = {"_TRIGGER", "_WINDOW"}
Reader = Callable[[Sequence[Source]], Iterator[Samples]]


class Breaks:
    """Adds each break to `gaps`. It runs from the last good sample before it to the first good one after."""

    def __init__(self, gaps: list[Gap]) -> None:
        self._gaps = gaps
        self._window: int | None = None
        self._had_data = True

    def has_changed(self, window: int, has_data: bool) -> bool:
        return (window, has_data) != (self._window, self._had_data)

    def note(self, time_before: int, time: int, window: int, has_data: bool) -> None:
        """The sample at `time` has these marks, and follows the one at `time_before`."""
        if self._had_data and not has_data:
            self._gaps.append(Gap(time_before, MAX_TIME_PS, "the ILA stored no data"))
        elif has_data and not self._had_data:
            self._gaps[-1] = self._gaps[-1]._replace(end=time)
        elif has_data and self._window not in (None, window):
            self._gaps.append(Gap(time_before, time, "an unknown time passed between two windows,"))
        self._window, self._had_data = window, has_data


class DumpMarks:
    """The marks among the signals of a VCD or an FST. Only an ILA's has any."""

    def __init__(self, signals: Sequence[Signal], gaps: list[Gap]) -> None:
        by_name = {signal.path.rpartition(".")[2]: signal for signal in signals}
        self._found = by_name.keys() >= MARKS_OF_A_DUMP
        self._marks = [Source(by_name[name]) for name in ("_WINDOW", "_GAP") if name in by_name]
        self._breaks = Breaks(gaps)

    def follow(self, read: Reader, sources: Sequence[Source], tick_ps: Fraction) -> Iterator[Samples]:
        """Give what `read` gives for the sources, and note the breaks on the way. A tick is one sample."""
        if not self._found:
            yield from read(sources)
            return
        for batch in read([*sources, *self._marks]):
            marks = Samples(batch.time, batch.symbols[len(sources) :]).changes()
            for time, (window, *gap) in zip(marks.time.tolist(), marks.symbols.T.tolist(), strict=True):
                self._breaks.note(max(time - round(tick_ps), 0), time, window, has_data=HIGH not in gap)
            yield Samples(batch.time, batch.symbols[: len(sources)])
