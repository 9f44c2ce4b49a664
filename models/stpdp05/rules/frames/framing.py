"""Whether each LE pulse follows one whole word, and whether each whole word gets an LE pulse."""

from bisect import bisect_right
from typing import NamedTuple

from ... import pins
from ...model.clocking import Clocks
from ...model.frames import Frame, LatchPulse
from ...scan.refreshes import GLANCE_PS
from ...traffic.edges import LE_RISES, SDI_MOVES
from ...traffic.trace import LONG_AGO, NO_INTS, Bools, Ints
from ...units import counted
from ..plumbing.check import Check, End, Setting, Step
from ..plumbing.keys import KeyWait, cuts_off_enter_keys_le
from ..plumbing.recording import Recording
from ..plumbing.rule import ERROR, Rule
from .excuses import Framing, is_in_its_place
from .rhythm import FRAME_LENGTH, LATCH_INSIDE_BURST, Rhythm

LAST_WORD = "the last word (its LE was not yet due)"
_SURPLUS_IS_MEANT = (
    "An interrupt must not send in mid-word. If the surplus is meant, say that the bus is shared."
)
NO_FRAME = Rule(
    "no_frame",
    ERROR,
    fires_when="Two or more words went in, and LE never pulsed.",
    cure="Pulse LE after each word, and check which signal is bound to LE.",
    table="truth",
    in_verilog="at the end",
)


def edge_at_time_zero(recording: Recording) -> str:
    cause = "CLK was high from time 0, or rose from X, and a pin's first level is no edge."
    if recording.in_cocotb:
        return (
            f"{cause} If the design clocked a bit there, give CLK an initial value of 0, and start the"
            " design's clock later or low, as with Clock(...).start(start_high=False)."
        )
    return f"{cause} Set CLK low before the first bit."


class _Marks:
    """The numbers of one kind of clock edge: those of this block, after the last one before it."""

    def __init__(self) -> None:
        self._numbers = [LONG_AGO]

    def follow(self, clocks: Clocks, which: Bools) -> None:
        self._numbers = self._numbers[-1:] + clocks.numbers(which).tolist()

    def last_until(self, clock: int) -> int:
        return self._numbers[bisect_right(self._numbers, clock) - 1]


class _Moves:
    """How often the first lane's SDI has moved since the last LE pulse."""

    def __init__(self) -> None:
        self._earlier, self._times = 0, NO_INTS

    def follow(self, times: Ints) -> None:
        self._earlier, self._times = self._earlier + len(self._times), times

    def until(self, time: int) -> int:
        return self._earlier + bisect_right(self._times, time)

    def restart(self, time: int) -> None:
        self._earlier, self._times = 0, self._times[bisect_right(self._times, time) :]


class _WrongLength(NamedTuple):
    pulse: LatchPulse
    clocks: int
    #: What happened and its cure, if the number of clocks alone would mislead.
    text: str = ""
    cure: str = ""


class FramingRules(Check):
    rules = (NO_FRAME, FRAME_LENGTH, LATCH_INSIDE_BURST)

    def __init__(self, setting: Setting) -> None:
        chain, sharing, log = setting.chain, setting.recording.sharing, setting.log
        self._chain, self._sharing, self._start, self._log = chain, sharing, setting.start, log
        self._recording = setting.recording
        self._sdi_moves = _Moves()
        self._lanes, self._sees_le = setting.lanes, "le" in setting.recording.wired
        self._word_bits = chain.bits + sharing.extra_bits
        self._rhythm = Rhythm(self._word_bits, sharing.shared_bus, log)
        #: Edges that end a key of a detection, that end a resume key in normal mode, and that load or hold.
        self._keys, self._idle_keys, self._status_edges = _Marks(), _Marks(), _Marks()
        #: The clock counts at which the host's reset last began and ended.
        self._resets: list[int] = []
        self._reset_explains = False
        self._first_pulse: LatchPulse | None = None
        self._last_pulse: LatchPulse | None = None
        #: Wrong lengths wait if LE may be the enter key's, or if the trace may have begun inside the word.
        self._maybe_keys = KeyWait[_WrongLength]()
        self._maybe_cut: _WrongLength | None = None
        self._clk_has_a_level = self._high_at_time_zero = self._clk_idles_high = False

    def note_reset(self, time: int, clocks_so_far: int, asserted: bool) -> None:
        """A reset explains the word that it broke off, but no whole words that were lost before that."""
        if asserted:
            self._reset_explains = self._unlatched(clocks_so_far) < 2 * self._word_bits
        if self._reset_explains:
            self._resets = [*self._resets[-1:], clocks_so_far]

    def lost_edge_at_time_zero(self, frame: Frame) -> bool:
        """Whether this is the first frame, and lacks just the clock that CLK's first level may have been."""
        first = self._first_pulse
        return (
            first is not None and frame.time_ps == first.opened_at_ps and self._lacks_edge_at_time_zero(first)
        )

    def _lacks_edge_at_time_zero(self, pulse: LatchPulse) -> bool:
        return self._high_at_time_zero and pulse is self._first_pulse and pulse.clocks == self._word_bits - 1

    def follow(self, step: Step) -> None:
        edges, clocks = step.shared.edges, step.shared.clocks
        if not self._clk_has_a_level and len(known := edges.level[edges.unknown & pins.CLK == 0]):
            was_x = bool(edges.unknown[0] & pins.CLK) or edges.time[0] != self._start.time
            self._high_at_time_zero = bool(known[0] & pins.CLK) and (was_x or self._start.time == 0)
            self._clk_has_a_level = True
        self._keys.follow(clocks, clocks.enter | clocks.changes_mode)
        self._idle_keys.follow(clocks, clocks.resume & ~clocks.changes_mode)
        self._status_edges.follow(clocks, clocks.load | clocks.hold)
        if (
            self._recording.is_firmware
            and not self._first_pulse
            and len(at_le := edges.level[edges.rows(LE_RISES)])
        ):
            self._clk_idles_high = bool(at_le[0] & pins.CLK)
        self._rhythm.follow(clocks)
        self._sdi_moves.follow(step.shared.edges.times(SDI_MOVES))
        for pulse in step.le_pulses:
            self._judge(pulse)
        for wrong, by_key, _changed_mode in self._maybe_keys.decide(clocks):
            if not by_key:
                self._warn_unless_cut(wrong)
        if self._start.has_enough_clocks:
            self._judge_cut_frame()

    def finish(self, end: End) -> None:
        if not self._sees_le:
            return
        if cuts_off_enter_keys_le(end):
            self._log.leave_unchecked("the last LE pulse (the trace ends inside what may be a key)")
        else:
            for pulse in end.open_pulse:
                self._judge(pulse)
            for _, wrong in self._maybe_keys.give_up():
                self._warn_unless_cut(wrong)
        self._judge_cut_frame()
        if not end.open_pulse:
            self._judge_leftover(end.time, end.cut_short, end.shared.clocks)

    def _judge_leftover(self, end: int, cut_short: bool, clocks: Clocks) -> None:
        """Look for whole words that were sent and never latched."""
        register_is_latched = all(lane.reference.register_is_latched for lane in self._lanes)
        bits, last = self._word_bits, self._last_pulse
        unlatched = self._unlatched(clocks.total)
        words, waited = unlatched // bits, end - clocks.last_time
        if last is not None:
            self._log.passed.add(NO_FRAME)
        if words < 1:
            return
        if last is None and words >= 2:
            self._log.report(NO_FRAME, end, f"{unlatched} clocks came, and no LE pulse at all")
        elif last and self._detection_ended(clocks.total) > last.closed and register_is_latched:
            pass  # These are idle clocks after a detection, as in ST's own capture. LE would change nothing.
        elif self._sharing.shared_bus:
            self._log.leave_unchecked("the clocks after the last frame (the bus is shared)")
        elif self._le_is_not_yet_due(clocks.total, waited, cut_short):
            self._log.leave_unchecked(LAST_WORD)
        else:
            text = f"{counted(words, 'whole word')} ({unlatched} clocks) went in, never latched by LE"
            self._log.report(FRAME_LENGTH, end, text, measured=unlatched, limit=bits)

    @property
    def _last_frame_ended(self) -> int:
        return self._last_pulse.closed if self._last_pulse else self._start.clocks_before

    def _detection_ended(self, clock: int) -> int:
        """The clock count at the last key, or at the end of the last read-out."""
        return max(self._keys.last_until(clock), self._status_edges.last_until(clock) + self._word_bits)

    def _unlatched(self, clock: int) -> int:
        return clock - max(self._last_frame_ended, self._detection_ended(clock), *self._resets)

    def _judge(self, pulse: LatchPulse) -> None:
        since = self._last_frame_ended
        self._first_pulse = self._first_pulse or pulse
        if self._follows_a_whole_word(pulse.opened, pulse.closed) or self._follows_the_spis_start(pulse):
            self._log.passed.add(FRAME_LENGTH)
        elif pulse.closed > pulse.opened:
            self._maybe_keys.add(self._explained(pulse, since), key_ends_at=pulse.closed + 1)
        else:
            self._warn_unless_cut(self._explained(pulse, since))
        self._rhythm.judge(pulse, since)
        self._sdi_moves.restart(pulse.closed_at_ps)
        self._last_pulse = pulse

    def _follows_a_whole_word(self, opened: int, closed: int) -> bool:
        """Whether an LE pulse that rose and fell at these clock counts is in the right place."""
        status, key = self._status_edges.last_until(closed), self._keys.last_until(closed)
        idle_key = self._idle_keys.last_until(closed)
        pulse = Framing(
            self._word_bits, self._last_frame_ended, opened, closed, status, key, idle_key, self._resets
        )
        return is_in_its_place(pulse, self._sharing.shared_bus)

    def _follows_the_spis_start(self, pulse: LatchPulse) -> bool:
        """In SPI mode 3, CLK's move to its idle level is one clock before the first word."""
        return self._clk_idles_high and pulse is self._first_pulse and pulse.clocks == self._word_bits + 1

    def _explained(self, pulse: LatchPulse, since: int) -> _WrongLength:
        """Not every clock since the last frame is a bit of the word, and not every bit has had a clock."""
        bits, closed, clocks = self._word_bits, pulse.closed, pulse.closed - since
        status, key = self._status_edges.last_until(closed), self._keys.last_until(closed)
        text = cure = ""
        if status > max(since, key) and closed - status == bits - 1:
            text = f"the first clock after a status is loaded does not shift, so only {bits - 1} bits went in"
            cure = "Give one more clock before the word, or send the word after the resume key."
        elif status > max(since, key) and closed - status < bits:
            text = (
                f"OE was low in detection mode, so the word was not shifted in: the chips loaded their"
                f" status, and only {counted(closed - status, 'clock')} came after that"
            )
            cure = "Keep OE high while you send a word in detection mode."
        elif status > max(since, key):
            text = f"LE came {closed - status} clocks after the status was loaded, and a word has {bits}"
        elif key > since:
            text = f"LE came {counted(closed - key, 'clock')} after a mode key, and a word has {bits}"
        elif clocks < bits and (moves := self._sdi_moves.until(pulse.opened_at_ps)) > 2 * clocks + 2:
            cure = (
                f"SDI moved {moves} times meanwhile, so clocks are missing: give each bit its own clock, and"
                " check which signal is bound to CLK."
            )
        return _WrongLength(pulse, clocks, text, cure)

    def _le_is_not_yet_due(self, clocks: int, waited_ps: int, cut_short: bool) -> bool:
        """The trace ended after a word like the earlier ones, and sooner than their LE had come."""
        if self._last_pulse is None:
            return cut_short and not (self._recording.is_firmware and waited_ps > GLANCE_PS)
        as_before = clocks - self._last_pulse.closed == self._last_pulse.clocks
        is_complete = as_before or self._follows_a_whole_word(clocks, clocks)
        return is_complete and waited_ps <= 1.25 * self._rhythm.longest_wait_for_le

    def _warn_unless_cut(self, wrong: _WrongLength) -> None:
        if wrong.pulse is self._first_pulse:
            self._maybe_cut = wrong
        else:
            self._warn(wrong)

    def _judge_cut_frame(self) -> None:
        """A first frame of the wrong length waits until the trace has shown how it began."""
        wrong, self._maybe_cut = self._maybe_cut, None
        if wrong is None:
            return
        if self._start.may_have_cut_a_word(wrong.clocks):
            self._log.leave_unchecked("the first frame's length (the trace begins inside it)")
        else:
            self._warn(wrong)

    def _warn(self, wrong: _WrongLength) -> None:
        bits, width = self._word_bits, self._chain.profile.channels
        text = f"LE came after {wrong.clocks} of {bits} clocks"
        chips, left_over = divmod(wrong.clocks - self._sharing.extra_bits, width)
        if chips > 0 and not left_over and wrong.clocks != bits:
            text += f", which would suit a chain of {chips}"
        lacks_an_edge = self._lacks_edge_at_time_zero(wrong.pulse)
        text, cure = wrong.text or text, edge_at_time_zero(self._recording) if lacks_an_edge else wrong.cure
        if self._recording.is_firmware and wrong.clocks > bits and not wrong.text:
            cure = f"{FRAME_LENGTH.cure} {_SURPLUS_IS_MEANT}"
        self._log.report(
            FRAME_LENGTH, wrong.pulse.opened_at_ps, text, measured=wrong.clocks, limit=bits, cure=cure
        )
