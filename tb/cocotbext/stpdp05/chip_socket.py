"""One timed chip on the bench: its analog inputs, and the checks at its pins."""

from collections import Counter
from dataclasses import replace
from typing import Any

from stpdp05 import Chain
from stpdp05.circuit.board import Loads
from stpdp05.circuit.electrical import overheated
from stpdp05.model.activity import Surroundings
from stpdp05.model.reference import Reference
from stpdp05.rules.checker import Checker
from stpdp05.rules.recording import Recording
from stpdp05.rules.timing import TimingRules
from stpdp05.traffic.trace import Block

from .scoreboard import CHANNELS_AT, FLAGS_AT, ChipScoreboard
from .simtime import now

#: The timed chip's counters, in the order of its `counts` wire.
VERILOG_RULES = (
    *("f_clk", "t_wclk", "t_wlat", "t_setup_d", "t_hold_d", "t_setup_l", "unknown_level"),
    *("t_wen", "detect_window", "detect_repeat"),
)
#: Python judges these once, at the first chip; the rest at every chip.
_AT_THE_HOST = ("t_wen", "unknown_level", "detect_window", "detect_repeat")


class Socket:
    """The first chip's pins are also the host's, so its blocks feed the `Checker` too."""

    def __init__(self, scope: Any, chain: Chain, number: int, checker: Checker) -> None:
        self.scope, self._number, self._checker = scope, number, checker
        self._width = chain.profile.channels
        self.scoreboard = ChipScoreboard(scope, chain, number, checker.log)
        self._reference = Reference(replace(chain, chips=1)) if chain.chips > 1 else None
        self._timing = (
            TimingRules(chain, Recording(chain.profile.pin_names), checker.log, checker.log, number)
            if number > 1
            else None
        )
        self._counted = Counter[str]()
        self.hot = False

    @property
    def sinking(self) -> int:
        return int(self.scope.outputs.value) & (1 << self._width) - 1

    @property
    def flags(self) -> int:
        return int(self.scope.outputs.value) >> FLAGS_AT - CHANNELS_AT

    def connect(self, loads: Loads) -> None:
        """The Verilog gets volts and amps, never the reference's reading of them."""
        low, everything = (self._number - 1) * self._width, (1 << self._width) - 1
        own = loads.pins[low : low + self._width]
        self.scope.pin_mv.value = sum(
            min(load.millivolts, 2**16 - 1) << 16 * at for at, load in enumerate(own)
        )
        self.scope.pin_ua.value = sum(
            min(load.microamps, 2**20 - 1) << 20 * at for at, load in enumerate(own)
        )
        if self._reference:
            good, marginal = (mask >> low & everything for mask in (loads.good, loads.marginal))
            self._reference.surround(Surroundings(now(), good, marginal, everything * self.hot))

    def heat(self, celsius: int) -> None:
        self.scope.junction_c.value = celsius & 0xFFFF
        self.hot = overheated(celsius, self.hot)

    def take(self, block: Block) -> None:
        is_first = self._number == 1
        activity = self._checker.feed(block) if is_first else None
        if self._reference:
            activity = self._reference.run(block)
        assert activity is not None
        with self._checker.illustrating(block, with_history=is_first):
            if self._timing:
                self._timing.check(activity.edges)
            self.scoreboard.score(activity, block)

    def verilog_counts(self) -> Counter[str]:
        """What the chip's own checks have counted since the last call."""
        packed = int(self.scope.counts.value)
        earlier = self._counted
        self._counted = Counter(
            {rule: packed >> 32 * at & 0xFFFFFFFF for at, rule in enumerate(VERILOG_RULES)}
        )
        return self._counted - earlier

    def disagreements(self) -> list[str]:
        verilog, python = self.verilog_counts(), self._checker.log.at_pins
        return [
            f"{rule} at chip {self._number}: Python counted {python[self._number, rule]}, Verilog"
            f" {verilog[rule]}"
            for rule in VERILOG_RULES
            if (self._number == 1 or rule not in _AT_THE_HOST) and python[self._number, rule] != verilog[rule]
        ]
