"""The top entity of a VHDL bench. It declares the design's generics and ports in the design's own words."""

from collections.abc import Iterator
from pathlib import Path

from stpdp05.errors import InputError

from ..capture.base import Source
from ..sim.designs import declarations
from ..sim.designs.vhdl_types import PortTypes
from .harness import TOP, Driver, Harness, Role

RECORDER = Path(__file__).parent / "hdl" / "stpdp05_recorder.vhd"
_TAPS = "work.stpdp05_taps"


def text(harness: Harness) -> str:
    return "\n".join(_Writer(harness).lines()) + "\n"


class _Writer:
    def __init__(self, harness: Harness) -> None:
        self._harness, self._types = harness, PortTypes(harness.survey.design)
        self._entity = self._types.entity

    def lines(self) -> Iterator[str]:
        own = ["stpdp05_samples, stpdp05_orders : natural := 0", f'{Role.VARIED.value} : string := "0"']
        yield from (self._entity.context, "library ieee;", "use ieee.std_logic_1164.all;")
        yield f"entity {TOP} is generic ({'; '.join([*self._entity.generics, *own])}); end entity;"
        yield f"architecture simulation of {TOP} is"
        yield from (f"  {line}" for line in (*self._own_signals(), *self._port_signals()))
        yield "begin"
        parts = (self._clocks_and_resets(), self._inputs(), self._instance(), self._recorder())
        yield from (f"  {line}" for part in parts for line in part)
        yield "end architecture;"

    def _own_signals(self) -> Iterator[str]:
        harness, controls = self._harness, self._harness.controls
        yield f'constant {Role.LEVEL.value} : std_ulogic_vector(1 downto 0) := "10";'
        yield f"constant stpdp05_value : std_ulogic_vector := {_TAPS}.levels({Role.VARIED.value});"
        for name, width in (
            (Role.CLOCK.value, len(controls.clocks)),
            (Role.RESET.value, len(controls.resets)),
            (Role.SDO.value, len(harness.sdo)),
            ("stpdp05_wires", len(harness.taps)),
        ):
            first = "U" if name == "stpdp05_wires" else "0"
            yield f"signal {name} : std_ulogic_vector({max(width, 1) - 1} downto 0) := (others => '{first}');"

    def _port_signals(self) -> Iterator[str]:
        """An integer has its value from the start, since the design may index with it."""
        driven = {port.path: drivers for port, drivers in self._harness.driven_ports.items()}
        for number, (name, kind) in enumerate(self._types.declared.items()):
            value = ""
            if name in driven and self._types.is_an_integer(name):
                value = f" := {_TAPS}.number(({', '.join(map(_net, driven[name]))}))"
                if set(driven[name]) == {Driver(Role.LEVEL, 0)}:
                    value = f" := maximum(0, stpdp05_type_{number}'low)"
            yield f"subtype stpdp05_type_{number} is {kind};"
            yield f"signal {name} : stpdp05_type_{number}{value};"

    def _clocks_and_resets(self) -> Iterator[str]:
        controls = self._harness.controls
        for number, clock in enumerate(controls.clocks):
            net = _net(Driver(Role.CLOCK, number))
            low = f"wait for {clock.low_ps} ps; {net} <= '1';"
            yield f"process begin {low} wait for {clock.high_ps} ps; {net} <= '0'; end process;"
        for number, reset in enumerate(controls.resets):
            levels = f"'{reset.active_level}', '{1 - reset.active_level}'"
            yield f"{_net(Driver(Role.RESET, number))} <= {levels} after {controls.reset_ps} ps;"

    def _inputs(self) -> Iterator[str]:
        """An enumeration keeps its first value."""
        for port, drivers in self._harness.driven_ports.items():
            if self._types.is_an_enumeration(port.path) and set(drivers) != {Driver(Role.LEVEL, 0)}:
                raise InputError(f"the bench cannot set {port.path}, which is an enumeration")
            if self._types.is_an_integer(port.path):
                kind = f"stpdp05_type_{list(self._types.declared).index(port.path)}"
                yield f"assert {port.path} >= {kind}'low and {port.path} <= {kind}'high"
                yield f'  report "the value given is outside the range of {port.path}" severity failure;'
            elif not self._types.is_an_enumeration(port.path):
                for place, driver in enumerate(drivers):
                    yield f"{_TAPS}.drive({self._element(Source(port, place))}, {_net(driver)});"

    def _instance(self) -> Iterator[str]:
        generics = [name for each in self._entity.generics for name in declarations.names_in(each)]
        yield f"stpdp05_dut : entity work.{self._harness.survey.design.top}"
        if generics:
            yield f"  generic map ({', '.join(f'{name} => {name}' for name in generics)})"
        yield f"  port map ({', '.join(f'{name} => {name}' for name in self._types.declared)});"

    def _recorder(self) -> Iterator[str]:
        for number, tap in enumerate(self._harness.taps):
            if tap.signal not in self._harness.survey.ports:
                raise InputError(f"in VHDL only ports can be recorded, and {tap.signal.path} is none")
            is_integer = self._types.is_an_integer(tap.signal.path)
            what = f"{tap.signal.path}, {tap.from_right}" if is_integer else self._element(tap)
            level = "'X'" if self._types.is_an_enumeration(tap.signal.path) else f"{_TAPS}.level({what})"
            yield f"stpdp05_wires({number}) <= {level};"
        generics = f"stpdp05_samples, stpdp05_orders, {self._harness.tick_ps} ps"
        yield f"stpdp05_tap : entity work.stpdp05_recorder generic map ({generics}) port map (stpdp05_wires);"

    def _element(self, wire: Source) -> str:
        port = wire.signal
        return port.path if self._types.is_one_bit(port.path) else f"{port.path}({port.bits[wire.place]})"


def _net(driver: Driver) -> str:
    return f"{'stpdp05_value' if driver.role is Role.VARIED else driver.role.value}({driver.bit})"
