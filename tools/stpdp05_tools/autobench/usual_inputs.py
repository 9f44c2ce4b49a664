"""What a design's clock and its reset are usually called."""

import re
from collections.abc import Sequence

from ..capture.base import Signal

_CLOCK = re.compile(r"clk|clock|xtal|crystal|(^|_)(osc|ck|[0-9]+mhz)")
#: The clock of a bus that the design listens to, or the enable of a clock.
_NO_MAIN_CLOCK = re.compile(r"spi|i2[cs]|jtag|(^|_)[st]cl?k|_en($|_|able)|clken|_sel")
_RESET = re.compile(r"(?<!fi)(?<!bu)(?<!wo)rst|(?<!p)reset|(^|_)n?resn?($|_)")
_ACTIVE_LOW = re.compile(r"(rst|reset|res)_?(n|b|l|x|bar|low|neg)(i|in|_.*)?$|(^|_)n_?(rst|res)|_ni?$")


def clocks(inputs: Sequence[Signal]) -> list[Signal]:
    named = [each for each in inputs if _CLOCK.search(_name(each)) and not _RESET.search(_name(each))]
    return [each for each in named if not _NO_MAIN_CLOCK.search(_name(each))] or named


def resets(inputs: Sequence[Signal]) -> list[Signal]:
    return [each for each in inputs if _RESET.search(_name(each))]


def locks(nets: Sequence[Signal]) -> list[Signal]:
    """Those by which a PLL says that it runs."""
    return [each for each in nets if re.search("(?<![bc])lock", _name(each))]


def _name(signal: Signal) -> str:
    return signal.path.rpartition(".")[2].lower()


def is_named_active_low(name: str) -> bool:
    return bool(_ACTIVE_LOW.search(name.lower()))


def active_level_in(source: str, name: str) -> int:
    """Going by how Verilog or VHDL mostly tests a reset with this name. In doubt it is 1."""
    word = rf"{re.escape(name)}\b"
    equals = rf"\b{word}\s*==?\s*(?:1'[bdh]|')?"
    low = re.findall(rf"negedge\s+{word}|\bif\s*\(?\s*(?:[!~]|not\s)\s*{word}|{equals}0", source, re.I)
    high = re.findall(rf"posedge\s+{word}|\bif\s*\(\s*{word}\s*[)|]|{equals}1(?!')", source, re.I)
    return int(len(high) >= len(low))
