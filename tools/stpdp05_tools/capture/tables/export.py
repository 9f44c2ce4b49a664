"""A CSV as a capture."""

from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

import numpy as np

from stpdp05.errors import InputError
from stpdp05.traffic.samples import Readings, Samples
from stpdp05.traffic.trace import Ints

from ..base import Capture, Hints, ReadAgain, Source
from ..text import Lines, read_lines
from .cells import signals_in
from .clock import open_clock
from .even_times import even_times
from .instruments import recognise
from .printed_clock import ROWS_AT_ONCE, PrintedClock
from .rows import RowReader, TimeStandsStill

_LOOKED_AT = 500


class CsvCapture(Capture):
    """It raises `ReadAgain` when its times turn out to be those of even samples, with too few digits."""

    def __init__(self, path: Path, hints: Hints) -> None:
        super().__init__()
        self._path, self._hints = path, hints
        every_line = (line for lines in read_lines(path) for line in lines.numbered())
        self._layout = recognise(list(islice(every_line, _LOOKED_AT)))
        self._clock = open_clock(self._layout, hints, self.notes, self.doubts)
        self.signals = signals_in(self._layout, hints.in_volts or hints.in_millivolts)

    def samples(self, sources: Sequence[Source]) -> Iterator[Samples]:
        for time, values in self._timed_tables(sources, bare_unit=""):
            self.sample_ps, self.rounded = self._clock.sample_ps, self._clock.rounded
            yield Samples(time, values.astype(np.uint8)).changes()

    def readings(self, sources: Sequence[Source]) -> Iterator[Readings]:
        for table in self._timed_tables(sources, bare_unit="mV" if self._hints.in_millivolts else "V"):
            self.rounding_ps = self._clock.rounding_ps
            yield table

    def _timed_tables(self, sources: Sequence[Source], bare_unit: str) -> Iterator[Readings]:
        clock = self._clock
        tables = self._tables(RowReader(self._layout, clock, sources, bare_unit, self.gaps))
        if not isinstance(clock, PrintedClock):
            yield from tables
            return
        is_from_a_scope = any(signal.is_analog for signal in self.signals)
        try:
            for table in tables:
                was_uneven = clock.is_uneven
                clock.follow(table)
                if is_from_a_scope and clock.is_uneven and not was_uneven:
                    self._read_again_if_even(sources, bare_unit)
                yield table
        except TimeStandsStill as repeat:
            self._read_again_if_even(sources, bare_unit)
            raise InputError(f"{repeat}; {clock.why_times_repeat()}") from None

    def _read_again_if_even(self, sources: Sequence[Source], bare_unit: str) -> None:
        """It looks at all the times with a clock of its own, so the first reading can go on."""
        clock = open_clock(self._layout, self._hints, notes=[], doubts=[])
        assert isinstance(clock, PrintedClock)

        def read_times() -> Iterator[Ints]:
            reader = RowReader(self._layout, clock, sources, bare_unit, gaps=[], in_order=False)
            return (table.time for table in self._tables(reader))

        if line := even_times(read_times, clock.times, self._hints.sample_rate, clock.claimed_rate):
            raise ReadAgain(self._hints._replace(even_times=line)) from None

    def _tables(self, reader: RowReader) -> Iterator[Readings]:
        gathered: Readings | None = None
        for table in map(reader.read, self._data_lines()):
            gathered = gathered.then(table) if gathered else table
            if len(gathered.time) >= ROWS_AT_ONCE:
                yield gathered
                gathered = None
        if gathered and len(gathered.time):
            yield gathered

    def _data_lines(self) -> Iterator[Lines]:
        for lines in read_lines(self._path, self.set_progress):
            if (above := self._layout.first_line - lines.first_number) > 0:
                *skipped, rest = lines.data.split(b"\n", above)
                lines = Lines(lines.first_number + len(skipped), rest)
            if lines.data:
                yield lines
