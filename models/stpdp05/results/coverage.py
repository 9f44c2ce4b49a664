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


def _near_misses() -> dict[str, tuple[tuple[int, int], ...]]:
    """Each key with one of its ten samples inverted, unless that spells the other key."""
    found = {}
    for name, key in _KEYS.items():
        for clock, (oe, le) in enumerate(key):
            for pin, wrong_sample in (("oe", (1 - oe, le)), ("le", (oe, 1 - le))):
                samples = (*key[:clock], wrong_sample, *key[clock + 1 :])
                if samples not in _KEYS.values():
                    found[f"{name}:{pin}{clock + 1}"] = samples
    return found


NEAR_MISSES = _near_misses()
_NEAR_MISS_CODES = {key_code(samples): name for name, samples in NEAR_MISSES.items()}


def observe(chain: Chain, activity: Activity, bins: Counter[str]) -> None:
    """Count the bins that one block of the host's traffic fills."""
    edges, clocks, profile = activity.edges, activity.clocks, chain.profile
    enabled, latch_open = clocks.sampled & pins.OE_N == 0, clocks.sampled & pins.LE != 0
    truth_rows = {
        "transparent": enabled & latch_open,
        "held": enabled & ~latch_open,
        "falling_clock": edges.level[edges.rows(CLK_FALLS)] & pins.OE_N == 0,
        "blanked": ~enabled,
    }
    for row, seen in truth_rows.items():
        bins[f"{profile.name}/truth/{row}"] += int(np.count_nonzero(seen))
    for code in np.unique(clocks.last_five).tolist():
        if code in _NEAR_MISS_CODES:
            bins[f"{profile.name}/near_miss/{_NEAR_MISS_CODES[code]}"] += 1
    if profile.colour_orders:
        for level in edges.level[edges.rows(Edge(pins.ALL_ENABLES, rising=False))].tolist():
            order, dg = layout.order_of(profile, level), 1 if level & pins.DG_N else 0
            bins[f"{profile.name}/order/{order}:dg{dg}"] += 1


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
