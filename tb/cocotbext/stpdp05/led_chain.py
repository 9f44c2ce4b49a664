"""A chain of chips that stands in front of a user's controller."""

import logging
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from cocotb.triggers import select

from stpdp05 import Board, Chain, Fault, InputError, Led, Load, Panel, pins
from stpdp05.binding.candidates import Needs
from stpdp05.display import png
from stpdp05.display.exposure import Image
from stpdp05.display.panel_names import find_panel
from stpdp05.display.placement import Placement
from stpdp05.errors import not_one_of
from stpdp05.model.frames import Frame
from stpdp05.parts import layout
from stpdp05.parts.layout import Picture
from stpdp05.parts.sharing import Sharing
from stpdp05.rules import catalog, expectations
from stpdp05.rules.plumbing.findings import Finding
from stpdp05.traffic.row_register import rows_on_extra
from stpdp05.traffic.rows import REGISTER_PINS, ROW_PINS
from stpdp05.units import show_time

from .bus import bind, single_wire
from .signals import Signal, Signals
from .simtime import now, sleep
from .stand_in import Options, Reset, StandIn


class LedChain:
    """Binds to a design's pins, acts as the chips, and fails the test at its end if a rule was broken.

    Make one in each test: it stops watching when that test ends. What it reports is as of the last
    completed instant.

    Args:
        dut: The module that has the pins.
        prefix: What the pins' names begin with: "led" finds `led_clk`, `led_sdi`, `led_le` and `led_oe_n`.
            Without it, the design's outputs with the usual names are found.
        part: A profile such as "stp16dp05", an order code, or the TOML file of a look-alike.
        chips: The length of the chain, from 1 to 256. The default is what the panel needs, or else 1.
        vdd: The chips' supply in volts.
        corner: Which of SDO's delays to drive it with: "max", "typ" or "min". By default the design must
            work with any of them.
        skew_ps: How much later CLK reaches each chip than the one before it.
        board: The current, LEDs, supplies and package. The default is `Board()`.
        order: STP24DP05's colour order, such as "RGB", if its DF pins are strapped on the board.
        waive: The names of rules that may fire without failing the test.
        strict: Whether a warning fails the test too.
        save_as: A JSON file for the result, which `stpdp05 report` can show.
        reset: The design's active-high reset, by name or handle. It excuses the word or the detection
            that it breaks off, and an OE that was still low from before it.
        reset_n: The same for an active-low reset.
        panel: Where each LED is, for `image`: a `Panel`, a name such as "hub75:64x32", or a CSV file.
        row: The binary row address of a scanned display: a vector, or a list from bit 0. "extra" stands
            for the outputs of the extra register.
        row_select: In place of `row`, one active-high select for each row.
        row_select_n: The same for active-low selects.
        row_clk: In place of those, the clock of a shift register whose outputs select the rows.
        row_data: That register's input.
        row_le: That register's latch, if it has one.
        row_settle_ps: The time that the row switches need before OE falls.
        extra_bits: The length of another register in the same chain, such as a row driver.
        extra_at: Where that register is: "far" beyond the chips, or "near" the host.
        shared_bus: Whether other devices use CLK and SDI between frames.
        **signals: The pins that have other names, such as `le="strobe"`, `le="gpio[2]"` or
            `le=dut.strobe`. A `~` before a name inverts it, and `None` leaves a pin out. A vector or a list
            for `sdi` and `sdo` gives several lanes on one CLK, LE and OE; the methods then take a `lane`,
            from 0.
    """

    def __init__(
        self,
        dut: Any,
        prefix: str | None = None,
        *,
        part: str | Path = "stp16dp05",
        chips: int | None = None,
        vdd: float = 3.3,
        corner: str | None = None,
        skew_ps: int = 0,
        board: Board | None = None,
        order: str | None = None,
        waive: Iterable[str] = (),
        strict: bool = False,
        save_as: str | Path | None = None,
        reset: Signal = None,
        reset_n: Signal = None,
        panel: Panel | str | Path | None = None,
        row: Signal = None,
        row_select: Signal = None,
        row_select_n: Signal = None,
        row_clk: Signal = None,
        row_data: Signal = None,
        row_le: Signal = None,
        row_settle_ps: int = 0,
        extra_bits: int = 0,
        extra_at: str = "far",
        shared_bus: bool = False,
        **signals: Signal,
    ) -> None:
        placement = None if panel is None else Placement(find_panel(panel), Chain(str(part)).profile)
        if placement:
            chips = placement.chips(chips)
        self._chain = chain = Chain(
            str(part), 1 if chips is None else chips, vdd, "max" if corner is None else corner, skew_ps
        )
        if not isinstance(row_settle_ps, int) or row_settle_ps < 0:
            raise InputError(f"row_settle_ps is {row_settle_ps!r}; valid: whole picoseconds from 0")
        sharing = Sharing(extra_bits, extra_at, shared_bus)
        rows = dict(zip(ROW_PINS, (row, row_select, row_select_n), strict=True))
        rows |= dict(zip(REGISTER_PINS, (row_clk, row_data, row_le), strict=True))
        rows = {pin: signal for pin, signal in rows.items() if signal is not None}
        lookup = Signals(dut, prefix)
        on_extra = None if lookup.has("extra") else rows_on_extra(rows, chain, sharing)
        needs = Needs(placement.lanes, 0 if rows else placement.rows) if placement else Needs()
        if on_extra:
            del rows[on_extra.pin]
        wires = bind(lookup, _with_absent_pins(chain, signals) | rows, needs, by_direction=True)
        self._le = wires["le"][0]
        options = Options(
            chain=chain,
            tries_both_ends=corner is None,
            wires=wires,
            doubts_about_pins=lookup.doubts,
            board=board,
            straps=None if order is None else layout.order_pins(chain.profile, order),
            sharing=sharing,
            placement=placement,
            rows_on_extra=on_extra,
            row_settle_ps=row_settle_ps,
            reset=_find_reset(lookup, reset, reset_n),
            waive=catalog.waivers(waive),
            strict=strict,
            save_as=Path(save_as).resolve() if save_as else None,
        )
        self._stand_in = StandIn(options, logging.getLogger(f"cocotb.{dut._name}.{prefix or 'leds'}"))
        self._checker, self._inspection = self._stand_in.checker, self._stand_in.inspection

    def inject(
        self, chip: int, channel: int | str, fault: Fault | Load | str | None = Fault.OPEN, lane: int = 0
    ) -> None:
        """Give an LED a fault from now on.

        Args:
            chip: It counts from 1, nearest the host.
            channel: 0 to 15, or "R1" to "B8" on STP24DP05.
            fault: A `Fault` or its name, a `Load` of your own, or None to mend the LED.
            lane: The data lane.
        """
        self._stand_in.catch_up(lane)
        self._stand_in.leds[lane].inject(Led(chip, channel), fault, now())

    def frames(self, lane: int = 0) -> list[Frame]:
        """The latest 10,000 frames of a `lane`, oldest first."""
        self._stand_in.catch_up(lane)
        return list(self._checker.lanes[lane].frames)

    async def next_frame(self, lane: int = 0, timeout_ps: int = 10**10) -> Frame:
        """Wait until LE falls on a new frame of a `lane`. Fail if that takes longer than `timeout_ps`."""
        self._stand_in.catch_up(lane)
        chosen, deadline = self._checker.lanes[lane], now() + timeout_ps
        known_frames, le = chosen.frame_count, self._le
        while chosen.frame_count == known_frames:
            if now() >= deadline:
                raise AssertionError(f"no frame was latched within {show_time(timeout_ps)}")
            await select(le.edge(rising=False), sleep(deadline - now()))
            await sleep(1)  # The frame is known once its instant is over.
            self._stand_in.catch_up()
        return chosen.frames[-1]

    def duty(self, lane: int = 0) -> dict[Led, float]:
        """The share of time for which each LED of a `lane` was on, since the start or `restart_duty`."""
        self._stand_in.catch_up(lane)
        meter, leds = self._stand_in.leds[lane].meter, layout.leds_in(self._chain, self._chain.all_channels)
        return {led: meter.duty(bit) for bit, led in enumerate(leds)}

    def restart_duty(self) -> None:
        """Let `duty` count from now."""
        self._stand_in.catch_up()
        for leds in self._stand_in.leds:
            leds.meter.restart()

    def image(self) -> Image:
        """What the eye sees on the panel, since the start or `restart_image`.

        It is a numpy array of [y, x], or of [y, x, colour] on an RGB panel. An LED's level is its
        on-time in the latest whole refreshes, and 255 is all the time that a row has.
        """
        self._stand_in.catch_up()
        return self._inspection.exposure.view().image

    def save_image(self, path: str | Path) -> None:
        """Write `image` to a PNG file at `path`, with one pixel for each LED."""
        png.save(self.image(), Path(path))

    def refresh_rate(self) -> float | None:
        """The panel's refreshes per second over that span. It is None if the span cannot tell."""
        self._stand_in.catch_up()
        return self._inspection.exposure.view().refresh_hz

    def lit_share(self) -> float:
        """The share of that span for which OE was low, from 0 to 1."""
        self._stand_in.catch_up()
        return self._inspection.exposure.view().lit_share

    def restart_image(self) -> None:
        """Let the span of `image` begin now, as when the design has been given a new picture."""
        self._stand_in.catch_up()
        self._inspection.exposure.restart()

    def findings(self, lane: int = 0) -> list[Finding]:
        """The first five findings of each rule so far: those of a `lane`, and those on the shared pins."""
        self._stand_in.catch_up(lane)
        return self._checker.findings(lane)

    def start_checking(self) -> None:
        """Drop the findings so far, and judge from now on as `stpdp05 check --from` does.

        The chips keep their state, and `frames` keeps its frames. The verdict says that this was called.
        """
        self._stand_in.catch_up()
        self._inspection.start_checking("anything before start_checking()")

    def expect_frame(self, picture: Picture, lane: int = 0) -> None:
        """Fail, and name the likely mistake, unless the last frame is this picture with no unknown bit.

        Args:
            picture: One integer with chip 1 in its low bits, or a list with chip 1 first, of integers or
                of `Colours`.
            lane: The data lane.
        """
        self._stand_in.catch_up(lane)
        if mismatch := expectations.frame_mismatch(self._checker, layout.pack(self._chain, picture), lane):
            raise AssertionError(self._checker.lanes[lane].log.label + mismatch)

    def expect_image(self, picture: Any, tolerance: float = 0) -> None:
        """Fail, and name the likely mistake, unless `image` is this picture. The report shows both.

        Args:
            picture: An array of the shape of `image`, with levels from 0 to 255, or a Pillow image.
            tolerance: By how many levels an LED may differ.
        """
        self._stand_in.catch_up()
        if mismatch := self._inspection.image_mismatch(picture, tolerance):
            raise AssertionError(mismatch)

    def expect_faults(self, faults: Picture, lane: int = 0, wire_order: bool = False) -> None:
        """Fail unless the design's fault map is what the last detection loaded.

        Args:
            faults: The map that the design has read, and not the one that you expect. It has the form of a
                picture, with 1 for faulty. Marginal channels may be either, and dark ones may all be 0.
            lane: The data lane.
            wire_order: Whether STP24DP05's bits are as they left SDO, and not by colour.
        """
        self._stand_in.catch_up(lane)
        chosen, reported = self._checker.lanes[lane], layout.pack(self._chain, faults)
        stand_in = self._stand_in
        stand_in.has_compared_faults = True
        if chosen.windows and wire_order:
            reported = layout.to_channels(self._chain, chosen.windows[-1].order, reported)
        mismatch = expectations.fault_map_mismatch(self._checker, reported, lane, stand_in.sdo_is_unsure)
        if chosen.windows:
            stand_in.leds[lane].note_fault_map(reported, is_right=not mismatch)
            stand_in.has_compared_a_pattern |= chosen.windows[-1].status not in (0, self._chain.all_channels)
        if mismatch:
            unbound = "" if stand_in.drives_sdo else '\nNo signal is bound to SDO: pass sdo="<name>".'
            raise AssertionError(chosen.log.label + mismatch + unbound)


def _find_reset(lookup: Signals, active_high: Signal, active_low: Signal) -> Reset | None:
    if active_high is not None and active_low is not None:
        raise InputError("give reset or reset_n, not both")
    if active_high is not None:
        return Reset(single_wire(lookup, "reset", active_high), "1")
    if active_low is not None:
        return Reset(single_wire(lookup, "reset_n", active_low), "0")
    return None


def _with_absent_pins(chain: Chain, signals: dict[str, Signal]) -> dict[str, Signal]:
    for name in signals:
        if name not in chain.profile.pin_names:
            raise not_one_of("pin", name, [*chain.profile.pin_names, *ROW_PINS, *REGISTER_PINS])
    return {name: None for name in pins.BY_NAME if name not in chain.profile.pin_names} | signals
