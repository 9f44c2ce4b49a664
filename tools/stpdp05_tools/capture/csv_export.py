"""CSV files from logic analyzers, and from the spreadsheets that they have been through."""

import re
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from itertools import islice, pairwise
from pathlib import Path

from stpdp05 import pins, units
from stpdp05.errors import InputError, not_one_of
from stpdp05.traffic.trace import Block

from .base import BLOCK_ROWS, Capture, Hints, Signal, Source, gather, sample_period, stated_rate, to_ps
from .csv_layout import COMMENTS, cells_of, find_layout, has_levels, level_of
from .csv_times import UNITS, Times, coarsest_period, is_time, lacks_unit, maybe_grouped, unit_in, unit_named
from .text import numbered_lines

_LOOKED_AT = 500
#: Rows this far apart in "seconds" are more likely in another unit.
_IMPLAUSIBLE_GAP_PS = 10**10


class CsvCapture(Capture):
    def __init__(self, path: Path, hints: Hints) -> None:
        super().__init__()
        self._path = path
        self._layout = layout = find_layout(list(islice(numbered_lines(path), _LOOKED_AT)))
        self._width = min(map(len, layout.rows))
        columns = [at for at in range(self._width) if at != layout.time_column]
        self.signals = [Signal(layout.names[at], at) for at in columns]
        self._rate = hints.sample_rate if hints.sample_rate is not None else stated_rate(layout.preamble)
        self.sample_ps = sample_period(self._rate) if self._rate else 0
        self._times: Times | None = None
        self._first_times: list[int] = []
        if layout.time_column is not None and not layout.counts_samples:
            self._times = Times(self._unit([row[layout.time_column] for row in layout.rows], hints))
        elif not self._rate:
            raise InputError(
                "it has no time column and states no sample rate; give one, as in --sample-rate 24MHz"
            )

    def _unit(self, cells: list[str], hints: Hints) -> str:
        layout = self._layout
        assert layout.time_column is not None
        if grouped := maybe_grouped(cells):
            raise InputError(
                f"the mark in the time {grouped!r} may be for decimals or thousands; save it without grouping"
            )
        if hints.time_unit is not None:
            if not (given := unit_named(hints.time_unit)):
                raise not_one_of("time unit", hints.time_unit, UNITS)
            return given
        if stated := unit_in(layout.names[layout.time_column]):
            return stated
        if bare := [cell for cell in cells if lacks_unit(cell)]:
            seconds = sorted({Times("s").read(cell) for cell in cells if is_time(cell)})
            closest = min((later - earlier for earlier, later in pairwise(seconds)), default=0)
            if closest >= _IMPLAUSIBLE_GAP_PS or any(re.search("[a-df-zµμ]", cell) for cell in cells):
                raise InputError(
                    f"the time {bare[0]!r} has no unit; give --time-unit, or --sample-rate and the heading"
                    " 'sample'"
                )
            self.notes.append(
                "The time column names no unit, so it is taken as seconds; --time-unit changes that."
            )
        return "s"

    def blocks(self, wiring: Mapping[int, Source]) -> Iterator[Block]:
        for number, block in enumerate(gather(self._changes(wiring))):
            if number == 0 and self._times:
                self.rounded = self._times.rounded
                self._settle_period(10 ** max(self._times.finest, 0))
            yield block

    def _settle_period(self, digit_ps: int) -> None:
        if self._rate is not None:
            self.sample_ps = sample_period(self._rate, Fraction(digit_ps))
            return
        # The first and last rows mark the capture's ends, which need not fall on a sample.
        times = sorted(set(self._first_times))
        self.sample_ps = coarsest_period(times[1:-1] if len(times) > 3 else times, digit_ps)
        if self.sample_ps:
            self.notes.append(
                "The file states no sample rate, so its times give one; --sample-rate overrides that."
            )

    def _clock(self) -> Callable[[list[str], int], int]:
        """From a row and its number among the data rows to its time."""
        column, times = self._layout.time_column, self._times
        if times and column is not None:
            return lambda cells, _count: times.read(cells[column])
        assert self._rate
        period_ps = units.PS_PER_SECOND / self._rate

        def by_sample(cells: list[str], count: int) -> int:
            if column is not None and not re.fullmatch("-?[0-9]{1,18}", cells[column]):
                raise InputError(f"cannot read the sample number {cells[column][:40]!r}")
            return to_ps(count if column is None else int(cells[column]), period_ps)

        return by_sample

    def _changes(self, wiring: Mapping[int, Source]) -> Iterator[tuple[int, int, int]]:
        layout, clock = self._layout, self._clock()
        columns = [
            (pin, source.signal.key) for pin, source in wiring.items() if isinstance(source.signal.key, int)
        ]
        decoded: dict[tuple[str, ...], tuple[int, int]] = {}
        count, last_time, state = 0, 0, (-1, -1)
        for number, line in numbered_lines(self._path, lambda share: setattr(self, "progress", share)):
            if number < layout.first_line or not (cells := cells_of(line, layout.delimiter)):
                continue
            if line.lstrip().startswith(COMMENTS) and not has_levels(cells):
                continue
            try:
                if not self._width <= len(cells) <= len(layout.names):
                    raise InputError(
                        f"{len(cells)} cells where {self._width} are due; the file is truncated or damaged"
                    )
                time = clock(cells, count)
                texts = tuple([cells[column] for _, column in columns])
                if texts not in decoded:
                    decoded[texts] = _decode([pin for pin, _ in columns], texts)
                now = decoded[texts]
                if count and time < last_time:
                    raise InputError(
                        f"time runs backwards, from {units.show_time(last_time)} to {units.show_time(time)}"
                    )
                if count and time == last_time and now != state:
                    raise InputError(
                        "the pins change but the time does not; its digits may have been cut off"
                    )
            except InputError as error:
                raise InputError(f"line {number}: {error}") from None
            if count < BLOCK_ROWS:
                self._first_times.append(time)
            count, last_time = count + 1, time
            if now != state:
                state = now
                yield time, *state
        yield last_time, *state


def _decode(wired: list[int], texts: tuple[str, ...]) -> tuple[int, int]:
    for text in texts:
        if not level_of(text):
            raise InputError(f"{text[:40]!r} is no logic level")
    bits = [pins.decode(level_of(text) or "x", pin) for pin, text in zip(wired, texts, strict=True)]
    return sum(level for level, _ in bits), sum(unknown for _, unknown in bits)
