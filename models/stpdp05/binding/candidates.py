"""The signals that have a pin's usual names."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from enum import Enum, IntEnum, auto
from typing import NamedTuple

from ..traffic.rows import ADDRESS
from . import names

#: What stands between scopes: in a dump, in Vivado and in Quartus.
SEPARATORS = "./|"
#: A name may begin after an underscore, or at a capital as in ledClk.
_BEGINNINGS = re.compile("^|(?<=_)|(?<=[a-z0-9])(?=[A-Z])")
_MOST_ADDRESS_LINES, _WIDEST = 5, 1024


class Direction(Enum):
    INPUT = auto()
    OUTPUT = auto()
    #: It is no port.
    INNER = auto()
    UNKNOWN = auto()


class Net(NamedTuple):
    """One of the user's signals. `key` is the same for two names of one net."""

    path: str
    width: int
    key: Hashable
    direction: Direction = Direction.UNKNOWN


class Rank(IntEnum):
    OWN_NAME, COMMON, RARE, WITH_AN_ENDING = range(4)


class Group(NamedTuple):
    """Pins that belong together share both."""

    scope: str
    prefix: str


class Candidate(NamedTuple):
    #: From the pin's bit 0: a net, and its bit counted from the right.
    bits: tuple[tuple[Net, int], ...]
    group: Group
    #: What follows the prefix, in the form of `names.plain`.
    name: str
    rank: Rank

    @property
    def nets(self) -> list[Net]:
        return list(dict.fromkeys(net for net, _bit in self.bits))

    @property
    def direction(self) -> Direction:
        directions = {net.direction for net in self.nets}
        return directions.pop() if len(directions) == 1 else Direction.UNKNOWN

    @property
    def may_be_an_input(self) -> bool:
        """Whether many designs have an input of this name, and nothing says that it is an output."""
        is_bare = not self.group.prefix and self.rank is not Rank.WITH_AN_ENDING
        return is_bare and self.name in names.ALSO_INPUTS and self.direction is not Direction.OUTPUT


class Needs(NamedTuple):
    """The lanes and the rows of the panel. Both are 0 if there is none."""

    lanes: int = 0
    rows: int = 0


class Directory:
    """The nets by each way to cut their names into a prefix and a rest. `prefix` is the user's, if any."""

    def __init__(self, nets: Sequence[Net], prefix: str | None = None) -> None:
        self._nets: dict[str, dict[Group, list[Net]]] = defaultdict(lambda: defaultdict(list))
        for net in nets:
            # The slash of `/OE` is a bar, and no scope.
            start = max(net.path.rfind(separator, 1) for separator in SEPARATORS) + 1
            scope, leaf = net.path[:start].lower(), net.path[start:]
            whole = names.plain(leaf)
            if prefix is None:
                prefixes = {names.plain(leaf[: at.start()]) for at in _BEGINNINGS.finditer(leaf)}
            else:
                prefixes = {each for each in (prefix, "") if whole.startswith(each)}
            for before in prefixes if net.width <= _WIDEST else ():
                self._nets[whole[len(before) :]][Group(scope, before)].append(net)

    def of(self, group: Group) -> list[Net]:
        return [net for groups in self._nets.values() for net in groups.get(group, ())]

    def clock_like(self, scope: str) -> set[Net]:
        """The nets of a scope that have a clock's name anywhere in theirs."""
        return {
            net
            for name, groups in self._nets.items()
            if re.search("clk|sck|clock", name)
            for net in groups.get(Group(scope, ""), ())
            if net.width == 1
        }

    def candidates(self, pin: str, needs: Needs, has_green_enable: bool = False) -> list[Candidate]:
        if pin == ADDRESS:
            return list(self._addresses(needs.rows))
        found: list[Candidate] = []
        for name in names.usual_names(pin, has_green_enable):
            rank = Rank.COMMON if name in names.USUAL_NAMES[pin] else Rank.RARE
            found += self._sets((name,), Rank.OWN_NAME if name == names.plain(pin) else rank)
        if pin not in ("sdi", "sdo"):
            return [each for each in found if len(each.bits) == 1]
        return found + (list(self._lanes(needs.lanes)) if pin == "sdi" else [])

    def _lanes(self, lanes: int) -> Iterator[Candidate]:
        for wanted in {6: names.SIX_LANES + names.SIX_LANES_BY_COLOUR, 1: names.ONE_LANE}.get(lanes, ()):
            for each in self._sets(wanted, Rank.COMMON if lanes == 6 else Rank.RARE):
                if all(net.width * len(wanted) == lanes for net in each.nets):
                    by_half = tuple(sorted(each.bits, key=lambda bit: bit[1]))
                    yield each._replace(bits=by_half) if wanted in names.SIX_LANES_BY_COLOUR else each

    def _addresses(self, rows: int) -> Iterator[Candidate]:
        """A vector with a bit for each row may be their selects, so that is left for the user to name."""
        lines = (rows - 1).bit_length()
        for wanted in names.ADDRESS_LINES:
            yield from (each for each in self._sets(wanted[:lines], Rank.COMMON) if len(each.bits) == lines)
        for name in names.ADDRESSES:
            for each in self._sets((name,), Rank.RARE):
                if lines <= len(each.bits) <= _MOST_ADDRESS_LINES and len(each.bits) != rows:
                    yield each

    def _sets(self, wanted: Sequence[str], rank: Rank) -> Iterator[Candidate]:
        """One for each group that has all these names."""
        for ending in ("", *names.OUTPUT_ENDINGS):
            first, *others = (self._nets.get(name + ending, {}) for name in wanted)
            for group, nets in first.items():
                if all(group in other for other in others):
                    for net in nets:
                        own = [net, *(_most_like(net, other[group]) for other in others)]
                        bits = tuple((each, bit) for each in own for bit in range(each.width))
                        yield Candidate(bits, group, wanted[0], Rank.WITH_AN_ENDING if ending else rank)


def _most_like(first: Net, namesakes: list[Net]) -> Net:
    """The port `B` goes with the port `A`, and an inner `b` or `b_` does not."""
    return min(
        namesakes,
        key=lambda each: (
            each.width != first.width,
            each.direction is not first.direction,
            each.path[-1].isupper() != first.path[-1].isupper(),
            abs(len(each.path) - len(first.path)),
        ),
    )
