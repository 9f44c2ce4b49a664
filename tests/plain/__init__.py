"""Every rule on the host's pins, stated once more: on a whole trace, with `Chip`, and without numpy.

The rules in models/stpdp05/rules work block by block and cannot look ahead. These can, so they are
short. They take an exact trace, and each yields a rule's name once for each finding. CONTRIBUTING.md
says which rules have no such twin.
"""

from collections import Counter

from . import detection, enable, frames, levels, timing
from .history import History

_RULES = (
    timing.limits,
    timing.cascade,
    enable.width,
    enable.flash_at_boot,
    enable.ghosting,
    enable.never_lit,
    enable.inverted,
    enable.lightless_pulses,
    frames.open_latch,
    frames.length,
    frames.unlatched_words,
    frames.rests_inside_words,
    detection.windows,
    detection.unclocked_windows,
    detection.times_in_detection_mode,
    detection.pattern_shown,
    levels.unknown,
)


def findings(history: History) -> Counter[str]:
    return Counter(name for rule in _RULES for name in rule(history))
