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

from .. import options
from ..capture.base import Source
from ..question import Pins, Question
from ..sim import declarations
from . import usual_inputs
from .controls import Controls
from .harness import Harness, Role
from .port_binder import PortBinder
from .schedule import Wishes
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
        _refuse_a_misfit(question, pins, binder)
        sdo = pins.sources.get("sdo", [])
        if any(wire._replace(is_inverted=False) in controls.wires for wire in sdo):
            raise InputError("the chips drive sdo, so no other option may")
        taps = [wire for pin, wires in pins.sources.items() if pin != "sdo" for wire in wires]
        harness = Harness(survey, controls, [*taps, *(_other_outputs(survey, taps) if sdo else ())], sdo)
        if args.fault and not sdo:
            raise InputError(f"--fault needs an SDO input, as in --pins sdo=NAME; {binder.contents()}")
        faults = [_fault(text, question, len(sdo)) for text in args.fault]
        return Plan(
            question, pins, harness, _wishes(args, question, harness), faults, binder.doubts, timeout_s
        )

    @property
    def recorded_pins(self) -> Pins:
        """Their wires are the first of the harness's taps."""
        return self.pins._replace(leads={pin: own for pin, own in self.pins.leads.items() if pin != "sdo"})

    @property
    def labels(self) -> dict[str, list[str]]:
        """SDO's too, which is not recorded."""
        of_leads = {pin: [lead.label for lead in own] for pin, own in self.pins.leads.items()}
        return of_leads | self.question.wiring(self.recorded_pins).labels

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
        if rows and not self.question.wiring(self.recorded_pins).row_pins:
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
        first = sum(map(len, self.recorded_pins.leads.values()))
        for tap, symbol in zip(self.harness.taps[first:], symbols[first:], strict=True):
            values.setdefault(tap.signal.path, []).append(int(symbol))
        return ", ".join(f"{name}={_as_hex(bits)}" for name, bits in values.items())

    def companions_orders(self) -> dict[str, object]:
        """`LedChain`'s arguments and faults, in terms of the bench's own nets."""
        if not self.harness.sdo:
            return {}
        question, chain, wiring = self.question, self.question.chain, self.question.wiring(self.recorded_pins)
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


def _refuse_a_misfit(question: Question, pins: Pins, binder: PortBinder) -> None:
    try:
        if question.placement:
            wiring = question.wiring(pins)
            question.placement.refuse_misfit(wiring.lanes, wiring.row_pins)
    except InputError as error:
        raise InputError(f"{error}. See --panel and --pins; {binder.contents()}") from None


def _wishes(args: Namespace, question: Question, harness: Harness) -> Wishes:
    start, end = (None if text is None else options.time_ps(text) for text in (args.start, args.duration))
    if (start or 0) < 0 or (end is not None and end <= (start or 0)):
        raise InputError("--for must be longer than zero and than --from, which must not be negative")
    if end is not None and end <= (reset_ps := harness.controls.reset_ps):
        raise InputError(
            f"--for ends within the reset, which lasts {show_time(reset_ps)}; check the unit of --clock"
        )
    has_an_end = re.search(r"\$(finish|stop)\b", declarations.whole_text(harness.survey.design))
    ends_by_itself = bool(has_an_end) and not harness.controls.clocks
    return Wishes(start, end, question.placement is not None, question.wants_a_movie, ends_by_itself)


def _other_outputs(survey: Survey, taps: Sequence[Source]) -> Iterator[Source]:
    pins = {tap.signal for tap in taps}
    for port in survey.ports:
        if port.direction is Direction.OUTPUT and port not in pins and port.width <= _MOST_OTHER_BITS:
            yield from (Source(port, place) for place in range(port.width))


def _fault(text: str, question: Question, lanes: int) -> tuple[int, Led]:
    if not (match := re.fullmatch(r"(?:([0-9]{1,3}):)??([0-9]{1,3}):([0-9]{1,3}|[RGBrgb][0-9])", text)):
        raise InputError(f"cannot read --fault {text!r}: write it like 1:5, or with its lane like 0:1:5")
    led = Led(int(match[2]), int(match[3]) if match[3].isdigit() else match[3].upper())
    layout.bit_of(question.chain, led)  # It refuses an LED that the chain lacks.
    return options.whole(match[1] or "0", "lane", 0, lanes - 1), led


def _as_hex(symbols: list[int]) -> str:
    """They come from the left."""
    return "X" if max(symbols) > HIGH else f"0x{int(''.join(map(str, symbols)), 2):X}"
