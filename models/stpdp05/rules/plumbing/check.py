"""The life cycle that all rules share: a check is made, follows each block of the trace, and finishes."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Mapping, Sequence
from typing import ClassVar, NamedTuple

from ...model.activity import Activity
from ...model.display_state import DisplayState
from ...model.frames import LatchPulse
from ...parts.chain import Chain
from ...scan.analysis import ScanFinder
from ...scan.slots import Slot
from ...traffic.trace import Block, Ints
from .findings import Log
from .intervals import Intervals
from .lane import Lane
from .recording import Recording
from .rule import Rule
from .start import Start


class ModeChange(NamedTuple):
    time_ps: int
    detecting: bool
    by: str


class Setting(NamedTuple):
    """What a check knows before the trace."""

    chain: Chain
    recording: Recording
    #: It takes the findings on the pins that the lanes share. Each lane has a log for those on its data.
    log: Log
    lanes: Sequence[Lane]
    start: Start
    modes: deque[ModeChange]
    scan_finder: ScanFinder

    @property
    def data_logs(self) -> list[Log]:
        return [lane.log for lane in self.lanes]


class Step(NamedTuple):
    """One block of the trace."""

    #: For each lane: its pins, and what they did to its chips.
    blocks: Sequence[Block]
    lanes: Sequence[Activity]
    #: The pulses that ended in the block. Those of OE are by pin.
    le_pulses: list[LatchPulse]
    oe_pulses: Mapping[int, Intervals]
    #: By time, the pins that had a pulse of no width.
    glitches: Mapping[int, int]
    #: The row pins at each of the block's times, and what the display was told to show, if there is one.
    row_codes: Ints | None
    display: DisplayState | None
    slots: list[Slot]

    @property
    def shared(self) -> Activity:
        """The first lane, which has the edges of the pins that all lanes share."""
        return self.lanes[0]


class End(NamedTuple):
    time: int
    #: Whether the host went on after it, as with a capture.
    cut_short: bool
    #: What the last block did to the first lane.
    shared: Activity
    #: It holds the LE pulse that was still going on, if there is one.
    open_pulse: list[LatchPulse]


class Check(ABC):
    """Judges one rule, or several that rest on the same observations. Whatever spans two blocks, it keeps."""

    rules: ClassVar[tuple[Rule, ...]]

    @staticmethod
    def applies(setting: Setting) -> bool:
        """Whether the trace has the pins that the check needs."""
        return True

    @abstractmethod
    def __init__(self, setting: Setting) -> None: ...

    @abstractmethod
    def follow(self, step: Step) -> None: ...

    @abstractmethod
    def finish(self, end: End) -> None:
        """Give the verdicts that had to wait for the end."""

    def note_reset(self, time: int, clocks_so_far: int, asserted: bool) -> None:
        """The host's reset begins or ends. To most rules that makes no difference."""
        return
