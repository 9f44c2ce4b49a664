"""MicroPython's `machine.Pin`, `machine.SPI` and `machine.SoftSPI`, after that project's documentation."""

from typing import Any

from ..errors import not_one_of
from ..traffic.samples import FLOATING, HIGH, LOW
from .processor import Gpio, Processor, SpiMode

_UNCHANGED = -1


class Pin:
    """Two objects with one id are the same pin. What a call does not give stays as it was."""

    # As on a board, `pin.value = 1` is an error.
    __slots__ = ("_gpio", "_processor", "id")
    IN, OUT, OPEN_DRAIN = range(3)
    PULL_UP, PULL_DOWN = 1, 2

    def __init__(
        self, id: "int | str | Pin", *args: Any, processor: Processor | None = None, **settings: Any
    ) -> None:
        self._processor = processor or Processor.in_use()
        self._processor.power_up()
        self.id: str = id.id if isinstance(id, Pin) else str(id)
        self._gpio = self._processor.gpios[self.id]
        self.init(*args, **settings)

    def init(
        self, mode: int = _UNCHANGED, pull: int | None = _UNCHANGED, *, value: object = None, drive: int = 0
    ) -> None:
        gpio, pulls = (
            self._gpio,
            {None: FLOATING, self.PULL_UP: HIGH, self.PULL_DOWN: LOW, _UNCHANGED: self._gpio.pull},
        )
        if mode not in (_UNCHANGED, self.IN, self.OUT, self.OPEN_DRAIN):
            raise not_one_of("mode", mode, ("Pin.IN", "Pin.OUT", "Pin.OPEN_DRAIN"))
        if pull not in pulls:
            raise not_one_of("pull", pull, ("None", "Pin.PULL_UP", "Pin.PULL_DOWN"))
        if mode != _UNCHANGED:
            # That also takes it away from a hardware SPI.
            gpio.is_output, gpio.is_open_drain, gpio.owner = mode != self.IN, mode == self.OPEN_DRAIN, None
        if value is not None and gpio.owner is None:
            gpio.level = int(bool(value))
        gpio.pull = pulls[pull]
        self._processor.end_call()

    def value(self, *level: object) -> int | None:
        """An input keeps a level for when it becomes an output. A pin of a hardware SPI ignores it."""
        found = None if level else self._processor.read(self.id)
        if level and self._gpio.owner is None:
            self._gpio.level = int(bool(level[0]))
        self._processor.end_call()
        return found

    __call__ = value

    def on(self) -> None:
        self.value(1)

    def off(self) -> None:
        self.value(0)

    high, low = on, off

    def toggle(self) -> None:
        self.value(not self._gpio.level)


class SPI:
    """Pins that are not given are those on the chips' CLK, SDI and SDO, unless another bus has those."""

    _id: object
    MSB, LSB = 0, 1
    MASTER = CONTROLLER = 0
    _IS_HARDWARE = True

    def __init__(
        self,
        id: object = 0,
        baudrate: int = 1_000_000,
        *,
        processor: Processor | None = None,
        **settings: Any,
    ) -> None:
        self._processor = processor or Processor.in_use()
        self._processor.power_up()
        self._sck, self._mosi, self._miso = self._processor.pinout.spi_ids
        self._id, other = id, self._processor.gpios[self._sck].owner
        if isinstance(other, SPI) and other._id != id:
            self._sck, self._mosi, self._miso = f"SCK{id}", f"MOSI{id}", None
        self._mode, self._owner = SpiMode(baudrate), self if self._IS_HARDWARE and id != -1 else None
        self.init(**settings)

    def init(
        self,
        baudrate: int | None = None,
        *,
        polarity: int | None = None,
        phase: int | None = None,
        bits: int = 8,
        firstbit: int | None = None,
        sck: Pin | int | None = None,
        mosi: Pin | int | None = None,
        miso: Pin | int | None = None,
    ) -> None:
        given: dict[str, Any] = {
            "baudrate": baudrate,
            "polarity": polarity,
            "phase": phase,
            "lsb_first": firstbit,
        }
        changes = {name: value for name, value in given.items() if value is not None}
        self._mode = self._mode._replace(**changes).checked(bits)
        self._sck, self._mosi, self._miso = (
            _id(sck) or self._sck,
            _id(mosi) or self._mosi,
            _id(miso) or self._miso,
        )
        gpios = self._processor.gpios
        for gpio in (gpios[self._sck], gpios[self._mosi]):
            gpio.is_output, gpio.is_open_drain, gpio.owner = True, False, self._owner
        gpios[self._sck].level, self._is_on = self._mode.polarity, True
        self._processor.end_call()

    def deinit(self) -> None:
        """The pins keep their levels."""
        self._is_on = False
        self._processor.end_call()

    def write(self, buf: Any) -> None:
        self._transfer(buf, miso=None)

    def read(self, nbytes: int, write: int = 0) -> bytes:
        return self._transfer(bytes([write]) * nbytes, self._miso)

    def readinto(self, buf: Any, write: int = 0) -> None:
        view = memoryview(buf).cast("B")
        view[:] = self.read(len(view), write)

    def write_readinto(self, write_buf: Any, read_buf: Any) -> None:
        if memoryview(write_buf).nbytes != memoryview(read_buf).nbytes:
            raise ValueError("the two buffers must have the same length")
        memoryview(read_buf).cast("B")[:] = self._transfer(write_buf, self._miso)

    def _transfer(self, buf: Any, miso: str | None) -> bytes:
        """A pin that `Pin.init` has taken away does not move."""
        if not self._is_on:
            raise OSError("the SPI has been turned off; call init()")
        gpios = (self._processor.gpios[name] for name in (self._sck, self._mosi))
        sck, mosi = (gpio if gpio.owner is self._owner else Gpio() for gpio in gpios)
        data = buf.encode() if isinstance(buf, str) else bytes(memoryview(buf))
        return self._processor.transfer(data, self._mode, sck, mosi, miso)


class SoftSPI(SPI):
    _IS_HARDWARE = False

    def __init__(self, baudrate: int = 500_000, **settings: Any) -> None:
        super().__init__(0, baudrate, **settings)


def _id(pin: Pin | int | None) -> str | None:
    return None if pin is None else pin.id if isinstance(pin, Pin) else str(pin)
