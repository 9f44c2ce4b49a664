"""The LEDs of one data lane of simulated chips: their faults, their duty, and what the detections found."""

from collections import deque
from typing import NamedTuple

from ..circuit.board import Board
from ..circuit.channels import ChannelLoads
from ..circuit.loads import Fault, Load
from ..errors import InputError
from ..model.activity import Loaded, Surroundings
from ..model.duty import DutyMeter
from ..parts import layout
from ..parts.chain import Chain
from ..parts.layout import Led
from ..rules.plumbing.lane import Lane
from ..rules.plumbing.schema import Json, detection

#: Of frames, mode changes and detections, the last so many are kept.
KEPT = 10_000


class _Faults(NamedTuple):
    since: int
    leds: list[Led]


class LaneLeds:
    def __init__(self, chain: Chain, board: Board, lane: Lane, now: int) -> None:
        self._chain, self._lane = chain, lane
        self.meter = DutyMeter(chain)
        self.detections = deque[Json](maxlen=KEPT)
        self._known_windows = 0
        self._fault_history = deque([_Faults(0, [])], maxlen=KEPT)
        self._loads = ChannelLoads(chain, board) if chain.profile.has_detection else None
        self._tell_reference_of_loads(now)

    def inject(self, led: Led, fault: Fault | Load | str | None, now: int) -> None:
        if self._loads is None:
            raise InputError(f"{self._chain.profile.name} is a look-alike, and has no detection")
        self._loads.set(led, fault)
        self._fault_history.append(_Faults(now, list(self._loads.faults)))
        self._tell_reference_of_loads(now)

    @property
    def has_had_a_fault(self) -> bool:
        return any(faults.leds for faults in self._fault_history)

    def follow_duty(self) -> None:
        """Take in the block that the checker has just been fed."""
        assert self._lane.latest is not None
        self.meter.follow(self._lane.latest)

    def follow_detections(self) -> None:
        if new_windows := self._lane.window_count - self._known_windows:
            self._known_windows += new_windows
            self.detections += map(self._detection, list(self._lane.windows)[-new_windows:])

    def note_fault_map(self, reported: int, is_right: bool) -> None:
        """The report's LED map then shows what the design read, in place of what the chips loaded."""
        self.detections[-1]["detected"] = [led._asdict() for led in layout.leds_in(self._chain, reported)]
        self.detections[-1]["misread"] = not is_right

    def _tell_reference_of_loads(self, now: int) -> None:
        if self._loads:
            self._lane.reference.surround(Surroundings(now, self._loads.good, self._loads.marginal))

    def _detection(self, window: Loaded) -> Json:
        earlier = (faults.leds for faults in reversed(self._fault_history) if faults.since <= window.time)
        faulty = self._chain.all_channels & ~(window.status | window.either)
        return detection(
            window.time,
            detected=layout.leds_in(self._chain, faulty),
            injected=next(earlier, None),
            marginal=layout.leds_in(self._chain, window.either),
            dark=layout.leds_in(self._chain, self._chain.all_channels & ~window.sinking),
        )
