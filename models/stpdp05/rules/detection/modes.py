"""Each time in detection mode, by key or by STP24DP05's DM pin, must load a status and must end."""

from dataclasses import dataclass

from ...model.clocking import Clocks
from ...parts.datasheet import KEY_LENGTH
from ...units import show_time
from ..plumbing.findings import Log
from ..plumbing.rule import WARNING, Rule

DETECT_NO_STATUS = Rule(
    "detect_no_status",
    WARNING,
    fires_when=(
        "Detection mode ends, by key or by DM, and no status was loaded. Waive it if you use only EF."
    ),
    cure="In detection mode, hold OE low for two clocks, and for a third after 1 us.",
    table="detection",
    in_verilog="yes",
)
DETECT_NOT_RESUMED = Rule(
    "detect_not_resumed",
    WARNING,
    fires_when="The trace ends in detection mode, by key or by DM.",
    cure="Send the resume key. If the enter key was an accident, keep CLK still while LE is high.",
    table="keys",
    in_verilog="at the end",
)

BY_KEY, BY_PIN = "key", "DM pin"
#: A host that rests for longer than this, and than its detection so far, has given the detection up.
_PATIENCE_PS = 100_000_000


@dataclass
class _Detection:
    began_at: int
    #: The clock count when it began, and after its last status load.
    first_clock: int
    last_step: int
    #: Whether the mode was like that from the trace's first instant.
    from_the_start: bool
    loaded: bool = False
    latches: int = 0
    broken_off_by_reset: bool = False


class ModeRules:
    """`DetectionRules` tells it of each event in turn. `began_late` is False for a trace from power-on."""

    def __init__(self, word_bits: int, log: Log, began_late: bool) -> None:
        self._word_bits, self._log, self._began_late = word_bits, log, began_late
        self.by_key = self.by_pin = False
        self._detection: _Detection | None = None
        self._clocks_at_reset = 0
        self.last_one_loaded_nothing = False

    def note_reset(self, clocks_so_far: int) -> None:
        self._clocks_at_reset = clocks_so_far
        if self._detection:
            self._detection.broken_off_by_reset = True

    def note_load(self, clock: int) -> None:
        self.last_one_loaded_nothing = False
        if self._detection:
            self._detection.loaded, self._detection.last_step = True, clock

    def note_latch(self) -> None:
        if self._detection:
            self._detection.latches += 1

    def change(self, time: int, clock: int, by: str, detecting: bool, from_the_start: bool = False) -> None:
        if by == BY_KEY:
            self.by_key = detecting
        else:
            self.by_pin = detecting
        if detecting and self._detection is None:
            self._detection = _Detection(
                time, first_clock=clock, last_step=clock, from_the_start=from_the_start
            )
            # A host may complete the key that it had in hand when its reset came.
            self._detection.broken_off_by_reset = (
                self._clocks_at_reset > 0 and clock <= self._clocks_at_reset + KEY_LENGTH
            )
        elif self._detection and not (self.by_key or self.by_pin):
            self._leave(self._detection, time, clock)
            self._detection = None

    def finish(self, end: int, cut_short: bool, clocks: Clocks) -> None:
        detection = self._detection
        if detection is None:
            return
        if cut_short and self._is_on_course(detection, end, clocks):
            self._log.leave_unchecked("the last detection (the trace ends inside it)")
            return
        began = show_time(detection.began_at)
        if self.by_key:
            cause, cure = f"the enter key completed at {began}", ""
        else:
            cause, cure = f"DM has been low since {began}", "Raise DM once the status has been loaded."
        text = f"{cause} and the chips are still in detection mode"
        self._log.report(DETECT_NOT_RESUMED, end, text, start=detection.began_at, cure=cure)

    def _leave(self, detection: _Detection, time: int, clock: int) -> None:
        self._log.passed.add(DETECT_NOT_RESUMED)
        self.last_one_loaded_nothing = not detection.loaded
        # The load may have come before the trace. And a two-state simulator shows DM low before any reset.
        not_all_seen = detection.from_the_start and (self._began_late or clock == detection.first_clock)
        if detection.loaded:
            self._log.passed.add(DETECT_NO_STATUS)
        elif not (not_all_seen or detection.broken_off_by_reset):
            text = (
                "detection mode ended and no status had been loaded, so the host read back its own data, and"
                " ones there look like healthy LEDs"
            )
            self._log.report(DETECT_NO_STATUS, time, text, start=detection.began_at)

    def _is_on_course(self, detection: _Detection, end: int, clocks: Clocks) -> bool:
        """ST's procedure has one frame, and about a word of clocks before the status and after it."""
        last_active = max(detection.began_at, clocks.last_time)
        return (
            detection.latches <= 1
            and clocks.total - detection.last_step <= 2 * (self._word_bits + KEY_LENGTH)
            and end - last_active <= max(_PATIENCE_PS, last_active - detection.began_at)
        )
