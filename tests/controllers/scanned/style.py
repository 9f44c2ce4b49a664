"""How a correct controller scans its panel."""

from dataclasses import dataclass

import numpy as np

NS = 1000
COLUMNS = 16


@dataclass(frozen=True)
class Style:
    #: The picture, by row, lane and column, from 0 to `2**depth - 1`.
    levels: np.ndarray
    depth: int
    #: "planes" doubles in length from one word to the next, and "equal" has a word for each level.
    dimming: str
    #: Whether a row gets all its words in one turn, or one in each pass.
    rows_first: bool
    highest_first: bool
    row_order: tuple[int, ...]
    #: "row", "row_select", "row_select_n", "register" with pins of its own, or the "extra" one in the chain.
    row_drive: str
    #: By "oe", or by selecting "no row".
    blanking: str
    row_before_latch: bool
    shifts_while_lit: bool
    skips_empty_words: bool
    unit_ps: int
    pause_ps: int
    #: By how much a turn's length may stray, and the longest interrupt in the dark.
    jitter: float
    interrupt_ps: int
    #: From each of these shares of the run on, the panel has that brightness.
    brightness: tuple[tuple[float, float], ...]
    #: The pins that have an inverter on the board.
    inverted: tuple[str, ...]
    refreshes: float

    @property
    def rows(self):
        return len(self.levels)

    @property
    def lanes(self):
        return self.levels.shape[1]


def random_style(draw):
    rows, lanes, depth = draw.choice([4, 4, 8]), draw.choice([1, 1, 1, 6]), draw.choice([1, 2, 2, 3, 4])
    dimming = draw.choice(["planes", "planes", "equal"]) if 1 < depth < 4 else "planes"
    row_drive = draw.choice(["row", "row", "row", "row_select", "row_select_n", "register", "extra"])
    blanking = draw.choice(["oe", "no row"]) if row_drive.startswith("row_select") else "oe"
    ascending = list(range(rows))
    orders = [ascending, ascending, ascending[::-1], ascending[::2] + ascending[1::2]]
    refreshes = draw.uniform(3.3, 5.5)
    changes = draw.choice([(), (), ((draw.uniform(0.3, 0.7), draw.choice([0.5, 0.75, 2])),)])
    return Style(
        levels=_picture(draw, rows, 1 if row_drive == "extra" else lanes, depth),
        depth=depth,
        dimming=dimming,
        rows_first=draw.random() < 0.6,
        highest_first=draw.random() < 0.3,
        row_order=tuple(ascending if row_drive == "register" else draw.choice(orders)),
        row_drive=row_drive,
        blanking=blanking,
        row_before_latch=blanking == "oe" and draw.random() < 0.5,
        shifts_while_lit=draw.random() < 0.4,
        skips_empty_words=blanking == "oe" and draw.random() < 0.3,
        unit_ps=draw.choice([4000, 20_000, 1_000_000]) * NS,
        pause_ps=draw.choice([0, 0, 3000, 300_000]) * NS,
        jitter=draw.choice([0, 0, 0.03]) if dimming == "planes" and not changes else 0,
        interrupt_ps=draw.choice([0, 0, 5000 * NS]),
        brightness=changes,
        inverted=draw.choice([(), (), (), ("oe_n",), ("sdi", "oe_n")]),
        refreshes=refreshes,
    )


def _picture(draw, rows, lanes, depth):
    """Noise, or a sparse one in which whole planes and rows are empty. One LED is as bright as can be."""
    top = 2**depth - 1
    masks = [top] * rows if draw.random() < 0.5 else [draw.randint(0, top) for _ in range(rows)]
    levels = np.array(
        [[[draw.randint(0, top) & mask for _ in range(COLUMNS)] for _ in range(lanes)] for mask in masks]
    )
    levels[draw.randrange(rows), 0, draw.randrange(COLUMNS)] = top
    return levels
