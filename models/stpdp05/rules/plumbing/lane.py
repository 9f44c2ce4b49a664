"""What a checker keeps for each data lane."""

from collections import deque

from ... import pins
from ...model.activity import Activity, Loaded
from ...model.clocking import Clocks
from ...model.frames import Frame, FrameColumns, FrameReader, LatchPulse
from ...model.reference import Reference, SdiSight
from ...parts.chain import Chain
from ...traffic.trace import Block
from .findings import Log
from .illustration import Illustrator
from .recording import Recording


class Lane:
    """One chain of chips. `log` has the findings about its own data.

    Of its frames and detection windows, the last `keep` are kept. With 0, it keeps every window and
    leaves the frames to whoever reads `new_frames`.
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
        self._chain, self._frame_reader, self._keep = chain, FrameReader(), keep
        self._frames = deque[Frame](maxlen=keep)
        #: Those that nobody has asked for yet. In a long run, most are dropped before anybody does.
        self._unasked, self._unasked_count = deque[FrameColumns](), 0
        self.windows = deque[Loaded](maxlen=keep or None)
        self.frame_count = self.window_count = 0
        #: What the last block did, and the frames that ended in it.
        self.latest: Activity | None = None
        self.new_frames = self._frame_reader.read([])

    def follow(self, block: Block, clocks: Clocks | None = None) -> Activity:
        self.latest = self.reference.run(block, clocks)
        self._frame_reader.follow(self.latest.latches)
        return self.latest

    def take_frames(self, pulses: list[LatchPulse]) -> None:
        self.new_frames = self._frame_reader.read(pulses)
        self.frame_count += len(pulses)
        if self._keep != 0 and pulses:
            self._unasked.append(self.new_frames)
            self._unasked_count += len(pulses)
            while self._keep and self._unasked_count - len(self._unasked[0].time_ps) >= self._keep:
                self._unasked_count -= len(self._unasked.popleft().time_ps)

    @property
    def frames(self) -> deque[Frame]:
        while self._unasked:
            self._frames += self._unasked.popleft().frames(self._chain)
        self._unasked_count = 0
        return self._frames

    def frames_of(self, pulses: list[LatchPulse]) -> list[Frame]:
        return list(self._frame_reader.read(pulses).frames(self._chain))

    def take_window(self, window: Loaded) -> None:
        self.windows.append(window)
        self.window_count += 1


def _sight(recording: Recording) -> SdiSight:
    if "sdi" not in recording.wired:
        return SdiSight.UNSEEN
    return SdiSight.SAMPLED if recording.sample_ps else SdiSight.EXACT
