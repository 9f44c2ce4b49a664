"""CSV files from logic analyzers, oscilloscopes and FPGA tools, also after a spreadsheet."""

from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

import numpy as np

from stpdp05.traffic.samples import Readings, Samples

from ..base import Capture, Hints, Source, declare
from ..text import Lines, read_lines
from .cells import analog_columns
from .clock import CsvClock
from .dialects import recognise
from .rows import RowReader

_LOOKED_AT = 500
#: So many rows are gathered at a time. The first of them give the sample period, if the file does not.
ROWS_AT_ONCE = 1 << 16


class CsvCapture(Capture):
    def __init__(self, path: Path, hints: Hints) -> None:
        super().__init__()
        self._path = path
        every_line = (line for lines in read_lines(path) for line in lines.numbered())
        self._layout = layout = recognise(list(islice(every_line, _LOOKED_AT)))
        width = min(map(len, layout.rows))
        columns = [at for at in range(width) if at != layout.time_column and at not in layout.ignored]
        analog = analog_columns(layout, columns, hints.in_volts)
        # Only a tool that states radixes writes a bus into one cell.
        self.signals = [
            declare(layout.names[at], None if layout.radixes or layout.ignored else 1, at)._replace(
                is_analog=at in analog
            )
            for at in columns
        ]
        self._clock = CsvClock(layout, hints, self.notes)

    def samples(self, sources: Sequence[Source]) -> Iterator[Samples]:
        for number, (time, values) in enumerate(self._tables(sources, in_volts=False)):
            if number == 0:
                self.sample_ps, self.rounded = self._clock.sample_ps(time[:ROWS_AT_ONCE]), self._clock.rounded
            yield Samples(time, values.astype(np.uint8)).changes()

    def readings(self, sources: Sequence[Source]) -> Iterator[Readings]:
        return self._tables(sources, in_volts=True)

    def _tables(self, sources: Sequence[Source], in_volts: bool) -> Iterator[Readings]:
        reader = RowReader(self._layout, self._clock, sources, in_volts, self.gaps)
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
