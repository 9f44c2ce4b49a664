"""Choosing among the candidates: by direction, by what a signal does, and last by its name."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from .. import pins
from ..errors import InputError
from ..traffic.rows import ADDRESS
from . import names
from .candidates import SEPARATORS, Candidate, Direction, Directory, Group, Needs, Net, Rank

#: The changes of CLK for one byte.
_A_BYTE = 16


class Conduct(NamedTuple):
    """What a net does in the first part of a file."""

    changes: int
    #: Whether all its changes come at even intervals, as those of a system clock do.
    runs_free: bool
    #: It is equal for two nets that do the same.
    fingerprint: bytes


Observer = Callable[[Sequence[Net]], Mapping[Net, Conduct]]


class NotFound(InputError):
    """`passed_over` has a usual name, but is not what the design sends to the chips."""

    def __init__(self, missing: Sequence[str], passed_over: Sequence[Net] = (), apart: bool = False) -> None:
        super().__init__(f"found no {', '.join(missing)}")
        #: Whether each pin has a candidate, and those only differ in their prefix or scope.
        self.apart = apart
        self.missing, self.passed_over = missing, passed_over


class Ambiguous(InputError):
    def __init__(self, pin: str, nets: Sequence[Net]) -> None:
        super().__init__(f"{pin} is ambiguous")
        self.pin, self.nets = pin, nets


class Guesser:
    """`prefix` is the user's, if any. A file gives an `observer`, which reads what some nets do.

    With `prefers_no_prefix`, a whole set of pins without a prefix wins over one that has a prefix.
    """

    def __init__(
        self,
        nets: Sequence[Net],
        needs: Needs,
        prefix: str | None = None,
        observer: Observer | None = None,
        prefers_no_prefix: bool = False,
    ) -> None:
        self._prefix = None if prefix is None else names.plain(prefix)
        self._directory, self._needs = Directory(nets, self._prefix), needs
        self._observer, self._prefers_no_prefix = observer, prefers_no_prefix
        self._conduct: dict[Net, Conduct] = {}

    def candidates(self, pin: str, has_green_enable: bool = False) -> list[Candidate]:
        return self._directory.candidates(pin, self._needs, has_green_enable)

    def guess(
        self, wanted: Sequence[str], given: Iterable[Net] = (), has_green: bool = False
    ) -> dict[str, Candidate]:
        """CLK, SDI and LE must be found if they are `wanted`. `given` are those that the user named."""
        found = {pin: self.candidates(pin, has_green) for pin in wanted}
        required = [pin for pin in wanted if pin in pins.REQUIRED]
        groups = self._groups({pin: found[pin] for pin in required}) if required else []
        chosen = {pin: self._one(pin, _within(pin, found[pin], groups)) for pin in required}
        drives = Direction.OUTPUT in [net.direction for net in given] + [
            each.direction for each in chosen.values()
        ]
        for pin, each in chosen.items():
            if (drives and _is_the_designs_own(pin, each)) or self._is_a_parallel_word(pin, each, chosen):
                raise NotFound([pin], each.nets)
        if "clk" in chosen and (drives or self._observer) and (others := self._other_clocks(chosen["clk"])):
            raise Ambiguous("clk", [*chosen["clk"].nets, *others])

        if "oe_g_n" in found and _within(
            "oe_g_n", found["oe_g_n"], groups or self._default_groups(found["oe_g_n"])
        ):
            # The green enable decides what `oe_b` stands for.
            found |= {pin: self.candidates(pin, True) for pin in ("oe_n", "oe_b_n") if pin in found}
        for pin in (pin for pin in wanted if pin not in required):
            options = _within(pin, found[pin], groups or self._default_groups(found[pin], pin == ADDRESS))
            taken = {net.key for each in chosen.values() for net in each.nets if pin == ADDRESS}
            options = [each for each in options if not (drives and _is_the_designs_own(pin, each))]
            if options := [each for each in options if not taken & {net.key for net in each.nets}]:
                chosen[pin] = self._one(pin, options)
        return chosen

    def _default_groups(self, options: list[Candidate], or_any: bool = False) -> list[Group]:
        """Where the user has named CLK, SDI and LE."""
        groups = list(dict.fromkeys(each.group for each in options))
        return [group for group in groups if group.prefix == (self._prefix or "")] or (
            groups if or_any else []
        )

    def _groups(self, found: Mapping[str, list[Candidate]]) -> list[Group]:
        """Those that have all the required pins, and that nothing speaks against."""
        every = dict.fromkeys(each.group for options in found.values() for each in options)
        groups = [group for group in every if self._prefix in (None, group.prefix)]
        if not (complete := _with_all(found, groups)):
            lacking = [pin for pin, options in found.items() if not _within(pin, options, groups)]
            raise NotFound(lacking or list(found), apart=not lacking)
        # The outermost pins count even if one of them is dead, since that may be the very fault.
        least = min(_depth(group.scope) for group in complete)
        outer = [group for group in complete if _depth(group.scope) == least]
        likely = {pin: self._likely(pin, _within(pin, options, outer)) for pin, options in found.items()}
        outer = _with_all(likely, outer) or outer
        if self._prefers_no_prefix and (bare := [group for group in outer if not group.prefix]):
            return bare
        common = {
            pin: [each for each in options if each.rank <= Rank.COMMON] for pin, options in likely.items()
        }
        outer = _with_all(common, outer) or outer
        inner = [group for group in complete if _depth(group.scope) > least]
        return outer + [group for group in inner if self._is_an_inner_rival(found, group, outer)]

    def _is_an_inner_rival(
        self, found: Mapping[str, list[Candidate]], group: Group, outer: list[Group]
    ) -> bool:
        """An inner module may have the same pins, or all a cycle sooner. A rival has only some alike."""
        namesakes = [
            (own, other)
            for pin, options in found.items()
            for own in _within(pin, options, [group])
            for other in _within(pin, options, outer)
            if (own.group.prefix, own.name) == (other.group.prefix, other.name)
        ]
        self._observe(each for pair in namesakes for each in pair)
        return {self._identity(own) == self._identity(other) for own, other in namesakes} == {True, False}

    def _likely(self, pin: str, options: list[Candidate]) -> list[Candidate]:
        """What the design drives beats what it is given. For SDO it is the other way round."""
        best = Direction.INPUT if pin == "sdo" else Direction.OUTPUT
        options = [each for each in options if each.direction is best] or options
        if self._observer is None or len({self._identity(each) for each in options}) < 2:
            return options
        self._observe(options)
        options = [each for each in options if self._changes(each) or not _may_be_an_input(each)] or options
        if pin == "clk" and (clocks := [count for count in map(self._changes, options) if count >= _A_BYTE]):
            # A clock that never rests, beside a slower one, is the system's.
            options = [
                each
                for each in options
                if self._changes(each) <= min(clocks) or not self._conduct[each.nets[0]].runs_free
            ]
        return options

    def _one(self, pin: str, options: list[Candidate]) -> Candidate:
        options = sorted(self._likely(pin, options), key=lambda each: (_depth(each.group.scope), each.rank))
        # A port and the wire on it are one signal, and the outermost name stands for it.
        rivals = list({self._identity(each): each for each in reversed(options)}.values())[::-1]
        if pin in ("sdi", "sdo") and not any(each.rank is Rank.OWN_NAME for each in rivals):
            rivals = [each for each in rivals if len(each.bits) == (self._needs.lanes or 1)] or rivals
        best = self._by_name(pin, rivals)
        if len(rivals) > 1 and self._observer and self._only_direction_could_tell(best[0], rivals):
            best = rivals
        if len(best) > 1:
            raise Ambiguous(pin, [each.nets[0] for each in best])
        return best[0]

    def _only_direction_could_tell(self, best: Candidate, rivals: list[Candidate]) -> bool:
        """`data` beside `ds` may be an input, `le` beside `le_o` an inner signal, and a dead one either."""
        has_an_ending = any(each.rank is Rank.WITH_AN_ENDING for each in rivals)
        is_in_doubt = _may_be_an_input(best) or has_an_ending or not self._changes(best)
        return is_in_doubt and best.direction is Direction.UNKNOWN

    def _other_clocks(self, clock: Candidate) -> list[Net]:
        """If this is the system's clock: the signals that may be the chips' in its place."""
        others = [
            net for net in self._directory.clock_like(clock.group.scope) if net.key != clock.nets[0].key
        ]
        if clock.direction is Direction.INPUT:
            return [net for net in others if net.direction is Direction.OUTPUT]
        if not (others and self._observer and _may_be_an_input(clock)):
            return []
        self._observe([clock])
        return others if self._conduct[clock.nets[0]].runs_free else []

    def _by_name(self, pin: str, rivals: list[Candidate]) -> list[Candidate]:
        """Without a prefix, `clk` may well be the system clock, and above all on a bus with rare names."""
        ranks = [each.rank for each in rivals]
        if pin == "clk" and not rivals[0].group.prefix:
            if self._has_only_rare_names(rivals[0].group):
                return rivals
            ranks = [max(rank, Rank.COMMON) for rank in ranks]
        return [each for each, rank in zip(rivals, ranks, strict=True) if rank == min(ranks)]

    def _has_only_rare_names(self, group: Group) -> bool:
        ranks = ([each.rank for each in self.candidates(pin) if each.group == group] for pin in ("sdi", "le"))
        return any(min(own, default=Rank.COMMON) > Rank.COMMON for own in ranks)

    def _is_a_parallel_word(self, pin: str, candidate: Candidate, chosen: Mapping[str, Candidate]) -> bool:
        """Lanes change with the clock, and a word of data at most once in a frame."""
        if self._observer is None or pin != "sdi" or not _is_a_bare_vector(candidate):
            return False
        if "le" not in chosen:
            return len(candidate.bits) != self._needs.lanes
        self._observe([candidate, chosen["le"]])
        return len(candidate.bits) != self._needs.lanes and self._changes(candidate) <= self._changes(
            chosen["le"]
        )

    def _observe(self, candidates: Iterable[Candidate]) -> None:
        """Conduct can be compared only if it was read in one go."""
        nets = list(dict.fromkeys([*self._conduct, *(net for each in candidates for net in each.nets)]))
        if self._observer and len(nets) > len(self._conduct):
            self._conduct = dict(self._observer(nets))

    def _changes(self, candidate: Candidate) -> int:
        return sum(self._conduct[net].changes for net in candidate.nets)

    def _identity(self, candidate: Candidate) -> tuple[object, ...]:
        return tuple(
            (self._conduct[net].fingerprint if net in self._conduct else net.key, bit)
            for net, bit in candidate.bits
        )


def _depth(scope: str) -> int:
    return sum(map(scope.count, SEPARATORS))


def _within(pin: str, options: list[Candidate], groups: Sequence[Group]) -> list[Candidate]:
    """A panel's lanes and rows may go without the prefix of the other pins."""
    found = []
    for group in groups:
        own = [each for each in options if each.group == group]
        bare = [each for each in options if each.group == Group(group.scope, "") and _is_a_panels(pin, each)]
        found += own or bare
    return found


def _may_be_an_input(candidate: Candidate) -> bool:
    is_bare = not candidate.group.prefix and candidate.rank is not Rank.WITH_AN_ENDING
    return is_bare and candidate.name in names.ALSO_INPUTS and candidate.direction is not Direction.OUTPUT


def _is_a_panels(pin: str, candidate: Candidate) -> bool:
    return pin == ADDRESS or (pin == "sdi" and candidate.name not in names.usual_names(pin, False))


def _with_all(found: Mapping[str, list[Candidate]], groups: Sequence[Group]) -> list[Group]:
    return [
        group for group in groups if all(_within(pin, options, [group]) for pin, options in found.items())
    ]


def _is_a_bare_vector(candidate: Candidate) -> bool:
    """Whether nothing but a loose name says that its bits are lanes."""
    is_loose = candidate.rank is not Rank.OWN_NAME and not _is_a_panels("sdi", candidate)
    return is_loose and len(candidate.bits) > 1 and candidate.direction is not Direction.OUTPUT


def _is_the_designs_own(pin: str, candidate: Candidate) -> bool:
    """In a design that drives the chips: whether this is something else that has a pin's name.

    The chips may well share its clock, and the test may drive a control pin that bears the pin's own name.
    """
    if pin == "sdo":
        return candidate.direction is Direction.OUTPUT
    if pin == ADDRESS:
        return candidate.direction in (Direction.INPUT, Direction.INNER)
    if pin == "sdi":
        return candidate.direction is Direction.INPUT or _is_a_bare_vector(candidate)
    return pin != "clk" and candidate.direction is Direction.INPUT and candidate.rank is not Rank.OWN_NAME
