"""The one list of checks. The checker, the waivers, the manual's table and the sign-off all come from it."""

from collections.abc import Iterable

from ..errors import not_one_of
from .detection.pattern import PatternRule
from .detection.read_out import ReadOutRule
from .detection.windows import DetectionRules
from .frames.framing import FramingRules
from .frames.habits import FirmwareHabits
from .frames.open_latch import OpenLatchRule
from .light.first_enable import FirstEnableRule
from .light.ghosting import GhostingRule
from .light.lighting import LightingRules
from .light.polarity import PolarityRule
from .light.short_pulses import ShortPulseRule
from .light.visibility import Visibility
from .outputs.comparison import OutputComparison
from .outputs.serial_out import SerialOutRules
from .plumbing.check import Check
from .plumbing.rule import INCONCLUSIVE
from .rows.fairness import FairnessRules
from .rows.row_changes import RowRule
from .rows.selects import SelectPolarityRule
from .rows.settling import RowSettleRule
from .rows.stall import StallRule
from .rows.wrong_row import WrongRowRule
from .signals.activity import ActivityRule
from .signals.analog import AnalogRules
from .signals.board import BoardRules
from .signals.glitches import GlitchRule
from .signals.levels import LevelRules
from .timing.cascade import CascadeRules
from .timing.data_phase import DataPhase
from .timing.enable_width import EnableWidthRules
from .timing.minimums import TimingRules

CHECKS: tuple[type[Check], ...] = (
    LevelRules,
    TimingRules,
    DataPhase,
    CascadeRules,
    EnableWidthRules,
    FirstEnableRule,
    GhostingRule,
    OpenLatchRule,
    FramingRules,
    FirmwareHabits,
    LightingRules,
    Visibility,
    PolarityRule,
    ShortPulseRule,
    RowRule,
    RowSettleRule,
    WrongRowRule,
    StallRule,
    SelectPolarityRule,
    FairnessRules,
    DetectionRules,
    PatternRule,
    ReadOutRule,
    GlitchRule,
    ActivityRule,
    SerialOutRules,
    BoardRules,
)
#: These follow something other than logic pins: a wire in volts, and the outputs of a simulated chip.
_ON_OTHER_TRACES = (*AnalogRules.rules, *OutputComparison.rules)

RULES = {rule.name: rule for check in CHECKS for rule in check.rules}
RULES |= {rule.name: rule for rule in _ON_OTHER_TRACES}


def waivers(names: Iterable[str]) -> list[str]:
    """The names that a user has given, which must be those of rules."""
    given, valid = sorted({names} if isinstance(names, str) else set(names)), [*RULES, INCONCLUSIVE]
    for name in given:
        if name not in valid:
            raise not_one_of("rule to waive", name, valid)
    return given
