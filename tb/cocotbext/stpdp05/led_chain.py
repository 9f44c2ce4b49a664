"""A chain of chips that stands in front of a user's controller."""

import logging
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import cocotb
from cocotb.triggers import select

from stpdp05 import Board, Chain, InputError, Panel, pins
from stpdp05.binding.candidates import Needs
from stpdp05.errors import not_one_of
from stpdp05.live.base_chain import BaseChain
from stpdp05.live.options import Options
from stpdp05.model.frames import Frame
from stpdp05.results.record import FAILED, Record
from stpdp05.traffic.row_register import rows_on_extra
from stpdp05.traffic.rows import REGISTER_PINS, ROW_PINS
from stpdp05.traffic.wiring import Lead, Wiring
from stpdp05.units import show_time

from . import cocotb_test, records
from .bus import bind, single_wire
from .monitor import WireMonitor
from .sdo_driver import SdoDriver
from .signals import Signal, Signals
from .simtime import now, sleep, steps_are_finer_than_ps
from .wire import Wire


class Reset(NamedTuple):
    wire: Wire
    active_level: str

    def is_asserted(self) -> bool:
        return self.wire.read() == self.active_level


class LedChain(BaseChain):
    """Binds to a design's pins, acts as the chips, and fails the test at its end if a rule was broken.

    Make one in each test: it stops watching when that test ends. What it reports is as of the last
    completed instant.

    Args:
        dut: The module that has the pins.
        prefix: What the pins' names begin with: "led" finds `led_clk`, `led_sdi`, `led_le` and `led_oe_n`.
            Without it, the design's outputs with the usual names are found.
        part: A profile such as "stp16dp05", which is the default; an order code; or a look-alike's TOML.
        chips: The length of the chain, from 1 to 256. The default is what the panel needs, or else 1.
        vdd: The chips' supply in volts. The default is 3.3.
        corner: Which of SDO's delays to drive it with: "max", "typ" or "min". By default the design must
            work with any of them.
        skew_ps: How much later CLK reaches each chip than the one before it.
        board: The current, LEDs, supplies and package. The default is `Board()`.
        order: STP24DP05's colour order, such as "RGB", if its DF pins are strapped. The default is BGR.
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
        options = Options(
            part=part,
            chips=chips,
            vdd=vdd,
            corner=corner,
            skew_ps=skew_ps,
            board=board,
            order=order,
            waive=waive,
            strict=strict,
            save_as=save_as,
            panel=panel,
            row_settle_ps=row_settle_ps,
            extra_bits=extra_bits,
            extra_at=extra_at,
            shared_bus=shared_bus,
        )
        chain, placement = options.chain, options.placement
        rows = dict(zip(ROW_PINS, (row, row_select, row_select_n), strict=True))
        rows |= dict(zip(REGISTER_PINS, (row_clk, row_data, row_le), strict=True))
        rows = {pin: signal for pin, signal in rows.items() if signal is not None}
        lookup = Signals(dut, prefix)
        on_extra = None if lookup.has("extra") else rows_on_extra(rows, chain, options.sharing)
        needs = Needs(placement.lanes, 0 if rows else placement.rows) if placement else Needs()
        if on_extra:
            del rows[on_extra.pin]
        wires = bind(lookup, _with_absent_pins(chain, signals) | rows, needs, by_direction=True)
        self._le = wires["le"][0]
        self._doubts_about_pins, self._test_name = lookup.doubts, cocotb_test.name()
        host_reset = _find_reset(lookup, reset, reset_n)

        leads = {pin: [Lead(wire.name, wire.is_inverted) for wire in own] for pin, own in wires.items()}
        inputs = [pin for pin in wires if pin != "sdo"]
        wiring = Wiring({pin: leads[pin] for pin in inputs}, options.straps, options.rows, on_extra)
        in_reset = host_reset is not None and host_reset.is_asserted()
        recording = replace(
            options.recording(wiring),
            rounded=steps_are_finer_than_ps(),
            unseen_ps=0 if in_reset else now() - cocotb_test.start_ps(),
            in_cocotb=True,
        )
        names = {pin: [lead.label for lead in own] for pin, own in leads.items()} | wiring.labels
        logger = logging.getLogger(f"cocotb.{dut._name}.{prefix or 'leds'}")
        super().__init__(options, wiring, recording, names, logger, now())

        #: It stands for the result until there is one, so that a crash cannot leave an old pass in the file.
        self._unfinished = Record(self._test_name, FAILED, "the test did not finish")
        if options.save_as:
            records.save(self._unfinished, options.save_as)
        self._result: Record | None = None
        self._failure = ""
        self._monitor = WireMonitor(
            [wire for pin in inputs for wire in wires[pin]], [wires[pin][0] for pin in wiring.sensitive_pins]
        )
        self._monitor.add_callback(lambda samples: self._feed(samples, self._monitor.take_glitches()))
        if "sdo" in wires:
            SdoDriver(wires, self._monitor, self._checker, options.tries_both_ends)
        if host_reset:
            cocotb.start_soon(self._follow_reset(host_reset))
        cocotb_test.at_end(self._judge, self._publish)

    async def next_frame(self, lane: int = 0, timeout_ps: int = 10**10) -> Frame:
        """Wait until LE falls on a new frame of a `lane`. Fail if that takes longer than `timeout_ps`."""
        self._catch_up(lane)
        chosen, deadline = self._checker.lanes[lane], now() + timeout_ps
        known_frames, le = chosen.frame_count, self._le
        while chosen.frame_count == known_frames:
            if now() >= deadline:
                raise AssertionError(f"no frame was latched within {show_time(timeout_ps)}")
            await select(le.edge(rising=False), sleep(deadline - now()))
            await sleep(1)  # The frame is known once its instant is over.
            self._catch_up()
        return chosen.frames[-1]

    def _now(self) -> int:
        return now()

    def _flush(self) -> None:
        if self._result is not None:
            raise InputError(
                f"this LedChain stopped watching when the test {self._test_name} ended; make a new one in"
                " each test"
            )
        self._monitor.flush()

    async def _follow_reset(self, reset: Reset) -> None:
        asserted = False
        while True:
            if reset.is_asserted() != asserted:
                asserted = not asserted
                self._monitor.flush()
                self._checker.note_reset(now(), asserted)
            await reset.wire.handle.value_change

    def _judge(self) -> str:
        """Make the result. Returns the findings that fail the test."""
        self._monitor.close()
        self._result, self._failure = self._conclude(self._test_name, self._doubts_about_pins)
        return self._failure

    def _publish(self, outcome: cocotb_test.Outcome) -> None:
        record = self._result
        assert record is not None
        record.verdict, record.message = outcome
        if outcome.verdict == FAILED and outcome.message != self._failure:
            self._note_misleading_sdo(record)
        self._narrator.tell_verdict(record)
        records.deliver(record)
        if self._options.save_as:
            records.save(record, self._options.save_as, instead_of=self._unfinished)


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
