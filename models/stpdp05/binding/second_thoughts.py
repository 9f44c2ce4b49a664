"""After the choice: whether a signal that was left over may be the pin, in place of the one chosen."""

import re
from collections.abc import Iterator, Mapping, Sequence

from .. import pins
from ..traffic.rows import ADDRESS
from . import names
from .candidates import Candidate, Direction, Directory, Group, Needs, Net
from .conduct import Observations

#: The changes of CLK for the word of four chips. A few even pulses do not make a system clock.
_A_LONG_WORD = 128


class SecondThoughts:
    """`given` are the nets that the user has named for CLK, SDI and LE."""

    def __init__(
        self, chosen: Mapping[str, Candidate], given: Sequence[Net], directory: Directory, seen: Observations
    ) -> None:
        self._chosen, self._directory, self._seen = chosen, directory, seen
        self._nets = [net for each in chosen.values() for net in each.nets]
        self._drives = Direction.OUTPUT in [net.direction for net in (*self._nets, *given)]

    def other_clocks(self) -> list[Net]:
        """If CLK is the system's clock: the signals that may be the chips' in its place."""
        if (clock := self._chosen.get("clk")) is None or not (self._drives or self._seen.are_possible):
            return []
        others = [
            net for net in self._directory.clock_like(clock.group.scope) if net.key != clock.nets[0].key
        ]
        if clock.direction is Direction.INPUT:
            return [net for net in others if net.direction is Direction.OUTPUT]
        return others if others and self._runs_free_in_a_file(clock) else []

    def other_addresses(self, rows: int) -> list[Net]:
        """A bare `addr` may be a memory's, if the pins have a prefix and a vector with it is left over."""
        address, latch = self._chosen.get(ADDRESS), self._chosen.get("le")
        if address is None or latch is None or address.group == latch.group or len(address.nets) > 1:
            return []
        widths = {len(address.bits), len(address.bits) + 1, rows} - {1}
        return [net for net in self._spare(latch.group) if net.width in widths]

    def doubts(self, runners_up: Mapping[str, list[Candidate]]) -> Iterator[str]:
        """What the verdict must list as not checked, because a name may have misled."""
        inner = [net.path for net in self._nets if net.direction is Direction.INNER]
        if self._drives and inner:
            yield f"the way from {', '.join(inner)} to a port (name the port instead)"
        for pin, each in self._chosen.items():
            claim = f"that {each.nets[0].path} is {pin.upper()}"
            if pin == "sdi" and (lanes := self._further_lanes(each)):
                yield f"{', '.join(lanes)} (if that is another lane, name them all as sdi)"
            has_spares = any(net.width == 1 for net in self._spare(Group(each.group.scope, "")))
            if rivals := runners_up.get(pin) or self._on_a_bus_for_leds(pin, each):
                yield f"{claim} ({rivals[0].nets[0].path} may be, so name the pin)"
            elif pin in pins.REQUIRED and has_spares and self._looks_like_an_input(pin, each):
                yield f"{claim} (it looks like an input, so name the pin)"

    def _further_lanes(self, sdi: Candidate) -> list[str]:
        """Such as `sdi2` beside `sdi`."""
        numbered = re.compile(rf"{re.escape(sdi.nets[0].path)}_?[0-9]+")
        spare = self._spare(Group(sdi.group.scope, ""))
        return list(dict.fromkeys(net.path for net in spare if numbered.fullmatch(net.path)))

    def _on_a_bus_for_leds(self, pin: str, chosen: Candidate) -> list[Candidate]:
        """A bare `sck` may be a memory's, beside a `led_clk` whose LE has no prefix."""
        if pin not in ("clk", "sdi") or chosen.group.prefix:
            return []
        rivals = [
            each
            for each in self._directory.candidates(pin, Needs())
            if each.group.scope == chosen.group.scope
            and each.group.prefix.startswith(names.DISPLAY_PREFIXES)
            and each.direction in (Direction.OUTPUT, Direction.UNKNOWN)
        ]
        if rivals:
            self._seen.observe([chosen, *rivals])
        return [each for each in rivals if self._seen.identity(each) != self._seen.identity(chosen)]

    def _looks_like_an_input(self, pin: str, candidate: Candidate) -> bool:
        if not self._seen.are_possible:
            return self._drives and candidate.direction is Direction.INPUT
        if pin == "clk":
            return self._runs_free_in_a_file(candidate) and self._seen.changes(candidate) > _A_LONG_WORD
        return candidate.may_be_an_input

    def _runs_free_in_a_file(self, clock: Candidate) -> bool:
        if not (self._seen.are_possible and clock.may_be_an_input):
            return False
        self._seen.observe([clock])
        return self._seen.runs_free(clock)

    def _spare(self, group: Group) -> list[Net]:
        """The nets of a group that the design may drive, and that are no pin."""
        taken = {net.key for net in self._nets}
        return [
            net
            for net in self._directory.of(group)
            if net.key not in taken and net.direction in (Direction.OUTPUT, Direction.UNKNOWN)
        ]
