"""All that is settled before a bench is built: what the user asked, and what was found in the design."""

import re
from argparse import Namespace
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from stpdp05 import Led
from stpdp05.binding.candidates import Direction
from stpdp05.errors import InputError
from stpdp05.parts import layout
from stpdp05.results.inspection import describe_wiring
from stpdp05.traffic.rows import REGISTER_PINS, ROW_PINS
from stpdp05.traffic.samples import HIGH, Symbols
from stpdp05.units import show_time

from ..capture.base import Source
from ..question import Pins, Question
from ..sim.designs import declarations
from ..watch.schedule import Wishes
from . import usual_inputs
from .controls import Controls
from .harness import Harness, Role
from .port_binder import PortBinder
from .survey import Survey, steps_of

_LIKE_ROWS = re.compile(r"(^|_)(rows?|digits?|anodes?|addr)(?![a-z])|(^|_)a$")
_MOST_OTHER_BITS, _LISTED_NETS = 1024, 3


class Plan(NamedTuple):
    question: Question
    pins: Pins
    harness: Harness
    wishes: Wishes
    #: Each open LED, with its lane.
    faults: list[tuple[int, Led]]
    #: What the verdict must say about the guesses, and about modules that were left out.
    doubts: list[str]
    timeout_s: int

    @staticmethod
    def make(args: Namespace, question: Question, survey: Survey, seed: int, timeout_s: int) -> "Plan":
        binder = PortBinder(survey)
        controls = Controls.read(args, binder, seed)
        binder.clocks = [clock.wire.signal for clock in controls.clocks]
        binder.taken = [wire.signal for setting in controls.settings for wire in setting.wires]
        pins = question.find_pins(binder)
        question.refuse_a_misfit(pins, binder)
        sdo = pins.sources.get("sdo", [])
        if any(wire._replace(is_inverted=False) in controls.wires for wire in sdo):
            raise InputError("the chips drive sdo, so no other option may")
        taps = [wire for pin, wires in pins.sources.items() if pin != "sdo" for wire in wires]
        harness = Harness(survey, controls, [*taps, *(_other_outputs(survey, taps) if sdo else ())], sdo)
        faults = question.faults(args.fault, pins, binder)
        return Plan(
            question, pins, harness, _wishes(args, question, harness), faults, binder.doubts, timeout_s
        )

    @property
    def labels(self) -> dict[str, list[str]]:
        return self.question.labels(self.pins)

    def with_harness(self, **changes: Any) -> "Plan":
        return self._replace(harness=self.harness._replace(**changes))

    def doubting(self, *doubts: str) -> "Plan":
        return self._replace(doubts=[*self.doubts, *doubts])

    def describe_bench(self) -> str:
        survey = self.harness.survey
        return f"Bench: {', '.join(self.harness.controls.describe([*survey.ports, *survey.inner]))}."

    def describe_pins(self) -> str:
        return f"Pins: {describe_wiring(self.labels)}"

    def unchecked(self) -> Iterator[str]:
        yield from self.doubts
        bound = {tap.signal for wires in self.pins.sources.values() for tap in wires}
        spare = [
            port
            for port in self.harness.survey.ports
            if port.direction is Direction.OUTPUT and port not in bound
        ]
        rows = [port.path for port in spare if _LIKE_ROWS.search(port.path.lower())]
        if rows and not self.question.wiring(self.pins.without_sdo).row_pins:
            yield f"the rows (if {rows[0]} selects them, give --panel or --pins row=NAME)"
        if forced := dict.fromkeys(wire.signal.path for wire in self.harness.forced):
            yield f"what drives {', '.join(forced)} (the bench overrides it)"

    def hints(self) -> Iterator[str]:
        """Why a design that is right may send nothing on this bench."""
        harness = self.harness
        if held := list(harness.held_at_zero()):
            yield f"If the design waits for {', '.join(held)}, give --set NAME=1 or --reset-n NAME."
        forced = {wire.signal for wire in harness.forced}
        nets = [net for net in harness.survey.inner if net.width == 1 and net not in forced]
        nets = [net for net in nets if net.direction is not Direction.INPUT]
        nets.sort(key=lambda net: len(steps_of(net)))
        for advice, named_like in (
            ("makes the clock, give --clock NET=RATE", usual_inputs.clocks),
            ("says that it has locked, give --set NET=1", usual_inputs.locks),
        ):
            if (likely := named_like(nets)) and not named_like([*forced]):
                names = " or ".join(net.path for net in likely[:_LISTED_NETS])
                yield f"If a PLL or an oscillator {advice}. It may be {names}."
        if harness.controls.resets:
            yield "Check the reset's polarity: --reset NAME is active high, and --reset-n NAME active low."
        if not harness.controls.clocks and harness.survey.inputs:
            yield "The bench drives no clock. To have one, give --clock NAME=RATE."
        yield "If the design waits for longer after power-up, give --for."

    def other_outputs(self, symbols: Symbols) -> str:
        """Given the symbol of each tap. They show what the design has made of a detection."""
        values: dict[str, list[int]] = {}
        first = sum(map(len, self.pins.without_sdo.leads.values()))
        for tap, symbol in zip(self.harness.taps[first:], symbols[first:], strict=True):
            values.setdefault(tap.signal.path, []).append(int(symbol))
        return ", ".join(f"{name}={_as_hex(bits)}" for name, bits in values.items())

    def companions_orders(self) -> dict[str, object]:
        """`LedChain`'s arguments and faults, in terms of the bench's own nets."""
        if not self.harness.sdo:
            return {}
        question, chain, wiring = (
            self.question,
            self.question.chain,
            self.question.wiring(self.pins.without_sdo),
        )
        wires = {pin: [f"stpdp05_wires[{each}]" for each in own] for pin, own in wiring.wires.items()}
        wires["sdo"] = [f"{Role.SDO.value}[{lane}]" for lane in range(wiring.lanes)]
        arguments: dict[str, object] = dict.fromkeys(chain.profile.pin_names)
        for pin, own in wires.items():
            if pin not in (*ROW_PINS, *REGISTER_PINS):
                signs = ["~" * lead.is_inverted for lead in self.pins.leads[pin]]
                arguments[pin] = [sign + name for sign, name in zip(signs, own, strict=True)]
        arguments |= {"part": chain.part, "chips": chain.chips, "vdd": chain.vdd, "skew_ps": chain.skew_ps}
        arguments |= {"extra_bits": question.sharing.extra_bits, "extra_at": question.sharing.extra_at}
        if question.straps is not None:
            arguments["order"] = layout.order_of(chain.profile, question.straps)
        return {"chain": arguments, "faults": [(lane, *led) for lane, led in self.faults]}


def _wishes(args: Namespace, question: Question, harness: Harness) -> Wishes:
    wishes = Wishes.read(args, question)
    if wishes.end_ps is not None and wishes.end_ps <= (reset_ps := harness.controls.reset_ps):
        raise InputError(
            f"--for ends within the reset, which lasts {show_time(reset_ps)}; check the unit of --clock"
        )
    has_an_end = re.search(r"\$(finish|stop)\b", declarations.whole_text(harness.survey.design))
    return wishes._replace(ends_by_itself=bool(has_an_end) and not harness.controls.clocks)


def _other_outputs(survey: Survey, taps: Sequence[Source]) -> Iterator[Source]:
    pins = {tap.signal for tap in taps}
    for port in survey.ports:
        if port.direction is Direction.OUTPUT and port not in pins and port.width <= _MOST_OTHER_BITS:
            yield from (Source(port, place) for place in range(port.width))


def _as_hex(symbols: list[int]) -> str:
    """They come from the left."""
    return "X" if max(symbols) > HIGH else f"0x{int(''.join(map(str, symbols)), 2):X}"
