"""The rules on LE."""

from itertools import pairwise
from typing import NamedTuple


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


def open_latch(history):
    for clock in history.clocks:
        if clock.sampled["le"] and not _is_enter_keys_le(history, clock.number):
            yield "clock_while_latch_open"


def _last_key_and_status(clocks):
    """The numbers of the last edge that ended a detection's key, and of the last that loaded or held."""
    keys = [clock.number for clock in clocks if clock.key == "enter" or clock.changes_mode]
    statuses = [clock.number for clock in clocks if clock.loads or clock.holds]
    return max(keys, default=0), max(statuses, default=0)


def _follows_a_whole_word(history, since, opened, closed):
    bits, clocks = history.bits, history.clocks[since:closed]
    key, status = _last_key_and_status(clocks)
    idle_keys = [clock.number for clock in clocks if clock.key == "resume" and not clock.changes_mode]
    if not clocks or (not status and bits in (closed - since, opened - since)):
        return True
    if idle_keys and idle_keys[-1] == closed - bits >= since + 5:
        return True
    if key > status:
        return bits <= closed - key < 2 * bits
    return status > 0 and bits <= closed - status < 3 * bits


def length(history):
    for pulse in latch_pulses(history):
        is_key = pulse.closed > pulse.opened and _is_enter_keys_le(history, pulse.closed)
        if not is_key and not _follows_a_whole_word(history, pulse.since, pulse.opened, pulse.closed):
            yield "frame_length"


def unlatched_words(history):
    pulses, total = latch_pulses(history), len(history.clocks)
    key, status = _last_key_and_status(history.clocks)
    detection_ended = max(key, status + history.bits if status else 0)
    last_frame = pulses[-1].closed if pulses else 0
    words = (total - max(last_frame, detection_ended)) // history.bits
    if words < 1 or history.instants[-1].after["le"]:
        return
    if not pulses:
        yield "no_frame" if words >= 2 else "frame_length"
        return
    idle_after_detection = (
        detection_ended > last_frame and history.instants[-1].register == pulses[-1].register
    )
    as_long_as_before = total - last_frame == last_frame - pulses[-1].since
    is_complete = as_long_as_before or _follows_a_whole_word(history, last_frame, total, total)
    waits = [each.time - history.clock(each.closed).time for each in pulses if each.closed > each.since]
    le_not_yet_due = history.end - history.clocks[-1].time <= 1.25 * max([0, *waits])
    if not idle_after_detection and not (is_complete and le_not_yet_due):
        yield "frame_length"


def latch_inside_burst(history):
    """Two frames in a row rest at the same bit, for over ten times as long as around their LE."""
    rests = []
    for pulse in latch_pulses(history):
        if pulse.closed == pulse.since:
            continue
        rests.append(None)
        if pulse.closed - pulse.since == history.bits and pulse.since > 0:
            times = [clock.time for clock in history.clocks[pulse.since - 1 : pulse.closed]]
            pauses = [later - earlier for earlier, later in pairwise(times)]
            if max(pauses) > 10 * pauses[0]:
                rests[-1] = pauses.index(max(pauses))
    yield from ("latch_inside_burst" for one, other in pairwise(rests) if one == other is not None)
