"""What a checker keeps for each data lane."""

from collections import deque

from .. import pins
from ..model.activity import Activity, Loaded
from ..model.clocking import Clocks
from ..model.frames import Frame, FrameFinder, LatchPulse
from ..model.reference import Reference, SdiSight
from ..parts.chain import Chain
from ..traffic.trace import Block
from .findings import Log
from .illustration import Illustrator
from .recording import Recording


class Lane:
    """One chain of chips. `log` has the findings about its own data.

    Of its frames and detection windows, the last `keep` are kept.
    """

    def __init__(self, chain: Chain, recording: Recording, log: Log, keep: int | None) -> None:
        self.log = log
        self.reference = Reference(
            chain,
            from_power_on=recording.unseen_ps == 0,
            bits_before=recording.sharing.bits_before_chips,
            sdi=_sight(recording),
        )
        self.illustrator = Illustrator({name: pins.BY_NAME[name] for name in recording.wired})
        self._frame_finder = FrameFinder(chain, recording.sample_ps)
        self.frames = deque[Frame](maxlen=keep)
        self.windows = deque[Loaded](maxlen=keep)
        self.frame_count = 0
        #: What the last block did, and the LE pulses that ended in it.
        self.latest: Activity | None = None
        self.pulses: list[LatchPulse] = []

    def follow(self, block: Block, clocks: Clocks | None = None) -> Activity:
        self.latest = self.reference.run(block, clocks)
        self._keep(self._frame_finder.follow(self.latest))
        return self.latest

    def close(self) -> None:
        """The trace is over. An open latch gives a last frame."""
        self._keep(self._frame_finder.close())

    def _keep(self, pulses: list[LatchPulse]) -> None:
        self.pulses = pulses
        self.frames += [pulse.frame for pulse in pulses]
        self.frame_count += len(pulses)


def _sight(recording: Recording) -> SdiSight:
    if "sdi" not in recording.wired:
        return SdiSight.UNSEEN
    return SdiSight.SAMPLED if recording.sample_ps else SdiSight.EXACT
