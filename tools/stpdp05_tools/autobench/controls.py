"""What the bench does to a design's inputs: its clocks, its reset, and the values that it holds."""

import random
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from stpdp05 import units
from stpdp05.binding.candidates import Direction
from stpdp05.errors import InputError

from .. import options
from ..capture.base import Signal, Source
from ..capture.binding import label, listing
from ..sim.designs import declarations, parameters
from ..sim.designs.design import is_vhdl
from ..sim.designs.vhdl_types import PortTypes
from . import usual_inputs
from .port_binder import PortBinder

MOST_CLOCKS = 16
#: A reset is long, for registers on a divided clock. It is shorter with a slow clock, and in a short run.
_MOST_RESET_CYCLES, _FEWEST_RESET_CYCLES, _LONGEST_RESET_PS = 10_000, 100, 10**11
#: This stands in for a cycle if the design makes its own clock.
_ASSUMED_CYCLE_PS = 20_000
_FASTEST_HZ, _RANDOM_VALUES, _WIDEST_VARIED = 10**10, 4, 256


class Clock(NamedTuple):
    wire: Source
    period_ps: int

    @property
    def high_ps(self) -> int:
        return self.period_ps // 2

    @property
    def low_ps(self) -> int:
        """It begins low."""
        return self.period_ps - self.high_ps


class ResetInput(NamedTuple):
    wire: Source
    active_level: int
    #: Whether neither the user nor its name gave that level.
    is_guessed: bool = False


class InputValues(NamedTuple):
    name: str
    #: From bit 0.
    wires: list[Source]
    #: An input that is varied has several.
    values: list[int]


class Controls(NamedTuple):
    clocks: list[Clock]
    resets: list[ResetInput]
    held: list[InputValues]
    varied: InputValues | None
    longest_reset_ps: int

    @staticmethod
    def read(args: Namespace, binder: PortBinder, seed: int) -> "Controls":
        if len(args.clock) > MOST_CLOCKS:
            raise InputError(f"the bench drives up to {MOST_CLOCKS} clocks")
        held = [_held(binder, text) for text in args.set]
        if args.vary[1:]:
            raise InputError("--vary takes one input, so give the others with --set")
        varied = _varied(binder, args.vary[0], seed) if args.vary else None
        tenth_ps = _LONGEST_RESET_PS if args.duration is None else options.time_ps(args.duration) // 10
        resets = [ResetInput(_one_wire(binder, "--reset", name), 1) for name in args.reset]
        resets += [ResetInput(_one_wire(binder, "--reset-n", name), 0) for name in args.reset_n]
        clocks = [_named_clock(binder, text) for text in args.clock if "=" in text]
        controls = Controls(clocks, resets, held, varied, min(_LONGEST_RESET_PS, tenth_ps))
        clocks += _guessed_clock(binder, controls, [text for text in args.clock if "=" not in text])
        resets += [] if resets else _guessed_reset(binder, controls)
        for wire, count in Counter(controls.wires).items():
            if count > 1:
                raise InputError(f"two options drive {label(binder.signals, wire)}")
        return controls

    @property
    def settings(self) -> list[InputValues]:
        return [*self.held, self.varied] if self.varied else self.held

    @property
    def wires(self) -> list[Source]:
        """All that it drives."""
        pulsed = [clock.wire for clock in self.clocks] + [reset.wire for reset in self.resets]
        return pulsed + [wire for setting in self.settings for wire in setting.wires]

    @property
    def cycle_ps(self) -> int:
        """That of the fastest clock."""
        return min((clock.period_ps for clock in self.clocks), default=_ASSUMED_CYCLE_PS)

    @property
    def reset_ps(self) -> int:
        """The reset ends between two edges of the slowest clock."""
        slowest_ps = max((clock.period_ps for clock in self.clocks), default=_ASSUMED_CYCLE_PS)
        cycles = max(min(self.longest_reset_ps // slowest_ps, _MOST_RESET_CYCLES), _FEWEST_RESET_CYCLES)
        return cycles * slowest_ps + slowest_ps // 4 if self.resets else 0

    def describe(self, signals: Sequence[Signal]) -> Iterator[str]:
        for wire, period_ps in self.clocks:
            yield f"clock {label(signals, wire)} at {units.show_rate(units.PS_PER_SECOND / period_ps)}"
        if not self.clocks:
            yield "no clock"
        for wire, level, _is_guessed in self.resets:
            length = units.show_time(self.reset_ps)
            yield f"reset {label(signals, wire)} {'high' if level else 'low'} for {length}"
        if not self.resets:
            yield "no reset"
        yield from (f"{name} held at {show_value(values[0])}" for name, _wires, values in self.held)
        if self.varied:
            yield f"{self.varied.name} through {units.counted(len(self.varied.values), 'value')}"


def show_value(value: int) -> str:
    return str(value) if value < 2**12 else f"0x{value:X}"


def _wires(binder: PortBinder, option: str, name: str) -> list[Source]:
    wires = binder.wires(name.strip())
    for wire in wires:
        if wire.is_inverted:
            raise InputError(f"{option} takes a name without a ~")
        if wire.signal in binder.survey.ports and wire.signal.direction is Direction.OUTPUT:
            raise InputError(f"{option} cannot drive the output {wire.signal.path}; {binder.contents()}")
    return wires


def _one_wire(binder: PortBinder, option: str, name: str) -> Source:
    if len(wires := _wires(binder, option, name)) > 1:
        raise InputError(f"{option} must name one bit, as in {label(binder.signals, wires[0])}")
    return wires[0]


def _named_clock(binder: PortBinder, text: str) -> Clock:
    name, _, rate = text.rpartition("=")
    return Clock(_one_wire(binder, "--clock", name), _period_ps(rate))


def _period_ps(rate: str) -> int:
    if (hertz := options.hertz(rate)) > _FASTEST_HZ:
        raise InputError(f"--clock {rate} is out of range; valid: 1 Hz to {units.show_rate(_FASTEST_HZ)}")
    return units.period_ps(hertz)


def _free_inputs(binder: PortBinder, controls: Controls) -> list[Signal]:
    taken = {wire.signal for wire in controls.wires}
    return [port for port in binder.survey.inputs if port.width == 1 and port not in taken]


def _guessed_clock(binder: PortBinder, controls: Controls, rates: list[str]) -> list[Clock]:
    """`rates` are those without a name."""
    free = _free_inputs(binder, controls)
    likely = usual_inputs.clocks(free)
    if not rates:
        if likely and not controls.clocks:
            raise InputError(
                f"how fast is the clock {likely[0].path}? Give --clock RATE, such as --clock 25MHz;"
                f" {binder.contents()}"
            )
        return []
    periods = list(map(_period_ps, rates))
    if rates[1:]:
        raise InputError("with several clocks, name each: --clock NAME=RATE")
    likely = likely or [port for port in free if port not in usual_inputs.resets(free)]
    if len(likely) != 1:
        among = f" It may be {listing(binder.signals, likely)}." if likely else ""
        raise InputError(f"which is the clock?{among} Give --clock NAME={rates[0]}; {binder.contents()}")
    return [Clock(Source(likely[0]), periods[0])]


def _guessed_reset(binder: PortBinder, controls: Controls) -> list[ResetInput]:
    likely = usual_inputs.resets(_free_inputs(binder, controls))
    if likely[1:]:
        raise InputError(
            f"which is the reset? It may be {listing(binder.signals, likely)}. Give --reset NAME or --reset-n"
            f" NAME for each that is one, and --set NAME=VALUE for the others; {binder.contents()}"
        )
    if not likely:
        return []
    if usual_inputs.is_named_active_low(likely[0].path):
        return [ResetInput(Source(likely[0]), 0)]
    text = declarations.whole_text(binder.survey.design)
    return [
        ResetInput(Source(likely[0]), usual_inputs.active_level_in(text, likely[0].path), is_guessed=True)
    ]


def _held(binder: PortBinder, text: str) -> InputValues:
    name, equals, value = text.rpartition("=")
    if not equals:
        raise InputError(f"cannot read --set {text!r}: write it like brightness=255")
    wires = _wires(binder, "--set", name)
    return InputValues(name.strip(), wires, [_value("--set", name, value, wires, _range_of(binder, wires))])


def _varied(binder: PortBinder, text: str, seed: int) -> InputValues:
    name, _, listed = text.partition("=")
    wires = _wires(binder, "--vary", name)
    if (width := len(wires)) > _WIDEST_VARIED:
        raise InputError(f"--vary takes up to {_WIDEST_VARIED} bits, so name a part of {name}")
    allowed = _range_of(binder, wires)
    if listed:
        values = [_value("--vary", name, each, wires, allowed) for each in listed.split(",")]
    else:
        draw, lowest = random.Random(seed), max(allowed.start, 0)
        values = [lowest, *(1 << bit for bit in range(width) if 1 << bit in allowed), allowed.stop - 1]
        values += [draw.randrange(lowest, allowed.stop) for _ in range(_RANDOM_VALUES)]
    return InputValues(name.strip(), wires, list(dict.fromkeys(values)))


def _range_of(binder: PortBinder, wires: list[Source]) -> range:
    """A vector takes signed and unsigned numbers. An integer of VHDL has a range of its own."""
    design, signal = binder.survey.design, wires[0].signal
    is_a_vhdl_port = (
        is_vhdl(design.sources[0]) and signal in binder.survey.ports and len(wires) == signal.width
    )
    own = PortTypes(design).range_of(signal.path) if is_a_vhdl_port else None
    return own or range(-(1 << len(wires) - 1), 1 << len(wires))


def _value(option: str, name: str, text: str, wires: list[Source], allowed: range) -> int:
    if (value := parameters.whole_number(text)) is None:
        raise InputError(
            f"{option} {name}: cannot read {text!r} as a number; write it like 16, 0xFF or 8'hFF"
        )
    if value not in allowed:
        raise InputError(
            f"{option} {name}: {text} does not fit; valid: {allowed.start} to {show_value(allowed.stop - 1)}"
        )
    return value % (1 << len(wires))
