"""The pins of a controller that scans in a given style, with a planted mistake or none."""

from typing import NamedTuple

import numpy as np

from controllers.scanned.style import COLUMNS, NS
from scanning import Scanner

SHIFT_PS = (COLUMNS + 8) * 80 * NS + 40 * NS


class Word(NamedTuple):
    row: int
    plane: int
    #: A line of bits for each lane.
    bits: np.ndarray
    weight: float


class Controller(Scanner):
    """`refresh_starts` has the time at which each refresh first lit, or would have."""

    def __init__(self, style, mistake, draw):
        row_pins = {
            "row": {"row": (style.rows - 1).bit_length()},
            "register": {"row_clk": 1, "row_data": 1},
            "extra": {},
        }.get(style.row_drive, {style.row_drive: style.rows})
        super().__init__(style.lanes, **row_pins)
        self.style, self.mistake, self._draw = style, mistake, draw
        self._victim, self._line = draw.randrange(style.rows), draw.randrange((style.rows - 1).bit_length())
        self._row, self._jitter = None, 1
        self.refresh_starts, self.steps_in_brightness = [], []
        refresh = self._with_mistake(self._refresh())
        self._play(refresh, round(style.refreshes * len(refresh)))
        self._rewire()

    def _refresh(self):
        style = self.style
        if style.dimming == "equal":
            planes = [(step, style.levels > step, 1) for step in range(2**style.depth - 1)]
        else:
            planes = [(plane, style.levels >> plane & 1, 2**plane) for plane in range(style.depth)]
        planes = planes[::-1] if style.highest_first else planes
        words = [
            [Word(row, number, bits[row].astype(int), weight) for number, bits, weight in planes]
            for row in style.row_order
        ]
        return [word for group in (words if style.rows_first else zip(*words, strict=True)) for word in group]

    def _with_mistake(self, words):
        victim, rows, top = self._victim, self.style.rows, words[-1].plane

        def changed(which, **fields):
            return [
                word._replace(**{name: new(word) for name, new in fields.items()}) if which(word) else word
                for word in words
            ]

        match self.mistake:
            case "row comes twice":
                return words + [word for word in words if word.row == words[0].row]
            case "row skipped":
                return [word for word in words if word.row != victim]
            case "long row" | "short row":
                factor = self._draw.choice([1.3, 2, 5]) ** (1 if self.mistake == "long row" else -0.7)
                return changed(lambda word: word.row == victim, weight=lambda word: word.weight * factor)
            case "lit through a pause":
                return [*words[:-1], words[-1]._replace(weight=words[-1].weight + 2**self.style.depth)]
            case "address ahead":
                return changed(bool, row=lambda word: (word.row + 1) % rows)
            case "line stuck":
                level = self._draw.choice([0, 1]) << self._line
                return changed(bool, row=lambda word: word.row & ~(1 << self._line) | level)
            case "lines swapped":
                return changed(lambda word: word.row & 3 in (1, 2), row=lambda word: word.row ^ 3)
            case "data inverted":
                return changed(bool, bits=lambda word: 1 - word.bits)
            case "words one slot late":
                return [word._replace(bits=words[at - 1].bits) for at, word in enumerate(words)]
            case "plane dropped":
                return [word for word in words if word.plane != top]
            case "planes of equal length":
                return changed(bool, weight=lambda _word: 1)
        return words

    def _play(self, refresh, count):
        style = self.style
        hangs_at = (
            self._draw.randrange(len(refresh), count) if self.mistake in ("hangs lit", "hangs dark") else None
        )
        self.shift(self._columns(refresh[0]))
        for number in range(count):
            word, following = (refresh[at % len(refresh)] for at in (number, number + 1))
            if number % len(refresh) == 0:
                self.set(style.pause_ps if number else 0)
                self.refresh_starts.append(self.time)
            self.set(self._draw.randint(0, style.interrupt_ps // NS) * NS)
            self._move_to(word)
            gains = [gain for share, gain in style.brightness if number >= share * count]
            if gains and not self.steps_in_brightness:
                self.steps_in_brightness.append(self.time)
            if number == hangs_at:
                self._light(word.row if self.mistake == "hangs lit" else None)
                self.set(6 * (self.time - self.refresh_starts[0]))
                return
            self._show(word, following, round(style.unit_ps * word.weight * self._jitter * [1, *gains][-1]))

    def _move_to(self, word):
        """In the dark: latch the word that has been shifted in, and change the row."""
        is_new_row = word.row != self._row
        if is_new_row:
            self._jitter = 1 + self._draw.uniform(-1, 1) * self.style.jitter * self.style.rows_first
        if self.mistake == "next word on the old row" and is_new_row and self._row is not None:
            self._light(self._row)
            self.set(300 * NS)
            self.latch()
            self._blank()
            self._select(word.row)
        elif self.mistake == "old word on the new row" and is_new_row and self._row is not None:
            self._select(word.row)
            self._light(word.row)
            self.set(300 * NS)
            self.latch()
        elif self.style.row_before_latch:
            self._select(word.row)
            self.latch()
        else:
            self.latch()
            self._select(word.row)

    def _show(self, word, following, lit_ps):
        is_dark = self.style.skips_empty_words and not word.bits.any()
        self._light(None if is_dark else word.row)
        ends_at = self.time + lit_ps
        shifts_now = self.style.shifts_while_lit and lit_ps > SHIFT_PS
        if shifts_now:
            self.shift(self._columns(following))
        self.set(ends_at - self.time)
        self._blank()
        if not shifts_now:
            self.shift(self._columns(following))

    def _columns(self, word):
        """The extra register lies beyond the chip, and its output 0 selects row 0."""
        selects = (
            [int(row == word.row) for row in reversed(range(8))] if self.style.row_drive == "extra" else []
        )
        return selects + ((1 << np.arange(self.style.lanes)) @ word.bits).tolist()

    def _select(self, row):
        if self.style.row_drive == "register" and row != self._row:
            # It sends the whole word, which leaves a single one in the register whatever was there.
            is_next = self._row is not None and row == (self._row + 1) % self.style.rows
            for bit in [row == 0] if is_next else [each == row for each in reversed(range(self.style.rows))]:
                self.set(40 * NS, row_data=int(bit))
                self.set(40 * NS, row_clk=1)
                self.set(40 * NS, row_clk=0)
        elif self.style.blanking == "oe":
            self.set(120 * NS, **self.select(row))
        self._row = row

    def _light(self, row):
        if row is not None:
            self.set(oe_n=0, **(self.select(row) if self.style.blanking == "no row" else {}))

    def _blank(self):
        if self.style.blanking == "no row":
            none = 2**self.style.rows - 1 if self.style.row_drive == "row_select_n" else 0
            self.set(120 * NS, **{self.style.row_drive: none})
        elif self.mistake != "never blanks":
            self.set(120 * NS, oe_n=1)

    def _rewire(self):
        """`at_the_chips` has the levels behind the board's inverters, and `rows` those at the host."""
        self.invert(*["oe_n"] * (self.mistake == "OE inverted"))
        self.at_the_chips = self.rows
        self.invert(*self.style.inverted)
