"""Steps, and the stretches in which they repeat."""

from collections import defaultdict
from collections.abc import Callable, Container, Hashable, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from .repeats import are_alike, overlaps
from .slots import Slot

#: The first turns need not repeat, since many hosts begin with a word from before their picture.
_START_UP_TURNS = 2
#: A scan may break off and begin again, as at a reset: once, or once in so many refreshes.
_REFRESHES_TO_A_BREAK = 10
_NOW_AND_THEN = 4


class ScanStep(NamedTuple):
    """Neighbouring slots that count as one in a repeat: a turn, or the part of it that has one word."""

    #: What must come again; the first slot that is enabled; and that slot's place among all.
    key: Hashable
    slot: Slot
    place: int
    enabled_ps: float


class Repeat(NamedTuple):
    period: int
    #: Each stretch is whole periods, and ends with one more step that only marks where they end.
    stretches: list[Sequence[ScanStep]]


def swallowed_words(slots: Sequence[Slot]) -> set[int]:
    """An OE that runs free of the scan misses a word now and then. Returns their longest slots' places."""
    never_enabled = {slot.frame for slot in slots} - {slot.frame for slot in slots if slot.enabled_ps}
    if len(never_enabled) < _NOW_AND_THEN:
        return set()
    words = [list(own) for _frame, own in groupby(enumerate(slots), lambda each: each[1].frame)]
    is_lost = [not own[0][1].is_empty and not any(slot.enabled_ps for _, slot in own) for own in words]
    runs = [(lost, list(run)) for lost, run in groupby(range(len(words)), is_lost.__getitem__)]
    lost_runs = [run for lost, run in runs[1:-1] if lost]
    if len(lost_runs) < _NOW_AND_THEN:
        return set()
    return {
        max(words[at], key=lambda each: each[1].end - each[1].start)[0] for run in lost_runs for at in run
    }


def steps_of(
    slots: Sequence[Slot], key: Callable[[Slot], Hashable], sample_ps: int, dark: Container[int] = ()
) -> list[ScanStep]:
    """They are made of the enabled slots, and of those at the `dark` places.

    A slot of one sample is left out: row pins that move together may be caught half way.
    """
    steps: list[ScanStep] = []
    keys: dict[Hashable, Hashable] = {}
    for place, slot in enumerate(slots):
        if slot.enabled_ps <= sample_ps and place not in dark:
            continue
        own_key = key(slot)
        if steps and steps[-1].slot.turn == slot.turn and steps[-1].key == own_key:
            steps[-1] = steps[-1]._replace(enabled_ps=steps[-1].enabled_ps + slot.enabled_ps)
        else:
            steps.append(ScanStep(keys.setdefault(own_key, own_key), slot, place, slot.enabled_ps))
    return steps


def repeat_throughout(
    steps: list[ScanStep], is_a_scan: Callable[[Sequence[ScanStep], int], bool]
) -> Repeat | None:
    """The shortest period of all the steps. `is_a_scan` is asked about the steps that have a period."""
    repeated, start_up = overlaps([step.key for step in steps]), _start_up(steps)
    for period, overlap in enumerate(repeated):
        first = len(steps) - period - overlap
        if first > start_up or overlap < 2 or not is_a_scan(steps[first:], period):
            continue
        if overlap >= period or _part_shows_the_repeat(steps[first:], period):
            return Repeat(period, [steps[max(first, 1) :]])
    return None


def repeat_at_the_end(
    steps: Sequence[ScanStep], is_a_scan: Callable[[Sequence[ScanStep], int], bool]
) -> Repeat | None:
    """The longest stretch of two periods or more that the steps end with."""
    repeated = overlaps([step.key for step in steps])
    lengths = {period: period + overlap for period, overlap in enumerate(repeated) if overlap > period > 0}
    period = max(lengths, key=lengths.__getitem__, default=0)
    stretch = steps[len(steps) - lengths.get(period, 0) + 1 :]
    return Repeat(period, [stretch]) if period and is_a_scan(stretch, period) else None


def repeat_with_breaks(
    steps: list[ScanStep], is_a_scan: Callable[[Sequence[ScanStep], int], bool]
) -> Repeat | None:
    """One period fills the span, but for a few short pieces that hold nothing else."""
    for quarters in (4, 3, 2, 1):
        steady = repeat_at_the_end(steps[: len(steps) * quarters // 4], is_a_scan)
        if steady and (found := _everywhere(steps[1:], steady.stretches[0][-steady.period - 1 :])):
            return found
    return None


def _everywhere(steps: list[ScanStep], pattern: Sequence[ScanStep]) -> Repeat | None:
    """Look for the `pattern`, which is one period and the step after it."""
    keys, wanted, period = [step.key for step in steps], [step.key for step in pattern], len(pattern) - 1
    if not set(keys[_start_up(steps) :]) <= set(wanted):
        return None
    spans: list[range] = []
    at = 0
    while at + period < len(keys):
        if keys[at] == wanted[0] and keys[at : at + period + 1] == wanted:
            goes_on = spans and spans[-1].stop == at
            spans.append(range(spans.pop().start if goes_on else at, at + period))
            at += period
        else:
            at += 1
    ends = [range(0), *spans, range(len(keys), len(keys))]
    gaps = [later.start - earlier.stop for earlier, later in pairwise(ends)]
    breaks, is_steady_again = len(spans) - 1 + (gaps[0] > period + 1), gaps[-1] <= period + 1
    if (
        not is_steady_again
        or max(gaps) > 3 * period
        or breaks > max(1, sum(map(len, spans)) // period // _REFRESHES_TO_A_BREAK)
    ):
        return None
    return Repeat(period, [steps[span.start : span.stop + 1] for span in spans])


def _start_up(steps: list[ScanStep]) -> int:
    """How many of the first steps need not repeat. They are less than a pass over the rows."""
    turns = list(dict.fromkeys(step.slot.turn for step in steps))
    forgiven = turns[: min(_START_UP_TURNS, len({step.slot.row for step in steps}) - 1)]
    return sum(step.slot.turn in forgiven for step in steps)


def _part_shows_the_repeat(steps: Sequence[ScanStep], period: int) -> bool:
    """Whether it is enough that only a part of the period has come again.

    One lit word shows it if each row has one turn, or one of each length. But any scan that breaks off once,
    or has one odd pass, begins as it ends. So otherwise the rows must have as many turns each, and the part
    that comes again must take in a change of some row's words.
    """
    again, lengths = steps[period:], defaultdict[int, list[float]](list)
    for turn in _turns(steps[-period - 1 :])[:-1]:
        lengths[turn[0].slot.row].append(sum(step.enabled_ps for step in turn))
    if not any(are_alike(*pair) for own in lengths.values() for pair in pairwise(sorted(own))):
        return any(step.slot.is_lit for step in again)
    if len(set(map(len, lengths.values()))) > 1:
        return False
    contents = {(turn[0].slot.row, *(step.key for step in turn)) for turn in _turns(again)[1:-1]}
    return len(contents) > len({row for row, *_keys in contents})


def _turns(steps: Sequence[ScanStep]) -> list[list[ScanStep]]:
    return [list(own) for _turn, own in groupby(steps, lambda step: step.slot.turn)]
