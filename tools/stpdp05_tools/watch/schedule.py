"""How long a run lasts. Only simulated time decides, so a run ends at the same instant on any machine."""

from argparse import Namespace
from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple

from stpdp05.errors import InputError
from stpdp05.results.inspection import Inspection
from stpdp05.rules.light.lighting import LightingRules
from stpdp05.rules.timing.enable_width import T_WEN
from stpdp05.scan.refreshes import GLANCE_PS
from stpdp05.traffic.trace import FOREVER
from stpdp05.units import PS_PER_SECOND, show_time

from .. import options
from ..question import Question

ENOUGH_FRAMES = 1000
#: A slow display gets by with fewer frames, over this time.
FEW_FRAMES, A_WHILE_PS = 10, PS_PER_SECOND // 4
MOVIE_PS = _DARK_SCAN_PS = PS_PER_SECOND
_LONGEST_PS, _FIRST_STEP_PS = 10 * PS_PER_SECOND, 10_000_000
#: The spans in which a picture may repeat. The first is as long as the eye takes, however fast the scan is.
_EXPOSURES_PS = [GLANCE_PS << doublings for doublings in range(5)]


class Ending(Enum):
    """Why a run was over. The text completes "It ran for 2 ms,"."""

    AS_TOLD = "as --for says"
    ENOUGH_FRAMES = "until there were enough frames"
    STEADY = "until the picture had repeated"
    MOVING = "and no picture was steady"
    FILMED = "until the movie was long enough"
    BOUND = "which is the bound (see --for)"


class Bounds(NamedTuple):
    """Without `--for`, a run ends at this time, or in the dark after so many of CLK's pulses."""

    time_ps: int
    dark_clocks: int

    @staticmethod
    def of(cycle_ps: int, is_compiled: bool, wakes_python: bool) -> "Bounds":
        cycles = 100_000_000 if is_compiled else 10_000_000
        dark_clocks = 20_000 if wakes_python else cycles // 20
        return Bounds(min(cycles * cycle_ps, _LONGEST_PS), dark_clocks)


class Wishes(NamedTuple):
    #: `--from` and `--for`.
    start_ps: int | None
    end_ps: int | None
    has_a_panel: bool
    wants_a_movie: bool
    #: Whether the design is a testbench that says when it is over.
    ends_by_itself: bool = False

    @staticmethod
    def read(args: Namespace, question: Question) -> "Wishes":
        start, end = (None if text is None else options.time_ps(text) for text in (args.start, args.duration))
        if (start or 0) < 0 or (end is not None and end <= (start or 0)):
            raise InputError("--for must be longer than zero and than --from, which must not be negative")
        return Wishes(start, end, question.placement is not None, question.wants_a_movie)


class Schedule:
    """Iterating gives each time up to which to run. The inspection must have been fed that far in between."""

    def __init__(self, inspection: Inspection, wishes: Wishes, bounds: Bounds, reset_ps: int) -> None:
        self._inspection, self._wishes, self._bounds, self._reset_ps = inspection, wishes, bounds, reset_ps
        self._now = self._frames_in_reset = 0
        self._shortest_pulse_ps, self._shortest_pulse_at = FOREVER, 0
        self.ending = Ending.BOUND
        #: For the progress bar. The run may well end sooner.
        self.horizon_ps = wishes.end_ps or (wishes.start_ps or 0) + bounds.time_ps

    @property
    def frames(self) -> int:
        """Those after the reset. With the wrong polarity, a design runs only until then."""
        is_over = self._now >= self._reset_ps
        return self._inspection.checker.lanes[0].frame_count - self._frames_in_reset if is_over else 0

    @property
    def has_lit(self) -> bool:
        return self.frames > 0 and any(self._inspection.checker.lit_lanes)

    def __iter__(self) -> Iterator[int]:
        wishes, inspection = self._wishes, self._inspection
        if wishes.start_ps:
            yield from self._run_to(wishes.start_ps)
            inspection.start_checking(f"anything before {show_time(wishes.start_ps)}")
            if wishes.has_a_panel:
                inspection.exposure.restart()
        if wishes.end_ps or wishes.ends_by_itself:
            if wishes.wants_a_movie:
                inspection.start_filming()
            self.ending = Ending.AS_TOLD if wishes.end_ps else Ending.BOUND
            yield from self._run_to(self.horizon_ps)
            return
        yield from self._wait_for_light()
        if wishes.wants_a_movie:
            inspection.start_filming()
        if self.has_lit:
            yield from self._watch_the_picture() if wishes.has_a_panel else self._count_frames()

    def _wait_for_light(self) -> Iterator[int]:
        """A design that scans a black picture is far more common than one that does so only at first."""
        checker, began = self._inspection.checker, self._now
        most_clocks = checker.clocks + self._bounds.dark_clocks
        while not self.has_lit and self._now < self.horizon_ps and checker.clocks < most_clocks:
            has_waited = self._now - began >= (GLANCE_PS if self._has_failed else _DARK_SCAN_PS)
            if self.frames >= FEW_FRAMES and has_waited:
                return
            yield from self._step(self.horizon_ps)

    def _count_frames(self) -> Iterator[int]:
        before, began = self.frames, self._now
        while self._now < self.horizon_ps:
            yield from self._step(self.horizon_ps)
            if self.frames - before >= (FEW_FRAMES if self._now - began >= A_WHILE_PS else ENOUGH_FRAMES):
                self.ending = Ending.ENOUGH_FRAMES
                break
        # A dimmer's dark phase must not be taken for an OE that never falls again, and a fade may go too far.
        lighting, deadline = self._inspection.checker.running(LightingRules), self._now + _DARK_SCAN_PS
        while (lighting.has_unlit_frames or self._is_fading) and self._now < min(deadline, self.horizon_ps):
            yield from self._step(self.horizon_ps)

    @property
    def _is_fading(self) -> bool:
        """Whether the shortest OE pulse so far came in the later half of the run."""
        return not self._has_failed and 2 * self._shortest_pulse_at > self._now + self._reset_ps

    @property
    def _has_failed(self) -> bool:
        checker = self._inspection.checker
        return any(log.errors() for log in (checker.log, *(lane.log for lane in checker.lanes)))

    def _watch_the_picture(self) -> Iterator[int]:
        exposure, began = self._inspection.exposure, self._now
        if self._wishes.wants_a_movie:
            self.horizon_ps = began + MOVIE_PS
        yield from self._expose()
        if self._wishes.wants_a_movie and self._now < self.horizon_ps:
            # The picture is that of the movie's last moments.
            yield from self._run_to(self.horizon_ps)
            self.horizon_ps += self._bounds.time_ps
            yield from self._expose()
            self.ending = Ending.FILMED
        if not (view := exposure.view()).is_steady and view.rows_repeat and not view.flaws:
            # The average of an animation is a blur, so take a snapshot.
            exposure.restart()
            refreshes_ps = round(3 * PS_PER_SECOND / view.refresh_hz) if view.refresh_hz else 0
            yield from self._run_to(self._now + max(2 * GLANCE_PS, refreshes_ps))

    def _expose(self) -> Iterator[int]:
        exposure = self._inspection.exposure
        for length_ps in _EXPOSURES_PS:
            exposure.restart()
            yield from self._run_to(self._now + length_ps)
            if (view := exposure.view()).is_steady and view.image.any():
                self.ending = Ending.STEADY
                return
            self.ending = Ending.MOVING
            if self._now >= self.horizon_ps or (self._has_failed and length_ps > GLANCE_PS):
                return

    def _run_to(self, end_ps: int) -> Iterator[int]:
        while self._now < end_ps:
            yield from self._step(end_ps)

    def _step(self, end_ps: int) -> Iterator[int]:
        """The steps grow with the run, so that it overshoots by little and pauses seldom."""
        checker, is_in_reset = self._inspection.checker, self._now < self._reset_ps
        step_ps = max(self._now // 2 // _FIRST_STEP_PS, 1) * _FIRST_STEP_PS
        stop = min(self._now + min(step_ps, GLANCE_PS), end_ps)
        if is_in_reset and self._now == 0:
            checker.note_reset(0, asserted=True)
        if is_in_reset and stop >= self._reset_ps:
            yield self._reset_ps - 1
            checker.note_reset(self._reset_ps, asserted=False)
            self._frames_in_reset = checker.lanes[0].frame_count
        yield stop
        self._now = stop
        for margin in checker.log.margins.values():
            if margin.parameter == T_WEN.name and margin.worst_ps < self._shortest_pulse_ps:
                self._shortest_pulse_ps, self._shortest_pulse_at = margin.worst_ps, stop
