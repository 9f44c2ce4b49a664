"""One data lane of a `LedChain`: its monitor, checks, loads and SDO."""

import logging
from collections import deque
from collections.abc import Mapping
from typing import Any

from stpdp05 import Board, Chain, Fault, Led, Load, pins
from stpdp05.circuit.board import Loads
from stpdp05.model.duty import DutyMeter
from stpdp05.model.reference import Surroundings
from stpdp05.parts import layout
from stpdp05.results.record import Record
from stpdp05.rules import diagnosis
from stpdp05.rules.catalog import ERROR
from stpdp05.rules.checker import Checker
from stpdp05.rules.findings import Log
from stpdp05.rules.schema import Json, detection
from stpdp05.traffic.trace import Block
from stpdp05.units import show_time

from .bus import Wire
from .monitor import PinMonitor, probes_on
from .sdo_driver import SdoDriver
from .simtime import now

_KEPT = 10_000
_TOLD_MODES = 10


class Lane:
    def __init__(
        self,
        chain: Chain,
        board: Board,
        wires: Mapping[str, Wire],
        straps: int | None,
        waive: list[str],
        logger: logging.Logger,
        sdo_text: dict[Any, list[str]],
    ) -> None:
        self._chain, self._logger, self._has_enable = chain, logger, "oe_n" in wires
        self.checker = Checker(
            chain, Log(chain.profile, waive), [name for name in wires if name != "sdo"], keep=_KEPT
        )
        self.checker.review(board)
        self.meter = DutyMeter(chain)
        self._loads = Loads(chain, board)
        self._faults_since = deque([(0, list[Led]())], maxlen=_KEPT)
        self._detections = deque[Json](maxlen=_KEPT)
        self._told_findings = self._told_modes = 0
        tied, followers = pins.ties(wires, straps)
        self.monitor = PinMonitor(probes_on(wires, followers), tied)
        self.monitor.add_callback(self._take)
        self._surround()
        if "sdo" in wires:
            SdoDriver(chain, wires["sdo"], wires["clk"].handle, self.monitor, self.checker, sdo_text)

    def inject(self, led: Led, fault: Fault | Load | str | None) -> None:
        self._loads.set(led, fault)
        self._faults_since.append((now(), list(self._loads.faults)))
        self._surround()

    def expect_frame(self, wanted: int) -> None:
        assert self.checker.frames, "no frame has been latched yet"
        frame = self.checker.frames[-1]
        if frame.channels != wanted:
            explanation = diagnosis.explain(self._chain, wanted, frame.channels)
            raise AssertionError(f"the frame latched at {show_time(frame.time_ps)} is wrong:\n{explanation}")

    def expect_faults(self, got: int, wire_order: bool) -> None:
        assert self.checker.windows, "the design has not completed a detection window"
        chain, window = self._chain, self.checker.windows[-1]
        wanted, either = window.status ^ (1 << chain.bits) - 1, window.either
        got = layout.to_channels(chain, window.order, got) if wire_order else got
        self._detections[-1]["detected"] = detection(0, layout.leds_in(chain, got))["detected"]
        if (got ^ wanted) & ~either:
            on_wire = (layout.to_wire(chain, window.order, word) for word in (wanted, got, either))
            explanation = diagnosis.explain(chain, *on_wire)
            raise AssertionError(
                "the fault map differs from what the chips shifted out, first bit on the"
                f" left:\n{explanation}"
            )

    def finish(self, name: str, strict: bool) -> Record:
        self.monitor.close()
        windows = self.checker.window_count
        self.checker.finish()
        self._tell(windows)
        record = Record(name, detections=list(self._detections))
        record.take_findings(self.checker.log, strict)
        record.take_traffic(self.checker)
        if not self._has_enable:
            record.notes.append("OE is not bound: it is taken as low, and its rules are not checked.")
        return record

    def _surround(self) -> None:
        self.checker.reference.surround(Surroundings(now(), self._loads.good, self._loads.marginal))

    def _take(self, block: Block) -> None:
        windows = self.checker.window_count
        self.meter.follow(self.checker.feed(block))
        self._tell(windows)

    def _tell(self, known_windows: int) -> None:
        checker, chain = self.checker, self._chain
        for at in range(-min(checker.window_count - known_windows, _KEPT), 0):
            window = checker.windows[at]
            injected = next(
                (leds for since, leds in reversed(self._faults_since) if since <= window.time), None
            )
            faulty = layout.leds_in(chain, ~(window.status | window.either) & (1 << chain.bits) - 1)
            self._detections.append(
                detection(window.time, faulty, injected, layout.leds_in(chain, window.either))
            )
        while self._told_modes < min(len(checker.modes), _TOLD_MODES):
            time, detecting, by = checker.modes[self._told_modes]
            self._logger.info(
                "%s mode from %s, by %s", "detection" if detecting else "normal", show_time(time), by
            )
            self._told_modes += 1
        for finding in checker.log.findings[self._told_findings :]:
            level = (
                logging.INFO
                if finding.waived
                else logging.ERROR
                if finding.severity == ERROR
                else logging.WARNING
            )
            self._logger.log(level, "%s%s", "waived: " * finding.waived, finding)
        self._told_findings = len(checker.log.findings)
