"""What the signals of a file do, which is all that a file without directions can tell about them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from .candidates import Candidate, Net


class Conduct(NamedTuple):
    """What a net does in the first part of a file."""

    changes: int
    #: Whether all its changes come at even intervals, as those of a system clock do.
    runs_free: bool
    #: It is equal for two nets that do the same.
    fingerprint: bytes


Observer = Callable[[Sequence[Net]], Mapping[Net, Conduct]]


class Observations:
    """The conduct of the candidates that have been observed. In a simulation there is no `observer`."""

    def __init__(self, observer: Observer | None) -> None:
        self._observer, self.are_possible = observer, observer is not None
        self._conduct: dict[Net, Conduct] = {}

    def observe(self, candidates: Iterable[Candidate]) -> None:
        """Conduct can be compared only if it was read in one go."""
        nets = list(dict.fromkeys([*self._conduct, *(net for each in candidates for net in each.nets)]))
        if self._observer and len(nets) > len(self._conduct):
            self._conduct = dict(self._observer(nets))

    def changes(self, candidate: Candidate) -> int:
        return sum(self._conduct[net].changes for net in candidate.nets)

    def runs_free(self, candidate: Candidate) -> bool:
        return self._conduct[candidate.nets[0]].runs_free

    def identity(self, candidate: Candidate) -> tuple[object, ...]:
        """It is equal for two candidates that are one signal, as far as is known."""
        return tuple(
            (self._conduct[net].fingerprint if net in self._conduct else net.key, bit)
            for net, bit in candidate.bits
        )
