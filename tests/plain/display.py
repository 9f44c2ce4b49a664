"""How bright each LED of a scanned display looks."""

from itertools import pairwise

from .history import Cascade, levels_of


def brightness(chain, instants, rows):
    """By row and channel: for which share of the row's enabled time the output was on, in 255ths.

    `instants` maps each time to the values of `clk`, `sdi`, `le`, `oe_n` and the address `row`.
    """
    chips = Cascade(chain)
    enabled, on = [0] * rows, [[0] * chain.bits for _ in range(rows)]
    for (time, values), (next_time, _) in pairwise(instants.items()):
        chips.apply(dict(levels_of(-1)) | values)
        if values["oe_n"] == 0:
            enabled[values["row"]] += next_time - time
            for channel in range(chain.bits):
                on[values["row"]][channel] += (next_time - time) * (chips.word("outputs") >> channel & 1)
    return [[round(255 * ps / max(enabled[row], 1)) for ps in on[row]] for row in range(rows)]
