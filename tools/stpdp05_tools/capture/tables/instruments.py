"""What is special to one instrument's CSV. Each has a pattern for one of its lines, and a short function."""

import re
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from stpdp05 import units
from stpdp05.errors import InputError

from .header import with_units
from .layout import Layout, find_layout
from .spelling import cells_of, number_in

_SCOPE_WORDS = re.compile(r"\bvolts?\b|vertical (units?|scale)|x-axis|siglent|tektronix|rigol", re.I)
_ILA_COUNTS = ("Sample in Buffer", "Sample in Window", "TRIGGER")
#: Tektronix's older layout has so many columns for each channel, of which these hold the time and the volts.
_TEK_COLUMNS, _TEK_TIME, _TEK_VOLTS = 6, 3, 4


class _Header(NamedTuple):
    """A line that may be an instrument's header, and the filled lines after it with their numbers."""

    number: int
    delimiter: str
    cells: list[str]
    later: list[tuple[int, list[str]]]

    def layout(self, names: list[str], skipped: int = 0, time_column: int | None = 0) -> Layout:
        """Its rows count samples, and begin after so many `skipped` lines."""
        data = self.later[skipped:]
        if not data:
            raise InputError("it has a header and no samples")
        # A row of another width is refused with its line, when the rows are read.
        rows = [(cells + [""] * len(names))[: len(names)] for _number, cells in data]
        return Layout(self.delimiter, data[0][0], names, time_column, True, "", rows)


def recognise(numbered: Sequence[tuple[int, str]]) -> Layout:
    for at, (number, text) in enumerate(numbered):
        for pattern, read in _INSTRUMENTS:
            if found := pattern.match(text):
                delimiter = found["delimiter"]
                later = [(each, cells_of(line, delimiter)) for each, line in numbered[at + 1 :]]
                return read(
                    _Header(number, delimiter, cells_of(text, delimiter), [each for each in later if each[1]])
                )
    layout = find_layout(numbered)
    layout.is_from_scope = bool(_SCOPE_WORDS.search(layout.preamble))
    return layout


def _vivado_ila(header: _Header) -> Layout:
    """Older versions have no row of radixes."""
    names, below = header.cells, [cell.upper() for cell in header.later[0][1]] if header.later else []
    has_radixes = any(cell.startswith("RADIX") for cell in below)
    count_column = [name.lower() for name in names].index("sample in buffer")
    layout = header.layout(names, int(has_radixes), count_column)
    layout.ignored = {at for at, name in enumerate(names) if name in _ILA_COUNTS}
    if "Sample in Window" in names:
        layout.window_column = names.index("Sample in Window")
    if {"GAP", "TRIGGER"} in map(set, pairwise(names)):
        layout.gap_column = names.index("GAP")
        layout.ignored.add(layout.gap_column)
    if has_radixes:
        _take_radixes(layout, below)
    return layout


def _take_radixes(layout: Layout, radixes: list[str]) -> None:
    if layout.gap_column is not None and len(radixes) < len(layout.names):
        # AMD's ChipScoPy gives that column no radix.
        radixes.insert(layout.gap_column, "UNSIGNED")
    layout.radixes = dict(enumerate(radixes))
    # A character that cannot be printed leaves its cell empty, so a whole row may end before such probes.
    width = len(layout.names)
    while layout.radixes.get(width - 1) == "ASCII" and width - 1 not in layout.ignored:
        width -= 1
    layout.rows = [row[:width] for row in layout.rows]


def _signaltap(header: _Header) -> Layout:
    """Its times count samples in a unit that the user has picked. A bus comes whole, and then bit by bit."""
    layout = header.layout(header.cells)
    counts = [int(row[0]) for row in layout.rows[:2] if re.fullmatch("-?[0-9]{1,18}", row[0])]
    if len(counts) == 2 and counts[1] > counts[0]:
        layout.count_step = counts[1] - counts[0]
    for at, name in enumerate(header.cells):
        if bus := re.fullmatch(r"(.*)\[([0-9]+)\.\.[0-9]+\]", name):
            layout.radixes[at] = "BINARY, IN FULL"
            if f"{bus[1]}[{bus[2]}]" in header.cells:
                layout.ignored.add(at)
    return layout


def _rigol(header: _Header) -> Layout:
    """`X,CH1,Start,Increment`, with those two figures in the row of the units. X may be missing."""
    below, width = header.later[0][1] if header.later else [], len(header.cells) - 2
    names, figures = with_units(header.cells[:width], below[:width]), below[width:]
    return _timed_by(header.layout(names, 1, 0 if header.cells[0].upper() == "X" else None), figures)


def _rigol_without_counts(header: _Header) -> Layout:
    """`CH1V,CH2V,t0 = -1e-3, tInc = 1e-9`."""
    figures = [cell.partition("=")[2].strip().removesuffix("s") for cell in header.cells[-2:]]
    return _timed_by(header.layout(header.cells[:-2], time_column=None), figures)


def _timed_by(layout: Layout, start_and_step: list[str]) -> Layout:
    if len(start_and_step) != 2 or None in map(number_in, start_and_step):
        raise InputError(f"cannot read its start and increment from {start_and_step}")
    start, step = (units.parse(each.replace(",", "."), "s") for each in start_and_step)
    if not Fraction(1, units.PS_PER_SECOND) <= step <= 1 or abs(start) > 10**6:
        raise InputError(f"its start and increment, {start_and_step}, are out of range")
    layout.rate, layout.start_ps, layout.is_from_scope = 1 / step, round(start * units.PS_PER_SECOND), True
    return layout


def _tektronix(header: _Header) -> Layout:
    """The settings stand to the left of the first samples, and that is repeated for each channel."""
    names = [""] * len(header.cells)
    layout = header._replace(later=[(header.number, header.cells), *header.later]).layout(names, 0, _TEK_TIME)
    channels = range(_TEK_VOLTS, len(names), _TEK_COLUMNS)
    for number, column in enumerate(channels, 1):
        settings = {row[column - _TEK_VOLTS]: row[column - _TEK_VOLTS + 1] for row in layout.rows}
        names[column] = settings.get("Source") or f"CH{number}"
    names[_TEK_TIME] = "Time (s)"
    layout.ignored = set(range(len(names))) - set(channels)
    layout.repeated_times = [column - _TEK_VOLTS + _TEK_TIME for column in channels[1:]]
    layout.counts_samples, layout.is_from_scope = False, True
    return layout


def _hantek(header: _Header) -> Layout:
    """`#timebase=500000(ps),#voltbase=1000000(uV)`, and then times and millivolts."""
    layout = header.layout(["Time (s)", "CH1 (mV)"])
    layout.counts_samples, layout.is_from_scope = False, True
    return layout


def _yokogawa(header: _Header) -> Layout:
    """A row for each setting, and then rows whose first cell is empty."""
    settings = {cells[0]: cells[1:] for _number, cells in header.later if cells[0][:1].isalpha()}
    layout = header.layout(with_units(header.cells, ["", *settings.get("VUnit", [])]), len(settings), None)
    layout.ignored = {0}
    if "HResolution" not in settings:
        raise InputError("it has no HResolution below its TraceName; export it again, with its whole header")
    return _timed_by(layout, [*settings.get("HOffset", ["0"])[:1], *settings.get("HResolution", [])[:1]])


def _gw_instek_fast(_header: _Header) -> Layout:
    raise InputError("GW Instek's Fast CSV has raw converter values and no times; save it as Detail CSV")


_INSTRUMENTS = [
    (re.compile(pattern.replace("<>", r'"?(?P<delimiter>[,;\t])'), re.I), read)
    for pattern, read in (
        (r'(?=[^,;\t]*<>)(.*[,;\t])?\s*"?Sample in Buffer"?\s*([,;\t]|$)', _vivado_ila),
        (r'\s*"?time unit:\s*\w*\s*<>', _signaltap),
        (r'\s*"?\w+\s*<>.*\bStart\W+Increment\W*$', _rigol),
        (r'"?TraceName\s*<>', _yokogawa),
        (r"Mode<>Fast\b", _gw_instek_fast),
        (r"#timebase=[^,;\t]*<>#voltbase=", _hantek),
        (r"\W*\w[\w() ]*<>.*\bt0\s*=.*\btInc\s*=", _rigol_without_counts),
        (
            r'\s*"?Record Length\s*<>([^,;\t]*[,;\t]){2}([ "]*[-+.0-9][^,;\t]*([,;\t]|$)){2}',
            _tektronix,
        ),
    )
]
