"""Setup, hold, width and period. OE's width is in `enable`, because the mode keys bear on it."""

from ..parts.chain import Chain
from ..pins import CLK, LE, SDI
from ..traffic.trace import Edges
from ..units import show_rate, show_time
from .findings import Log
from .intervals import Minimum, Pairing

_Edge = tuple[int, bool | None]
_CLK_RISE, _CLK_FALL, _LE_RISE, _LE_FALL, _SDI_MOVE = (
    (CLK, True),
    (CLK, False),
    (LE, True),
    (LE, False),
    (SDI, None),
)

#: Rule, what is measured, from, to, and whether edges at one instant count as zero apart.
_INTERVALS: tuple[tuple[str, str, _Edge, _Edge, bool], ...] = (
    ("f_clk", "the CLK period", _CLK_RISE, _CLK_RISE, False),
    ("t_wclk", "CLK high", _CLK_RISE, _CLK_FALL, False),
    ("t_wclk", "CLK low", _CLK_FALL, _CLK_RISE, False),
    ("t_wlat", "LE high", _LE_RISE, _LE_FALL, False),
    ("t_setup_d", "SDI setup", _SDI_MOVE, _CLK_RISE, False),
    ("t_hold_d", "SDI hold", _CLK_RISE, _SDI_MOVE, True),
    ("t_setup_l", "CLK to LE", _CLK_RISE, _LE_RISE, True),
)


class TimingRules:
    """The intervals at one chip's pins."""

    def __init__(self, chain: Chain, log: Log, sample_ps: int = 0, chip: int = 1) -> None:
        self._log, self._sample_ps = log, sample_ps
        limits = chain.profile.minimums._asdict()
        cures: dict[str, str] = {}
        if chip > 1:
            limits["t_hold_d"] = chain.cascade_hold_ps
            cures = {"t_setup_d": _slow_down(chain), "t_hold_d": _deskew(chain)}
        self._checks = [
            (
                Minimum(rule, what, limits[rule], chip, cure=cures.get(rule, ""), parameter=rule),
                Pairing(tie),
                start,
                end,
            )
            for rule, what, start, end, tie in _INTERVALS
        ]

    def check(self, edges: Edges) -> None:
        for minimum, pairing, start, end in self._checks:
            minimum.judge(self._log, *pairing.pairs(edges.times(*start), edges.times(*end)), self._sample_ps)


class CascadeRules:
    """What the host's clock does to the second chip, whose pins a user seldom sees: at the table's worst
    case, whichever corner is simulated. It also catches an SDO that is a whole period late."""

    def __init__(self, chain: Chain, log: Log, sample_ps: int = 0) -> None:
        self._chain, self._log, self._sample_ps = chain, log, sample_ps
        self._launch = _CLK_FALL if chain.profile.sdo_on_falling_edge else _CLK_RISE
        self._pairing = Pairing()
        setup = chain.profile.minimums.t_setup_d
        what = f"SDI setup behind an SDO that takes up to {show_time(chain.sdo_latest_ps)} at {chain.vdd:g} V"
        offset = setup - chain.handover_ps
        self._setup = Minimum("t_setup_d", what, setup, 2, offset, _slow_down(chain), parameter="t_setup_d")
        self._told = False

    def check(self, edges: Edges) -> None:
        if self._chain.chips == 1:
            return
        rises = edges.times(*_CLK_RISE)
        self._setup.judge(self._log, *self._pairing.pairs(edges.times(*self._launch), rises), self._sample_ps)
        if len(rises) and not self._told:
            self._told = True
            self._check_hold(int(rises[0]))

    def _check_hold(self, time: int) -> None:
        chain, log = self._chain, self._log
        stated, earliest = chain.profile.minimums.t_hold_d, chain.sdo_earliest_ps
        if earliest < stated:
            text = (
                f"SDO can move {show_time(earliest)} after CLK, inside the next chip's {show_time(stated)}"
                " hold"
            )
            log.report("cascade_hold", time, text, measured=earliest, limit=stated, chip=2)
        else:
            log.passed.add("cascade_hold")
        hold = earliest - chain.skew_ps
        if hold < chain.cascade_hold_ps and log.room("t_hold_d", chip=2, foretold=True):
            text = f"SDI hold is {show_time(hold)} when CLK arrives {show_time(chain.skew_ps)} late"
            log.keep(
                "t_hold_d",
                time,
                text,
                measured=hold,
                limit=chain.cascade_hold_ps,
                chip=2,
                cure=_deskew(chain),
            )


def _slow_down(chain: Chain) -> str:
    period = show_time(chain.shortest_period[0])
    return f"The highest safe clock for this chain is {show_rate(chain.max_clock_hz)}, a period of {period}."


def _deskew(chain: Chain) -> str:
    most = show_time(chain.sdo_earliest_ps - chain.cascade_hold_ps)
    return (
        f"Keep the clock skew between neighbours within {most}; no clock rate cures skew. {_slow_down(chain)}"
    )
