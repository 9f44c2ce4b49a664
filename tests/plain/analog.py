"""Where a signal in volts passes through the band between two thresholds."""


def passages(volts, low, high):
    """Yields ("edge" or "dip", last sample before the band, first sample after it, whether that is high)."""
    left, was_high = 0, volts[0] >= high
    for number, value in enumerate(volts):
        if low < value < high:
            continue
        is_high = value >= high
        if is_high != was_high:
            yield "edge", left, number, is_high
        elif number > left + 1:
            yield "dip", left, number, is_high
        left, was_high = number, is_high
