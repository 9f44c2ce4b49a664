"""What the host's pins do to the later chips of a chain, whose own pins a user seldom sees."""

from ...traffic.edges import CLK_FALLS, CLK_RISES, LE_RISES
from ...units import show_time
from ..plumbing.check import Check, End, Setting, Step
from ..plumbing.intervals import Minimum, Pairing
from . import cascade_limits
from .cascade_limits import CASCADE_HOLD, T_HOLD_D
from .minimums import T_SETUP_D, T_SETUP_L


class CascadeRules(Check):
    """They take the table's worst case, whichever corner is simulated.

    So they also catch an SDO that is a whole period late, which the next chip's own checks cannot see.
    """

    rules = (T_SETUP_D, T_HOLD_D, T_SETUP_L, CASCADE_HOLD)

    @staticmethod
    def applies(setting: Setting) -> bool:
        return setting.chain.chips > 1

    def __init__(self, setting: Setting) -> None:
        chain = self._chain = setting.chain
        self._log, self._sample_ps = setting.log, setting.recording.sample_ps
        self._moves_sdo = CLK_FALLS if chain.profile.sdo_on_falling_edge else CLK_RISES
        self._data_pairs, self._latch_pairs = Pairing(), Pairing(tie_counts=True)
        self._data_setup = Minimum(
            T_SETUP_D,
            f"SDI setup behind an SDO that takes up to {show_time(chain.sdo_latest_ps)} at {chain.vdd:g} V",
            chain.profile.minimums.t_setup_d,
            chip=2,
            delay=chain.sdo_latest_ps + chain.skew_ps,
            typical_delay=chain.sdo_typical_ps + chain.skew_ps,
            cure=cascade_limits.slow_down(chain),
            parameter="t_setup_d",
        )
        self._latch_setup = Minimum(
            T_SETUP_L,
            f"CLK to LE, where CLK arrives {show_time(chain.flight_ps)} late,",
            chain.profile.minimums.t_setup_l,
            chip=chain.chips,
            delay=chain.flight_ps,
            parameter="t_setup_l",
        )
        self._hold_is_judged = False

    def follow(self, step: Step) -> None:
        edges = step.shared.edges
        rises = edges.times(CLK_RISES)
        handovers = self._data_pairs.pair(edges.times(self._moves_sdo), rises)
        self._data_setup.judge(self._log, handovers, self._sample_ps)
        if self._chain.skew_ps:
            latches = self._latch_pairs.pair(rises, edges.times(LE_RISES))
            self._latch_setup.judge(self._log, latches, self._sample_ps)
        if len(rises) and not self._hold_is_judged:
            self._hold_is_judged = True
            self._log.passed.add(CASCADE_HOLD)
            self._log.report_problems(cascade_limits.hold_problems(self._chain), int(rises[0]))

    def finish(self, end: End) -> None:
        """Nothing waits for the end."""
