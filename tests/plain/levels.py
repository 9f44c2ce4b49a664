"""The rules on X."""


def unknown(history):
    """The reset is over once every pin has a level, or LE rises. An X bit that lights is always an error."""
    awake, x_was_lit = False, False
    for instant in history.instants:
        was_awake = awake
        awake = awake or not instant.x_after or instant.rose("le")
        reported_already = instant.x_before if was_awake else set()
        if awake and instant.x_after - {"sdi"} - reported_already:
            yield "unknown_level"
        if instant.rose("clk") and "sdi" in instant.x_before and (was_awake or instant.x_before == {"sdi"}):
            yield "unknown_level"
        if instant.x_lit and not x_was_lit:
            yield "unknown_level"
        x_was_lit = bool(instant.x_lit)
    if not awake and history.instants[-1].x_after - {"sdi"}:
        yield "unknown_level"
