"""One timed chip on the bench: its analog inputs, and the checks at its pins."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from stpdp05 import Chain
from stpdp05.circuit.channels import ChannelLoads
from stpdp05.circuit.electrical import overheated
from stpdp05.model.activity import Surroundings
from stpdp05.model.reference import Reference
from stpdp05.rules.checker import Checker
from stpdp05.rules.timing.minimums import TimingRules
from stpdp05.traffic.trace import Block

from ..simtime import now
from .scoreboard import CHANNELS_AT, FLAGS_AT, ChipScoreboard

#: The widths of the fields in the timed chip's ports.
VOLTAGE_BITS, CURRENT_BITS, TEMPERATURE_BITS, COUNT_BITS = 16, 20, 16, 32
#: The timed chip's counters, in the order of its `counts` wire.
VERILOG_RULES = (
    *("f_clk", "t_wclk", "t_wlat", "t_setup_d", "t_hold_d", "t_setup_l", "unknown_level"),
    *("t_wen", "detect_window", "detect_repeat"),
)
#: Python judges these once, at the first chip. It judges the others at every chip.
_AT_THE_HOST = ("t_wen", "unknown_level", "detect_window", "detect_repeat")


def packed(values: Iterable[int], width: int) -> int:
    """Fields side by side, the first in the low bits. A value that is too large saturates."""
    return sum(min(value, 2**width - 1) << (width * place) for place, value in enumerate(values))


class BenchChip:
    """`scope` is its `stage` in the Verilog, and `number` counts from 1.

    The first chip's inputs are the host's pins, so its blocks feed the `checker`, which follows the whole
    chain. In a cascade each chip also has a reference of its own, which is fed with that chip's pins.
    """

    def __init__(self, scope: Any, chain: Chain, number: int, checker: Checker) -> None:
        self.scope, self._number, self._checker = scope, number, checker
        self._alone = replace(chain, chips=1)
        self.scoreboard = ChipScoreboard(scope, chain, number, checker.log)
        self._reference = Reference(self._alone) if chain.chips > 1 else None
        self._timing = TimingRules(checker.setting, chip=number) if number > 1 else None
        self._verilog_counts = Counter[str]()
        self._overheated = False

    @property
    def sinking(self) -> int:
        return int(self.scope.outputs.value) & self._alone.all_channels

    @property
    def flags(self) -> int:
        return int(self.scope.outputs.value) >> (FLAGS_AT - CHANNELS_AT)

    @property
    def cut_by_heat(self) -> int:
        return self._alone.all_channels if self._overheated else 0

    def connect(self, loads: ChannelLoads) -> None:
        """The Verilog gets volts and amps, and never the reference's reading of them."""
        first = (self._number - 1) * self._alone.bits
        own = loads.pins[first : first + self._alone.bits]
        self.scope.pin_mv.value = packed((load.millivolts for load in own), VOLTAGE_BITS)
        self.scope.pin_ua.value = packed((load.microamps for load in own), CURRENT_BITS)
        if self._reference:
            good = (loads.good >> first) & self._alone.all_channels
            marginal = (loads.marginal >> first) & self._alone.all_channels
            self._reference.surround(Surroundings(now(), good, marginal, self.cut_by_heat))

    def heat(self, celsius: int) -> None:
        self.scope.junction_c.value = celsius % 2**TEMPERATURE_BITS
        self._overheated = overheated(celsius, self._overheated)

    def take(self, block: Block, glitches: Mapping[int, int] | None = None) -> None:
        """Check and score the next block of this chip's pins."""
        is_first = self._number == 1
        activity = self._checker.feed(block, glitches=glitches) if is_first else None
        if self._reference:
            activity = self._reference.run(block)
        assert activity is not None
        with self._checker.illustrating([block], with_history=is_first):
            if self._timing:
                self._timing.judge([activity.edges])
            self.scoreboard.score(activity, block)

    def new_verilog_counts(self) -> Counter[str]:
        """What the chip's own checks have counted since the last call."""
        wire, earlier = int(self.scope.counts.value), self._verilog_counts
        self._verilog_counts = Counter(
            {rule: (wire >> (COUNT_BITS * place)) % 2**COUNT_BITS for place, rule in enumerate(VERILOG_RULES)}
        )
        return self._verilog_counts - earlier

    def disagreements(self) -> list[str]:
        """A line for each rule that Python and Verilog have counted differently."""
        by_verilog, lines = self.new_verilog_counts(), []
        for rule in VERILOG_RULES:
            by_python = self._checker.log.at_pins[self._number, rule]
            both_judge_it = self._number == 1 or rule not in _AT_THE_HOST
            if both_judge_it and by_python != by_verilog[rule]:
                lines.append(
                    f"{rule} at chip {self._number}: Python counted {by_python}, Verilog {by_verilog[rule]}"
                )
        return lines
