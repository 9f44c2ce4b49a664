"""Setup, hold, width and period at one chip's pins. OE's width is in `enable_width`, as keys bear on it."""

from collections.abc import Sequence
from typing import NamedTuple

from ... import pins
from ...traffic.edges import CLK_FALLS, CLK_RISES, LE_FALLS, LE_RISES, SDI_MOVES, Edge, Edges
from ...units import PS_PER_SECOND
from ..plumbing.check import Check, End, Setting, Step
from ..plumbing.findings import Log
from ..plumbing.intervals import Minimum, Pairing
from ..plumbing.rule import ERROR, Rule
from . import cascade_limits
from .cascade_limits import T_HOLD_D

F_CLK = Rule(
    "f_clk",
    ERROR,
    fires_when="Two rising CLK edges are too close.",
    cure="Slow the clock, or find the glitch on CLK.",
    table="timing",
    in_verilog="yes",
)
T_WCLK = Rule(
    "t_wclk",
    ERROR,
    fires_when="CLK is high, or low, too briefly.",
    cure="Slow the clock or even out its duty cycle.",
    table="timing",
    in_verilog="yes",
)
T_WLAT = Rule(
    "t_wlat",
    ERROR,
    fires_when="LE is high too briefly.",
    cure="Hold LE high for longer.",
    table="timing",
    in_verilog="yes",
)
T_SETUP_D = Rule(
    "t_setup_d",
    ERROR,
    fires_when="SDI moves too soon before rising CLK. At chip 2, the clock is too fast for a cascade.",
    cure=(
        "Move SDI on the falling CLK edge: SPI mode 0 or 3, never SPI mode 1 or 2. If it moves there already,"
        " slow the clock."
    ),
    table="timing",
    in_verilog="yes",
)
T_SETUP_L = Rule(
    "t_setup_l",
    ERROR,
    fires_when=(
        "LE rises too soon after rising CLK, or falls too soon after a clock in its pulse (inferred)."
    ),
    cure="Wait longer between the last rising CLK edge and LE.",
    table="timing",
    in_verilog="yes",
)


class _Interval(NamedTuple):
    rule: Rule
    what: str
    start: Edge
    end: Edge
    #: Whether two edges at one instant are zero apart. A clock edge acts before the other pins.
    tie_counts: bool = False


class _LaneInterval(NamedTuple):
    interval: _Interval
    minimum: Minimum
    pairing: Pairing
    lane: int
    log: Log


_INTERVALS = (
    _Interval(F_CLK, "the CLK period", CLK_RISES, CLK_RISES),
    _Interval(T_WCLK, "CLK high", CLK_RISES, CLK_FALLS),
    _Interval(T_WCLK, "CLK low", CLK_FALLS, CLK_RISES),
    _Interval(T_WLAT, "LE high", LE_RISES, LE_FALLS),
    _Interval(T_SETUP_D, "SDI setup", SDI_MOVES, CLK_RISES),
    _Interval(T_HOLD_D, "SDI hold", CLK_RISES, SDI_MOVES, tie_counts=True),
    _Interval(T_SETUP_L, "CLK to LE", CLK_RISES, LE_RISES, tie_counts=True),
)
_CLOSED_TOO_SOON = (
    "What was latched is unknown: keep LE high for longer after the edge, or end it before. This limit is"
    " inferred, since ST draws t_SETUP(L) for LE rising only."
)


class TimingRules(Check):
    """The intervals of SDI are judged for each lane, into its own log."""

    rules = (F_CLK, T_WCLK, T_WLAT, T_SETUP_D, T_HOLD_D, T_SETUP_L)

    def __init__(self, setting: Setting, chip: int = 1) -> None:
        chain, recording, log = setting.chain, setting.recording, setting.log
        self._log, self._sample_ps = log, recording.sample_ps
        limits = chain.profile.minimums._asdict()
        if recording.rounded:
            # The period of the highest clock is no whole picosecond, so it may have been rounded down.
            limits["f_clk"] = PS_PER_SECOND // chain.profile.max_clock_hz
        cures: dict[Rule, str] = {}
        if chip > 1:
            limits["t_hold_d"] = chain.cascade_hold_ps
            cures = {T_SETUP_D: cascade_limits.slow_down(chain), T_HOLD_D: cascade_limits.deskew(chain)}

        def minimum(rule: Rule, what: str, cure: str) -> Minimum:
            return Minimum(rule, what, limits[rule.name], chip, cure=cure, parameter=rule.name)

        self._intervals: list[_LaneInterval] = []
        for each in _INTERVALS:
            limit = minimum(each.rule, each.what, cures.get(each.rule, ""))
            logs = setting.data_logs if SDI_MOVES in (each.start, each.end) else [log]
            self._intervals += [
                _LaneInterval(each, limit, Pairing(each.tie_counts), lane, own_log)
                for lane, own_log in enumerate(logs)
            ]
        self._closing = minimum(T_SETUP_L, "CLK to LE falling", _CLOSED_TOO_SOON)
        self._closing_pairs = Pairing(tie_counts=True)

    def follow(self, step: Step) -> None:
        self.judge([lane.edges for lane in step.lanes])

    def judge(self, lanes: Sequence[Edges]) -> None:
        for interval, minimum, pairing, lane, log in self._intervals:
            measured = pairing.pair(lanes[lane].times(interval.start), lanes[lane].times(interval.end))
            minimum.judge(log, measured, self._sample_ps)

        # A bit that is clocked into an open latch needs time to get there before LE falls.
        edges = lanes[0]
        under_le = edges.before[edges.rows(CLK_RISES)] & pins.LE != 0
        measured = self._closing_pairs.pair(edges.times(CLK_RISES)[under_le], edges.times(LE_FALLS))
        self._closing.judge(self._log, measured, self._sample_ps)

    def finish(self, end: End) -> None:
        """Nothing waits for the end."""
