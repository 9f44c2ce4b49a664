"""What a cascade's figures alone decide. `limits` and `check` both ask here, and so agree about a board."""

from collections.abc import Iterator

from ...parts.chain import Chain
from ...units import show_highest_rate, show_time
from ..plumbing.rule import ERROR, WARNING, Problem, Rule
from ..signals.ratings import typically

#: `minimums` measures this rule at the pins. It stands here because `limits` must start without numpy.
T_HOLD_D = Rule(
    "t_hold_d",
    ERROR,
    fires_when="SDI moves too soon after rising CLK, or with it. At chip 2, the clock skew is too large.",
    cure="Move SDI on the falling CLK edge: SPI mode 0 or 3, never SPI mode 1 or 2.",
    table="timing",
    in_verilog="yes",
)
CASCADE_HOLD = Rule(
    "cascade_hold",
    WARNING,
    fires_when="The edition's own SDO delay is shorter than its hold time. It is said once.",
    cure="The conflict is the datasheet's; no clock rate cures it.",
    table="switching",
)


def hold_problems(chain: Chain) -> Iterator[Problem]:
    """SDO must stay for the next chip's hold time. That does not depend on the clock rate."""
    if chain.chips == 1:
        return
    stated, earliest, typical = (
        chain.profile.minimums.t_hold_d,
        chain.sdo_earliest_ps,
        chain.sdo_typical_hold_ps,
    )
    if earliest < stated:
        text = (
            f"SDO can move {show_time(earliest)} after CLK, inside the next chip's {show_time(stated)} hold"
        )
        yield Problem(
            CASCADE_HOLD, "switching", text + typically(typical >= stated), earliest, stated, chip=2
        )
    if chain.skew_breaks_hold:
        hold, needed = earliest - chain.skew_ps, chain.cascade_hold_ps
        text = f"SDI hold is {show_time(hold)} when CLK arrives {show_time(chain.skew_ps)} late"
        text += typically(typical - chain.skew_ps >= needed)
        yield Problem(T_HOLD_D, "timing", text, hold, needed, chip=2, cure=deskew(chain))


def slow_down(chain: Chain) -> str:
    rate, period = show_highest_rate(chain.max_clock_hz), show_time(chain.shortest_period.ps)
    return f"The highest safe clock for this chain is {rate}, a period of {period}."


def deskew(chain: Chain) -> str:
    most = chain.sdo_earliest_ps - chain.cascade_hold_ps
    cure = f"Keep the clock skew between neighbours within {show_time(most)}; no clock rate cures skew."
    rate = show_highest_rate(Chain(chain.part, chain.chips, chain.vdd, skew_ps=most).max_clock_hz)
    return f"{cure} With that much, the highest safe clock for this chain is {rate}."
