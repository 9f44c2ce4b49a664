"""A flash at boot: OE is low while the latch still holds what it powered up with."""

from ...model.activity import Activity
from ...model.frames import LatchPulse
from ...traffic.edges import Edge
from ...traffic.trace import FOREVER
from ..plumbing.check import Check, End, Setting, Step
from ..plumbing.keys import CLOCKS_AFTER_OE_PULSE, KeyWait
from ..plumbing.rule import WARNING, Rule

ENABLE_BEFORE_FIRST_LATCH = Rule(
    "enable_before_first_latch",
    WARNING,
    fires_when="OE is low before a frame has been latched.",
    cure="Keep OE high from reset until a frame is latched.",
)


class FirstEnableRule(Check):
    """Two things excuse a low OE before the first frame.

    One is the pulse of a key that changes the mode, since ST's own procedure may come first. The other is
    an OE that is low from the first instant and rises within t_wEN, or by the end of the host's reset.
    A two-state simulator shows that before any reset, and so does an earlier test.
    """

    rules = (ENABLE_BEFORE_FIRST_LATCH,)

    def __init__(self, setting: Setting) -> None:
        chain, recording = setting.chain, setting.recording
        self._chain, self._start, self._log = chain, setting.start, setting.log
        self._sees_le = "le" in recording.wired
        self._enables = recording.enables(chain.profile)
        #: Nobody expects a capture to show power-on, but a test may miss it unawares.
        self._began_by_choice = recording.unseen_ps != FOREVER
        self._latched_at = FOREVER
        #: The OE pins that have been low since the first instant. It is None before the first block.
        self._low_from_start: list[int] | None = None
        self._reset_ends_at = -FOREVER
        #: The times of the falls that a key may explain, and for each pin the clock after its last fall.
        self._falls = KeyWait[int]()
        self._clock_after_fall: dict[int, int] = {}
        self._flash_at = FOREVER
        self._is_over = not self._enables

    def note_reset(self, time: int, clocks_so_far: int, asserted: bool) -> None:
        self._reset_ends_at = FOREVER if asserted else time

    def follow(self, step: Step) -> None:
        if self._is_over:
            return
        self._find_first_latch(step.shared, step.le_pulses)
        self._follow_low_from_start(step.shared)
        self._follow_falls(step.shared)
        if self._flash_at < FOREVER and self._start.has_enough_clocks:
            self._give_verdict()

    def finish(self, end: End) -> None:
        if self._sees_le and not self._is_over:
            self._flash_at = min([self._flash_at, *(time for _, time in self._falls.give_up())])
            self._give_verdict()

    def _find_first_latch(self, activity: Activity, pulses: list[LatchPulse]) -> None:
        """An LE pulse after no clocks latches nothing new, and neither does that of a key at power-on."""
        latches = activity.latches
        after_whole_word = latches.time[latches.clock >= self._chain.bits][:1].tolist()
        # A frame that is merely short has its own warning.
        after_some_bits = [pulse.closed_at_ps for pulse in pulses if pulse.opened == pulse.closed > 0]
        self._latched_at = min([self._latched_at, *after_whole_word, *after_some_bits])

    def _follow_low_from_start(self, activity: Activity) -> None:
        edges, began = activity.edges, self._start.time
        assert began is not None
        if self._low_from_start is None:
            self._low_from_start = [pin for pin in self._enables if not edges.level[0] & pin]
        grace_ends_at = max(began + self._chain.profile.minimums.t_wen, self._reset_ends_at + 1)
        for pin in list(self._low_from_start):
            rises = edges.times(Edge(pin, rising=True))
            low_until = int(rises[0] if len(rises) else edges.time[-1])
            if low_until >= grace_ends_at and began < self._latched_at:
                self._flash_at = began
            if len(rises):
                self._low_from_start.remove(pin)

    def _follow_falls(self, activity: Activity) -> None:
        edges, clocks = activity.edges, activity.clocks
        for pin in self._enables:
            falls = edges.time[edges.moved & edges.before & pin != 0]
            falls = falls[(falls != self._start.time) & (falls < min(self._latched_at, self._flash_at))]
            for time, clock in zip(falls.tolist(), (clocks.number_at(falls) + 1).tolist(), strict=True):
                if self._clock_after_fall.get(pin) == clock:
                    # Two pulses came before one clock, so no key needed both.
                    self._flash_at = min(self._flash_at, time)
                    break
                self._clock_after_fall[pin] = clock
                self._falls.add(time, key_ends_at=clock + CLOCKS_AFTER_OE_PULSE)
        for time, _by_key, changed_mode in self._falls.decide(clocks):
            if not changed_mode:
                self._flash_at = min(self._flash_at, time)

    def _give_verdict(self) -> None:
        self._is_over = True
        if self._start.may_follow_a_frame:
            if self._began_by_choice:
                self._log.leave_unchecked("start-up (the chain was attached later)")
        elif self._flash_at < FOREVER:
            text = "OE is low before the first latch, and a real chip may power up with any LEDs on"
            self._log.report(ENABLE_BEFORE_FIRST_LATCH, self._flash_at, text)
        elif self._latched_at < FOREVER:
            self._log.passed.add(ENABLE_BEFORE_FIRST_LATCH)
