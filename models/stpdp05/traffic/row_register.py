"""Rows that a shift register selects: one with pins of its own, or the extra register in the chain."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..parts.chain import Chain
from ..parts.sharing import Sharing
from .rows import ROW_PINS, UNSEEN_ROW, RowPins
from .samples import HIGH, LOW, UNKNOWN, Symbols, inverted
from .trace import Bools, Ints, delayed, held

_EXTRA = re.compile(r"(~?)\s*extra\s*(?:\[([0-9]{1,4})(?::([0-9]{1,4}))?\])?")
_UNSEEN = 255


class Output(NamedTuple):
    """An output of the extra register. Output 0 is the one next to its input, so its bit is sent last."""

    number: int
    is_inverted: bool = False

    @property
    def label(self) -> str:
        return f"{'~' if self.is_inverted else ''}extra[{self.number}]"


class RowsOnExtra(NamedTuple):
    #: `row`, `row_select` or `row_select_n`, and its bits from 0.
    pin: str
    outputs: list[Output]
    #: The stages that lie between the host and the register.
    stages_before: int


def rows_on_extra(given: Mapping[str, object], chain: Chain, sharing: Sharing) -> RowsOnExtra | None:
    """`given` has what the user gave for each pin. It is None unless a row pin names the extra register."""
    for pin in ROW_PINS:
        if sharing.extra_bits and (outputs := _outputs(given.get(pin), sharing.extra_bits)):
            return RowsOnExtra(pin, outputs, 0 if sharing.bits_before_chips else chain.bits)
    return None


def _outputs(given: object, extra_bits: int) -> list[Output] | None:
    """Read `extra`, `extra[5]` or `extra[0:7]`, or a list of those from bit 0. Any other name gives None."""
    names = re.split("[,+]", given) if isinstance(given, str) else given
    if not isinstance(names, list | tuple) or not all(isinstance(name, str) for name in names):
        return None
    matches = [match for name in names if (match := _EXTRA.fullmatch(name.strip()))]
    if not matches or len(matches) < len(names):
        return None
    outputs = []
    for sign, left, right in (match.groups() for match in matches):
        top, bottom = (extra_bits - 1, 0) if left is None else (int(left), int(right or left))
        if max(top, bottom) >= extra_bits:
            raise InputError(
                f"the extra register has no output {max(top, bottom)}; valid: 0 to {extra_bits - 1}"
            )
        step = 1 if top >= bottom else -1
        outputs += [Output(number, bool(sign)) for number in range(bottom, top + step, step)]
    return outputs


class RowRegister:
    """It shifts on a rising clock. With a latch, its outputs follow on a rising edge of that, as a 74HC595's.

    `outputs` are the row pins from bit 0, and `stages_before` lie between the host and output 0. With
    `has_a_single_one`, the first active bit that goes in is taken to be the only one.
    """

    def __init__(
        self, row_pins: RowPins, outputs: Sequence[Output], stages_before: int, has_a_single_one: bool
    ) -> None:
        self._row_pins, self._outputs, self._has_a_single_one = row_pins, outputs, has_a_single_one
        self._stages = np.array([stages_before + output.number for output in outputs])
        #: What has gone in, with the latest bit last.
        self._tape = np.full(self._stages.max() + 1, _UNSEEN, np.uint8)
        self._code = UNSEEN_ROW
        self._last = {"clock": UNKNOWN, "latch": UNKNOWN, "data": UNKNOWN}

    def codes(self, clock: Symbols, data: Symbols, latch: Symbols | None) -> Ints:
        """The code of the rows after each sample. An edge sees the levels from before its instant."""
        shifts = self._rises("clock", clock)
        incoming = delayed(self._last["data"], data)[shifts]
        self._last["data"] = int(data[-1])
        tape, known = np.concatenate((self._tape, incoming)), len(self._tape)
        self._tape = tape[-known:]
        if latch is None:
            moves, shifted = shifts, np.cumsum(shifts)[shifts]
        else:
            moves = self._rises("latch", latch)
            shifted = (np.cumsum(shifts) - shifts)[moves]
        codes = np.zeros(len(clock), np.int64)
        codes[moves] = self._decode(tape[np.add.outer(-self._stages, known - 1 + shifted)])
        codes = held(codes, moves, self._code)
        self._code = int(codes[-1])
        return codes

    def _rises(self, pin: str, symbols: Symbols) -> Bools:
        levels = held(symbols, symbols <= HIGH, self._last[pin])
        rises: Bools = (delayed(self._last[pin], levels) == LOW) & (levels == HIGH)
        self._last[pin] = int(levels[-1])
        return rises

    def _decode(self, stages: Symbols) -> Ints:
        """`stages` has a line for each output."""
        is_unseen = stages == _UNSEEN
        stages = np.where(is_unseen, LOW, np.minimum(stages, UNKNOWN)).astype(np.uint8)
        for line, output in enumerate(self._outputs):
            if output.is_inverted:
                stages[line] = inverted(stages[line])
        codes = self._row_pins.codes(stages)
        is_told = (codes > 0) & self._has_a_single_one
        codes[is_unseen.any(axis=0) & ~is_told] = UNSEEN_ROW
        return codes
