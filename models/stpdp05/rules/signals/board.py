"""The board's own figures: ratings, logic levels, the LED supply and heat."""

from ..plumbing.check import Check, End, Setting, Step
from . import ratings


class BoardRules(Check):
    """The trace has no bearing on them, so they are judged before it begins."""

    rules = (ratings.RATING, ratings.LOGIC_LEVEL, ratings.LED_SUPPLY, ratings.JUNCTION_TEMPERATURE)

    @staticmethod
    def applies(setting: Setting) -> bool:
        return setting.recording.board is not None

    def __init__(self, setting: Setting) -> None:
        assert setting.recording.board is not None
        setting.log.passed.update(self.rules)
        setting.log.report_problems(ratings.problems(setting.chain, setting.recording.board))

    def follow(self, step: Step) -> None:
        """No block changes the board."""

    def finish(self, end: End) -> None:
        """Nothing waits for the end."""
