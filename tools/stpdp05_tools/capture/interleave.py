"""Reading several streams of changes side by side, so that none gets far ahead of the others."""

from collections.abc import Iterator, Mapping, Sequence

from stpdp05.errors import InputError
from stpdp05.traffic.samples import Merger, Samples
from stpdp05.traffic.trace import FOREVER, LONG_AGO, delayed

#: Each item has the next changes of some of the merger's signals, by their numbers.
Stream = Iterator[Mapping[int, Samples]]


def interleave(merger: Merger, streams: Sequence[Stream], end: int = FOREVER - 1) -> Iterator[Samples]:
    """Always read on in the stream that is furthest behind. Changes after `end` are left out."""
    known_until = [LONG_AGO] * len(streams)
    while min(known_until) <= end:
        behind = known_until.index(min(known_until))
        began, batch = known_until[behind], next(streams[behind], None)
        if batch is None:
            known_until[behind] = FOREVER
        for signal, changes in (batch or {}).items():
            if (changes.time < delayed(began, changes.time)).any():
                raise InputError("it is damaged: its time runs backwards")
            merger.add(signal, changes)
            known_until[behind] = int(changes.time.max(initial=known_until[behind]))
        # A stream's latest instant may go on in its next changes.
        if len((ready := merger.take(min(min(known_until) - 1, end))).time):
            yield ready
