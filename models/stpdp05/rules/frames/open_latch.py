"""Clock edges that come while LE is high. Only the enter key has a reason for one."""

from ... import pins
from ...traffic.trace import delayed
from ..plumbing.check import Check, End, Setting, Step
from ..plumbing.keys import cuts_off_enter_keys_le
from ..plumbing.rule import WARNING, Rule

CLOCK_WHILE_LATCH_OPEN = Rule(
    "clock_while_latch_open",
    WARNING,
    fires_when="CLK rises while LE is high.",
    cure="LE is a level, not an edge as on a 74HC595: idle it low and pulse it while CLK rests.",
    table="truth",
)


#: Drivers that take commands count the clocks under LE, and their commands have so many.
_COMMAND_CLOCKS = range(3, 16)
_COMMANDS = (
    "So many clocks under LE are how FM6126A and its kin take commands. ST's parts take none: leave them out"
    " for these chips, or waive this rule if your panel has such drivers."
)
_SPI = "With an SPI, wait for the end of the last byte. If LE is on SS, Arduino's SPI.begin() raises it."


class OpenLatchRule(Check):
    """LE is high at the enter key's last clock but one, so each edge is judged at the edge after it."""

    rules = (CLOCK_WHILE_LATCH_OPEN,)

    def __init__(self, setting: Setting) -> None:
        self._log, self._is_firmware = setting.log, setting.recording.is_firmware
        self._last_time, self._last_was_under_le = 0, False
        #: Edges that follow each other under LE wait, until it is known whether they may be a command.
        self._run: list[int] = []
        self._run_length = 0

    def follow(self, step: Step) -> None:
        clocks = step.shared.clocks
        if not len(clocks.time):
            return
        under_le = clocks.sampled & pins.LE != 0
        unexplained = delayed(self._last_was_under_le, under_le) & ~clocks.enter
        times = delayed(self._last_time, clocks.time)[unexplained]
        for time, goes_on in zip(times.tolist(), under_le[unexplained].tolist(), strict=True):
            self._add(time, goes_on)
        self._last_time, self._last_was_under_le = int(clocks.time[-1]), bool(under_le[-1])
        if not under_le.all():
            self._log.passed.add(CLOCK_WHILE_LATCH_OPEN)

    def finish(self, end: End) -> None:
        if self._last_was_under_le and not cuts_off_enter_keys_le(end):
            self._add(self._last_time, goes_on=False)

    def _add(self, time: int, goes_on: bool) -> None:
        self._run.append(time)
        self._run_length += 1
        if goes_on and self._run_length < _COMMAND_CLOCKS.stop:
            return
        text, cure = "CLK rose while LE was high, so the latch took the shifted word", ""
        if self._is_firmware:
            cure = f"{CLOCK_WHILE_LATCH_OPEN.cure} {_SPI}"
        elif self._run_length in _COMMAND_CLOCKS:
            cure = f"{CLOCK_WHILE_LATCH_OPEN.cure} {_COMMANDS}"
        for each in self._run:
            self._log.report(CLOCK_WHILE_LATCH_OPEN, each, text, cure=cure)
        self._run, self._run_length = [], self._run_length if goes_on else 0
