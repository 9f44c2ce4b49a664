"""A CSV as a capture."""

from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

import numpy as np

from stpdp05 import units
from stpdp05.errors import InputError
from stpdp05.traffic.samples import Readings, Samples
from stpdp05.traffic.trace import Ints

from ..base import Capture, EvenTimes, Hints, ReadAgain, Source
from ..text import Lines, read_lines
from .cells import signals_in
from .clock import CsvClock, TimeStandsStill
from .instruments import recognise
from .rows import RowReader
from .spacing import even_times

_LOOKED_AT = 500
#: So many rows are gathered at a time. The first of them give the sample period, if the file does not.
ROWS_AT_ONCE = 1 << 16
#: Gaps that differ by less than this share only add to the uncertainty, which saves reading the file again.
_SLIGHT_JITTER = 0.05


class CsvCapture(Capture):
    def __init__(self, path: Path, hints: Hints) -> None:
        super().__init__()
        self._path, self._hints = path, hints
        every_line = (line for lines in read_lines(path) for line in lines.numbered())
        self._layout = recognise(list(islice(every_line, _LOOKED_AT)))
        self._clock = CsvClock(self._layout, hints, self.notes)
        self.signals = signals_in(self._layout, hints.in_volts or hints.in_millivolts)
        #: Whether it may still turn out that the printed times are those of even samples.
        self._may_be_even = self._clock.prints_times and any(each.is_analog for each in self.signals)
        if hints.even_times:
            rate = units.show_rate(units.PS_PER_SECOND / hints.even_times.step_ps)
            self.notes.append(
                f"Its times have too few digits, so they are rebuilt as even samples at {rate}."
            )

    def samples(self, sources: Sequence[Source]) -> Iterator[Samples]:
        for time, values in self._tables(sources, bare_unit=""):
            self.sample_ps, self.rounded = self._clock.sample_ps(time[:ROWS_AT_ONCE]), self._clock.rounded
            yield Samples(time, values.astype(np.uint8)).changes()

    def readings(self, sources: Sequence[Source]) -> Iterator[Readings]:
        return self._tables(sources, bare_unit="mV" if self._hints.in_millivolts else "V")

    def _tables(self, sources: Sequence[Source], bare_unit: str) -> Iterator[Readings]:
        self._clock.must_advance = (line := self._hints.even_times) is None
        rows_done = 0
        try:
            for table in self._as_printed(sources, bare_unit):
                if line:
                    table = table._replace(time=line.of_rows(rows_done, len(table.time)))
                    self.rounding_ps = line.error_ps
                elif self._clock.prints_times:
                    self._note_the_rounding(table, sources, bare_unit)
                rows_done += len(table.time)
                yield table
        except TimeStandsStill as repeat:
            if line := self._even_times(sources, bare_unit):
                raise ReadAgain(self._hints._replace(even_times=line)) from None
            raise InputError(f"{repeat}; {self._clock.why_times_repeat()}") from None

    def _note_the_rounding(self, table: Readings, sources: Sequence[Source], bare_unit: str) -> None:
        moves = (table.volts[:, 1:] != table.volts[:, :-1]).any(axis=0)
        self._clock.digits.follow(np.append(table.time[1:][moves], table.time[0]))
        if len(gaps := np.diff(table.time)):
            jitter_ps = int(gaps.max() - gaps.min())
            self.rounding_ps = max(self.rounding_ps, min(jitter_ps, self._clock.digit_ps()))
            if self._may_be_even and jitter_ps > _SLIGHT_JITTER * gaps.min():
                self._may_be_even = False
                if line := self._even_times(sources, bare_unit):
                    raise ReadAgain(self._hints._replace(even_times=line))

    def _even_times(self, sources: Sequence[Source], bare_unit: str) -> EvenTimes | None:
        clock = CsvClock(self._layout, self._hints, notes=[])
        clock.must_advance = False

        def printed_times() -> Iterator[Ints]:
            for table in self._as_printed(sources, bare_unit, clock):
                clock.digits.follow(table.time)
                yield table.time

        return (
            even_times(printed_times, clock.digit_ps, self._hints.sample_rate, clock.claimed_rate)
            if clock.prints_times
            else None
        )

    def _as_printed(
        self, sources: Sequence[Source], bare_unit: str, clock: CsvClock | None = None
    ) -> Iterator[Readings]:
        reader = RowReader(self._layout, clock or self._clock, sources, bare_unit, self.gaps)
        gathered = nothing = Readings(np.zeros(0, np.int64), np.zeros((len(sources), 0)))
        for lines in self._data_lines():
            gathered = gathered.then(reader.read(lines))
            if len(gathered.time) >= ROWS_AT_ONCE:
                yield gathered
                gathered = nothing
        if len(gathered.time):
            yield gathered

    def _data_lines(self) -> Iterator[Lines]:
        for lines in read_lines(self._path, self.set_progress):
            if (above := self._layout.first_line - lines.first_number) > 0:
                *skipped, rest = lines.data.split(b"\n", above)
                lines = Lines(lines.first_number + len(skipped), rest)
            if lines.data:
                yield lines
