"""CircuitPython's `digitalio.DigitalInOut` and `busio.SPI`, after that project's documentation."""

import sys
from enum import Enum
from typing import Any, Self

from ..traffic.samples import FLOATING, HIGH, LOW
from .processor import Gpio, Processor, SpiMode

Direction = Enum("Direction", "INPUT OUTPUT")
DriveMode = Enum("DriveMode", "PUSH_PULL OPEN_DRAIN")
Pull = Enum("Pull", "UP DOWN")


def _is(constant: object, member: Enum) -> bool:
    """By its name, so that the constants of Adafruit's Blinka do as well."""
    return str(constant).rpartition(".")[2] == member.name


class _Owner:
    """A pin belongs to one object at a time. After `deinit` it floats."""

    # As on a board, a misspelt attribute cannot be set.
    __slots__ = ("_gpios", "_processor")

    def __init__(self, ids: list[str], processor: Processor | None) -> None:
        self._processor = processor or Processor.in_use()
        self._processor.power_up()
        self._gpios = [self._processor.gpios[name] for name in ids]
        for name, gpio in zip(ids, self._gpios, strict=True):
            if gpio.owner is not None:
                raise ValueError(f"{name} is in use")
            gpio.owner = self

    def deinit(self) -> None:
        for gpio in self._gpios:
            if gpio.owner is self:
                gpio.is_output, gpio.pull, gpio.owner = False, FLOATING, None
        self._processor.end_call()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.deinit()

    def _own(self, number: int) -> Gpio:
        if self._gpios[number].owner is not self:
            raise ValueError("deinit() has been called, so this object can no longer be used")
        return self._gpios[number]


class DigitalInOut(_Owner):
    """It begins as an input without a pull."""

    __slots__ = ("_id",)

    def __init__(self, pin: object, *, processor: Processor | None = None) -> None:
        super().__init__([str(pin)], processor)
        self._id = str(pin)
        self.switch_to_input()

    def switch_to_output(self, value: object = False, drive_mode: object = DriveMode.PUSH_PULL) -> None:
        gpio = self._own(0)
        gpio.is_output, gpio.is_open_drain = True, _is(drive_mode, DriveMode.OPEN_DRAIN)
        gpio.level, gpio.pull = int(bool(value)), FLOATING
        self._processor.end_call()

    def switch_to_input(self, pull: object = None) -> None:
        gpio = self._own(0)
        gpio.is_output, gpio.pull = (
            False,
            HIGH if _is(pull, Pull.UP) else LOW if _is(pull, Pull.DOWN) else FLOATING,
        )
        self._processor.end_call()

    @property
    def direction(self) -> Direction:
        """Setting it to OUTPUT drives the pin low."""
        return Direction.OUTPUT if self._own(0).is_output else Direction.INPUT

    @direction.setter
    def direction(self, direction: object) -> None:
        if _is(direction, Direction.OUTPUT):
            self.switch_to_output()
        elif _is(direction, Direction.INPUT):
            self.switch_to_input()
        else:
            raise TypeError("the direction must be Direction.INPUT or Direction.OUTPUT")

    @property
    def value(self) -> bool:
        self._own(0)
        level = self._processor.read(self._id)
        self._processor.end_call()
        return bool(level)

    @value.setter
    def value(self, value: object) -> None:
        self._as(Direction.OUTPUT, "value can be set").level = int(bool(value))
        self._processor.end_call()

    @property
    def drive_mode(self) -> DriveMode:
        is_open_drain = self._as(Direction.OUTPUT, "drive_mode is used").is_open_drain
        return DriveMode.OPEN_DRAIN if is_open_drain else DriveMode.PUSH_PULL

    @drive_mode.setter
    def drive_mode(self, drive_mode: object) -> None:
        self.switch_to_output(self._as(Direction.OUTPUT, "drive_mode is used").level, drive_mode)

    @property
    def pull(self) -> Pull | None:
        return {HIGH: Pull.UP, LOW: Pull.DOWN}.get(self._as(Direction.INPUT, "pull is used").pull)

    @pull.setter
    def pull(self, pull: object) -> None:
        self._as(Direction.INPUT, "pull is used")
        self.switch_to_input(pull)

    def _as(self, direction: Direction, what: str) -> Gpio:
        if self.direction is not direction:
            raise AttributeError(f"{what} only while the direction is {direction.name}")
        return self._own(0)


class SPI(_Owner):
    """It must be locked before it is used."""

    def __init__(
        self, clock: object, MOSI: object = None, MISO: object = None, *, processor: Processor | None = None
    ) -> None:
        if MOSI is None and MISO is None:
            raise ValueError("give MOSI or MISO")
        super().__init__([str(pin) for pin in (clock, MOSI, MISO) if pin is not None], processor)
        self._has_mosi, self._miso = MOSI is not None, None if MISO is None else str(MISO)
        for gpio in self._gpios[: 1 + self._has_mosi]:
            gpio.is_output, gpio.is_open_drain, gpio.level = True, False, LOW
        self._mode, self._is_locked = SpiMode(100_000), False
        self._processor.end_call()

    def try_lock(self) -> bool:
        was_locked, self._is_locked = self._is_locked, True
        return not was_locked

    def unlock(self) -> None:
        self._is_locked = False

    def configure(self, *, baudrate: int = 100_000, polarity: int = 0, phase: int = 0, bits: int = 8) -> None:
        clock = self._locked_clock()
        self._mode, clock.level = SpiMode(baudrate, polarity, phase).checked(bits), polarity
        self._processor.end_call()

    @property
    def frequency(self) -> int:
        return self._mode.baudrate

    def write(self, buffer: Any, *, start: int = 0, end: int = sys.maxsize) -> None:
        self._transfer(bytes(memoryview(buffer)[start:end]), writes=True, reads=False)

    def readinto(self, buffer: Any, *, start: int = 0, end: int = sys.maxsize, write_value: int = 0) -> None:
        view = memoryview(buffer)[start:end].cast("B")
        view[:] = self._transfer(bytes([write_value]) * len(view), writes=False, reads=True)

    def write_readinto(
        self,
        out_buffer: Any,
        in_buffer: Any,
        *,
        out_start: int = 0,
        out_end: int = sys.maxsize,
        in_start: int = 0,
        in_end: int = sys.maxsize,
    ) -> None:
        data, view = bytes(memoryview(out_buffer)[out_start:out_end]), memoryview(in_buffer)[in_start:in_end]
        if len(data) != view.nbytes:
            raise ValueError("the two slices must have the same length")
        view.cast("B")[:] = self._transfer(data, writes=True, reads=True)

    def _locked_clock(self) -> Gpio:
        clock = self._own(0)
        if not self._is_locked:
            raise RuntimeError("the SPI is not locked; call try_lock()")
        return clock

    def _transfer(self, data: bytes, writes: bool, reads: bool) -> bytes:
        clock = self._locked_clock()
        if (writes and not self._has_mosi) or (reads and not self._miso):
            raise ValueError(f"this SPI has no {'MISO' if self._has_mosi else 'MOSI'} pin")
        mosi = self._own(1) if self._has_mosi else Gpio()
        return self._processor.transfer(data, self._mode, clock, mosi, self._miso if reads else None)
