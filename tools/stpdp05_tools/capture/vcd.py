"""Value change dumps. Read here and not by pywellen, which passes over damage that must be refused."""

import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from pathlib import Path

from stpdp05 import units
from stpdp05.errors import InputError
from stpdp05.traffic.trace import Block

from .base import MAX_SIGNALS, MAX_TIME_PS, Capture, Hints, Source, gather, to_ps
from .dump import Levels, declare
from .text import numbered_lines

_SYMBOLS = "01xXzZuUwWlLhH-"
_MAX_WORDS = 100_000


class VcdCapture(Capture):
    def __init__(self, path: Path, hints: Hints) -> None:
        super().__init__()
        self._line = 0
        self._words = self._split(path)
        self.signals = []
        self._known: set[str] = set()
        about, timescale = self._read_header()
        if timescale:
            self._tick = units.parse(timescale, "s", bare=None) * units.PS_PER_SECOND
        elif hints.sample_rate:
            self._tick = units.PS_PER_SECOND / hints.sample_rate
        else:
            raise InputError(
                "it has no $timescale; give --sample-rate to say how many of its ticks make a second"
            )
        if self._tick <= 0:
            raise InputError(f"its $timescale is {timescale!r}")
        self._set_origin(about, Fraction(self._tick), hints)

    def blocks(self, wiring: Mapping[int, Source]) -> Iterator[Block]:
        return gather(self._changes(Levels(wiring, self.glitches)))

    def _split(self, path: Path) -> Iterator[str]:
        for self._line, line in numbered_lines(path, lambda share: setattr(self, "progress", share)):  # noqa: B020
            yield from line.split()

    def _error(self, text: str) -> InputError:
        return InputError(f"line {self._line}: {text}")

    def _until_end(self, keyword: str) -> list[str]:
        words: list[str] = []
        for word in self._words:
            if word == "$end":
                return words
            if len(words) < _MAX_WORDS:
                words.append(word)
        raise self._error(f"truncated inside {keyword[:40]}")

    def _read_header(self) -> tuple[str, str]:
        scopes, about, timescale = list[str](), "", ""
        for keyword in self._words:
            if not keyword.startswith("$"):
                continue
            # Migen goes straight on to the values.
            if keyword == "$dumpvars":
                return about, timescale
            words = self._until_end(keyword)
            if keyword == "$enddefinitions":
                return about, timescale
            if keyword == "$scope":
                scopes.append(" ".join(words[1:]))
            elif keyword == "$upscope":
                scopes = scopes[:-1]
            elif keyword == "$timescale":
                timescale = "".join(words)
            elif keyword == "$version" or (
                keyword == "$comment" and re.search("acquisition|sample", " ".join(words), re.I)
            ):
                about = f"{about} {' '.join(words)}"[:10_000]
            elif keyword == "$var":
                self._declare(scopes, words)
        raise self._error("truncated: there is no $enddefinitions")

    def _declare(self, scopes: list[str], words: list[str]) -> None:
        if len(words) < 4 or not re.fullmatch("[0-9]{1,9}", words[1]):
            raise self._error(f"cannot read the $var {' '.join(words)[:60]!r}")
        if len(self.signals) == MAX_SIGNALS:
            raise self._error(f"more than the limit of {MAX_SIGNALS} signals")
        self._known.add(words[2])
        if words[0] not in ("real", "realtime", "string", "event", "parameter") and int(words[1]):
            self.signals.append(
                declare(list(filter(None, scopes)), " ".join(words[3:]), int(words[1]), words[2])
            )

    def _changes(self, state: Levels) -> Iterator[tuple[int, int, int]]:
        words, wired, known = self._words, state.pins_by_signal, self._known
        ticks: int | None = None
        time, last, section = 0, (-1, -1), ""
        for word in words:
            kind = word[0]
            if kind == "#":
                if not (word[1:].isdecimal() and len(word) < 24):
                    raise self._error(f"cannot read the time {word[:40]!r}")
                if ticks is not None and int(word[1:]) < ticks:
                    raise self._error(f"time runs backwards, from #{ticks} to {word}")
                # Values before the first time belong to it.
                if ticks is not None and last != (state.level, state.unknown):
                    last = (state.level, state.unknown)
                    yield time, *last
                ticks = int(word[1:])
                time = to_ps(ticks, self._tick)
            elif kind == "$":
                section = self._keyword(word, time)
            else:
                value, key = (kind, word[1:]) if kind in _SYMBOLS else (word[1:], next(words, ""))
                if key not in known or (kind not in _SYMBOLS and kind not in "bBrRsS"):
                    raise self._error(
                        f"{word[:40]!r} changes no declared signal; the file is truncated or damaged"
                    )
                if key in wired and section != "$dumpoff":
                    if not value or value.strip(_SYMBOLS):
                        raise self._error(f"{word[:40]!r} is no logic value")
                    state.set(time, key, value)
        if ticks is not None:
            yield time, state.level, state.unknown

    def _keyword(self, word: str, time: int) -> str:
        if word == "$dumpoff":
            self.gaps.append((time, MAX_TIME_PS))
        elif word == "$dumpon" and self.gaps:
            self.gaps[-1] = (self.gaps[-1][0], min(time, self.gaps[-1][1]))
        elif word not in ("$dumpvars", "$dumpall", "$dumpon", "$end"):
            self._until_end(word)
        return word
