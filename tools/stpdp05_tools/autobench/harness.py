"""How the bench is joined to the design, in terms that suit Verilog and VHDL alike."""

from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple

from ..capture.base import Signal, Source
from ..capture.binding import label
from .controls import Controls
from .survey import Survey

TOP = "stpdp05_top"
#: The recorder shows that it is alive after so many cycles.
_CYCLES_PER_TICK = 1000


class Role(Enum):
    """Each is a vector of the bench, with this name."""

    CLOCK = "stpdp05_clock"
    RESET = "stpdp05_reset"
    VARIED = "stpdp05_varied"
    SDO = "stpdp05_sdo"
    #: Its bit 0 is 0, and its bit 1 is 1.
    LEVEL = "stpdp05_level"


class Driver(NamedTuple):
    role: Role
    bit: int


class Harness(NamedTuple):
    survey: Survey
    controls: Controls
    #: What is recorded, from bit 0 of the bench's `stpdp05_wires`.
    taps: list[Source]
    #: The input that the last chip of each lane drives.
    sdo: list[Source]
    #: Whether Icarus's registers and memories begin at 0 instead of X.
    clears_registers: bool = False

    @property
    def tick_ps(self) -> int:
        return _CYCLES_PER_TICK * self.controls.cycle_ps

    @property
    def drivers(self) -> dict[Source, Driver]:
        """Of the bits that the user or a guess has given one. Every other bit of an input is held at 0."""
        controls = self.controls
        roles = {
            Role.CLOCK: [clock.wire for clock in controls.clocks],
            Role.RESET: [reset.wire for reset in controls.resets],
            Role.VARIED: controls.varied.wires if controls.varied else [],
            Role.SDO: [wire._replace(is_inverted=False) for wire in self.sdo],
        }
        drivers = {wire: Driver(role, bit) for role, own in roles.items() for bit, wire in enumerate(own)}
        for _name, wires, (value,) in controls.held:
            drivers |= {wire: Driver(Role.LEVEL, value >> bit & 1) for bit, wire in enumerate(wires)}
        return drivers

    @property
    def driven_ports(self) -> dict[Signal, list[Driver]]:
        """The driver of each bit, from the left. An inout is driven only if the user says so."""
        drivers, low = self.drivers, Driver(Role.LEVEL, 0)
        named = {wire.signal for wire in drivers}
        return {
            port: [drivers.get(Source(port, place), low) for place in range(port.width)]
            for port in self.survey.ports
            if port in self.survey.inputs or port in named
        }

    @property
    def forced(self) -> dict[Source, Driver]:
        """The inner nets on which the bench overrides the design."""
        return {wire: each for wire, each in self.drivers.items() if wire.signal not in self.survey.ports}

    def held_at_zero(self) -> Iterator[str]:
        drivers = self.drivers
        for port in self.driven_ports:
            free = [wire for place in range(port.width) if (wire := Source(port, place)) not in drivers]
            if len(free) == port.width:
                yield port.path
            elif len(free) == 1:
                yield label(self.survey.ports, free[0])
            elif free:
                yield f"the rest of {port.path}"
