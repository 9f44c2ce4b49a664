"""The host: coroutines that drive CLK, SDI, LE and OE."""

from collections.abc import Iterable
from dataclasses import dataclass

from stpdp05 import Chain, InputError, Led, pins
from stpdp05.errors import not_one_of
from stpdp05.parts import layout
from stpdp05.parts.layout import Picture
from stpdp05.traffic.host_timing import HostTiming
from stpdp05.traffic.stimulus import Program
from stpdp05.units import show_time

from .bus import LedBus
from .pin_driver import PinDriver
from .simtime import now

_COLOURS = dict(zip(("red", "green", "blue"), pins.ENABLES, strict=True))


@dataclass(frozen=True)
class Detection:
    """What a detection read from SDO.

    Attributes:
        time_ps: When the procedure ended.
        status: One bit for each channel of the chain, with chip 1 lowest. A 1 is a healthy channel.
        faults: The LEDs whose bit is 0.
    """

    time_ps: int
    status: int
    faults: list[Led]


class Host:
    """Drives one chain. Its calls are served in order, one at a time.

    Args:
        bus: The pins to drive, with one lane.
        chain: The chips that are on those pins.
        timing: The intervals to make. The default is the fastest that the datasheet allows for the chain.
    """

    def __init__(
        self, bus: LedBus, chain: Chain, timing: HostTiming | None = None, *, _driver: PinDriver | None = None
    ) -> None:
        if bus.lanes != 1:
            raise InputError(f"a Host drives one lane, and sdi has {bus.lanes}")
        self.timing = timing or HostTiming.for_chain(chain)
        self._chain = chain
        self._wires = bus.lane(0)
        self._picture = 0
        self._driver = _driver or PinDriver(self._wires, chain)

    async def write(self, picture: Picture) -> None:
        """Shift a picture in and latch it.

        `picture` is one integer with chip 1 in its low bits, or a list with chip 1 first, of integers or
        of `Colours`.
        """
        self.write_nowait(picture)
        await self.wait()

    def write_nowait(self, picture: Picture) -> None:
        """Queue a `picture` as `write` would send it, and return at once."""
        self._picture = layout.pack(self._chain, picture)
        self._program().write(self._picture)

    async def enable(self, on: bool = True, colours: Iterable[str] = tuple(_COLOURS)) -> None:
        """Lower OE, or with `on=False` raise it. On STP24DP05, `colours` picks "red", "green" or "blue"."""
        mask = self._enables(colours)
        self._program().enable(mask, on)
        await self.wait()

    async def dim(
        self, duty: float, period_ps: int, cycles: int = 1, colours: Iterable[str] = tuple(_COLOURS)
    ) -> None:
        """Pulse OE with CLK at rest, so that no key is spelled.

        Args:
            duty: The share of each period for which OE is low, from 0 to 1.
            period_ps: The length of one cycle.
            cycles: The number of cycles.
            colours: On STP24DP05, which of "red", "green" and "blue" to pulse.
        """
        on_ps, shortest = round(duty * period_ps), self._chain.profile.minimums.t_wen
        if not 0 <= duty <= 1 or period_ps <= 0:
            raise InputError(
                f"duty {duty} of {period_ps} ps: the duty must be 0 to 1 and the period positive"
            )
        if 0 < on_ps < shortest:
            raise InputError(
                f"an OE pulse of {show_time(on_ps)} is below t_wEN, {show_time(shortest)}: lengthen the"
                " period"
            )
        mask, program = self._enables(colours), self._program()
        for _ in range(cycles):
            for level, length in ((0, on_ps), (mask, period_ps - on_ps)):
                if length:
                    program.set(mask, level, length)
        await self.wait()

    async def configure(self, order: str | None = None, gradual: bool | None = None) -> None:
        """Set STP24DP05's DF pins to an `order` such as "RGB". `gradual=True` lowers its DG pin."""
        if order is not None:
            level = layout.order_pins(self._chain.profile, order)
            self._need("df0", "df1")
            self._program().set(pins.DF0 | pins.DF1, level, self.timing.period)
        if gradual is not None:
            self._need("dg_n")
            self._program().set(pins.DG_N, 0 if gradual else pins.DG_N, self.timing.period)
        await self.wait()

    async def detect(self, by_pin: bool = False) -> Detection:
        """Run ST's whole procedure and restore the picture. `by_pin` uses STP24DP05's DM for the keys."""
        if not self._chain.profile.has_detection:
            raise InputError(f"{self._chain.profile.name} is a look-alike, and has no detection")
        self._need("oe_n", "sdo")
        if by_pin:
            self._need("dm_n")
        program = self._program()
        program.detect(self._picture, by_pin)
        order = layout.order_of(self._chain.profile, program.level)
        everything = self._chain.all_channels
        status = layout.to_channels(self._chain, order, await self._driver.drain() & everything)
        return Detection(now(), status, layout.leds_in(self._chain, status ^ everything))

    async def wait(self) -> None:
        """Wait until everything queued is on the pins."""
        await self._driver.drain()

    def _program(self) -> Program:
        return self._driver.program(self.timing)

    def _enables(self, colours: Iterable[str]) -> int:
        self._need("oe_n")
        names = [colours] if isinstance(colours, str) else list(colours)
        for name in names:
            if name not in _COLOURS:
                raise not_one_of("colour", name, _COLOURS)
        return sum({_COLOURS[name] for name in names})

    def _need(self, *names: str) -> None:
        for name in names:
            if name not in self._wires or name not in self._chain.profile.pin_names:
                raise InputError(f"this needs the pin {name}, which the bus or the part lacks")
