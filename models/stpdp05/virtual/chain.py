"""A chain of chips in plain Python, for a driver that needs no simulator."""

import inspect
import logging
from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any, Self

from .. import pins
from ..errors import InputError, not_one_of
from ..live.base_chain import BaseChain
from ..live.options import Options
from ..live.wires import LiveWires
from ..results.record import FAILED, Record
from ..results.verdict import verdict_line
from ..traffic.samples import HIGH, LOW
from ..units import show_time
from . import circuitpython, micropython, modules
from .pinout import Pinout
from .processor import Processor

_NAME = "VirtualChain"


class VirtualChain(BaseChain):
    """Acts as the chips for a driver in Python, and has the methods of `LedChain` that do not wait.

    Use it in a `with` block. At its end, that raises `AssertionError` if a rule was broken.

    Args:
        call_ps: The time that each call of a pin or an SPI object takes. The default is 1 µs.
        **options: Those of `LedChain`, except for its resets. A pin takes the firmware's own name for it,
            as in `le=5`, `oe_n="~GP6"` or `row=[10, 11]`, and `None` leaves a pin out.
    """

    def __init__(self, *, call_ps: int = 1_000_000, **options: Any) -> None:
        if not isinstance(call_ps, int) or call_ps < 1:
            raise InputError(f"call_ps is {call_ps!r}; valid: whole picoseconds from 1")
        shared = inspect.signature(Options).parameters
        read = Options(**{name: value for name, value in options.items() if name in shared})
        pinout = self._pinout = Pinout(read, {pin: ids for pin, ids in options.items() if pin not in shared})
        recording = replace(read.recording(pinout.wiring), is_firmware=True)
        super().__init__(read, pinout.wiring, recording, pinout.labels, logging.getLogger("stpdp05"), now=0)
        has_sdo = "sdo" in pinout.leads
        self._wires = LiveWires(pinout.wiring, self._checker, self._feed, has_sdo, read.tries_both_ends)
        self._processor = Processor(pinout, self._wires, call_ps)
        #: The verdict line, once the `with` block has ended.
        self.verdict = ""
        # A crash must not leave an old pass in the file.
        self._save(Record(_NAME, FAILED, "the test did not finish"))

    def set(self, pin: int | str, level: int) -> None:
        """Give a `pin` such as "clk" a `level`, in no time. That has one bit for each of its wires."""
        ids = self._pinout.ids_of(pin)
        if set(ids) & {lead.name for lead in self._pinout.leads.get("sdo", ())}:
            raise InputError("the chips drive sdo, so it cannot be set")
        if level not in range(1 << len(ids)):
            raise not_one_of("level", level, [f"0 to {(1 << len(ids)) - 1}"])
        self._power_up_as_a_chip()
        for bit, name in enumerate(ids):
            gpio = self._processor.gpios[name]
            gpio.is_output, gpio.is_open_drain, gpio.level = True, False, int(level) >> bit & 1
        self._processor.update()

    def wait(self, ps: int) -> None:
        """Let `ps` picoseconds pass."""
        self._power_up_as_a_chip()
        self._processor.wait(ps)

    @property
    def sdo(self) -> int:
        """The last chip's SDO, with a bit for each lane. It moves with the datasheet's delay."""
        return sum(self._processor.read(name) << lane for lane, name in enumerate(self._pinout.ids_of("sdo")))

    def micropython_pin(self, pin: int | str, *args: Any, **settings: Any) -> micropython.Pin:
        """A `machine.Pin` for a `pin` such as "le". The `args` and `settings` are those of that class."""
        return micropython.Pin(self._pinout.id_of(pin), *args, processor=self._processor, **settings)

    def micropython_spi(self, **settings: Any) -> micropython.SPI:
        """A `machine.SPI` on CLK, SDI and SDO, with the `settings` of that class."""
        return micropython.SPI(processor=self._processor, **settings)

    def circuitpython_pin(self, pin: int | str) -> circuitpython.DigitalInOut:
        """A `digitalio.DigitalInOut` for a `pin` such as "le"."""
        return circuitpython.DigitalInOut(self._pinout.id_of(pin), processor=self._processor)

    def circuitpython_spi(self) -> circuitpython.SPI:
        """A `busio.SPI` on CLK, SDI and SDO."""
        return circuitpython.SPI(*self._pinout.spi_ids, processor=self._processor)

    def firmware_modules(self, for_ps: int | None = None) -> AbstractContextManager[None]:
        """Within this block, a driver can import `machine`, `board` and the like, and its sleeps count.

        With `for_ps`, the block is left after that much simulated time, as a `while True` needs.
        """
        self._processor.power_up()
        return modules.installed(self._processor, for_ps)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        processor = self._processor
        self._power_up_as_a_chip()
        self._wires.flush(processor.now)
        processor.has_stopped = True
        record, failure = self._conclude(_NAME, self._gaps(), processor.was_stopped)
        if failure and (inputs := processor.inputs_among(pins.REQUIRED)):
            failure += f"\nAt the end, these were no outputs: {', '.join(inputs)}."
        record.message = failure
        if error is not None:
            record.verdict, record.message = FAILED, f"{type(error).__name__}: {error}\n{failure}".strip()
            self._note_misleading_sdo(record)
        self._narrator.tell_verdict(record)
        self.verdict = verdict_line(record)
        self._save(record)
        if failure and error is None:
            raise AssertionError(failure)
        if failure and error is not None:
            error.add_note(failure)

    def _gaps(self) -> Iterator[str]:
        if not self._chips.has_detected and any(leds.has_had_a_fault for leds in self._chips.leds):
            yield "the fault (the driver began no detection, so check its enter key)"
        if self._processor.calls:
            call = show_time(self._processor.call_ps)
            yield f"the firmware's own speed (the timing rests on {call} for each call)"

    def _power_up_as_a_chip(self) -> None:
        """Unless pin objects come first, the pins begin as those of a `Chip` do."""
        processor = self._processor
        if not processor.is_powered:
            for pin, own in self._pinout.leads.items():
                is_high = pins.BY_NAME.get(pin, 0) & pins.IDLE or pin == "row_select_n"
                for lead in own if pin != "sdo" else ():
                    gpio = processor.gpios[lead.name]
                    gpio.is_output, gpio.level = True, HIGH if bool(is_high) != lead.is_inverted else LOW
        processor.power_up()

    def _now(self) -> int:
        return self._processor.now

    def _flush(self) -> None:
        if self._processor.is_powered:
            self._processor.refuse_once_stopped()
            self._wires.flush(self._processor.now - 1)

    def _save(self, record: Record) -> None:
        if path := self._options.save_as:
            path.parent.mkdir(parents=True, exist_ok=True)
            record.stamp().save(path)
