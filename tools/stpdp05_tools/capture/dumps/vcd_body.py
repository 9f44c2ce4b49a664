"""The value changes of a VCD, scanned in bulk.

A word is a time (`#12`), a keyword (`$end`), a bit with its identifier (`1!`), or a longer value (`b10`)
whose identifier is the next word. The plain statement, word by word, is tests/plain/vcd.py.
"""

from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from stpdp05.errors import InputError
from stpdp05.traffic.samples import HIGH, LOW, SYMBOL_OF_CHARACTER, Samples
from stpdp05.traffic.trace import Bools, Ints, count_until, delayed, preceded
from stpdp05.units import MAX_TIME_PS

from ..base import Gap
from ..text import Lines
from ..time_base import to_ps
from .words import PACKED_BYTES, Words, pack

_STRAY, _TIME, _KEYWORD, _BIT, _VALUE, _IDENTIFIER, _SKIPPED = range(7)
_KIND_BY_FIRST = np.full(256, _STRAY, np.uint8)
for _kind, _firsts in ((_TIME, b"#"), (_KEYWORD, b"$"), (_BIT, b"01xXzZuUwWlLhH-"), (_VALUE, b"bBrRsS")):
    _KIND_BY_FIRST[list(_firsts)] = _kind
_IS_LOGIC = _KIND_BY_FIRST == _BIT
#: Any other keyword begins a comment.
_FRAMING = (b"$dumpvars", b"$dumpall", b"$dumpon", b"$dumpoff", b"$end")
#: What an identifier stands for, if not for one of the wanted signals.
_UNWANTED, _UNDECLARED = -1, -2
_SHORT_BYTES = 2


class _Changes(NamedTuple):
    """For each change: the number of its word, the wanted signal that it is for, and where its value lies."""

    word: Ints
    signal: Ints
    start: Ints
    end: Ints


class _Damage(NamedTuple):
    word: int
    text: str


class _Identifiers:
    """Looks up many identifiers at once. Most are so short that a table has a place for each."""

    def __init__(self, declared: Collection[bytes], wanted: Sequence[Any]) -> None:
        self._signals = dict.fromkeys(declared, _UNWANTED) | {each: at for at, each in enumerate(wanted)}
        packed = {pack(each): signal for each, signal in self._signals.items() if len(each) <= PACKED_BYTES}
        self._sorted = np.array([*sorted(packed), 2**64 - 1], np.uint64)
        self._sorted_signals = np.array([packed.get(key, _UNDECLARED) for key in self._sorted.tolist()])
        self._short = self._search(np.arange(256**_SHORT_BYTES, dtype=np.uint64))

    def look_up(self, words: Words, start: Ints, end: Ints) -> Ints:
        lengths = end - start
        if lengths.max(initial=0) <= _SHORT_BYTES:
            return self._short.take(words.packed_short(start, lengths))
        signals = self._search(words.packed(start, end))
        for at in np.flatnonzero(lengths > PACKED_BYTES).tolist():
            signals[at] = self._signals.get(words.between(start[at], end[at]), _UNDECLARED)
        return signals

    def _search(self, keys: np.ndarray) -> Ints:
        places = np.searchsorted(self._sorted, keys)
        return np.where(self._sorted[places] == keys, self._sorted_signals[places], _UNDECLARED)


class BodyScanner:
    """`wanted` maps an identifier to the bits of it that are wired, each counted from the right.

    Each stretch under `$dumpoff` is added to `gaps`.
    """

    def __init__(
        self, declared: Collection[bytes], wanted: Mapping[Any, list[int]], tick_ps: Fraction, gaps: list[Gap]
    ) -> None:
        self._identifiers, self._bits = _Identifiers(declared, list(wanted)), list(wanted.values())
        self._tick_ps, self._gaps = tick_ps, gaps
        #: The first and the latest time. Values that come before any time are those of time 0.
        self.began_at: int | None = None
        self.time = self._ticks = 0
        #: What the last lines left open: a comment, a list of X for `$dumpoff`, or a value.
        self._open_comment, self._in_dumpoff, self._open_value = "", False, Lines(1, b"")
        self._last_lines = Lines(1, b"")

    def scan(self, lines: Lines) -> list[Samples]:
        """The changes of each wanted signal in the next lines."""
        if self._open_value.data:
            lines = Lines(self._open_value.first_number, self._open_value.data + lines.data)
        words, self._last_lines = Words(lines.data), lines
        kinds = self._classify(words)
        self._open_value = Lines(1, b"")
        if len(kinds) and kinds[-1] == _VALUE:
            kinds[-1] = _SKIPPED
            self._open_value = Lines(lines.number_at(words.start[-1]), words.word(-1) + b"\n")

        damage: list[_Damage] = []
        time_words = np.flatnonzero(kinds == _TIME)
        ticks = self._read_ticks(words, time_words, damage)
        changes = self._find_changes(words, kinds, damage)
        if damage:
            word, text = min(damage)
            raise InputError(f"line {lines.number_at(words.start[word])}: {text}")
        times = preceded(self.time, to_ps(ticks, self._tick_ps))
        self._note_beginning(kinds, time_words, times)
        self._note_gaps(words, kinds, time_words, times)
        self.time, self._ticks = int(times[-1]), int(ticks[-1]) if len(ticks) else self._ticks
        change_times = times.take(np.cumsum(kinds == _TIME, dtype=np.int32).take(changes.word))
        return [
            _bits_of(words, changes, np.flatnonzero(changes.signal == signal), change_times, bits)
            for signal, bits in enumerate(self._bits)
        ]

    def finish(self) -> None:
        if self._open_comment:
            last_line = self._last_lines.number_at(len(self._last_lines.data) - 1)
            raise InputError(f"line {last_line}: truncated inside {self._open_comment}")
        if self._open_value.data:
            text = _undeclared(Words(self._open_value.data), 0)
            raise InputError(f"line {self._open_value.first_number}: {text}")

    def _classify(self, words: Words) -> np.ndarray:
        """The first character gives a word's kind, unless the word is an identifier or part of a comment."""
        kinds = np.frombuffer(bytearray(words.first).translate(_KIND_BY_FIRST.tobytes()), np.uint8)
        # No other kind so far has as high a number.
        np.maximum(kinds[1:], _are_values(kinds == _VALUE)[:-1] * np.uint8(_IDENTIFIER), out=kinds[1:])
        comment_began = 0
        dollars = np.flatnonzero(words.first == ord("$"))
        is_long = words.end[dollars] - words.start[dollars] >= len(b"$end")
        for at in dollars[is_long | (kinds[dollars] == _KEYWORD)].tolist():
            if self._open_comment and words.word(at) == b"$end":
                kinds[comment_began:at], kinds[at], self._open_comment = _SKIPPED, _KEYWORD, ""
            elif not self._open_comment and kinds[at] == _KEYWORD and words.word(at) not in _FRAMING:
                comment_began, self._open_comment = at, words.shown(at)
        if self._open_comment:
            kinds[comment_began:] = _SKIPPED
        return kinds

    def _read_ticks(self, words: Words, time_words: Ints, damage: list[_Damage]) -> Ints:
        ticks, is_number = words.decimals(words.start[time_words] + 1, words.end[time_words])
        for word in time_words[~is_number][:1].tolist():
            damage.append(_Damage(word, f"cannot read the time {words.shown(word)!r}"))
        if self._ticks >= 2**63:
            ticks = ticks.astype(object)
        before = delayed(self._ticks, ticks)
        for at in np.flatnonzero(ticks < before)[:1].tolist():
            text = f"time runs backwards, from #{before[at]} to {words.shown(time_words[at])}"
            damage.append(_Damage(time_words[at], text))
        return ticks

    def _find_changes(self, words: Words, kinds: np.ndarray, damage: list[_Damage]) -> _Changes:
        """The changes of the wanted signals. Those of the others are only looked at for damage."""
        named = np.flatnonzero((kinds == _BIT) | (kinds == _IDENTIFIER))
        is_bit = kinds.take(named) == _BIT
        signals = self._identifiers.look_up(words, words.start.take(named) + is_bit, words.end.take(named))
        undeclared = np.flatnonzero(signals == _UNDECLARED)[:1]
        strays = [*(named[undeclared] - ~is_bit[undeclared]), *np.flatnonzero(kinds == _STRAY)[:1]]
        damage += [_Damage(word, _undeclared(words, word)) for word in strays]

        wanted = np.flatnonzero(signals >= 0)
        wanted = wanted[~self._under_dumpoff(words, kinds, named[wanted])]
        # A longer value is the word before its identifier.
        word, is_bit = named[wanted] - ~is_bit[wanted], is_bit[wanted]
        start = words.start[word] + ~is_bit
        changes = _Changes(word, signals[wanted], start, np.where(is_bit, start + 1, words.end[word]))
        is_logic = words.consist_of(_IS_LOGIC, changes.start[~is_bit], changes.end[~is_bit])
        for wrong in word[~is_bit][~is_logic][:1].tolist():
            damage.append(_Damage(wrong, f"{words.shown(wrong)!r} is no logic value"))
        return changes

    def _under_dumpoff(self, words: Words, kinds: np.ndarray, asked: Ints) -> Bools:
        keywords = np.flatnonzero(kinds == _KEYWORD)
        is_off = np.array([self._in_dumpoff, *(words.word(at) == b"$dumpoff" for at in keywords.tolist())])
        self._in_dumpoff = bool(is_off[-1])
        return is_off[count_until(keywords, asked)]

    def _note_beginning(self, kinds: np.ndarray, time_words: Ints, times: Ints) -> None:
        if self.began_at is None:
            before_any_time = kinds[: time_words[0]] if len(time_words) else kinds
            if np.isin(before_any_time, (_BIT, _VALUE)).any():
                self.began_at = 0
            elif len(time_words):
                self.began_at = int(times[1])

    def _note_gaps(self, words: Words, kinds: np.ndarray, time_words: Ints, times: Ints) -> None:
        keywords = np.flatnonzero(kinds == _KEYWORD)
        for at, time in zip(
            keywords.tolist(), times[count_until(time_words, keywords)].tolist(), strict=True
        ):
            is_off = bool(self._gaps) and self._gaps[-1].end == MAX_TIME_PS
            if words.word(at) == b"$dumpoff" and not is_off:
                self._gaps.append(Gap(time, MAX_TIME_PS))
            elif words.word(at) == b"$dumpon" and is_off:
                self._gaps[-1] = Gap(self._gaps[-1].start, time)


def _are_values(looks_like_one: Bools) -> Bools:
    """An identifier may look like a value too. In a run of such words, every second one is an identifier."""
    if not (looks_like_one[1:] & looks_like_one[:-1]).any():
        return looks_like_one
    numbers = np.arange(len(looks_like_one))
    last_other = np.maximum.accumulate(np.where(looks_like_one, -1, numbers))
    are_values: Bools = (numbers - last_other) & 1 == 1
    return are_values


def _undeclared(words: Words, word: int) -> str:
    return f"{words.shown(word)!r} changes no declared signal; the file is truncated or damaged"


def _bits_of(words: Words, changes: _Changes, own: Ints, times: Ints, bits: list[int]) -> Samples:
    """A short value grows to the left with zeros, or with its own X or Z."""
    start, end = changes.start[own], changes.end[own]
    offsets = end - 1 - np.array(bits)[:, np.newaxis]
    symbols = SYMBOL_OF_CHARACTER.take(words.characters.take(np.maximum(offsets, start)))
    symbols[(offsets < start) & (symbols == HIGH)] = LOW
    return Samples(times[own], symbols)
