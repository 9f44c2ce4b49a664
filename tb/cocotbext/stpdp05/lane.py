"""One data lane of a `LedChain`: a chain of chips with its monitor, checker, LEDs and SDO."""

from collections import deque
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from stpdp05 import Board, Chain, Fault, Led, Load, pins
from stpdp05.circuit.channels import ChannelLoads
from stpdp05.model.activity import Loaded, Surroundings
from stpdp05.model.duty import DutyMeter
from stpdp05.parts import layout
from stpdp05.results.record import Record
from stpdp05.rules import expectations
from stpdp05.rules.checker import Checker
from stpdp05.rules.findings import Log
from stpdp05.rules.recording import Recording
from stpdp05.rules.schema import Json, detection
from stpdp05.traffic.trace import FOREVER, Block

from .bus import Wire
from .monitor import PinMonitor, probes_on
from .narrator import Narrator
from .sdo_driver import SdoDriver
from .simtime import now, steps_are_finer_than_ps

#: Of frames, mode changes and detections, the last so many are kept.
_KEPT = 10_000


class LaneSetup(NamedTuple):
    """What the lanes of one `LedChain` have in common."""

    chain: Chain
    board: Board
    #: The levels of DF pins that are strapped on the board.
    straps: int | None
    waive: list[str]
    #: For how long the design has already run.
    unseen_ps: int
    narrator: Narrator


class _Faults(NamedTuple):
    since: int
    leds: list[Led]


class Lane:
    """`label` begins each message about this lane alone. It is empty if there is no other lane."""

    def __init__(self, setup: LaneSetup, wires: Mapping[str, Wire], label: str) -> None:
        self._setup, self._chain, self.label = setup, setup.chain, label
        inputs = [name for name in wires if name != "sdo"]
        self._recording = Recording(inputs, rounded=steps_are_finer_than_ps(), unseen_ps=setup.unseen_ps)
        self.checker = Checker(self._chain, self._recording, *self._new_logs(), keep=_KEPT)
        self.checker.review(setup.board)
        self.meter = DutyMeter(self._chain)
        self._loads = ChannelLoads(self._chain, setup.board)
        self._fault_history = deque([_Faults(0, [])], maxlen=_KEPT)
        self._detections = deque[Json](maxlen=_KEPT)
        self.monitor = PinMonitor(probes_on(wires), pins.tied_levels(wires, setup.straps))
        self.monitor.add_callback(self._take)
        self._tell_reference_of_loads()
        if "sdo" in wires:
            SdoDriver(self._chain, wires["sdo"], wires["clk"], self.monitor, self.checker)

    def inject(self, led: Led, fault: Fault | Load | str | None) -> None:
        self._loads.set(led, fault)
        self._fault_history.append(_Faults(now(), list(self._loads.faults)))
        self._tell_reference_of_loads()

    def start_checking(self) -> None:
        self.checker.begin_rules(replace(self._recording, unseen_ps=FOREVER), *self._new_logs())
        self.checker.review(self._setup.board)
        self.checker.log.leave_unchecked("anything before start_checking()")

    def fault_map_mismatch(self, reported: int, wire_order: bool) -> str:
        """The report's LED map then shows what the design read, in place of what the chips loaded."""
        if self.checker.windows:
            if wire_order:
                reported = layout.to_channels(self._chain, self.checker.windows[-1].order, reported)
            self._detections[-1]["detected"] = [
                led._asdict() for led in layout.leds_in(self._chain, reported)
            ]
        return expectations.fault_map_mismatch(self.checker, reported)

    def finish(self, name: str, strict: bool) -> Record:
        """With several lanes, the record leaves out the findings on the pins that they share."""
        self.monitor.close()
        self.checker.finish()
        self._setup.narrator.tell(self.checker)
        record = Record(name, detections=list(self._detections))
        record.take_findings(self.checker.data_log, strict)
        record.take_traffic(self.checker)
        return record

    def _new_logs(self) -> tuple[Log, Log]:
        """The log for the pins that lanes share, and the one for this lane's own."""
        profile, waive = self._chain.profile, self._setup.waive
        shared = Log(profile, waive)
        return shared, Log(profile, waive, self.label) if self.label else shared

    def _tell_reference_of_loads(self) -> None:
        self.checker.reference.surround(Surroundings(now(), self._loads.good, self._loads.marginal))

    def _take(self, block: Block) -> None:
        checker, known_windows = self.checker, self.checker.window_count
        self.meter.follow(checker.feed(block))
        checker.note_glitches(self.monitor.glitches.take(until=int(block.time[-1])), block)
        if new_windows := checker.window_count - known_windows:
            self._detections += map(self._detection, list(checker.windows)[-new_windows:])
        self._setup.narrator.tell(checker)

    def _detection(self, window: Loaded) -> Json:
        earlier = (faults.leds for faults in reversed(self._fault_history) if faults.since <= window.time)
        faulty = self._chain.all_channels & ~(window.status | window.either)
        return detection(
            window.time,
            detected=layout.leds_in(self._chain, faulty),
            injected=next(earlier, None),
            marginal=layout.leds_in(self._chain, window.either),
        )
