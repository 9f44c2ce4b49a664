"""The rows of a CSV. Plain numbers are read in bulk, and anything else row by row.

Reading row by row is the definition. The bulk reader gives up on whatever it might read differently, and on
all damage, so every message comes from one place. tests/tools/capture/test_fuzz.py holds the two equal.
"""

import io
import warnings
from collections.abc import Sequence

import numpy as np

from stpdp05.errors import InputError
from stpdp05.traffic.samples import Readings
from stpdp05.traffic.trace import Ints

from ..base import Gap, Source
from ..ila import Breaks
from ..text import Lines, count_of
from .cells import place_of, symbol_in, volts_in
from .clock import Clock
from .header import split_volts
from .layout import Layout
from .spelling import COMMENTS, cells_of, has_levels, number_in

_PLAIN_CHARACTERS = b"0123456789.,;|eE+- \t\n"


class TimeStandsStill(InputError):
    """Two rows have one time. That is no damage if the file has only printed too few digits."""


class RowReader:
    """Gives a table of times, with a line of values for each source.

    They are symbols, unless a `bare_unit` says what a number means whose heading does not: "V" or "mV".
    The times must rise from row to row, unless `in_order` is false.
    """

    def __init__(
        self,
        layout: Layout,
        clock: Clock,
        sources: Sequence[Source],
        bare_unit: str,
        gaps: list[Gap],
        in_order: bool = True,
    ) -> None:
        self._layout, self._clock, self._sources, self._in_volts = layout, clock, sources, bool(bare_unit)
        self._breaks, self._in_order = Breaks(gaps), in_order
        self._columns = [place_of(source).column for source in sources]
        self._units = [split_volts(layout.names[column])[1] or bare_unit for column in self._columns]
        self._width = min(map(len, layout.rows))
        self._decoded: dict[tuple[str, ...], tuple[float, ...]] = {}
        #: The number of rows so far, and the last one's stamp, window, place in that window, and values.
        self._count, self._stamp, self._window, self._in_window = 0, 0, 0, 0
        self._values: tuple[float, ...] = ()
        self._blank_line: int | None = None

    def read(self, lines: Lines) -> Readings:
        stamps, values = self.read_in_bulk(lines) or self.read_row_by_row(lines)
        return Readings(self._clock.picoseconds(stamps), values)

    def read_row_by_row(self, lines: Lines) -> tuple[Ints, np.ndarray]:
        stamps, values = [], []
        for number, line in lines.numbered():
            cells = cells_of(line, self._layout.delimiter)
            if not cells or self._is_comment(line, cells):
                continue
            if self._in_volts and line.count(self._layout.delimiter) >= self._width - 1:
                cells += [""] * (self._width - len(cells))  # A column that is not bound may end early.
            try:
                if self._take_row(number, cells):
                    stamps.append(self._stamp)
                    values.append(self._values)
            except InputError as error:
                raise type(error)(f"line {number}: {error}") from None
        return np.array(stamps, np.int64), np.array(values, float).reshape(len(stamps), len(self._sources)).T

    def read_in_bulk(self, lines: Lines) -> tuple[Ints, np.ndarray] | None:
        layout, data, mark = self._layout, lines.data, "."
        if (
            layout.radixes
            or layout.window_column
            or any(place_of(source).bit is not None for source in self._sources)
            or self._blank_line
            or data.translate(None, _PLAIN_CHARACTERS)
        ):
            return None
        if layout.delimiter != "," and b"," in data and b"." not in data:
            data, mark = data.replace(b",", b"."), ","
        table = self._as_floats(data)
        if table is None:
            return None
        values = table[: len(self._sources)]
        levels = values[[not source.signal.is_analog for source in self._sources]]
        if not ((levels == 0) | (levels == 1)).all() or not np.isfinite(values).all():
            return None
        is_in_millivolts = [
            each.signal.is_analog and unit == "mV"
            for each, unit in zip(self._sources, self._units, strict=True)
        ]
        values[is_in_millivolts] /= 1000
        times = table[len(self._sources) :]
        if (times != times[:1]).any():
            return None
        counts = self._count + np.arange(values.shape[1])
        stamps = counts if self._clock.column is None else self._clock.stamps(table[-1], mark)
        if stamps is None:
            return None
        steps = np.diff(stamps, prepend=self._stamp if self._count else stamps[0] - 1)
        if (steps <= 0).any() and self._in_order:
            return None
        self._count, self._stamp, self._values = int(counts[-1]) + 1, int(stamps[-1]), tuple(values[:, -1])
        return stamps, values

    def _as_floats(self, data: bytes) -> np.ndarray | None:
        """The sources' columns and then those of the times, if every row has as many cells as the header."""
        layout, delimiter = self._layout, self._layout.delimiter.encode()
        time_columns = [] if layout.time_column is None else [layout.time_column, *layout.repeated_times]
        columns = self._columns + time_columns
        if delimiter == b" " or b"\n;" in data or data.startswith(b";"):
            return None
        # Whole numbers are far quicker to read, and most files write their levels so.
        kinds = ["f8" if source.signal.is_analog else "i1" for source in self._sources] + ["f8"] * len(
            time_columns
        )
        table = self._load(data, columns, kinds)
        if table is None and "i1" in kinds:
            table = self._load(data, columns, ["f8"] * len(columns))
        if table is None:
            return None
        ends_with_delimiter = data.count(delimiter + b"\n") + data.count(delimiter + b" \n")
        if ends_with_delimiter not in (0, len(table)):
            return None
        if count_of(data, delimiter) - ends_with_delimiter != len(table) * (self._width - 1):
            return None
        return np.array([table[name] for name in table.dtype.names or ()], float)

    def _load(self, data: bytes, columns: list[int], kinds: list[str]) -> np.ndarray | None:
        row = np.dtype([("", kind) for kind in kinds])
        try:
            with warnings.catch_warnings(action="error"):
                return np.loadtxt(
                    io.BytesIO(data), row, None, self._layout.delimiter, usecols=columns, ndmin=1
                )
        except (ValueError, Warning):
            return None

    def _is_comment(self, line: str, cells: list[str]) -> bool:
        """A row may begin like a comment too: with an empty cell and a semicolon, or with `#DIV/0!`."""
        if not line.lstrip().startswith(COMMENTS) or has_levels(cells):
            return False
        values = [cells[column] for column in self._columns if 0 < column < len(cells)]
        return len(cells) < self._width or not values or None in map(number_in, values)

    def _take_row(self, number: int, cells: list[str]) -> bool:
        """Returns whether the row is a new instant."""
        if self._in_volts and self._is_outside_the_record(number, cells):
            return False
        if not self._width <= len(cells) <= len(self._layout.names):
            raise InputError(
                f"{len(cells)} cells where {self._width} are due; the file is truncated or damaged"
            )
        stamp = self._count if self._clock.column is None else self._clock.stamp(cells[self._clock.column])
        values = self._decode(cells)
        self._refuse_unequal_times(cells)
        is_new = not self._count or stamp > self._stamp or not self._in_order
        if not is_new and stamp < self._stamp:
            show = self._clock.show
            raise InputError(f"time runs backwards, from {show(self._stamp)} to {show(stamp)}")
        if not is_new and values != self._values:
            raise TimeStandsStill("the pins change but the time does not")
        if self._layout.window_column is not None:
            self._follow_ila(cells, cells[self._layout.window_column], stamp)
        self._count, self._stamp, self._values = self._count + 1, stamp, values
        return is_new

    def _refuse_unequal_times(self, cells: list[str]) -> None:
        for column in self._layout.repeated_times:
            first, other = cells[self._layout.time_column or 0], cells[column]
            if first != other and (number_in(first) is None or number_in(first) != number_in(other)):
                raise InputError(
                    f"its channels have different times, {first[:40]!r} and {other[:40]!r}; save them from"
                    " one acquisition, at one rate"
                )

    def _is_outside_the_record(self, number: int, cells: list[str]) -> bool:
        """Keysight leaves a channel's cells empty before its record begins, and after it ends."""
        is_blank = any(column >= len(cells) or not cells[column] for column in self._columns)
        if is_blank and self._count:
            self._blank_line = self._blank_line or number
        elif self._blank_line:
            raise InputError(f"the samples go on after empty cells in line {self._blank_line}")
        return is_blank

    def _decode(self, cells: list[str]) -> tuple[float, ...]:
        texts = tuple([cells[column] for column in self._columns])
        if self._in_volts:
            return tuple(map(volts_in, texts, self._sources, self._units))
        if texts not in self._decoded:
            if len(self._decoded) > 10_000:
                self._decoded.clear()
            radixes = map(self._layout.radixes.get, self._columns)
            self._decoded[texts] = tuple(map(symbol_in, texts, self._sources, radixes))
        return self._decoded[texts]

    def _follow_ila(self, cells: list[str], in_window: str, stamp: int) -> None:
        if not in_window.removeprefix("-").isdecimal() or len(in_window) > 18:
            raise InputError(f"cannot read the sample number {in_window[:40]!r}")
        if self._count and int(in_window) <= self._in_window:
            self._window += 1
        self._in_window = int(in_window)
        has_data = self._layout.gap_column is None or cells[self._layout.gap_column] != "1"
        if self._breaks.has_changed(self._window, has_data):
            time_before, time = self._clock.picoseconds(np.array([self._stamp, stamp])).tolist()
            self._breaks.note(time_before, time, self._window, has_data)
