"""What is behind a `LedChain`: its monitor, rules, LEDs and SDO, and its verdict at the end of the test."""

import logging
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import NamedTuple

import cocotb

from stpdp05 import Board, Chain, InputError
from stpdp05.display.placement import Placement
from stpdp05.parts.sharing import Sharing
from stpdp05.results.inspection import Inspection, describe_wiring
from stpdp05.results.lane_leds import KEPT, LaneLeds
from stpdp05.results.record import FAILED, Record
from stpdp05.rules.catalog import RULES
from stpdp05.rules.plumbing.findings import Log
from stpdp05.rules.plumbing.recording import Recording
from stpdp05.rules.plumbing.rule import ERROR
from stpdp05.traffic.row_register import RowsOnExtra
from stpdp05.traffic.samples import Samples
from stpdp05.traffic.wiring import Lead, Wiring
from stpdp05.units import show_time

from . import cocotb_test, records
from .monitor import WireMonitor
from .narrator import Narrator
from .sdo_driver import SdoDriver
from .simtime import now, steps_are_finer_than_ps
from .wire import Wire


class Reset(NamedTuple):
    wire: Wire
    active_level: str

    def is_asserted(self) -> bool:
        return self.wire.read() == self.active_level


class Options(NamedTuple):
    """A `LedChain`'s arguments, once they have been read."""

    chain: Chain
    #: Whether no corner was named, so that the design must work with any delay of SDO.
    tries_both_ends: bool
    #: By pin, the row pins among them.
    wires: dict[str, list[Wire]]
    #: What the verdict must say about the signals that were taken for pins by their names.
    doubts_about_pins: list[str]
    board: Board | None
    #: The levels of DF pins that are strapped on the board.
    straps: int | None
    sharing: Sharing
    placement: Placement | None
    rows_on_extra: RowsOnExtra | None
    row_settle_ps: int
    reset: Reset | None
    waive: list[str]
    strict: bool
    save_as: Path | None


class StandIn:
    def __init__(self, options: Options, logger: logging.Logger) -> None:
        chain, self._options, self._test_name = options.chain, options, cocotb_test.name()
        inputs = {pin: wires for pin, wires in options.wires.items() if pin != "sdo"}
        leads = {
            pin: [Lead(wire.name, wire.is_inverted) for wire in own] for pin, own in options.wires.items()
        }
        rows = options.placement.rows if options.placement else 0
        wiring = Wiring({pin: leads[pin] for pin in inputs}, options.straps, rows, options.rows_on_extra)
        in_reset = options.reset is not None and options.reset.is_asserted()
        recording = Recording(
            wiring.pin_names,
            rounded=steps_are_finer_than_ps(),
            unseen_ps=0 if in_reset else now() - cocotb_test.start_ps(),
            lanes=wiring.lanes,
            row_pins=wiring.row_pins,
            panel_rows=rows,
            row_settle_ps=options.row_settle_ps,
            sharing=options.sharing,
            in_cocotb=True,
            # A look-alike has no ratings, so a board that is given for one is refused.
            board=options.board or (Board() if chain.profile.has_detection else None),
        )
        log = Log(chain.profile, options.waive)
        self.inspection = Inspection(chain, wiring, recording, log, options.placement, KEPT)
        self.checker = self.inspection.checker
        self.leds = [LaneLeds(chain, options.board or Board(), lane, now()) for lane in self.checker.lanes]
        self._narrator = Narrator(logger)
        self._names = {pin: [lead.label for lead in own] for pin, own in leads.items()} | wiring.labels
        logger.info("%s on %s", chain, describe_wiring(self._names))

        #: It stands for the result until there is one, so that a crash cannot leave an old pass in the file.
        self._unfinished = Record(self._test_name, FAILED, "the test did not finish")
        if options.save_as:
            records.save(self._unfinished, options.save_as)
        self._result: Record | None = None
        self._failure = ""
        #: Whether the design's fault map has been compared, and whether with a status of both levels.
        self.has_compared_faults = self.has_compared_a_pattern = False
        self._monitor = WireMonitor(
            [wire for wires in inputs.values() for wire in wires],
            [inputs[pin][0] for pin in wiring.sensitive_pins],
        )
        self._monitor.add_callback(self._take)
        if "sdo" in options.wires:
            SdoDriver(options.wires, self._monitor, self.checker, options.tries_both_ends)
        if options.reset:
            cocotb.start_soon(self._follow_reset(options.reset))
        cocotb_test.at_end(self._judge, self._publish)

    @property
    def sdo_is_unsure(self) -> bool:
        return self._options.tries_both_ends and self.drives_sdo

    @property
    def drives_sdo(self) -> bool:
        return "sdo" in self._options.wires

    def catch_up(self, lane: int = 0) -> None:
        """Bring everything up to the last completed instant, for a question about a lane."""
        if self._result is not None:
            raise InputError(
                f"this LedChain stopped watching when the test {self._test_name} ended; make a new one in"
                " each test"
            )
        if lane not in range(len(self.leds)):
            raise InputError(f"there is no lane {lane}; valid: 0 to {len(self.leds) - 1}")
        self._monitor.flush()

    def _take(self, samples: Samples) -> None:
        self.inspection.feed(samples, self._monitor.take_glitches())
        for leds in self.leds:
            leds.follow()
        self._narrator.tell(self.checker)

    async def _follow_reset(self, reset: Reset) -> None:
        asserted = False
        while True:
            if reset.is_asserted() != asserted:
                asserted = not asserted
                self._monitor.flush()
                self.checker.note_reset(now(), asserted)
            await reset.wire.handle.value_change

    def _judge(self) -> str:
        """Make the result. Returns the findings that fail the test."""
        self._monitor.close()
        self.checker.finish()
        for doubt in (*self._options.doubts_about_pins, *self._gaps_in_the_detection()):
            self.checker.log.leave_unchecked(doubt)
        self._narrator.tell(self.checker)
        record = self._result = self.inspection.record(self._names, self._options.strict)
        record.name = self._test_name
        for each in record.walk():
            each.setup = asdict(self._options.chain) | each.setup
        for lane_record, leds in zip(record.children or [record], self.leds, strict=True):
            lane_record.detections = list(leds.detections)
        if "oe_n" not in self._names:
            record.notes.append(
                'OE is not bound: it is taken as low, and its rules are not checked. Pass oe_n="<name>".'
            )
        rules = {rule for each in record.walk() for rule in each.counts}
        failing = {rule for rule in rules if self._options.strict or RULES[rule].severity == ERROR}
        self._failure = records.failure_text(record, failing)
        return self._failure

    def _gaps_in_the_detection(self) -> Iterator[str]:
        if not self.checker.lanes[0].window_count:
            return
        if "sdo" not in self._names:
            yield "when the design takes SDO (no signal is bound to it)"
        elif not self.has_compared_faults:
            yield "the status that the design read (expect_faults was not called)"
        elif not self.has_compared_a_pattern:
            yield "the places of the status bits (they were all alike, so inject a fault)"

    def _publish(self, outcome: cocotb_test.Outcome) -> None:
        record = self._result
        assert record is not None
        record.verdict, record.message = outcome
        # The test's own assertion cannot know why the design has read a wrong status.
        failed_by_itself = outcome.verdict == FAILED and outcome.message != self._failure
        has_read_sdo = self.sdo_is_unsure and self.checker.lanes[0].window_count
        if failed_by_itself and has_read_sdo and not self.has_compared_faults:
            first, last = map(show_time, self._options.chain.sdo_unsure_ps)
            record.notes.append(
                f"In the read-out, SDO had a misleading level from {first} to {last} after CLK, since a real"
                " chip may move at any time in between. A design that takes it then reads wrong bits."
            )
        self._narrator.tell_verdict(record)
        records.deliver(record)
        if self._options.save_as:
            records.save(record, self._options.save_as, instead_of=self._unfinished)
