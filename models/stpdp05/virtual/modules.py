"""The modules that firmware imports, such as `machine` and `board`. They act on the processor in use."""

import builtins
import struct
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from types import ModuleType

from ..units import MAX_TIME_PS, PS_PER_SECOND
from . import circuitpython, micropython
from .processor import Processor, TimeIsUp

_MS, _US, _NS = 10**9, 10**6, 10**3
#: What `machine.freq` says. It has no bearing on the time that a call takes.
_USUAL_HZ = 125_000_000


def _sleep(unit_ps: int) -> Callable[[float], None]:
    def sleep(length: float) -> None:
        if unit_ps != PS_PER_SECOND and not isinstance(length, int):
            raise TypeError("this sleep takes a whole number")
        if Processor.current is None:  # Any module that is imported meanwhile keeps our `time`.
            time.sleep(length * unit_ps / PS_PER_SECOND)
        else:
            Processor.current.wait(max(length, 0) * unit_ps)

    return sleep


def _now_ps() -> int:
    """Asking takes time too, or a loop that waits for the clock would never end."""
    if (processor := Processor.current) is None:
        return time.monotonic_ns() * _NS
    processor.wait(processor.call_ps)
    return processor.now


def _module(name: str, lookup: Callable[[str], object] | None = None, **contents: object) -> ModuleType:
    """`lookup` gives the names that are not among the `contents`."""

    def missing(wanted: str) -> object:
        if wanted.startswith("_"):
            raise AttributeError(wanted)
        if lookup is None:
            # `from machine import PWM` would hide the words of an AttributeError.
            raise ImportError(
                f"VirtualChain has no {name}.{wanted}; there it has {', '.join(contents) or 'nothing'}"
            )
        return lookup(wanted)

    module = ModuleType(name)
    vars(module).update(contents, __getattr__=missing)
    return module


def _board_spi() -> circuitpython.SPI:
    """There is only one, and it is wired to the chips."""
    processor = Processor.in_use()
    ids = processor.pinout.spi_ids
    owner = processor.gpios[ids[0]].owner
    return owner if isinstance(owner, circuitpython.SPI) else circuitpython.SPI(*ids)


def _unchanged(thing: object) -> object:
    return thing


_TIME = _module(
    "time",
    lambda name: getattr(time, name),
    sleep=_sleep(PS_PER_SECOND),
    sleep_ms=_sleep(_MS),
    sleep_us=_sleep(_US),
    ticks_ms=lambda: _now_ps() // _MS,
    ticks_us=lambda: _now_ps() // _US,
    ticks_add=lambda ticks, delta: ticks + delta,
    ticks_diff=lambda later, earlier: later - earlier,
    monotonic=lambda: _now_ps() / PS_PER_SECOND,
    monotonic_ns=lambda: _now_ps() // _NS,
)
_MODULES = {
    "time": _TIME,
    "utime": _TIME,
    "machine": _module(
        "machine",
        Pin=micropython.Pin,
        SPI=micropython.SPI,
        SoftSPI=micropython.SoftSPI,
        freq=lambda *hz: None if hz else _USUAL_HZ,
        disable_irq=int,
        enable_irq=_unchanged,
    ),
    "micropython": _module("micropython", const=_unchanged, native=_unchanged, viper=_unchanged),
    "ustruct": struct,
    # Python's own would wait for ever on our clock.
    "asyncio": _module("asyncio"),
    "uasyncio": _module("uasyncio"),
    # A pin of the board is its name.
    "board": _module("board", str, SPI=_board_spi),
    "microcontroller": _module("microcontroller", Pin=str, delay_us=_sleep(_US)),
    "busio": _module("busio", SPI=circuitpython.SPI),
    "bitbangio": _module("bitbangio", SPI=circuitpython.SPI),
    "digitalio": _module(
        "digitalio",
        DigitalInOut=circuitpython.DigitalInOut,
        Direction=circuitpython.Direction,
        DriveMode=circuitpython.DriveMode,
        Pull=circuitpython.Pull,
    ),
}


@contextmanager
def installed(processor: Processor, for_ps: int | None) -> Iterator[None]:
    processor.deadline_ps = MAX_TIME_PS if for_ps is None else processor.now + for_ps
    hidden = {name: sys.modules[name] for name in _MODULES if name in sys.modules}
    earlier, Processor.current = Processor.current, processor
    sys.modules.update(_MODULES)
    vars(builtins)["const"] = _unchanged  # MicroPython's compiler knows it without an import.
    try:
        with suppress(TimeIsUp):
            yield
    finally:
        processor.deadline_ps = MAX_TIME_PS
        Processor.current = earlier
        vars(builtins).pop("const", None)
        for name in _MODULES:
            del sys.modules[name]
        sys.modules.update(hidden)
