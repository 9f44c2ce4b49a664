"""Setup, hold, width and period at one chip's pins. OE's width is in `enable_width`, as keys bear on it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .. import pins
from ..parts.chain import Chain
from ..traffic.edges import CLK_FALLS, CLK_RISES, LE_FALLS, LE_RISES, SDI_MOVES, Edge, Edges
from ..traffic.trace import FOREVER, LONG_AGO, count_until, preceded
from ..units import PS_PER_SECOND
from . import cascade_limits
from .findings import Log
from .intervals import Minimum, Pairing
from .recording import Recording


class _Interval(NamedTuple):
    rule: str
    what: str
    start: Edge
    end: Edge
    #: Whether two edges at one instant are zero apart. A clock edge acts before the other pins.
    tie_counts: bool = False


class _Check(NamedTuple):
    interval: _Interval
    minimum: Minimum
    pairing: Pairing
    lane: int
    log: Log


_INTERVALS = (
    _Interval("f_clk", "the CLK period", CLK_RISES, CLK_RISES),
    _Interval("t_wclk", "CLK high", CLK_RISES, CLK_FALLS),
    _Interval("t_wclk", "CLK low", CLK_FALLS, CLK_RISES),
    _Interval("t_wlat", "LE high", LE_RISES, LE_FALLS),
    _Interval("t_setup_d", "SDI setup", SDI_MOVES, CLK_RISES),
    _Interval("t_hold_d", "SDI hold", CLK_RISES, SDI_MOVES, tie_counts=True),
    _Interval("t_setup_l", "CLK to LE", CLK_RISES, LE_RISES, tie_counts=True),
)
_CLOSED_TOO_SOON = (
    "What was latched is unknown: keep LE high for longer after the edge, or end it before. This limit is"
    " inferred, since ST draws t_SETUP(L) for LE rising only."
)


class TimingRules:
    """The intervals of SDI are judged for each lane, into its own log among the `data_logs`."""

    def __init__(
        self, chain: Chain, recording: Recording, log: Log, data_logs: Sequence[Log], chip: int = 1
    ) -> None:
        self._log, self._sample_ps = log, recording.sample_ps
        limits = chain.profile.minimums._asdict()
        if recording.rounded:
            # The period of the highest clock is no whole picosecond, so it may have been rounded down.
            limits["f_clk"] = PS_PER_SECOND // chain.profile.max_clock_hz
        cures: dict[str, str] = {}
        if chip > 1:
            limits["t_hold_d"] = chain.cascade_hold_ps
            cures = {"t_setup_d": cascade_limits.slow_down(chain), "t_hold_d": cascade_limits.deskew(chain)}

        def minimum(rule: str, what: str, cure: str) -> Minimum:
            return Minimum(rule, what, limits[rule], chip, cure=cure, parameter=rule)

        self._checks: list[_Check] = []
        for each in _INTERVALS:
            limit = minimum(each.rule, each.what, cures.get(each.rule, ""))
            logs = data_logs if SDI_MOVES in (each.start, each.end) else [log]
            self._checks += [
                _Check(each, limit, Pairing(each.tie_counts), lane, own_log)
                for lane, own_log in enumerate(logs)
            ]
        self._closing = minimum("t_setup_l", "CLK to LE falling", _CLOSED_TOO_SOON)
        self._closing_pairs = Pairing(tie_counts=True)

    def check(self, lanes: Sequence[Edges]) -> None:
        for interval, minimum, pairing, lane, log in self._checks:
            measured = pairing.pair(lanes[lane].times(interval.start), lanes[lane].times(interval.end))
            minimum.judge(log, measured, self._sample_ps)

        # A bit that is clocked into an open latch needs time to get there before LE falls.
        edges = lanes[0]
        under_le = edges.before[edges.rows(CLK_RISES)] & pins.LE != 0
        measured = self._closing_pairs.pair(edges.times(CLK_RISES)[under_le], edges.times(LE_FALLS))
        self._closing.judge(self._log, measured, self._sample_ps)


class DataPhase:
    """Remarks on an SDI that breaks no limit and is still unlikely to be what the host meant."""

    def __init__(self) -> None:
        self._moves = 0
        self._last_clock = LONG_AGO
        self._shortest_period = FOREVER
        #: The longest time from a rising CLK edge to a move of SDI.
        self._latest_move = 0

    def follow(self, edges: Edges) -> None:
        if self._moves and self._latest_move >= self._shortest_period // 4:
            return  # There will be nothing to remark on.
        clocks, moves = preceded(self._last_clock, edges.times(CLK_RISES)), edges.times(SDI_MOVES)
        self._last_clock = int(clocks[-1])
        self._moves += len(moves)
        self._shortest_period = int(np.diff(clocks).min(initial=self._shortest_period))
        delays = moves - clocks[count_until(clocks, moves) - 1]
        self._latest_move = int(delays.max(initial=self._latest_move))

    def finish(self, log: Log) -> None:
        if self._last_clock == LONG_AGO:
            return
        if not self._moves:
            log.note("SDI never changed. Is it bound to the host's data output?")
        elif self._moves > 1 and self._latest_move < self._shortest_period // 4:
            log.note(
                "SDI only ever moves just after rising CLK, as in SPI mode 1. The chip then takes each bit"
                " one clock late: if the frames are off by one bit, use SPI mode 0 or 3."
            )
