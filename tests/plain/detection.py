"""The rules on detection."""

US = 1_000_000


def _turns(history):
    """Each instant, with its rising clock edge or None, and whether the enter key was the last key."""
    entered = False
    for instant in history.instants:
        clock = history.clock(instant.clocks) if instant.rose("clk") else None
        entered = clock.entered if clock else entered
        yield instant, clock, entered


def windows(history):
    loads, had_a_window = [], False
    on_since, oe_fell = {}, None
    for instant, clock, entered in _turns(history):
        if clock and clock.loads:
            if had_a_window and not loads:
                yield "detect_repeat"
            loads.append((clock.time - max([oe_fell, *on_since.values()]), len(on_since)))
        if clock and clock.key:
            had_a_window = False
            if clock.key == "enter" and not clock.changes_mode:
                yield "detect_repeat"
        if loads and (instant.rose("oe_n") or (instant.rose("dm_n") and not entered)):
            on_for, lit = loads[-1]
            if on_for < US:
                yield "detect_window"
            if len(loads) + 1 < 3:  # A window's first clock does not load.
                yield "detect_clocks"
            if lit < history.bits:
                yield "detect_not_all_on"
            loads, had_a_window = [], True
        if instant.before["dm_n"] != instant.after["dm_n"] and not entered:
            had_a_window = False
        if instant.before["oe_n"] and not instant.after["oe_n"]:
            oe_fell = instant.time
        on = instant.outputs | instant.x_lit
        on_since = {bit: on_since.get(bit, instant.time) for bit in range(history.bits) if on >> bit & 1}


def unclocked_windows(history):
    """After the enter key, OE is low for 1 µs or more with too few clocks to load, and it is no key."""
    for start, end in history.low_pulses("oe_n"):
        earlier, inside = history.clocks_inside(float("-inf"), end), history.clocks_inside(start, end)
        if end - start >= US and earlier and earlier[-1].entered and len(inside) < 2:
            last_clock_of_key = history.clock(inside[0].number + 3) if inside else None
            is_cut_off = history.cut_short and inside and not last_clock_of_key
            if not (last_clock_of_key and last_clock_of_key.key) and not is_cut_off:
                yield "detect_clocks"


def times_in_detection_mode(history):
    """Each time in detection mode must load a status, and must end."""
    began, loaded = None, False
    for instant, clock, entered in _turns(history):
        loaded = loaded or bool(clock and clock.loads)
        # The clock acts first, and then DM.
        for detecting in (entered or not instant.before["dm_n"], instant.detecting):
            if detecting and not began:
                began, loaded = instant, False
            elif began and not detecting:
                only_before_reset = began is history.instants[0] and instant.clocks == 0
                if not loaded and not only_before_reset and not _reset_breaks_off(history, began, instant):
                    yield "detect_no_status"
                began = None
    if began and not (history.cut_short and _is_on_course(history, began)):
        yield "detect_not_resumed"


def _reset_breaks_off(history, began, ended):
    """The host may also complete the key that it had in hand."""
    marks = list(zip(history.reset, history.clocks_at_reset, strict=True))
    before = [clocks for time, clocks in marks if time <= began.time]
    completes_a_key = before and before[-1] > 0 and began.clocks <= before[-1] + 5
    return completes_a_key or any(began.time < time <= ended.time for time, _clocks in marks)


def _is_on_course(history, began):
    """The end of a capture may cut it off, unless it has a second frame, surplus clocks or a long rest."""
    frames = sum(time > began.time for time in history.falls("le")) + (began.fell("le") and began.rose("clk"))
    last_step = max([began.clocks] + [clock.number for clock in history.clocks if clock.loads])
    last_active = max([began.time] + [clock.time for clock in history.clocks])
    return (
        frames <= 1
        and len(history.clocks) - last_step <= 2 * (history.bits + 5)
        and history.end - last_active <= max(100 * US, last_active - began.time)
    )


def pattern_shown(history):
    """OE is low in normal mode, and the latch is as at the last load and not as when it was last shown."""
    shown, holds_the_pattern, was_detecting = [], False, False
    for instant, clock, _entered in _turns(history):
        if clock and clock.key == "enter":
            shown = [(clocks, word) for clocks, word in shown[-2:] if clocks <= clock.number - 5]
        is_open = instant.after["le"] or (clock and instant.before["le"])
        moved = {pin for pin in instant.after if instant.after[pin] != instant.before[pin]}
        takes_a_word = is_open and bool(clock or moved & {"le", "df0", "df1"})
        holds_the_pattern = (holds_the_pattern or bool(clock and clock.loads)) and not takes_a_word
        has_changed = takes_a_word or moved & {"oe_n", "dm_n"} or instant.detecting != was_detecting
        if has_changed and not instant.after["oe_n"] and not instant.detecting:
            is_a_key = (last_of_key := history.clock(instant.clocks + 4)) and last_of_key.changes_mode
            if holds_the_pattern and instant.latch not in (0, shown and shown[-1][1]) and not is_a_key:
                yield "test_pattern_shown"
            holds_the_pattern = False
            shown.append((instant.clocks, instant.latch))
        was_detecting = instant.detecting
