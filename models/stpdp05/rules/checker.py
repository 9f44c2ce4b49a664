"""The reference and every rule on the host's pins, fed block by block."""

from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from .. import pins
from ..circuit import ratings
from ..circuit.board import Board
from ..model.activity import Activity
from ..model.frames import LatchPulse, PulseFinder
from ..model.showing import Showing, ShowingFinder
from ..parts.chain import Chain
from ..traffic.trace import EMPTY, Block, Ints
from .cascade import CascadeRules
from .detection import DetectionRules
from .enable_width import EnableWidthRules
from .findings import Finding, Log
from .first_enable import FirstEnableRule
from .framing import FramingRules
from .ghosting import GhostingRule
from .keys import ends_at_enter_keys_le
from .lane import Lane
from .levels import LevelRules
from .lighting import LightingRules
from .modes import ModeChange
from .open_latch import OpenLatchRule
from .recording import Recording
from .row_changes import RowRule
from .start import Start
from .timing import DataPhase, TimingRules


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
        self.window_count = 0
        self._showing_finder = ShowingFinder([lane.reference.register.word() for lane in self.lanes])
        self._showing: Showing | None = None
        self._row_codes: Ints | None = None
        self.begin_rules(recording, log)

    def begin_rules(self, recording: Recording, log: Log) -> None:
        """Judge from the next block on, as if the trace began there. The chips keep their state."""
        chain = self.chain
        self.log, self._recording = log, recording
        for number, lane in enumerate(self.lanes):
            lane.log = log.for_lane(number) if len(self.lanes) > 1 else log
        data_logs = [lane.log for lane in self.lanes]
        self._start = Start(chain, recording)
        self._levels = LevelRules(log, data_logs, recording.in_volts)
        self._timing = TimingRules(chain, recording, log, data_logs)
        self._data_phases = [DataPhase() for _ in self.lanes]
        self._cascade = CascadeRules(chain, log, recording.sample_ps)
        self._enable_width = EnableWidthRules(chain, recording, log)
        self._first_enable = FirstEnableRule(chain, recording, self._start, log)
        self._ghosting = GhostingRule(chain, recording, log)
        self._open_latch = OpenLatchRule(log)
        self.framing = FramingRules(chain, recording.sharing, self._start, log)
        self._lighting = LightingRules(chain, log, data_logs)
        self._detection = DetectionRules(chain, recording, log, data_logs)
        self._rows = None
        if recording.row_pins and "oe_n" in recording.wired:
            self._rows = RowRule(chain, recording.row_pins, log, recording.sample_ps)

    @property
    def latest(self) -> Activity | None:
        """What the last block did to the first lane. It has the edges of the shared pins."""
        return self.lanes[0].latest

    @property
    def showing(self) -> Showing:
        """What the last block put on the display. Whoever asks for it must do so after every block."""
        if self._showing is None:
            activities = [lane.latest for lane in self.lanes if lane.latest]
            self._showing = self._showing_finder.follow(activities, self._row_codes)
        return self._showing

    @property
    def clocks(self) -> int:
        return self.latest.clocks.total if self.latest else 0

    def findings(self, lane: int = 0) -> list[Finding]:
        """Those that have been kept so far, on the shared pins and on one lane's data."""
        if len(self.lanes) == 1:
            return list(self.log.findings)
        return sorted(self.log.findings + self.lanes[lane].log.findings, key=lambda each: each.time_ps)

    @property
    def sees_frames(self) -> bool:
        """Without SDI and LE, the trace cannot tell whether any LED was on."""
        return {"sdi", "le"} <= set(self._recording.wired)

    @property
    def lit_lanes(self) -> list[bool]:
        """For each lane, whether any of its LEDs has been on."""
        return self._lighting.lit_lanes

    @property
    def last_detection_loaded_nothing(self) -> bool:
        return self._detection.mode.last_stay_loaded_nothing

    def review(self, board: Board) -> None:
        """Judge the board itself."""
        self.log.passed.update(("rating", "logic_level", "led_supply", "junction_temperature"))
        for problem in ratings.problems(self.chain, board):
            self.log.report_problem(problem)

    def note_reset(self, time: int, asserted: bool) -> None:
        """The host's reset begins or ends. Every earlier instant must have been fed."""
        self._first_enable.note_reset(time, asserted)
        self.framing.note_reset(self.clocks, asserted)
        self._detection.mode.note_reset(self.clocks)

    def note_glitches(self, pins_by_time: dict[int, int], block: Block) -> None:
        """Report each pulse of no width in the block that was last fed."""
        self.log.passed.add("glitch")
        if not pins_by_time:
            return
        with self.illustrating([block]):
            for time, glitched in pins_by_time.items():
                text = f"{pins.names(glitched)} has a glitch of no width, which the model ignores"
                self.log.report("glitch", time, text)

    def feed(self, *blocks: Block, row_codes: Ints | None = None) -> Activity:
        """Take one block for each lane. They have the same times, which must follow the last ones.

        Returns what the first lane did.
        """
        first_lane, *later_lanes = self.lanes
        activity = first_lane.follow(blocks[0])
        lanes = [activity]
        for lane, block in zip(later_lanes, blocks[1:], strict=True):
            lanes.append(lane.follow(block, activity.clocks))
        pulses = self._pulse_finder.follow(activity)
        for lane in self.lanes:
            lane.take_frames(pulses)
        self._showing, self._row_codes = None, row_codes
        self._start.follow(activity)
        with self.illustrating(blocks):
            self._judge(lanes, pulses)
        for lane, block in zip(self.lanes, blocks, strict=True):
            lane.illustrator.remember(block)
        return activity

    def _judge(self, lanes: list[Activity], pulses: list[LatchPulse]) -> None:
        shared, edges = lanes[0], [lane.edges for lane in lanes]
        self._levels.check(edges)
        self._timing.check(edges)
        for data_phase, own_edges in zip(self._data_phases, edges, strict=True):
            data_phase.follow(own_edges)
        self._cascade.check(shared.edges)
        oe_pulses = self._enable_width.check(shared)
        self._first_enable.check(shared, pulses)
        self._ghosting.check(lanes)
        self._open_latch.check(shared.clocks)
        self.framing.check(shared, pulses)
        self._lighting.check(lanes)
        if self._rows and self._row_codes is not None:
            self._rows.check(self.showing, shared.edges.time, self._row_codes)
        detections = self._detection.check(lanes, oe_pulses)
        self.modes += detections.modes
        self.window_count += len(detections.windows)
        for window in detections.windows:
            for lane, loaded in zip(self.lanes, window, strict=True):
                lane.windows.append(loaded)

    def finish(self, cut_short: bool = False, end: int | None = None) -> None:
        """Give the verdicts that had to wait for the end, which is the last row unless `end` is later.

        A trace is `cut_short` if the host went on after it, as with a capture.
        """
        assert self.latest is not None, "a trace has at least one row"
        edges, clocks = self.latest.edges, self.latest.clocks
        end = int(edges.time[-1]) if end is None else end
        last_pulse = self._pulse_finder.close()
        for lane in self.lanes:
            lane.take_frames(last_pulse)
        with self.illustrating([EMPTY] * len(self.lanes)):
            self._levels.finish(end, edges)
            if "sdi" in self._recording.wired:
                for data_phase, lane in zip(self._data_phases, self.lanes, strict=True):
                    data_phase.finish(lane.log)
            self._enable_width.finish(end, clocks)
            if "le" in self._recording.wired:
                self._first_enable.finish()
                self._finish_frames(end, cut_short, self.latest, last_pulse)
            self._lighting.finish(end)
            self._detection.finish(cut_short)
            self._detection.mode.finish(end, cut_short, clocks)
            if clocks.total > self._start.clocks_before:
                self.log.passed.add("no_activity")
            else:
                self.log.report("no_activity", end, "CLK never rose, so nothing was checked")
        for what in self._recording.blind_spots(self.chain.profile):
            self.log.leave_unchecked(what)

    def _finish_frames(
        self, end: int, cut_short: bool, latest: Activity, last_pulse: list[LatchPulse]
    ) -> None:
        if cut_short and ends_at_enter_keys_le(latest.clocks, le_is_high=bool(last_pulse)):
            self.log.leave_unchecked("the last LE pulse (the trace ends inside what may be a key)")
        else:
            self._open_latch.finish()
            self.framing.judge_last_pulse(last_pulse)
        self.framing.judge_cut_frame()
        if not last_pulse:
            is_latched = all(lane.reference.register_is_latched for lane in self.lanes)
            self.framing.judge_leftover(end, cut_short, latest.clocks, is_latched)

    @contextmanager
    def illustrating(self, blocks: Sequence[Block], with_history: bool = True) -> Iterator[None]:
        """Give each finding that is made meanwhile its waveform, from its lane's block and those before."""
        drawn_from = {lane.log: (lane, block) for lane, block in zip(self.lanes, blocks, strict=False)}
        drawn_from[self.log] = self.lanes[0], blocks[0]
        known = {log: len(log.findings) for log in drawn_from}
        yield
        for log, (lane, block) in drawn_from.items():
            lane.illustrator.draw(log.findings[known[log] :], block, with_history)
