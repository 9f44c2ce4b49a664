"""The rules on OE."""

from itertools import pairwise

from .frames import latch_pulses
from .history import ENTER, RESUME
from .timing import intervals

US = 1_000_000


def width(history):
    key_pin_pulses = history.low_pulses("oe_n")
    for pin in history.enables:
        for start, end in history.low_pulses(pin):
            if end - start >= history.limits.t_wen:
                continue
            inside = history.clocks_inside(start, end)
            if len(inside) != 1 or (start, end) not in key_pin_pulses:
                yield "t_wen"
            elif last_clock_of_key := history.clock(inside[0].number + 3):
                yield "key_pulse" if last_clock_of_key.changes_mode else "t_wen"
            elif _begins_a_key(history, inside[0]) and history.end - end <= US:
                yield "key_cut_off"
            else:
                yield "t_wen"


def _begins_a_key(history, second_clock):
    """Whether the trace's last clocks, from the one before this, begin a key that would change the mode."""
    if second_clock.number == 1:
        return False
    samples = [
        (each.sampled["oe_n"], each.sampled["le"]) for each in history.clocks[second_clock.number - 2 :]
    ]
    return samples == (RESUME if second_clock.entered else ENTER)[: len(samples)]


def flash_at_boot(history):
    """It is said once. In a trace that begins late, OE may be low before the first frame."""
    if history.began_late:
        return
    whole_word = [
        each.time
        for each in history.instants
        if each.clocks >= history.bits and (each.before["le"] or each.after["le"])
    ]
    some_bits = [
        pulse.ended_at
        for pulse in latch_pulses(history)
        if pulse.ended_at and pulse.opened == pulse.closed > 0
    ]
    first_latch = min([*whole_word, *some_bits, float("inf")])
    if any(_flashes(history, pin, first_latch) for pin in history.enables):
        yield "enable_before_first_latch"


def _flashes(history, pin, first_latch):
    first, *later = history.instants
    if not first.after[pin] and first.time < first_latch:
        low_until = min([*history.rises(pin), history.end])
        if low_until - first.time >= history.limits.t_wen and not _waits_for_the_reset(history, low_until):
            return True
    # For each fall before the first latch, the clock that comes next. It must be the second of a key.
    next_clocks = [
        each.clocks + 1
        for each in later
        if each.before[pin] and not each.after[pin] and each.time < first_latch
    ]
    key_ends = [history.clock(number + 3) for number in next_clocks]
    all_in_keys = all(clock and clock.changes_mode for clock in key_ends)
    return not all_in_keys or len(set(next_clocks)) < len(next_clocks)


def _waits_for_the_reset(history, low_until):
    """An OE that is low from the first instant may stay low until a reset ends, if that begins at once."""
    if not history.reset:
        return False
    earlier = [each.time for each in history.instants if each.time < history.reset[0]]
    return earlier[-1] - earlier[0] < history.limits.t_wen and low_until <= history.reset[1]


def ghosting(history):
    falls = sorted({time for pin in history.enables for time in history.falls(pin)})
    darkened = [
        now for before, now in pairwise(history.instants) if before.latch & ~(now.latch | now.x_in_latch)
    ]
    by_clock = [each.time for each in darkened if each.rose("clk") and each.before["le"]]
    by_le = [each.time for each in darkened if each.time not in by_clock]
    for times, arc in ((by_clock, "t_phl1"), (by_le, "t_phl2")):
        turn_off = history.chain.switching[arc].max
        yield from ("ghosting" for wait in intervals(times, falls, tie_counts=True) if wait < turn_off)


def never_lit(history):
    """The trace ends with two or more dark frames. If dimming left several dark before, it takes more."""
    profile = history.chain.profile
    new_frames = {pulse.ended_at for pulse in latch_pulses(history) if pulse.closed > pulse.since}
    for bank, pin in enumerate(history.enables):
        channels = sum(
            1 << bit for bit in range(history.bits) if bit % profile.channels // profile.bank_size == bank
        )
        dark_runs = [0]
        for instant in history.instants:
            frame_ends = instant.time in new_frames and not instant.detecting
            if instant.latch & channels and not instant.after[pin]:
                dark_runs.append(0)
            elif instant.latch & channels and frame_ends:
                dark_runs[-1] += 1
        between_lights = max(dark_runs[1:-1], default=0)
        if dark_runs[-1] > (2 * between_lights if between_lights > 1 else 1):
            yield "never_lit"
            return


def inverted(history):
    """Most OE pulses hold one LE pulse and end soon after it, and OE is high for most of the time."""
    pulses, around_le = history.low_pulses("oe_n"), 0
    for start, end in pulses:
        rises = [time for time in history.rises("le") if start <= time <= end]
        falls = [time for time in history.falls("le") if len(rises) == 1 and rises[0] < time <= end]
        around_le += bool(falls) and end - falls[0] <= 2 * (falls[0] - start)
    is_mostly_high = (
        2 * sum(end - start for start, end in pulses[1:]) < pulses[-1][1] - pulses[0][1] if pulses else False
    )
    if around_le >= max(3, 0.75 * len(pulses)) and is_mostly_high:
        yield "oe_inverted"


def lightless_pulses(history):
    """STP24DP05 with DG low: a bank's channel n comes on 30 ns x n after its first (rev 5, table 9)."""
    delays = history.chain.switching
    lost = delays["t_plh3"].max - delays["t_phl3"].typ
    for bank, pin in enumerate(history.enables if history.chain.profile.colour_orders else ()):
        for start, end in history.low_pulses(pin):
            during = [each for each in history.instants if start <= each.time < end]
            first, last = during[0], during[-1]
            ones = [bit % 8 for bit in range(history.bits) if last.latch >> bit & 1 and bit % 24 // 8 == bank]
            too_short = ones and history.limits.t_wen <= end - start <= lost + 30_000 * max(ones)
            if too_short and not first.after["dg_n"] and not _is_a_keys(history, start, end):
                yield "pulse_without_light"


def _is_a_keys(history, start, end):
    inside = history.clocks_inside(start, end)
    if len(inside) != 1:
        return False
    last_clock_of_key = history.clock(inside[0].number + 3)
    return last_clock_of_key.changes_mode if last_clock_of_key else _begins_a_key(history, inside[0])
