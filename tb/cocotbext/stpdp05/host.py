"""The host: coroutines that drive CLK, SDI, LE and OE."""

from collections.abc import Iterable
from dataclasses import dataclass

from stpdp05 import Chain, InputError, Led, pins
from stpdp05.errors import not_one_of
from stpdp05.parts import layout
from stpdp05.parts.layout import Picture
from stpdp05.traffic.stimulus import HostTiming, Program
from stpdp05.units import show_time

from .bus import LedBus
from .player import Player
from .simtime import now

_COLOURS = dict(zip(("red", "green", "blue"), pins.ENABLES, strict=True))


@dataclass(frozen=True)
class Detection:
    """What a detection read from SDO."""

    time_ps: int
    #: One bit for each channel of the chain, chip 1 lowest; 1 is healthy.
    status: int
    faults: list[Led]


class Host:
    """Drives one chain. Calls are served in order, one at a time. The default timing is the fastest that
    the datasheet allows for the chain."""

    def __init__(
        self, bus: LedBus, chain: Chain, timing: HostTiming | None = None, *, _player: Player | None = None
    ) -> None:
        if bus.lanes != 1:
            raise InputError(f"a Host drives one lane, and sdi has {bus.lanes}")
        self.timing = timing or HostTiming.for_chain(chain)
        self._chain = chain
        self._wires = bus.lane(0)
        self._picture = 0
        self._player = _player or Player(self._wires, chain)

    async def write(self, picture: Picture) -> None:
        """Shift a picture in and latch it."""
        self.write_nowait(picture)
        await self.wait()

    def write_nowait(self, picture: Picture) -> None:
        self._picture = layout.pack(self._chain, picture)
        self._program().write(self._picture)

    async def enable(self, on: bool = True, colours: Iterable[str] = tuple(_COLOURS)) -> None:
        """Lower or raise OE; on STP24DP05, for the named colours."""
        mask = self._enables(colours)
        self._program().enable(mask, on)
        await self.wait()

    async def dim(
        self, duty: float, period_ps: int, cycles: int = 1, colours: Iterable[str] = tuple(_COLOURS)
    ) -> None:
        """Pulse OE with CLK at rest, so that no key is spelled."""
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
        """Set STP24DP05's DF pins to a colour order such as "RGB", and its DG pin."""
        if order is not None:
            level = layout.order_pins(self._chain.profile, order)
            self._need("df0", "df1")
            self._program().set(pins.DF0 | pins.DF1, level, self.timing.period)
        if gradual is not None:
            self._need("dg_n")
            self._program().set(pins.DG_N, pins.DG_N * (not gradual), self.timing.period)
        await self.wait()

    async def detect(self, by_pin: bool = False) -> Detection:
        """Run ST's whole procedure and restore the picture. `by_pin` uses STP24DP05's DM for the keys."""
        self._need("oe_n", "sdo", *["dm_n"] * by_pin)
        program = self._program()
        program.detect(self._picture, by_pin)
        order = layout.order_of(self._chain.profile, program.level)
        everything = (1 << self._chain.bits) - 1
        status = layout.to_channels(self._chain, order, await self._player.drain() & everything)
        return Detection(now(), status, layout.leds_in(self._chain, status ^ everything))

    async def wait(self) -> None:
        """Until everything queued is on the pins."""
        await self._player.drain()

    def _program(self) -> Program:
        return self._player.program(self.timing)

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
