"""Value change dumps. Read here and not by pywellen, which passes over damage that must be refused."""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import chain
from pathlib import Path

from stpdp05 import units
from stpdp05.errors import InputError
from stpdp05.traffic.samples import Merger, Samples

from ..base import MAX_SIGNALS, Capture, Hints, Source, declare, path_in_a_dump, wires_by_key
from ..ila import DumpMarks
from ..text import Lines, decode, read_lines
from ..time_base import dump_clock, one_to_ps
from .vcd_body import BodyScanner

_MAX_WORDS = 100_000
_NOT_LOGIC = ("real", "realtime", "string", "event", "parameter")


class VcdCapture(Capture):
    def __init__(self, path: Path, hints: Hints) -> None:
        super().__init__()
        self._later_lines = read_lines(path, self.set_progress)
        #: Where the last word of the header that was read ends.
        self._lines, self._offset = Lines(1, b""), 0
        self._words = self._split()
        self.signals = []
        self._identifiers: set[bytes] = set()
        self._zero_tick = 0
        about, timescale = self._read_header()
        self._ila_marks = DumpMarks(self.signals, self.gaps)
        clock = dump_clock(about, _tick_ps(timescale, hints), hints, self.signals)
        self._tick_ps, self.sample_ps, self.from_analyzer, self.notes = clock
        self.zero_ps = one_to_ps(self._zero_tick, self._tick_ps)
        self.rounded = self._tick_ps.denominator != 1

    def samples(self, sources: Sequence[Source]) -> Iterator[Samples]:
        return self._ila_marks.follow(self._read_samples, sources, self._tick_ps)

    def _read_samples(self, sources: Sequence[Source]) -> Iterator[Samples]:
        wires = wires_by_key(sources)
        wanted = {key: [sources[wire].from_right for wire in own] for key, own in wires.items()}
        scanner = BodyScanner(self._identifiers, wanted, self._tick_ps, self.gaps)
        merger = Merger(list(wires.values()))
        self.glitches = merger.glitches
        for lines in chain([self._lines.after(self._offset)], self._later_lines):
            had_begun = scanner.began_at is not None
            for signal, changes in enumerate(scanner.scan(lines)):
                merger.add(signal, changes)
            if scanner.began_at is not None and not had_begun:
                merger.mark(scanner.began_at)
            # The latest instant may go on in the next lines.
            if len((ready := merger.take(scanner.time - 1)).time):
                yield ready
        scanner.finish()
        if scanner.began_at is not None:
            merger.mark(scanner.time)
            yield merger.take(scanner.time)

    def _split(self) -> Iterator[bytes]:
        for lines in self._later_lines:
            self._lines = lines
            for word in re.finditer(rb"[^\0- ]+", lines.data):
                self._offset = word.end()
                yield word[0]

    def _error(self, text: str) -> InputError:
        return InputError(f"line {self._lines.number_at(self._offset)}: {text}")

    def _until_end(self, keyword: str) -> list[bytes]:
        words: list[bytes] = []
        for word in self._words:
            if word == b"$end":
                return words
            if len(words) < _MAX_WORDS:
                words.append(word)
        raise self._error(f"truncated inside {keyword[:40]}")

    def _read_header(self) -> tuple[str, str]:
        scopes, about, timescale = list[str](), "", ""
        for keyword in map(decode, self._words):
            if not keyword.startswith("$"):
                continue
            # Migen goes straight on to the values.
            if keyword == "$dumpvars":
                return about, timescale
            words = self._until_end(keyword)
            text = decode(b" ".join(words))
            if keyword == "$enddefinitions":
                return about, timescale
            if keyword == "$scope":
                scopes.append(text.partition(" ")[2])
            elif keyword == "$upscope":
                del scopes[-1:]
            elif keyword == "$timescale":
                timescale = text
            elif keyword == "$timezero":
                if not re.fullmatch("[-+]?[0-9]{1,19}", text):
                    raise self._error(f"cannot read the $timezero {text[:40]!r}")
                self._zero_tick = int(text)
            elif keyword == "$version" or (
                keyword == "$comment" and re.search("acquisition|sampl", text, re.I)
            ):
                about = f"{about}\n{text}"[:10_000]
            elif keyword == "$var":
                self._declare(scopes, words)
        raise self._error("truncated: there is no $enddefinitions")

    def _declare(self, scopes: list[str], words: list[bytes]) -> None:
        if len(words) < 4 or not re.fullmatch(b"[0-9]{1,9}", words[1]):
            raise self._error(f"cannot read the $var {decode(b' '.join(words))[:60]!r}")
        if len(self.signals) == MAX_SIGNALS:
            raise self._error(f"more than the limit of {MAX_SIGNALS} signals")
        kind, width, identifier, *name = words
        self._identifiers.add(identifier)
        if decode(kind) not in _NOT_LOGIC and int(width):
            path = path_in_a_dump(scopes, decode(b" ".join(name)))
            self.signals.append(declare(path, int(width), identifier))


def _tick_ps(timescale: str, hints: Hints) -> Fraction:
    if not timescale:
        if not hints.sample_rate:
            raise InputError(
                "it has no $timescale; give --sample-rate to say how many of its ticks make a second"
            )
        return units.PS_PER_SECOND / hints.sample_rate
    tick_ps = units.parse(timescale, "s", bare=None) * units.PS_PER_SECOND
    if not Fraction(1, 10**6) <= tick_ps <= 10**15:
        raise InputError(f"its $timescale is {timescale!r}")
    return tick_ps
