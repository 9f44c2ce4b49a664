"""The rules on LE."""

import re
from itertools import pairwise
from typing import NamedTuple

from .history import ENTER


class LatchPulse(NamedTuple):
    time: int
    #: The clock counts at the frame before, and when LE rose and fell.
    since: int
    opened: int
    closed: int
    #: When LE fell. It is None for a pulse that the end of the trace cuts off.
    ended_at: int | None
    register: int


def latch_pulses(history):
    pulses, opening = [], None
    for instant in history.instants:
        if instant.after["le"] and not instant.before["le"]:
            opening = instant
        ended = instant.before["le"] and not instant.after["le"]
        still_open_at_the_end = instant.after["le"] and instant is history.instants[-1]
        # An LE that was high from the start, and saw no clock, is no pulse.
        if (ended or still_open_at_the_end) and (opening.rose("le") or instant.clocks > opening.clocks):
            since, ended_at = pulses[-1].closed if pulses else 0, instant.time if ended else None
            pulses.append(
                LatchPulse(opening.time, since, opening.clocks, instant.clocks, ended_at, instant.register)
            )
    return pulses


def _is_enter_keys_le(history, clock_number):
    following = history.clock(clock_number + 1)
    return following is not None and following.key == "enter"


def _ends_at_an_enter_keys_le(history):
    le_is_high = history.instants[-1].after["le"]
    return history.cut_short and (
        history.ends_with(ENTER[:4]) or (le_is_high and history.ends_with(ENTER[:3]))
    )


def open_latch(history):
    for clock in history.clocks:
        is_cut_off = clock is history.clocks[-1] and _ends_at_an_enter_keys_le(history)
        if clock.sampled["le"] and not _is_enter_keys_le(history, clock.number) and not is_cut_off:
            yield "clock_while_latch_open"


def _story(history, since, until):
    """A letter for each clock. S loads or holds a status, K ends a detection's key, and i another key."""

    def letter(clock):
        if clock.key:
            return "K" if clock.key == "enter" or clock.changes_mode else "i"
        return "S" if clock.loads or clock.holds else "-"

    return "".join(map(letter, history.clocks[since:until]))


def _is_excused(history, since, opened, closed):
    """The table "What excuses a finding" in docs/rules.md, as patterns for the clocks since a frame."""
    n, story = history.bits, _story(history, since, closed)
    if history.shared_bus:
        # "Any number of clocks may come before a word."
        return bool(re.fullmatch(f"|.*[-i]{{{n}}}", story))
    patterns = (
        "",
        # One word. The clocks inside the LE pulse may count toward it or not.
        f"[^S]{{{n}}}|[^S]{{{n + closed - opened}}}",
        # "One word, and less than two, may follow a key."
        f".*K[-i]{{{n},{2 * n - 1}}}",
        # "A status may be followed by its read-out as well."
        f".*S[-i]{{{n},{3 * n - 1}}}",
        # "A resume key in normal mode: exactly one word may follow it."
        f"....+i[^i]{{{n}}}",
    )
    # "The reset may break off a word."
    follows_the_reset = closed - n >= since and closed - n in _excused_resets(history)
    return follows_the_reset or any(re.fullmatch(pattern, story) for pattern in patterns)


def _unlatched(history, pulses, total, resets=()):
    """The clocks since the last frame, key, read-out or reset."""
    story = _story(history, 0, total)
    read_out_ended = story.rfind("S") + 1 + history.bits if "S" in story else 0
    return total - max(pulses[-1].closed if pulses else 0, story.rfind("K") + 1, read_out_ended, *resets)


def _excused_resets(history):
    """The clock counts at its two ends, unless whole words were lost before it."""
    if not history.reset:
        return []
    earlier = [each for each in latch_pulses(history) if each.ended_at and each.ended_at < history.reset[0]]
    lost = _unlatched(history, earlier, history.clocks_at_reset[0])
    return history.clocks_at_reset if lost < 2 * history.bits else []


def _began_inside(history, pulse):
    """A trace that begins late: the first clock comes as soon as those within this word or the next do."""
    times = [clock.time for clock in history.clocks]
    word, next_word = times[: pulse.closed], times[pulse.closed :][: history.bits]
    pauses = [later - earlier for each in (word, next_word) for earlier, later in pairwise(each)]
    is_short = history.began_late and pulse.closed < history.bits
    return is_short and (not (word and pauses) or word[0] - history.instants[0].time <= 2 * max(pauses))


def length(history):
    for number, pulse in enumerate(latch_pulses(history)):
        has_a_clock = pulse.closed > pulse.opened
        is_key = has_a_clock and _is_enter_keys_le(history, pulse.closed)
        is_undecided = not pulse.ended_at or (has_a_clock and pulse.closed == len(history.clocks))
        if is_key or (is_undecided and _ends_at_an_enter_keys_le(history)):
            continue
        if not _is_excused(history, pulse.since, pulse.opened, pulse.closed) and not (
            number == 0 and _began_inside(history, pulse)
        ):
            yield "frame_length"


def unlatched_words(history):
    pulses, total = latch_pulses(history), len(history.clocks)
    words = _unlatched(history, pulses, total, _excused_resets(history)) // history.bits
    if words < 1 or (pulses and not pulses[-1].ended_at):
        return
    if not pulses and words >= 2:
        yield "no_frame"
    elif not (history.shared_bus or _are_idle_clocks(history, pulses) or _le_is_not_yet_due(history, pulses)):
        yield "frame_length"


def _are_idle_clocks(history, pulses):
    """After a detection, "idle clocks may follow if they would latch nothing new"."""
    total = len(history.clocks)
    follow_a_detection = pulses and _unlatched(history, pulses, total) < total - pulses[-1].closed
    return follow_a_detection and history.instants[-1].register == pulses[-1].register


def _le_is_not_yet_due(history, pulses):
    """At the end of any trace, one word may wait, "going by the earlier frames"."""
    if not pulses:
        return history.cut_short
    total, last = len(history.clocks), pulses[-1]
    is_complete = total - last.closed == last.closed - last.since or _is_excused(
        history, last.closed, total, total
    )
    waits = [each.time - history.clock(each.closed).time for each in pulses if each.closed > each.since]
    return is_complete and history.end - history.clocks[-1].time <= 1.25 * max([0, *waits])


def rests_inside_words(history):
    """Two frames running rest at one bit. On a shared bus, no word may begin inside other traffic."""
    n, split_before = history.bits, None
    for pulse in latch_pulses(history):
        clocks, split = pulse.closed - pulse.since, None
        if not clocks or (not pulse.ended_at and _ends_at_an_enter_keys_le(history)):
            continue
        times = [clock.time for clock in history.clocks[: pulse.closed]]
        pauses = [later - earlier for earlier, later in pairwise(times)]
        before_word, *inside = pauses[-n:] if len(pauses) >= n else [0]
        if clocks == n and inside and max(inside) > 10 * before_word:
            split = 1 + inside.index(max(inside))
            if split == split_before:
                yield "latch_inside_burst"
        elif clocks > n and history.shared_bus and max(inside) > 3 * before_word:
            split = len(inside) - inside.index(max(inside))
            if split == split_before or before_word <= 1.25 * max(pauses[-n - 8 : -n], default=0):
                yield "frame_length"
        split_before = split
