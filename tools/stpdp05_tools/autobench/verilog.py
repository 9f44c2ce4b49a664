"""The top module of a Verilog bench."""

from collections.abc import Iterator
from pathlib import Path

from ..capture.base import Signal, Source
from ..sim.building.cocotb_runner import WAVES, literals
from .controls import MOST_CLOCKS
from .harness import TOP, Driver, Harness, Role
from .survey import steps_of

RECORDER = Path(__file__).parent / "hdl" / "stpdp05_recorder.v"
MAIN_PROGRAM = RECORDER.with_name("stpdp05_main.cpp")


def text(harness: Harness, has_main_program: bool) -> str:
    """Verilator's main program makes the clocks. Otherwise Icarus or cocotb sees to the waves."""
    clocks = _clocks_from_a_port if has_main_program else _clocks
    parts = (clocks, _resets, _values, _instance, _forces, _recorder)
    body = [line for part in parts for line in part(harness)]
    if has_main_program and harness.survey.design.waves:
        body.append(f'initial begin $dumpfile("{WAVES}"); $dumpvars; end')
    port = f" (input wire [{MOST_CLOCKS - 1}:0] stpdp05_clocks)" if has_main_program else ""
    head = ["`timescale 1ps / 1ps", "// verilator lint_off ENUMVALUE", f"module {TOP}{port};"]
    return "\n".join([*head, *(f"  {line}" for line in body), "endmodule", ""])


def _escaped(name: str) -> str:
    """Up to the next space, whatever follows a backslash is a name."""
    assert name.split() == [name]
    return f"\\{name} "


def _inner(signal: Signal) -> str:
    steps = (f"[{step}]" if isinstance(step, int) else f".{_escaped(step)}" for step in steps_of(signal))
    return "dut" + "".join(steps)


def _net(driver: Driver) -> str:
    role, bit = driver
    if role is Role.LEVEL:
        return f"1'b{bit}"
    return f"{role.value}_{bit}" if role in (Role.CLOCK, Role.RESET) else f"{role.value}[{bit}]"


def _clocks(harness: Harness) -> Iterator[str]:
    for number, clock in enumerate(harness.controls.clocks):
        net = _net(Driver(Role.CLOCK, number))
        yield f"reg {net} = 1'b0;"
        yield f"always begin #(64'd{clock.low_ps}) {net} = 1'b1; #(64'd{clock.high_ps}) {net} = 1'b0; end"


def _clocks_from_a_port(harness: Harness) -> Iterator[str]:
    for number in range(len(harness.controls.clocks)):
        yield f"wire {_net(Driver(Role.CLOCK, number))} = stpdp05_clocks[{number}];"


def _resets(harness: Harness) -> Iterator[str]:
    """Each begins with an edge, for the registers whose clock stands still during the reset."""
    length_ps = harness.controls.reset_ps
    for number, reset in enumerate(harness.controls.resets):
        net, active, idle = _net(Driver(Role.RESET, number)), reset.active_level, 1 - reset.active_level
        yield f"reg {net} = 1'b{idle};"
        yield f"initial begin {net} <= 1'b{active}; #(64'd{length_ps}) {net} <= 1'b{idle}; end"


def _values(harness: Harness) -> Iterator[str]:
    if varied := harness.controls.varied:
        yield f"reg [{len(varied.wires) - 1}:0] {Role.VARIED.value};"
        yield f'initial if (!$value$plusargs("{Role.VARIED.value}=%b", {Role.VARIED.value})) $fatal;'
    if harness.sdo:
        yield f"reg [{len(harness.sdo) - 1}:0] {Role.SDO.value} = 0;"


def _instance(harness: Harness) -> Iterator[str]:
    design, ports, driven = harness.survey.design, harness.survey.ports, harness.driven_ports
    for number, port in enumerate(ports):
        value = f" = {{{', '.join(map(_net, driven[port]))}}}" if port in driven else ""
        yield f"wire [{port.width - 1}:0] port_{number}{value};"
    values = ", ".join(f".{_escaped(name)}({value})" for name, value in literals(design).items())
    joins = ", ".join(f".{_escaped(port.path)}(port_{number})" for number, port in enumerate(ports))
    yield f"{_escaped(design.top)}{f'#({values}) ' if values else ''}dut ({joins});"


def _forces(harness: Harness) -> Iterator[str]:
    """Icarus follows a forced value only from one whole net to another."""
    forced = harness.forced
    for number, signal in enumerate(dict.fromkeys(wire.signal for wire in forced)):
        bits = {
            place: _net(forced[wire])
            for place in range(signal.width)
            if (wire := Source(signal, place)) in forced
        }
        if len(bits) == signal.width:
            yield f"wire [{signal.width - 1}:0] forced_{number} = {{{', '.join(bits.values())}}};"
            yield f"initial force {_inner(signal)} = forced_{number};"
        else:
            yield from (
                f"initial force {_inner(signal)}[{signal.bits[at]}] = {net};" for at, net in bits.items()
            )


def _recorder(harness: Harness) -> Iterator[str]:
    nets = {port: f"port_{number}" for number, port in enumerate(harness.survey.ports)}
    for signal in dict.fromkeys(tap.signal for tap in harness.taps if tap.signal not in nets):
        nets[signal] = f"inner_{len(nets)}"
        yield f"wire [{signal.width - 1}:0] {nets[signal]} = {_inner(signal)};"
    bits = ", ".join(f"{nets[tap.signal]}[{tap.from_right}]" for tap in reversed(harness.taps))
    yield f"wire [{len(harness.taps) - 1}:0] stpdp05_wires = {{{bits}}};"
    yield f"stpdp05_recorder #({len(harness.taps)}, 64'd{harness.tick_ps}) recorder (stpdp05_wires);"
