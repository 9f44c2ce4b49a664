"""How a trace was recorded, which decides what the rules can know."""

from collections.abc import Collection
from dataclasses import dataclass

from .. import pins
from ..parts.datasheet import Profile


@dataclass(frozen=True)
class Recording:
    #: The names of the pins that the trace really has.
    wired: Collection[str]
    #: The sample period of an analyzer. It is 0 for a simulator's exact times.
    sample_ps: int = 0
    #: Whether the times were finer than a picosecond, and have been rounded.
    rounded: bool = False
    #: For how long the host may have run before the trace began: 0 from power-on, FOREVER for a capture.
    unseen_ps: int = 0

    def enables(self, profile: Profile) -> list[int]:
        """The OE pins that the trace really has."""
        wired = {pins.BY_NAME[name] for name in self.wired}
        return [pin for pin in profile.enables if pin in wired]
