"""The microcontroller that a driver in Python runs on: its time, its pins and its SPI."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

from ..errors import InputError
from ..live.wires import LiveWires
from ..traffic.samples import FLOATING, HIGH, LOW
from ..units import MAX_TIME_PS, PS_PER_SECOND
from .pinout import Pinout

#: The instant before time 0, which has the levels at power-up. So a first change at time 0 is an edge.
_POWER_UP = -1


@dataclass
class Gpio:
    """A pin, as it is after reset."""

    is_output: bool = False
    is_open_drain: bool = False
    level: int = LOW
    #: LOW, HIGH, or FLOATING for none.
    pull: int = FLOATING
    #: The object that has taken the pin for itself, if any.
    owner: object = None

    @property
    def symbol(self) -> int:
        is_driven = self.is_output and not (self.is_open_drain and self.level == HIGH)
        return self.level if is_driven else self.pull


class TimeIsUp(BaseException):
    """It passes through a driver's own `except Exception`."""


class SpiMode(NamedTuple):
    baudrate: int
    polarity: int = 0
    phase: int = 0
    lsb_first: bool = False

    def checked(self, bits: int) -> "SpiMode":
        if not 1 <= self.baudrate <= 10**9 or {self.polarity, self.phase} - {0, 1} or bits != 8:
            raise InputError(
                "SPI takes a baudrate from 1 Hz to 1 GHz, a polarity and a phase of 0 or 1, and 8 bits"
            )
        return self


class Processor:
    """Pins go by their ids. One that is wired to nothing works too, and reads as its pull or as 0."""

    #: The one that the firmware's own `Pin(5)` or `sleep_us(2)` acts on, if any.
    current: "Processor | None" = None

    def __init__(self, pinout: Pinout, wires: LiveWires, call_ps: int) -> None:
        self.pinout, self._wires, self.call_ps = pinout, wires, call_ps
        self.now, self.calls, self.has_stopped = 0, 0, False
        self.deadline_ps, self.was_stopped = MAX_TIME_PS, False
        self.gpios: dict[str, Gpio] = defaultdict(Gpio)
        self._wired = [self.gpios[name] for _pin, name in pinout.wires]
        self._sdo_leads = {lead.name: (lane, lead) for lane, lead in enumerate(pinout.leads.get("sdo", ()))}
        self._symbols = b""

    @staticmethod
    def in_use() -> "Processor":
        if Processor.current is None:
            raise InputError("the firmware's modules work only inside `with leds.firmware_modules():`")
        return Processor.current

    @property
    def is_powered(self) -> bool:
        return bool(self._symbols)

    def refuse_once_stopped(self) -> None:
        if self.has_stopped:
            raise InputError(
                "this VirtualChain has given its verdict; make a new one, and ask it inside its `with`"
            )

    def power_up(self) -> None:
        """With the pins as they are now, unless that has been done."""
        self.refuse_once_stopped()
        if not self.is_powered:
            self._symbols = bytes(gpio.symbol for gpio in self._wired)
            self._wires.add(_POWER_UP, self._symbols)

    def update(self) -> None:
        """Let the wires follow what has been done to the `gpios`."""
        if (symbols := bytes([gpio.symbol for gpio in self._wired])) != self._symbols:
            self._symbols = symbols
            self._wires.add(self.now, symbols)

    def wait(self, ps: float) -> None:
        if not 0 <= ps <= MAX_TIME_PS - self.now:
            raise InputError(f"cannot wait {ps} ps: time only runs forward, and for 13 days at most")
        self.power_up()
        self.now += round(ps)
        if self.now > self.deadline_ps:
            self.now, self.was_stopped = max(self.deadline_ps, self.now - round(ps)), True
            raise TimeIsUp

    def inputs_among(self, pins: Collection[str]) -> list[str]:
        wires = self.pinout.wires
        return [f"{pin} ({name})" for pin, name in wires if pin in pins and not self.gpios[name].is_output]

    def end_call(self) -> None:
        """A call acts at once, and then takes its time."""
        self.update()
        self.calls += 1
        self.wait(self.call_ps)

    def read(self, name: str) -> int:
        gpio = self.gpios[name]
        if name in self._sdo_leads and not gpio.is_output:
            lane, lead = self._sdo_leads[name]
            return int(self._wires.sdo(lane, self.now) != lead.is_inverted)
        return int(gpio.symbol == HIGH)

    def transfer(self, data: bytes, mode: SpiMode, sck: Gpio, mosi: Gpio, miso: str | None) -> bytes:
        """MOSI moves at the very instant of the edge that launches it."""
        half_ps, received = -(-PS_PER_SECOND // (2 * mode.baudrate)), bytearray(len(data))
        for at, byte in enumerate(data):
            for bit in range(8) if mode.lsb_first else reversed(range(8)):
                sck.level, mosi.level = mode.polarity ^ mode.phase, byte >> bit & 1
                self.update()
                self.wait(half_ps)
                received[at] |= (self.read(miso) if miso else 0) << bit
                sck.level ^= 1
                self.update()
                self.wait(half_ps)
        sck.level = mode.polarity
        self.end_call()
        return bytes(received)
