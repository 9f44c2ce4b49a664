"""All that is settled before an AVR program runs."""

from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from stpdp05 import Led, units
from stpdp05.errors import InputError
from stpdp05.results.inspection import describe_wiring

from .. import options
from ..question import Pins, Question
from ..watch.schedule import Wishes
from .elf import Firmware, read_program
from .pin_binder import PinBinder
from .processors import MAX_CLOCK_HZ, Family, family_of

_SLOWEST_CLOCK_HZ = 30_000


class Setup(NamedTuple):
    path: Path
    program: Firmware
    mcu: str
    family: Family
    clock_hz: int
    question: Question
    pins: Pins
    wishes: Wishes
    #: Each open LED, with its lane; and the inputs that `--set` holds, with their levels.
    faults: list[tuple[int, Led]]
    held: dict[str, int]

    @staticmethod
    def read(args: Namespace, path: Path) -> "Setup":
        program = read_program(path)
        if (mcu := args.mcu.lower() if args.mcu else program.mcu) is None:
            raise InputError(f"{path} does not name its processor; give one, as in --mcu atmega328p")
        family = family_of(mcu)
        if program.mcu and program.mcu.rstrip("pa") != mcu.rstrip("pa"):
            raise InputError(f"{path} was built for {program.mcu}, and not for {mcu}")
        clock_hz = _clock_hz(args.clock)
        question, binder = Question(args, inputs=[path]), PinBinder(family)
        pins = question.find_pins(binder)
        question.refuse_a_misfit(pins, binder)
        faults, held = question.faults(args.fault, pins, binder), _held(args.set, binder, pins)
        return Setup(
            path, program, mcu, family, clock_hz, question, pins, Wishes.read(args, question), faults, held
        )

    @property
    def labels(self) -> dict[str, list[str]]:
        return self.question.labels(self.pins)

    def describe(self) -> str:
        rate = units.show_rate(self.clock_hz)
        return f"Running {self.path.name} on {self.mcu} at {rate}, with {describe_wiring(self.labels)}"

    def bridges_pins(self) -> Iterator[str]:
        """As c/bridge.h describes them."""
        roles = [
            (
                {"clk": "clk", "sdo": "~sdo" if wire.is_inverted else "sdo"}.get(name, "wire"),
                str(wire.signal.key),
            )
            for name, wires in self.pins.sources.items()
            for wire in wires
        ]
        roles += [("high" if level else "low", pin) for pin, level in self.held.items()]
        roles += [("spare", pin) for pin, functions in self.family.functions.items() if "ss" in functions]
        for role, pin in roles:
            yield f"{role},{pin},{self.family.functions.get(pin, 'none')}"


def _clock_hz(given: list[str]) -> int:
    if len(given) != 1:
        raise InputError("give the processor's clock once, as in --clock 16MHz")
    if not _SLOWEST_CLOCK_HZ <= (hz := round(options.hertz(given[0]))) <= 2 * MAX_CLOCK_HZ:
        raise InputError(f"an AVR cannot run at {units.show_rate(hz)}; give its clock, as in --clock 16MHz")
    return hz


def _held(settings: list[str], binder: PinBinder, pins: Pins) -> dict[str, int]:
    held, taken = {}, {wire.signal.key for wires in pins.sources.values() for wire in wires}
    for name, _, text in (each.partition("=") for each in settings):
        wires = binder.wires(name.strip())
        value = options.whole(text.strip(), f"level of {name}", 0, (1 << len(wires)) - 1)
        for bit, wire in enumerate(wires):
            if wire.signal.key in taken:
                raise InputError(f"--set {name}: that pin goes to the chips")
            held[str(wire.signal.key)] = value >> bit & 1 ^ wire.is_inverted
    return held
