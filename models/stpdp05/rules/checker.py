"""The reference and every rule on the host's pins, fed block by block."""

from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

from .. import pins
from ..circuit import ratings
from ..circuit.board import Board
from ..model.activity import Activity, Loaded
from ..model.frames import Frame, FrameFinder, LatchPulse
from ..model.reference import Reference
from ..parts.chain import Chain
from ..traffic.trace import EMPTY, Block
from .cascade import CascadeRules
from .detection import DetectionRules
from .enable_width import EnableWidthRules
from .findings import Finding, Log
from .first_enable import FirstEnableRule
from .framing import FramingRules
from .ghosting import GhostingRule
from .illustration import Illustrator
from .keys import ends_at_enter_keys_le
from .levels import LevelRules
from .lighting import LightingRules
from .modes import ModeChange
from .open_latch import OpenLatchRule
from .recording import Recording
from .start import Start
from .timing import DataPhase, TimingRules


class Checker:
    """Follows one chain through a trace, and puts what it finds in `log`.

    Of the frames, mode changes and windows, the last `keep` are kept. With a `data_log`, the findings that
    concern this chain's own SDI go there, apart from those on pins that other chains may share.
    """

    def __init__(
        self,
        chain: Chain,
        recording: Recording,
        log: Log,
        data_log: Log | None = None,
        keep: int | None = None,
    ) -> None:
        self.chain = chain
        self.reference = Reference(chain, from_power_on=recording.unseen_ps == 0)
        self._illustrator = Illustrator(recording.wired)
        self._frame_finder = FrameFinder(chain, recording.sample_ps)
        self.frames = deque[Frame](maxlen=keep)
        self.modes = deque[ModeChange](maxlen=keep)
        self.windows = deque[Loaded](maxlen=keep)
        self.frame_count = self.window_count = 0
        #: What the last block did.
        self.latest: Activity | None = None
        self.begin_rules(recording, log, data_log or log)

    def begin_rules(self, recording: Recording, log: Log, data_log: Log) -> None:
        """Judge from the next block on, as if the trace began there. The chips keep their state."""
        chain = self.chain
        self.log, self.data_log, self._recording = log, data_log, recording
        self._start = Start(chain, recording)
        self._levels = LevelRules(log, data_log)
        self._timing = TimingRules(chain, recording, log, data_log)
        self._data_phase = DataPhase()
        self._cascade = CascadeRules(chain, log, recording.sample_ps)
        self._enable_width = EnableWidthRules(chain, recording, log)
        self._first_enable = FirstEnableRule(chain, recording, self._start, log)
        self._ghosting = GhostingRule(chain, recording, log)
        self._open_latch = OpenLatchRule(log)
        self.framing = FramingRules(chain, self._start, log)
        self._lighting = LightingRules(chain, log, data_log)
        self._detection = DetectionRules(chain, recording, log, data_log)

    @property
    def clocks(self) -> int:
        return self.latest.clocks.total if self.latest else 0

    @property
    def findings(self) -> list[Finding]:
        """Those that have been kept so far, from both logs."""
        if self.data_log is self.log:
            return list(self.log.findings)
        return sorted(self.log.findings + self.data_log.findings, key=lambda finding: finding.time_ps)

    @property
    def anything_lit(self) -> bool:
        return self._lighting.anything_lit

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

    def note_glitches(self, glitches: list[tuple[int, int]], block: Block) -> None:
        """Report the (time, pins) of each pulse of no width in the block that was last fed."""
        self.log.passed.add("glitch")
        if not glitches:
            return
        wired = sum(pins.BY_NAME[name] for name in self._recording.wired)
        with self.illustrating(block):
            for time, glitched in glitches:
                text = f"{pins.names(glitched & wired)} has a glitch of no width, which the model ignores"
                self.log.report("glitch", time, text)

    def feed(self, block: Block) -> Activity:
        """The block must not be empty, and must follow the last one in time."""
        activity = self.latest = self.reference.run(block)
        pulses = self._frame_finder.follow(activity)
        self._keep_frames(pulses)
        self._start.follow(activity)
        with self.illustrating(block):
            self._levels.check(activity.edges)
            self._timing.check(activity.edges)
            self._data_phase.follow(activity.edges)
            self._cascade.check(activity.edges)
            oe_pulses = self._enable_width.check(activity)
            self._first_enable.check(activity, pulses)
            self._ghosting.check(activity)
            self._open_latch.check(activity.clocks)
            self.framing.check(activity, pulses)
            self._lighting.check(activity)
            detections = self._detection.check(activity, oe_pulses)
        self.modes += detections.modes
        self.windows += detections.windows
        self.window_count += len(detections.windows)
        self._illustrator.remember(block)
        return activity

    def finish(self, cut_short: bool = False, end: int | None = None) -> None:
        """Give the verdicts that had to wait for the end, which is the last row unless `end` is later.

        A trace is `cut_short` if the host went on after it, as with a capture.
        """
        assert self.latest is not None, "a trace has at least one row"
        edges, clocks = self.latest.edges, self.latest.clocks
        end = int(edges.time[-1]) if end is None else end
        last_pulse = self._frame_finder.close()
        self._keep_frames(last_pulse)
        with self.illustrating(EMPTY):
            self._levels.finish(end, edges)
            self._data_phase.finish(self.data_log)
            self._enable_width.finish(end, clocks)
            self._first_enable.finish()
            cut_inside_key = cut_short and ends_at_enter_keys_le(clocks, le_is_high=bool(last_pulse))
            if cut_inside_key:
                self.log.leave_unchecked("the last LE pulse (the trace ends inside what may be a key)")
            else:
                self._open_latch.finish()
                self.framing.judge_last_pulse(last_pulse)
            self.framing.judge_cut_frame()
            if not last_pulse:
                self.framing.judge_leftover(end, cut_short, clocks, self.reference.register.word())
            self._lighting.finish(end)
            self._detection.finish(cut_short)
            self._detection.mode.finish(end, cut_short, clocks)
            if clocks.total > self._start.clocks_before:
                self.log.passed.add("no_activity")
            else:
                self.log.report("no_activity", end, "CLK never rose, so nothing was checked")
        if "oe_n" not in self._recording.wired:
            self.log.leave_unchecked("OE (no signal is bound to it)")

    @contextmanager
    def illustrating(self, block: Block, with_history: bool = True) -> Iterator[None]:
        """Give each finding that is made meanwhile its waveform, from this block and those before it."""
        known = {log: len(log.findings) for log in (self.log, self.data_log)}
        yield
        for log, count in known.items():
            self._illustrator.draw(log.findings[count:], block, with_history)

    def _keep_frames(self, pulses: list[LatchPulse]) -> None:
        self.frames += (pulse.frame for pulse in pulses)
        self.frame_count += len(pulses)
