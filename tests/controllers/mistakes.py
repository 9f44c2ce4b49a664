"""The mistakes that can be planted. controller.py shows what each one does."""

from collections.abc import Callable
from typing import NamedTuple

from .style import Style


class Mistake(NamedTuple):
    #: Whether the pins alone show it. If not, only an `expect_...` can.
    pins_tell: bool
    fits: Callable[[Style], bool] = lambda _style: True


def _latches_after(style):
    return style.latch == "after"


def _detects(style):
    return style.detection is not None


MISTAKES = {
    "fast clock": Mistake(True),
    "short clock pulse": Mistake(True),
    "late data": Mistake(True),
    "data moves with the clock": Mistake(True),
    "short LE": Mistake(True, _latches_after),
    "early LE": Mistake(True, _latches_after),
    "LE falls with the clock": Mistake(True, lambda style: style.latch == "during"),
    "short OE": Mistake(True, lambda style: style.lighting != "steady"),
    "short OE over a clock": Mistake(True, lambda style: style.lighting == "dimmed"),
    "a clock too few": Mistake(True),
    "a clock too many": Mistake(True),
    "a clock inside LE": Mistake(True, _latches_after),
    "LE after each byte": Mistake(True),
    "LE a byte early": Mistake(True, lambda style: style.rest > 10**8 and _latches_after(style)),
    "LE idles high": Mistake(True),
    "an LE is lost": Mistake(True),
    "LE stops": Mistake(True),
    "no LE": Mistake(True),
    "OE stops": Mistake(True),
    "no OE": Mistake(True),
    "OE low at boot": Mistake(True),
    "undriven SDI": Mistake(True),
    "short window": Mistake(True, _detects),
    "window without clocks": Mistake(True, _detects),
    "window with one clock": Mistake(True, _detects),
    "no window": Mistake(True, _detects),
    "dark window": Mistake(True, _detects),
    "second window": Mistake(True, _detects),
    "no resume": Mistake(True, _detects),
    "no enter": Mistake(False, _detects),
    "read-out of a TI part": Mistake(False, _detects),
    "inverted status": Mistake(False, _detects),
    "picture not restored": Mistake(False, _detects),
    "reversed bits": Mistake(False),
    "reversed chips": Mistake(False, lambda style: style.chain.chips > 1),
    "inverted data": Mistake(False),
    "data a clock late": Mistake(False),
}
