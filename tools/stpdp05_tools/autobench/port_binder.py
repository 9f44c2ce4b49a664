"""Choosing which of a design's ports is which pin."""

from collections.abc import Collection, Mapping, Sequence

from stpdp05 import pins
from stpdp05.binding import names
from stpdp05.binding.candidates import Direction, Needs, Net
from stpdp05.errors import InputError
from stpdp05.parts.datasheet import Profile
from stpdp05.traffic.rows import ADDRESS

from ..capture.base import Signal, Source
from ..capture.binding import Binder, listing
from .survey import Survey, steps_of


class PortBinder(Binder):
    """It guesses among the ports alone. The user may name any net."""

    def __init__(self, survey: Survey) -> None:
        super().__init__([*survey.ports, *survey.inner], reopen=None)
        self.survey = survey
        #: The inputs that the bench drives as clocks, which the chips may share.
        self.clocks: Collection[Signal] = ()
        #: Those that the user has given a value, and that are no pin therefore.
        self.taken: Collection[Signal] = ()

    def bind(self, profile: Profile, given: Mapping[str, str], needs: Needs) -> dict[str, list[Source]]:
        """The chips can drive SDO only into an input port."""
        chosen = super().bind(profile, given, needs)
        if any(wire.signal not in self.survey.inputs for wire in chosen.get("sdo", ())):
            if "sdo" in given:
                raise InputError(f"the chips drive sdo, so it must be an input port; {self.contents()}")
            del chosen["sdo"]
        return chosen

    def bits_of(self, name: str) -> dict[int, Source]:
        """A net keeps its name through many modules, and the outermost one is meant."""
        namesakes = [each for each in self.signals if name in (each.path, steps_of(each)[-1])]
        depth = min((len(steps_of(each)) for each in namesakes), default=0)
        outermost = [each for each in namesakes if len(steps_of(each)) == depth]
        return super().bits_of(outermost[0].path if len(outermost) == 1 else name)

    def contents(self) -> str:
        top, ports = self.survey.design.top, self.survey.ports
        if not ports:
            return f"{top} has no ports, and its nets are {listing(self.signals)}"
        kinds = {"inputs": Direction.INPUT, "outputs": Direction.OUTPUT, "inouts": Direction.UNKNOWN}
        groups = {kind: [each for each in ports if each.direction is way] for kind, way in kinds.items()}
        lists = [f"the {kind} {listing(self.signals, own)}" for kind, own in groups.items() if own]
        return f"{top} has {', and '.join(lists)}"

    def _pins_to_find(self, profile: Profile, some_are_given: bool) -> Sequence[str]:
        """A port with OE's name is OE, whichever other pins were named."""
        return profile.pin_names

    def _guess(self, wanted: list[str], needs: Needs, taken: list[Signal]) -> dict[str, list[Source]]:
        """An address that is a line short is taken too, so that the panel's refusal can say so."""
        chosen = super()._guess(wanted, needs, taken)
        if ADDRESS in wanted and ADDRESS not in chosen and needs.rows > 2:
            address = super()._guess(wanted, needs._replace(rows=needs.rows // 2), taken).get(ADDRESS, [])
            chosen |= {ADDRESS: address} if 1 < 2 ** len(address) < needs.rows else {}
        return chosen

    def _advice(self, unsettled: Sequence[str], needs: Needs) -> str:
        """Only those pins need a name."""
        if len(unsettled) == len(pins.REQUIRED):
            return super()._advice(unsettled, needs)
        lanes = "R1,G1,B1,R2,G2,B2" if needs.lanes == 6 else "NAME"
        example = ",".join(f"{pin}={lanes if pin == 'sdi' else 'NAME'}" for pin in unsettled)
        return f"give --pins {example}; {self.contents()}"

    def _nets(self, taken: Sequence[Signal]) -> dict[Net, Signal]:
        if not self.survey.ports:
            return self._nets_of_a_testbench(taken)
        return {
            Net(port.path, port.width, port.key, port.direction): port
            for port in self.survey.ports
            if port not in (*taken, *self.taken) and self._may_be_a_pin(port)
        }

    def _may_be_a_pin(self, port: Signal) -> bool:
        if port.direction is not Direction.INPUT:
            return True
        return port in self.clocks or names.plain(port.path).endswith(names.USUAL_NAMES["sdo"])

    def _nets_of_a_testbench(self, taken: Sequence[Signal]) -> dict[Net, Signal]:
        """Its own nets, and its instances' outputs. A net has the direction of a port with its name."""
        ports = [each for each in self.signals if len(steps_of(each)) == 2]
        outputs = [each for each in ports if each.direction is Direction.OUTPUT]
        ways = {steps_of(each)[-1]: Direction.INPUT for each in ports if each.direction is Direction.INPUT}
        ways |= {steps_of(each)[-1]: Direction.OUTPUT for each in outputs}
        own = [each for each in self.signals if len(steps_of(each)) == 1]
        return {
            Net(each.path, each.width, each.key, ways.get(steps_of(each)[-1], Direction.UNKNOWN)): each
            for each in (*own, *outputs)
            if each not in taken
        }
