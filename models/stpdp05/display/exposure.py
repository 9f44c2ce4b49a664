"""What the eye sees of a panel over a span of time, and what about that is in doubt."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.display_state import DisplayState
from ..parts import layout
from ..parts.chain import Chain
from ..scan.analysis import ScanFinder
from ..scan.slots import History, Slot
from ..scan.turns import Turns
from ..traffic.rows import NO_ROW_PINS, RowPins
from ..traffic.trace import FOREVER
from ..units import counted, show_time
from .light import Light, Scanning, light_of
from .placement import Placement

Image = NDArray[np.uint8]
FULL = 255


class View(NamedTuple):
    #: In the shape of the image, from 0 to 255, before they are rounded.
    levels: NDArray[np.float64]
    refresh_hz: float | None
    #: The share of the span for which OE was low.
    lit_share: float
    #: Why no picture can be said to match, why one that matches may not be what the eye sees, and remarks.
    flaws: list[str]
    doubts: list[str]
    remarks: list[str]
    #: The rows for which OE was never low, and whether the scan repeated without them.
    dark_rows: list[int]
    rows_repeat: bool
    #: Whether the whole picture may be dimmer than `levels` say.
    may_be_dimmer: bool = False
    #: The longest time with no LED on, since the first light.
    longest_dark_ps: int = 0
    #: Whether the whole span shows one picture.
    is_steady: bool = False

    @property
    def image(self) -> Image:
        return np.rint(self.levels).astype(np.uint8)


class Exposure:
    """Takes in the slots since `restart`, as a camera would."""

    def __init__(
        self, placement: Placement, chain: Chain, lanes: int, row_pins: RowPins | None, finder: ScanFinder
    ) -> None:
        placement.refuse_misfit(lanes, row_pins)
        self.placement, self._chain = placement, chain
        self.scanning = Scanning(row_pins or NO_ROW_PINS, placement.rows, lanes, chain.bits, finder)
        self._order = chain.profile.colour_orders[-1] if chain.profile.colour_orders else ""
        placement.channels(chain, self._order)  # A wrong channel is refused at once.
        self._enables = sum(chain.profile.enables)
        #: They outlast `restart`, since the scan may have stopped before it.
        self._turns, self._now = Turns(), 0
        self.restart()

    def restart(self) -> None:
        self._history = History(self.scanning.lanes * self._chain.bits)
        #: What the history has forgotten, and how long that lasted.
        self._earlier: Light | None = None
        self._earlier_ps = 0
        self._elapsed_ps = self._lit_ps = self._longest_dark_ps = 0
        self._last_light = FOREVER
        self._enabled_codes: set[int] = set()
        self._flaws: dict[str, str] = {}
        self._view: View | None = None

    def follow(self, display: DisplayState, slots: list[Slot]) -> None:
        self._view = None
        self._order = layout.order_of(self._chain.profile, int(display.level[-1]))
        self._now = int(display.time[-1])
        self._elapsed_ps += self._now - int(display.time[0])
        self._lit_ps += int(np.diff(display.time)[~display.level[:-1] & self._enables != 0].sum())
        self._turns.follow(slots)
        for slot in slots:
            if slot.is_lit:
                self._longest_dark_ps = max(self._longest_dark_ps, slot.enabled_from - self._last_light)
                self._last_light = slot.enabled_until
        for full in self._history.add(self._known(slots)):
            forgotten_ps = full[len(full) // 3].start - full[0].start
            self._earlier = self._with_earlier(full, forgotten_ps)
            self._earlier_ps += forgotten_ps

    def _known(self, slots: list[Slot]) -> Iterator[Slot]:
        """A trace may begin with a word in the latch, or a row in a register, that it has not seen."""
        row_pins, rows = self.scanning.row_pins, self.scanning.rows
        for slot in slots:
            if not slot.is_known:
                if slot.enabled_ps and self._enabled_codes:
                    self._flaws["unknown"] = "a row or a bit was unknown while it was lit"
                continue
            if slot.enabled_ps:
                self._enabled_codes.add(slot.row)
            if slot.row and slot.is_lit and min(row_pins.selected(slot.row)) >= rows:
                text = f"the host lit {row_pins.describe(slot.row)}, and the panel scans {rows} rows"
                self._flaws.setdefault("beyond", text)
            yield slot

    def _with_earlier(self, slots: Sequence[Slot], weight_ps: int) -> Light | None:
        """The light of the slots, mixed with the earlier light by the time that each stands for."""
        if not any(slot.enabled_ps for slot in slots):
            return self._earlier
        later, earlier = light_of(slots, self.scanning, self._now), self._earlier
        if earlier is None:
            return later
        share = weight_ps / (weight_ps + self._earlier_ps)
        refresh_ps = None
        if later.refresh_ps and earlier.refresh_ps:
            refresh_ps = 1 / (share / later.refresh_ps + (1 - share) / earlier.refresh_ps)
        return Light(
            earlier.levels + share * (later.levels - earlier.levels),
            refresh_ps,
            earlier.rows_repeat and later.rows_repeat,
            earlier.words_repeat and later.words_repeat,
            earlier.unevenness or later.unevenness,
            earlier.has_dark_spells or later.has_dark_spells,
            max(earlier.unseen_planes, later.unseen_planes),
            later.loop_ps,
            earlier.rows_waver or later.rows_waver,
        )

    def view(self) -> View:
        self._view = self._view or self._develop()
        return self._view

    def _develop(self) -> View:
        slots, rows = self._history.slots, range(self.scanning.rows)
        lit_share = self._lit_ps / max(self._elapsed_ps, 1)
        enabled = {row for code in self._enabled_codes for row in self.scanning.row_pins.selected(code)}
        dark_rows = [row for row in rows if row not in enabled]
        light = self._with_earlier(slots, slots[-1].end - slots[0].start) if slots else None
        if light is None or len(dark_rows) == len(rows):
            flaws = [*self._flaws.values()] or ["no row was enabled with a known word"]
            return View(np.zeros(self.placement.shape), None, lit_share, flaws, [], [], dark_rows, False)
        stops = list(self._stop(light))
        return View(
            levels=self.levels_of(light),
            refresh_hz=1e12 / light.refresh_ps
            if light.refresh_ps and not (stops or light.has_dark_spells)
            else None,
            lit_share=lit_share,
            flaws=[*self._flaws.values(), *stops],
            doubts=[] if stops else list(self._doubts(light)),
            remarks=list(_remarks(light)),
            dark_rows=dark_rows,
            rows_repeat=light.rows_repeat,
            may_be_dimmer=light.unseen_planes > 0 and not light.has_dark_spells,
            longest_dark_ps=max(self._longest_dark_ps, self._now - self._last_light),
            is_steady=not stops and (self._shows_one_word or (light.words_repeat and bool(light.refresh_ps))),
        )

    def levels_of(self, light: Light) -> NDArray[np.float64]:
        return FULL * self.placement.arranged(light.levels, self._chain, self._order)

    @property
    def _shows_one_word(self) -> bool:
        """A display without rows needs no refresh for that."""
        words = {slot.word for slot in self._history.slots if slot.enabled_ps}
        return self.scanning.rows == 1 and len(words) == 1

    def _stop(self, light: Light) -> Iterator[str]:
        latest = self._turns.latest
        if latest is None or not self._turns.has_stopped(self._now, self.scanning.rows, light.refresh_ps):
            return
        went_dark = self._now - latest.end > latest.end - latest.start
        if self.scanning.rows == 1 and (not light.words_repeat or (self._shows_one_word and not went_dark)):
            return
        state = "dark" if went_dark else f"with {self.scanning.row_pins.describe(latest.row)} enabled"
        yield (
            f"the scan stopped at {show_time(latest.start)}, {state}, and the span goes on to"
            f" {show_time(self._now)}; end the span sooner if the host is meant to rest"
        )

    def _doubts(self, light: Light) -> Iterator[str]:
        if light.refresh_ps is None and not self._shows_one_word:
            if light.loop_ps:
                yield (
                    f"the words repeat only every {show_time(round(light.loop_ps))}, so this is the average"
                    " of an animation, or a picture that flickers"
                )
            elif not light.rows_repeat:
                yield "the scan does not repeat throughout the span, which must cover two regular refreshes"
            else:
                yield (
                    "the passes over the rows do not repeat within the span, so let that begin and end"
                    " where it covers two refreshes of one picture"
                )
        latest = self._turns.latest
        if latest and self._turns.count == 1 and self._now - latest.end > 10 * (latest.end - latest.start):
            yield f"it was lit once, and has been dark since {show_time(latest.end)}"
        if light.rows_waver:
            yield (
                "rows grow brighter and dimmer in turn, as under interrupts or an OE that runs free of the"
                " scan, and the levels are their average"
            )
        if light.has_dark_spells:
            yield "at times every word is empty and OE stays high, and the levels leave that time out"
        elif light.unseen_planes:
            yield (
                f"OE stays high for {counted(light.unseen_planes, 'empty word')} in every row, so the whole"
                " picture may be dimmer"
            )


def _remarks(light: Light) -> Iterator[str]:
    if light.refresh_ps and not light.words_repeat:
        yield "The picture changes within the span, so this is its average. Begin later for one picture."
    if found := light.unevenness:
        yield (
            f"Row {found.longest_row} is enabled {found.ratio:.3g} times as long as row {found.shortest_row},"
            " and so looks brighter."
        )
