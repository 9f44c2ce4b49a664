"""Functional coverage: named bins, counted from what the monitors saw."""

from collections import Counter

import numpy as np

from .. import pins
from ..circuit.loads import Fault
from ..model.activity import Activity
from ..model.clocking import key_code
from ..parts import layout
from ..parts.chain import Chain
from ..parts.datasheet import ARCS, CORNERS, ENTER_KEY, RESUME_KEY, SUPPLIES, Profile
from ..traffic.edges import CLK_FALLS, Edge

_TRUTH_ROWS = ("transparent", "held", "falling_clock", "blanked")
_KEYS = {"enter": ENTER_KEY, "resume": RESUME_KEY}
#: Each key with one of its ten samples inverted, unless that spells the other key.
NEAR_MISSES = {
    f"{name}:{pin}{clock + 1}": samples
    for name, key in _KEYS.items()
    for clock, (oe, le) in enumerate(key)
    for pin, wrong in (("oe", (1 - oe, le)), ("le", (oe, 1 - le)))
    if (samples := (*key[:clock], wrong, *key[clock + 1 :])) not in _KEYS.values()
}
_NEAR_MISS_CODES = {key_code(samples): name for name, samples in NEAR_MISSES.items()}


def observe(chain: Chain, activity: Activity, bins: Counter[str]) -> None:
    edges, clocks, profile = activity.edges, activity.clocks, chain.profile
    lit, open_latch = clocks.sampled & pins.OE_N == 0, clocks.sampled & pins.LE != 0
    falling = edges.level[edges.rows(CLK_FALLS)] & pins.OE_N == 0
    for row, seen in zip(_TRUTH_ROWS, (lit & open_latch, lit & ~open_latch, falling, ~lit), strict=True):
        bins[f"{profile.name}/truth/{row}"] += int(np.count_nonzero(seen))
    for code in np.unique(clocks.last_five).tolist():
        if code in _NEAR_MISS_CODES:
            bins[f"{profile.name}/near_miss/{_NEAR_MISS_CODES[code]}"] += 1
    if profile.colour_orders:
        for level in edges.level[edges.rows(Edge(pins.ALL_ENABLES, rising=False))].tolist():
            bins[
                f"{profile.name}/order/{layout.order_of(profile, level)}:dg{int(bool(level & pins.DG_N))}"
            ] += 1


def arc_bin(chain: Chain, arc: str) -> str:
    return f"{chain.profile.name}/arc/{arc}:{chain.vdd:g}V:{chain.corner}"


def fault_bin(profile: Profile, fault: Fault, channel: int | str) -> str:
    return f"{profile.name}/fault/{fault}:{channel}"


def rule_bin(rule: str, fired: bool) -> str:
    return f"all/rule/{rule}:{'fired' if fired else 'passed'}"


def goals(profile: Profile) -> list[str]:
    """Every bin that the full matrix must fill for one profile."""
    chains = [Chain(profile.name, vdd=vdd, corner=corner) for vdd in SUPPLIES for corner in CORNERS]
    return [
        *(f"{profile.name}/truth/{row}" for row in _TRUTH_ROWS),
        *(f"{profile.name}/near_miss/{name}" for name in NEAR_MISSES),
        *(f"{profile.name}/order/{order}:dg{dg}" for order in profile.colour_orders for dg in (0, 1)),
        *(arc_bin(chain, arc) for chain in chains for arc in ARCS),
        *(fault_bin(profile, fault, channel) for fault in Fault for channel in layout.channel_names(profile)),
    ]
