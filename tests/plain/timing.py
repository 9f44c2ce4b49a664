"""Setup, hold, width and period."""

from bisect import bisect_left, bisect_right


def intervals(starts, ends, tie_counts=False):
    """For each end, the time since the latest start, unless an earlier end has had that start."""
    used = None
    for end in ends:
        earlier = starts[: bisect_right(starts, end) if tie_counts else bisect_left(starts, end)]
        if earlier and earlier[-1] != used:
            used = earlier[-1]
            yield end - used


def limits(history):
    clk_rises, clk_falls = history.rises("clk"), history.falls("clk")
    le_rises, le_falls = history.rises("le"), history.falls("le")
    sdi_moves = [each.time for each in history.instants if "sdi" in each.edges]
    clocks_under_le = [clock.time for clock in history.clocks if clock.sampled["le"]]
    for rule, lengths in (
        ("f_clk", intervals(clk_rises, clk_rises)),
        ("t_wclk", intervals(clk_rises, clk_falls)),
        ("t_wclk", intervals(clk_falls, clk_rises)),
        ("t_wlat", intervals(le_rises, le_falls)),
        ("t_setup_d", intervals(sdi_moves, clk_rises)),
        ("t_hold_d", intervals(clk_rises, sdi_moves, tie_counts=True)),
        ("t_setup_l", intervals(clk_rises, le_rises, tie_counts=True)),
        ("t_setup_l", intervals(clocks_under_le, le_falls, tie_counts=True)),
    ):
        yield from (rule for length in lengths if length < getattr(history.limits, rule))
    if not history.clocks:
        yield "no_activity"


def cascade(history):
    """The second chip's SDI is the first one's SDO, at its slowest for setup and its fastest for hold."""
    chain, least = history.chain, history.limits
    if chain.chips == 1 or not history.clocks:
        return
    delays = [chain.switching["t_plh"], chain.switching["t_phl"]]
    slowest = max(delay.max for delay in delays)
    fastest = min(delay.min or delay.typ for delay in delays)
    moves_sdo = history.rises("clk")
    if chain.profile.sdo_on_falling_edge:
        moves_sdo, fastest = history.falls("clk"), fastest + least.t_wclk

    for length in intervals(moves_sdo, history.rises("clk")):
        if length - slowest - chain.skew_ps < least.t_setup_d:
            yield "t_setup_d"
    if fastest < least.t_hold_d:
        yield "cascade_hold"
    if fastest - chain.skew_ps < min(least.t_hold_d, fastest):
        yield "t_hold_d"
    if chain.skew_ps:
        for length in intervals(history.rises("clk"), history.rises("le"), tie_counts=True):
            if length - (chain.chips - 1) * chain.skew_ps < least.t_setup_l:
                yield "t_setup_l"
