"""Pulses of no width, as from a badly gated clock."""

from ... import pins
from ..plumbing.check import Check, End, Setting, Step
from ..plumbing.rule import WARNING, Rule

GLITCH = Rule(
    "glitch",
    WARNING,
    fires_when="CLK, LE, an OE or DM has a pulse of no width.",
    cure="A board may have a runt pulse there. Drive the pin from a flip-flop, not from gates.",
    in_verilog="yes",
)


class GlitchRule(Check):
    rules = (GLITCH,)

    def __init__(self, setting: Setting) -> None:
        self._log = setting.log

    def follow(self, step: Step) -> None:
        self._log.passed.add(GLITCH)
        for time, glitched in step.glitches.items():
            text = f"{pins.names(glitched)} has a glitch of no width, which the model ignores"
            self._log.report(GLITCH, time, text)

    def finish(self, end: End) -> None:
        """Nothing waits for the end."""
