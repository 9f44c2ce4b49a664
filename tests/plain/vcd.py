"""The value changes of a VCD, word by word."""

SYMBOLS = {
    **dict.fromkeys("0lL", 0),
    **dict.fromkeys("1hH", 1),
    **dict.fromkeys("xXuUwW-", 2),
    **dict.fromkeys("zZ", 3),
}


class Damaged(Exception):
    pass


def levels(body, declared, wanted):
    """For each time at which they change: the symbols of the `wanted`, which are (identifier, bit)."""
    words, time, section = iter(body.split()), 0, ""
    state, by_time = [SYMBOLS["x"]] * len(wanted), {}
    for word in words:
        if word[0] == "#":
            if not word[1:].isdigit() or len(word) > 23 or int(word[1:]) < time:
                raise Damaged(word)
            time = int(word[1:])
        elif word in ("$dumpvars", "$dumpall", "$dumpon", "$dumpoff", "$end"):
            section = word
        elif word[0] == "$":
            section = "$end"
            if "$end" not in words:  # This reads on to the end of the comment.
                raise Damaged(word)
        else:
            value, identifier = (word[0], word[1:]) if word[0] in SYMBOLS else (word[1:], next(words, ""))
            if identifier not in declared or word[0] not in (*SYMBOLS, *"bBrRsS"):
                raise Damaged(word)
            for wire, (own, bit) in enumerate(wanted):
                if own == identifier and section != "$dumpoff":
                    if not value or set(value) - set(SYMBOLS):
                        raise Damaged(word)
                    padded = value.rjust(bit + 1, "0" if SYMBOLS[value[0]] == 1 else value[0])
                    state[wire] = SYMBOLS[padded[-1 - bit]]
                    by_time[time] = list(state)
    return by_time
