"""The reference and every check of the catalog, fed block by block."""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import TypeVar

from ..model.activity import Activity
from ..model.display_state import DisplayState, DisplayTracker
from ..model.frames import Frame, PulseFinder
from ..parts.chain import Chain
from ..scan.analysis import ScanFinder
from ..scan.slots import Slot, SlotFinder
from ..traffic.edges import Edge, Edges
from ..traffic.rows import NO_ROW_PINS
from ..traffic.trace import EMPTY, Block, Ints
from .catalog import CHECKS
from .light.lighting import LightingRules
from .plumbing.check import Check, End, ModeChange, Setting, Step
from .plumbing.findings import Finding, Log
from .plumbing.intervals import Intervals, Pairing
from .plumbing.lane import Lane
from .plumbing.recording import Recording
from .plumbing.start import Start

_Kind = TypeVar("_Kind", bound=Check)


class Checker:
    """Follows one or more lanes through a trace. The pins that they share are judged once, into `log`.

    With several lanes, each has a log of its own for the findings about its data. Of the frames, mode
    changes and windows, the last `keep` are kept.
    """

    def __init__(self, chain: Chain, recording: Recording, log: Log, keep: int | None = None) -> None:
        self.chain = chain
        self.lanes = [Lane(chain, recording, log, keep) for _ in range(recording.lanes)]
        self.modes = deque[ModeChange](maxlen=keep or None)
        self._pulse_finder = PulseFinder(chain, recording.sample_ps)
        self._display_tracker = DisplayTracker([lane.reference.register.word() for lane in self.lanes])
        row_pins = recording.row_pins or NO_ROW_PINS
        self._slot_finder = SlotFinder(chain, row_pins, recording.scans_rows)
        self.scan_finder = ScanFinder(row_pins, recording.panel_rows, recording.sample_ps)
        #: What the last block put on the display, if there are rows or a panel.
        self.display: DisplayState | None = None
        self.slots: list[Slot] = []
        self.begin_rules(recording, log)

    def begin_rules(self, recording: Recording, log: Log) -> None:
        """Judge from the next block on, as if the trace began there. The chips keep their state."""
        self.log, self.recording = log, recording
        for number, lane in enumerate(self.lanes):
            lane.log = log.for_lane(number) if len(self.lanes) > 1 else log
        self._start = Start(self.chain, recording)
        self._oe_pairings = {pin: Pairing() for pin in recording.enables(self.chain.profile)}
        self.setting = Setting(
            self.chain, recording, log, self.lanes, self._start, self.modes, self.scan_finder
        )
        self._checks = [check(self.setting) for check in CHECKS if check.applies(self.setting)]

    def running(self, kind: type[_Kind]) -> _Kind:
        """The check of this kind, for a question about what it has seen."""
        return next(check for check in self._checks if isinstance(check, kind))

    @property
    def latest(self) -> Activity | None:
        """What the last block did to the first lane. It has the edges of the shared pins."""
        return self.lanes[0].latest

    @property
    def clocks(self) -> int:
        return self.latest.clocks.total if self.latest else 0

    def findings(self, lane: int = 0) -> list[Finding]:
        """Those that have been kept so far, on the shared pins and on one lane's data."""
        if len(self.lanes) == 1:
            return list(self.log.findings)
        return sorted(self.log.findings + self.lanes[lane].log.findings, key=lambda each: each.time_ps)

    def latest_frames(self, lane: int, count: int) -> list[Frame]:
        """Firmware may leave LE high, as for a 74HC595. What the open latch shows is then its last frame."""
        chosen, pulses = (
            self.lanes[lane],
            self._pulse_finder.open_pulse() if self.recording.is_firmware else [],
        )
        newest_first = [*chosen.frames_of(pulses), *islice(reversed(chosen.frames), count)]
        return newest_first[:count][::-1]

    @property
    def sees_frames(self) -> bool:
        """Without SDI and LE, the trace cannot tell whether any LED was on."""
        return {"sdi", "le"} <= set(self.recording.wired)

    @property
    def lit_lanes(self) -> list[bool]:
        """For each lane, whether any of its LEDs has been on."""
        return self.running(LightingRules).lit_lanes

    def note_reset(self, time: int, asserted: bool) -> None:
        """The host's reset begins or ends. Every earlier instant must have been fed."""
        for check in self._checks:
            check.note_reset(time, self.clocks, asserted)

    def feed(
        self, *blocks: Block, row_codes: Ints | None = None, glitches: Mapping[int, int] | None = None
    ) -> Activity:
        """Take one block for each lane. They have the same times, which must follow the last ones.

        Returns what the first lane did.
        """
        first_lane, *later_lanes = self.lanes
        shared = first_lane.follow(blocks[0])
        lanes = [shared]
        for lane, block in zip(later_lanes, blocks[1:], strict=True):
            lanes.append(lane.follow(block, shared.clocks))
        le_pulses = self._pulse_finder.follow(shared)
        for lane in self.lanes:
            lane.take_frames(le_pulses)
        self._start.follow(shared)
        if self.recording.row_pins or self.recording.panel_rows:
            self.display = self._display_tracker.follow(lanes, row_codes)
            self.slots = self._slot_finder.follow(self.display)
        oe_pulses = self._oe_pulses(shared.edges)
        step = Step(blocks, lanes, le_pulses, oe_pulses, glitches or {}, row_codes, self.display, self.slots)
        with self.illustrating(blocks):
            for check in self._checks:
                check.follow(step)
        for lane, block in zip(self.lanes, blocks, strict=True):
            lane.illustrator.remember(block)
        return shared

    def _oe_pulses(self, edges: Edges) -> dict[int, Intervals]:
        return {
            pin: pairing.pair(edges.times(Edge(pin, rising=False)), edges.times(Edge(pin, rising=True)))
            for pin, pairing in self._oe_pairings.items()
        }

    def finish(self, cut_short: bool = False, end: int | None = None) -> None:
        """Give the verdicts that had to wait for the end, which is the last row unless `end` is later.

        A trace is `cut_short` if the host went on after it, as with a capture.
        """
        assert self.latest is not None, "a trace has at least one row"
        time = int(self.latest.edges.time[-1]) if end is None else end
        open_pulse = self._pulse_finder.close()
        for lane in self.lanes:
            lane.take_frames(open_pulse)
        with self.illustrating([EMPTY] * len(self.lanes)):
            for check in self._checks:
                check.finish(End(time, cut_short, self.latest, open_pulse))
        for what in self.recording.blind_spots(self.chain.profile):
            self.log.leave_unchecked(what)

    @contextmanager
    def illustrating(self, blocks: Sequence[Block], with_history: bool = True) -> Iterator[None]:
        """Give each finding that is made meanwhile its waveform, from its lane's block and those before."""
        drawn_from = {lane.log: (lane, block) for lane, block in zip(self.lanes, blocks, strict=False)}
        drawn_from[self.log] = self.lanes[0], blocks[0]
        known = {log: len(log.findings) for log in drawn_from}
        yield
        for log, (lane, block) in drawn_from.items():
            lane.illustrator.draw(log.findings[known[log] :], block, with_history)
