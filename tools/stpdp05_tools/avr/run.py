"""One run of an AVR program, from its reset to its record."""

import re
import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from stpdp05.live.wires import LiveWires
from stpdp05.results.record import FAILED, Record
from stpdp05.traffic.rows import REGISTER_PINS, ROW_PINS
from stpdp05.units import PS_PER_SECOND, show_time

from ..watch.schedule import Bounds
from ..watch.watch import Onlooker, Watch
from .bridge import Bridge, Broken
from .serial_monitor import SerialMonitor
from .setup import Setup

_BOUNDS = Bounds(time_ps=10 * PS_PER_SECOND, dark_clocks=5_000_000)
#: Both are in the order of c/bridge.h.
_ENDINGS = (
    "it ran past the end of its code, as after a stack overflow or a bad pointer",
    "it jumped to address 0, as after an interrupt without a handler, a null pointer or a stack overflow",
    "the watchdog reset it",
    "simavr says: {log}",
)
_REMARKS = (
    "whether the SPI stays a master (SS is an input that may go low, so make it an output)",
    "the bytes that the SPI dropped (SPDR was written during a transfer)",
    "a USART as an SPI (it is not simulated)",
    "the timing (the clock's prescaler is not simulated)",
    "a timer with an outside clock (it is not simulated)",
    "the clocks that were given by hand (the SPI had the pin, so turn that off first)",
    "the bytes that were given to the SPI while it was off, or no master",
    "a pin that the UART has taken (Serial.begin takes D0 and D1, so use others)",
    "a pin that the I2C has taken (Wire.begin takes SDA and SCL, so use others)",
    "a timer that was set up while PRR had it off (a real one ignores that)",
    "the PWM during sleep (its timer stops, so the pin keeps either level)",
)
#: These do nothing while they are inputs, though a pull-up can make them seem to move.
_MUST_BE_OUTPUTS = ("clk", "sdi", "le", "oe_n", *ROW_PINS, *REGISTER_PINS)


class FirmwareRun:
    def __init__(self, setup: Setup, folder: Path, onlooker: Onlooker) -> None:
        self._setup, self._folder, self._onlooker = setup, folder, onlooker
        question, self._log = setup.question, folder / "simavr.log"
        self._wiring = question.wiring(setup.pins.without_sdo)
        recording = replace(question.recording(self._wiring), is_firmware=True)
        self._watch = Watch(question, self._wiring, recording, setup.wishes, _BOUNDS, onlooker)
        self._watch.open_leds(setup.faults)

    def run(self, program: Path, timeout_s: int) -> Record:
        """`program` is the bridge."""
        began, watch = time.monotonic(), self._watch
        wires = LiveWires(self._wiring, watch.checker, watch.feed, self._has_sdo, tries_both_ends=True)
        with open(self._folder / "uart.txt", "w", encoding="utf-8") as file:
            serial = SerialMonitor(file, self._onlooker.watcher.output)
            with closing(Bridge(self._command(program), self._log, wires, serial, timeout_s)) as bridge:
                failure = self._follow(bridge)
            serial.end_line()
        record = self._record(bridge, failure)
        record.notes += serial.notes()
        record.name, record.seconds = self._setup.path.name, time.monotonic() - began
        return record.stamp("simavr")

    def _follow(self, bridge: Bridge) -> str:
        """Returns why the run could not go on, if it could not."""
        try:
            for stop in self._watch.schedule:
                bridge.run_until(stop)
                if bridge.ending is not None:
                    cause = _ENDINGS[bridge.ending].format(log=self._last_words())
                    return f"the program crashed at {show_time(bridge.reached_ps)}: {cause}"
                if self._onlooker.interrupted.is_set():
                    break
        except Broken as broken:
            return f"{broken}: {self._last_words()}".rstrip(": ")
        return ""

    @property
    def _has_sdo(self) -> bool:
        return "sdo" in self._setup.pins.leads

    def _command(self, program: Path) -> list[str]:
        setup, flash, eeprom = self._setup, self._folder / "flash.bin", self._folder / "eeprom.bin"
        flash.write_bytes(setup.program.flash)
        eeprom.write_bytes(setup.program.eeprom)
        figures = (setup.clock_hz, setup.question.chain.sdo_unsure_ps[1])
        return list(map(str, (program, setup.mcu, *figures, flash, eeprom, *setup.bridges_pins())))

    def _last_words(self) -> str:
        lines = re.sub(r"\x1b\[[0-9;]*m|CORE: \*+ ", "", self._log.read_text(errors="replace")).split("\n")
        return next((line.strip() for line in lines if line.strip()), "")

    def _record(self, bridge: Bridge, failure: str) -> Record:
        watch = self._watch
        # The rules would only bury the cause under its consequences.
        if failure and not watch.schedule.frames:
            record = Record("")
        else:
            unchecked = [*(_REMARKS[number] for number in sorted(bridge.remarks)), *self._gaps()]
            record = watch.findings(self._setup.labels, unchecked, has_finished=False)
        watch.conclude(record, failure, has_finished=False, hints=self._hints())
        if (
            not failure
            and not self._onlooker.interrupted.is_set()
            and (inputs := self._never_outputs(bridge))
        ):
            cause = f"the program never made {', '.join(inputs)} an output: check --pins, and pinMode or DDR"
            record.verdict, record.message = FAILED, f"{cause}\n{record.message}".strip()
        return record

    def _never_outputs(self, bridge: Bridge) -> list[str]:
        return [
            f"{pin} ({label})"
            for pin, wires in self._wiring.wires.items()
            for wire, label in zip(wires, self._wiring.labels[pin], strict=True)
            if pin in _MUST_BE_OUTPUTS and wire not in bridge.outputs
        ]

    def _gaps(self) -> Iterator[str]:
        if self._setup.wishes.end_ps is None:
            yield f"the time after {show_time(round(self._watch.life.now, -9))} (see --for)"
        if self._watch.chips.has_detected and self._has_sdo:
            yield "the status that the program read (see what it printed)"
        elif self._watch.chips.has_detected:
            yield "when the program takes SDO (no pin is bound to it)"
        elif self._setup.faults:
            yield "the fault (the program began no detection, so check its enter key, or see --for)"

    def _hints(self) -> Iterator[str]:
        yield "If the program waits for an input, give --set PIN=1 or 0. If it waits for longer, give --for."
        yield "Nothing is sent to its UART, so it must not wait for that."
        yield "If it sleeps, its timers stop in every mode but idle."
