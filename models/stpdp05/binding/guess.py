"""Choosing among the candidates: by direction, by what a signal does, and last by its name."""

from collections.abc import Mapping, Sequence

from .. import pins
from ..errors import InputError
from ..traffic.rows import ADDRESS
from . import names
from .candidates import SEPARATORS, Candidate, Direction, Directory, Group, Needs, Net, Rank
from .conduct import Observations, Observer
from .second_thoughts import SecondThoughts

#: The changes of CLK for one byte.
_A_BYTE = 16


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
        self._seen, self._prefers_no_prefix = Observations(observer), prefers_no_prefix
        #: By pin: the signals that may be outputs too, and lost only by their name.
        self._runners_up: dict[str, list[Candidate]] = {}
        #: What the verdict must say about the last guess.
        self.doubts: list[str] = []

    def candidates(self, pin: str, has_green_enable: bool = False) -> list[Candidate]:
        return self._directory.candidates(pin, self._needs, has_green_enable)

    def guess(
        self, wanted: Sequence[str], given: Sequence[Net] = (), has_green: bool = False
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
        self._think_again(SecondThoughts(chosen, given, self._directory, self._seen), chosen)
        return chosen

    def _think_again(self, thoughts: SecondThoughts, chosen: Mapping[str, Candidate]) -> None:
        others = {"clk": thoughts.other_clocks(), ADDRESS: thoughts.other_addresses(self._needs.rows)}
        for pin, nets in others.items():
            if nets:
                raise Ambiguous(pin, [*chosen[pin].nets, *nets])
        self.doubts = list(thoughts.doubts(self._runners_up))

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
        self._seen.observe(each for pair in namesakes for each in pair)
        are_alike = {self._seen.identity(own) == self._seen.identity(other) for own, other in namesakes}
        return are_alike == {True, False}

    def _likely(self, pin: str, options: list[Candidate]) -> list[Candidate]:
        """What the design drives beats what it is given. For SDO it is the other way round."""
        best = Direction.INPUT if pin == "sdo" else Direction.OUTPUT
        options = [each for each in options if each.direction is best] or options
        if not self._seen.are_possible or len({self._seen.identity(each) for each in options}) < 2:
            return options
        self._seen.observe(options)
        changes = self._seen.changes
        options = [each for each in options if changes(each) or not each.may_be_an_input] or options
        if pin == "clk" and (clocks := [count for count in map(changes, options) if count >= _A_BYTE]):
            # A clock that never rests, beside a slower one, is the system's.
            options = [
                each for each in options if changes(each) <= min(clocks) or not self._seen.runs_free(each)
            ]
        return options

    def _one(self, pin: str, options: list[Candidate]) -> Candidate:
        options = sorted(self._likely(pin, options), key=lambda each: (_depth(each.group.scope), each.rank))
        # A port and the wire on it are one signal, and the outermost name stands for it.
        rivals = list({self._seen.identity(each): each for each in reversed(options)}.values())[::-1]
        if pin in ("sdi", "sdo") and not any(each.rank is Rank.OWN_NAME for each in rivals):
            rivals = [each for each in rivals if len(each.bits) == (self._needs.lanes or 1)] or rivals
        best = self._by_name(pin, rivals)
        if len(rivals) > 1 and self._seen.are_possible and self._only_direction_could_tell(best[0], rivals):
            best = rivals
        if len(best) > 1:
            raise Ambiguous(pin, [each.nets[0] for each in best])
        may_be_outputs = self._seen.are_possible and best[0].direction is Direction.UNKNOWN
        if may_be_outputs or (best[0].direction is Direction.OUTPUT and pin != "sdo"):
            self._runners_up[pin] = [each for each in rivals if each != best[0]]
        return best[0]

    def _only_direction_could_tell(self, best: Candidate, rivals: list[Candidate]) -> bool:
        """`data` beside `ds` may be an input, `le` beside `le_o` an inner signal, and a dead one either."""
        has_an_ending = any(each.rank is Rank.WITH_AN_ENDING for each in rivals)
        is_in_doubt = best.may_be_an_input or has_an_ending or not self._seen.changes(best)
        return is_in_doubt and best.direction is Direction.UNKNOWN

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
        if not self._seen.are_possible or pin != "sdi" or not _is_a_bare_vector(candidate):
            return False
        if "le" not in chosen:
            return len(candidate.bits) != self._needs.lanes
        self._seen.observe([candidate, chosen["le"]])
        changes_rarely = self._seen.changes(candidate) <= self._seen.changes(chosen["le"])
        return len(candidate.bits) != self._needs.lanes and changes_rarely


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
