"""The pin traffic of controllers that scan a display, and running it through the rules and the eye."""

import numpy as np

from stpdp05 import Chain
from stpdp05.display.panel_names import find_panel
from stpdp05.display.placement import Placement
from stpdp05.parts.sharing import Sharing
from stpdp05.results.inspection import Inspection
from stpdp05.rules.plumbing.findings import Log
from stpdp05.rules.plumbing.recording import Recording
from stpdp05.traffic.samples import UNKNOWN, Samples
from stpdp05.traffic.trace import FOREVER
from stpdp05.traffic.wiring import Lead, Wiring

NS = 1000


class Scanner:
    """Makes the levels of some wires. A value is a number for all of a pin's wires, or None for X."""

    def __init__(self, lanes=1, **row_pins):
        self.widths = {"clk": 1, "sdi": lanes, "le": 1, "oe_n": 1, **row_pins}
        self.time, self.rows = 0, {}
        self._values = {
            name: 2**width - 1 if name.endswith("_n") else 0 for name, width in self.widths.items()
        }
        self.set(100 * NS)

    def set(self, wait=0, **values):
        self._values |= values
        self.rows[self.time] = self._values.copy()
        self.time += wait

    def shift(self, columns):
        """Each column has one bit for each lane."""
        for column in columns:
            self.set(40 * NS, sdi=column, clk=0)
            self.set(40 * NS, clk=1)
        self.set(40 * NS, clk=0)

    def latch(self, **values):
        self.set(40 * NS, le=1, **values)
        self.set(120 * NS, le=0)

    def light(self, ps):
        self.set(ps, oe_n=0)
        self.set(120 * NS, oe_n=1)

    def select(self, row):
        """The value of the row pins for a row."""
        for name, width in self.widths.items():
            if name in ("row", "row_select", "row_select_n"):
                return {
                    name: {"row": row, "row_select": 1 << row, "row_select_n": 2**width - 1 - (1 << row)}[
                        name
                    ]
                }
        return {}

    def show(self, lanes, row, ps):
        """`lanes` has a line of bits for each lane."""
        self.shift(((1 << np.arange(len(lanes))) @ lanes).tolist())
        self.latch(**self.select(row))
        self.light(ps)

    def scan(self, levels, style="rows first", weights=(1, 2, 4, 8), unit_ns=400, words=None):
        """One refresh, or its first `words`. `levels` are from 0 to 15, by row, lane and column."""
        rows, planes = range(len(levels)), range(4)
        if style == "equal slices":
            slices = [(row, levels[row] > step, 1) for step in range(15) for row in rows]
        elif style == "planes first":
            slices = [(row, levels[row] >> plane & 1, weights[plane]) for plane in planes for row in rows]
        else:
            slices = [(row, levels[row] >> plane & 1, weights[plane]) for row in rows for plane in planes]
        for row, bits, weight in slices[:words]:
            self.show(bits, row, unit_ns * NS * weight)

    def invert(self, *names):
        """Put an inverter behind these pins, for all that has been made."""
        self.set()
        self.rows = {time: self.inverted(values, names) for time, values in self.rows.items()}
        self._values = self.rows[self.time]

    def inverted(self, values, names):
        return values | {name: values[name] ^ 2 ** self.widths[name] - 1 for name in names}

    def samples(self):
        self.set()
        symbols = [
            [UNKNOWN if values[name] is None else values[name] >> bit & 1 for values in self.rows.values()]
            for name, width in self.widths.items()
            for bit in range(width)
        ]
        return Samples(np.array(list(self.rows)), np.array(symbols, np.uint8))

    def vcd(self):
        self.set()
        lines = [
            "$timescale 1ps $end",
            *(f"$var wire {width} {name} {name} $end" for name, width in self.widths.items()),
        ]
        lines.append("$enddefinitions $end")
        for time, values in self.rows.items():
            lines += [
                f"#{time}",
                *(f"b{'x' if value is None else f'{value:b}'} {name}" for name, value in values.items()),
            ]
        return "\n".join(lines) + "\n"


def hub75_levels(picture):
    """From [y, x, colour] to [row, lane, column]."""
    height, width, _ = picture.shape
    return picture.reshape(2, height // 2, width, 3).transpose(1, 0, 3, 2).reshape(height // 2, 6, width)


def inspect(scanner, panel=None, chain=None, span=None, batch=10**6, sample_ps=0, row_settle_ps=0, **sharing):
    """`span` is a (start, end) to cut out of the traffic, as a capture would."""
    chain, samples = chain or Chain(), scanner.samples()
    placement = panel and Placement(find_panel(panel), chain.profile)
    rows = placement.rows if placement else 0
    leads = {pin: [Lead(f"{pin}[{bit}]") for bit in range(width)] for pin, width in scanner.widths.items()}
    wiring = Wiring(leads, rows=rows)
    if span:
        times = np.unique([*span, *samples.time[(samples.time > span[0]) & (samples.time < span[1])]])
        samples = Samples(times, samples.symbols[:, np.searchsorted(samples.time, times, "right") - 1])
    recording = Recording(
        wiring.pin_names,
        sample_ps,
        unseen_ps=FOREVER if span else 0,
        lanes=wiring.lanes,
        row_pins=wiring.row_pins,
        panel_rows=rows,
        row_settle_ps=row_settle_ps,
        sharing=Sharing(**sharing),
    )
    inspection = Inspection(chain, wiring, recording, Log(chain.profile), placement)
    for first in range(0, len(samples.time), batch):
        inspection.feed(samples.rows(slice(first, first + batch)))
    inspection.checker.finish(cut_short=bool(span))
    return inspection
