"""How bright each LED of a scanned display looks, and how a sequence repeats."""

from itertools import pairwise

from .history import Cascade, levels_of


def brightness(chain, instants, rows, start, end):
    """By row and channel: its on-time from `start` to `end`, in 255ths of the longest row's time.

    `instants` maps each time to the values of `clk`, `sdi`, `le`, `oe_n` and the address `row`.
    """
    chips = Cascade(chain)
    enabled, on = [0] * rows, [[0] * chain.bits for _ in range(rows)]
    for (time, values), (next_time, _) in pairwise(instants.items()):
        chips.apply(dict(levels_of(-1)) | values)
        if values["oe_n"] == 0 and start <= time < end:
            enabled[values["row"]] += next_time - time
            for channel in range(chain.bits):
                on[values["row"]][channel] += (next_time - time) * (chips.word("outputs") >> channel & 1)
    return [[255 * ps / max(enabled) for ps in row] for row in on]


def overlaps(keys):
    """For each distance from 1: how many of the last keys equal the key that lies so far before them."""
    return [
        max(count for count in range(len(keys) - distance + 1) if _ends_alike(keys, distance, count))
        for distance in range(1, len(keys))
    ]


def _ends_alike(keys, distance, count):
    return all(keys[-back] == keys[-back - distance] for back in range(1, count + 1))
