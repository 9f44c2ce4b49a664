"""Scoring one chip's output pins against the reference."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np
from cocotb_bus.monitors import Monitor
from cocotb_bus.scoreboard import Scoreboard

from stpdp05 import Chain
from stpdp05.model.activity import Activity
from stpdp05.model.prediction import Prediction
from stpdp05.results import coverage
from stpdp05.rules.outputs.comparison import UNKNOWN, Observed, OutputComparison
from stpdp05.rules.plumbing.findings import Log
from stpdp05.traffic.trace import Block, delayed

#: Where the bench's `pins` vector has each group.
SDO_AT, CHANNELS_AT, FLAGS_AT = 10, 11, 35


class GroupMonitor(Monitor):
    """Picks one group of output pins from each block, and passes on the times and values of its changes."""

    def __init__(self, name: str, low: int, width: int, value: int = 0) -> None:
        self.name = name
        self._low, self._mask = low, (1 << width) - 1
        self.value = value
        super().__init__()

    async def _monitor_recv(self) -> None:
        """Nothing to wait for: the chip's `PinMonitor` does the watching."""

    def take(self, block: Block) -> None:
        values = (block.level >> self._low) & self._mask
        if block.unknown.any():
            values[(block.unknown >> self._low) & self._mask != 0] |= UNKNOWN
        moved = np.flatnonzero(values != delayed(self.value, values))
        self.value = int(values[-1])
        self._recv(Observed(block.time[moved], values[moved].astype(np.int64), int(block.time[-1])))


class ChipScoreboard(Scoreboard):
    """The base class's `result` is never read: that would end the test as passed. `finish` does its job."""

    def __init__(self, dut: Any, chain: Chain, number: int, log: Log) -> None:
        super().__init__(dut, fail_immediately=False)
        self._chip, self._findings = replace(chain, chips=1), log
        self.prediction = predicted = Prediction(self._chip)
        self._groups: dict[GroupMonitor, OutputComparison] = {}
        for monitor, transport in (
            (GroupMonitor("SDO", SDO_AT, 1), predicted.sdo),
            (GroupMonitor("OUT", CHANNELS_AT, chain.profile.channels), predicted.channels),
            (GroupMonitor("flags", FLAGS_AT, 3, predicted.first_flags), predicted.flags),
        ):
            group = OutputComparison(monitor.name, monitor.value, transport, self._chip, number, log)
            self.add_interface(monitor, group.expected, compare_fn=group.follow)
            self._groups[monitor] = group

    def score(self, activity: Activity, block: Block) -> None:
        self.prediction.follow(activity)
        for monitor in self._groups:
            monitor.take(block)

    def finish(self, bins: Counter[str]) -> int:
        """Report leftover expectations and the delays measured. Returns the number of changes compared."""
        for group in self._groups.values():
            group.finish()
            for (arc, delay), count in group.delays.items():
                self._findings.measure(arc, self._chip.switching[arc].max, delay, count, is_maximum=True)
                bins[coverage.arc_bin(self._chip, arc)] += count
        return sum(group.matched for group in self._groups.values())
