"""The bench: a host, a chain of timed chips, and every check between them."""

import zlib
from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any, Self

import numpy as np

from stpdp05 import Board, Chain, Fault, InputError, Led, Load, pins
from stpdp05.circuit.channels import ChannelLoads
from stpdp05.model.activity import Surroundings
from stpdp05.parts import layout
from stpdp05.parts.datasheet import CORNERS, RESUME_KEY, SETTLE_PS
from stpdp05.results import coverage
from stpdp05.results.record import FAILED, PASSED, Record
from stpdp05.results.verdict import failure_text
from stpdp05.rules.checker import Checker
from stpdp05.rules.plumbing import diagnosis
from stpdp05.rules.plumbing.findings import Log
from stpdp05.rules.plumbing.recording import Recording
from stpdp05.rules.plumbing.schema import detection
from stpdp05.traffic.host_timing import HostTiming
from stpdp05.traffic.stimulus import Program
from stpdp05.traffic.trace import Block, delayed

from .. import cocotb_test, records
from ..bus import LedBus
from ..host import Detection, Host
from ..pin_driver import PinDriver
from ..simtime import now, sleep
from .chip import CURRENT_BITS, BenchChip, packed
from .frame_driver import FrameDriver
from .frame_monitor import FrameMonitor
from .pin_monitor import PinMonitor

#: In `expect`, it means that the rule must fire, any number of times.
SOME = -1
_KEPT_FRAMES, _SAVED_FRAMES = 1000, 20
#: These rules judge the chips. The others judge the host's traffic.
_CHIP_RULES = ("sdo_mismatch", "output_mismatch", "propagation")
_NO_LEVEL_YET = 2**63


class Bench:
    """Use it as `async with Bench(dut, chain) as bench`, and drive the chips through `bench.host`.

    On the way out it fails unless the findings are exactly those in `expect`, Python and Verilog agree on
    them, every expected change of an output has come, and some output has moved at all.

    Args:
        dut: The module `stpdp05_bench`, built with the chain's `PART` and `CHIPS`.
        chain: The chips, their supply and their corner.
        board: The current and the LEDs. The default is `Board()`.
        timing: The host's intervals. The default is the fastest that the datasheet allows.
        expect: For each rule that the test breaks on purpose, how often it must fire.
        hostile: Whether the host may break any rule. The chips must still match the reference.
        frame_level: Whether the bench's Verilog makes the edges, which is faster than Python.
    """

    def __init__(
        self,
        dut: Any,
        chain: Chain,
        board: Board | None = None,
        timing: HostTiming | None = None,
        expect: Mapping[str, int] | None = None,
        hostile: bool = False,
        frame_level: bool = False,
    ) -> None:
        if (built := int(dut.CHIPS.value)) != chain.chips:
            raise InputError(f"the bench was built with CHIPS={built}, and the chain has {chain.chips}")
        self._dut, self.chain, self._board = dut, chain, board or Board()
        self._expect, self._hostile = dict(expect or {}), hostile
        self.record = Record(cocotb_test.name(), setup=asdict(chain))

        self.bus = LedBus(dut, **{name: getattr(dut, f"host_{name}") for name in pins.BY_NAME})
        wires = self.bus.lane(0)
        self._driver = FrameDriver(dut, wires, chain) if frame_level else PinDriver(wires, chain)
        self.host = Host(self.bus, chain, _driver=self._driver)
        self._timing = timing or self.host.timing

        self.log = Log(chain.profile)
        recording = Recording(chain.profile.pin_names, board=self._board)
        self.checker = Checker(chain, recording, self.log, keep=_KEPT_FRAMES)
        [self.lane] = self.checker.lanes
        self._loads = ChannelLoads(chain, self._board)
        self.chips = [BenchChip(dut.stage[at], chain, at + 1, self.checker) for at in range(chain.chips)]
        self._monitors: list[PinMonitor | FrameMonitor] = []
        self._bins = Counter[str]()
        #: The time at the end of a test for every change that is on its way to reach the pins.
        self.closing_idle_ps = 2 * SETTLE_PS + chain.wake_ps + chain.flight_ps
        #: A checksum of the first chip's pins, by which runs on two simulators are compared.
        self._trace_crc, self._began_at, self._last_level = 0, 0, _NO_LEVEL_YET

    async def __aenter__(self) -> Self:
        dut, chain = self._dut, self.chain
        follows_another_test = now() > 0
        await sleep(SETTLE_PS)
        dut.vdd_mv.value = round(1000 * chain.vdd)
        dut.corner.value = CORNERS.index(chain.corner)
        dut.wake_ps.value = chain.wake_ps
        dut.set_ua.value = packed(self._loads.set_ua, CURRENT_BITS)
        for chip in self.chips:
            chip.heat(25)
        if follows_another_test:
            dut.skew_ps.value = 0
            await self._imitate_power_on()
        dut.skew_ps.value = chain.skew_ps
        self.host.timing, self._began_at = self._timing, now()
        self._connect_loads(self.chips)
        self._start_monitors()
        await self.idle(chain.profile.minimums.t_wen)
        return self

    async def __aexit__(self, exception: type[BaseException] | None, *_: object) -> None:
        ran_to_its_end = exception is None
        if ran_to_its_end:
            await self.idle(self.closing_idle_ps)
        for monitor in self._monitors:
            monitor.close()
        if exception is not GeneratorExit:
            self._dut.recording.value = 0
        if self.checker.latest:
            self.checker.finish()
        compared = sum(chip.scoreboard.finish(self._bins) for chip in self.chips) if ran_to_its_end else 0

        record = self._fill_record()
        problems = self._problems(compared) if ran_to_its_end else ["the test stopped early"]
        record.verdict, record.message = FAILED if problems else PASSED, "\n".join(problems)
        if not problems:
            self._forgive_expected()
        records.deliver(record)
        if problems and ran_to_its_end:
            raise AssertionError(record.message)

    async def idle(self, ps: int = SETTLE_PS // 2) -> None:
        """Play what the host has queued, and then let `ps` picoseconds pass."""
        self.program().wait(ps)
        await self.host.wait()

    @property
    def sinking(self) -> int:
        """The channels that are on at the pins now, with chip 1 in the low bits."""
        return layout.pack(self.chain, [chip.sinking for chip in self.chips])

    def inject(self, faults: Mapping[Led, Fault | Load]) -> None:
        """From now on, `faults` are the only faults on the board."""
        changed = {**dict.fromkeys(self._loads.faults), **faults}
        for led, fault in changed.items():
            self._loads.set(led, fault)
        self._connect_loads([self.chips[number - 1] for number in {led.chip for led in changed}])

    def heat(self, celsius: int, chip: int = 1) -> None:
        """Set the junction of one `chip`, counted from 1, to `celsius`."""
        self.chips[chip - 1].heat(celsius)
        self._connect_loads([self.chips[chip - 1]])

    async def detect(self, by_pin: bool = False) -> Detection:
        """Run the host's detection, and score it against the reference and against the injected faults.

        `by_pin` uses STP24DP05's DM pin in place of the keys.
        """
        chain = self.chain
        result = await self.host.detect(by_pin)
        self.catch_up()
        wanted = self.lane.windows[-1]
        marginal, injected = layout.leds_in(chain, wanted.either), self._must_read_faulty()
        self.record.detections.append(detection(result.time_ps, result.faults, injected, marginal))
        if (result.status ^ wanted.status) & ~wanted.either:
            explanation = diagnosis.explain(
                chain, wanted.status, result.status, wanted.either, is_status=True
            )
            raise AssertionError(f"the status word differs from the reference:\n{explanation}")
        if set(result.faults) - set(marginal) != set(injected):
            raise AssertionError(f"injected {injected}, detected {result.faults}")
        for led in injected:
            if isinstance(fault := self._loads.faults[led], Fault):
                self._bins[coverage.fault_bin(chain.profile, fault, led.channel)] += 1
        return result

    # The next three serve the project's own suites, and are not public.

    def program(self) -> Program:
        """The host's next program, for traffic that its methods do not make. `host.wait()` plays it."""
        return self._driver.program(self.host.timing)

    async def samples(self) -> int:
        """Play what is queued, and return its samples of SDO, with the last in bit 0."""
        return await self._driver.drain()

    def catch_up(self) -> None:
        """Bring the checks up to the last completed instant."""
        for monitor in self._monitors:
            monitor.flush()

    async def _imitate_power_on(self) -> None:
        """The chip has no reset. Unwatched, leave it as it powers up: normal mode, zeros, no key begun."""
        program = self.program()
        program.samples(RESUME_KEY)
        program.shift(0, self.chain.bits)
        program.samples([(1, 1)] * 4)
        program.set(pins.LE, 0, SETTLE_PS)
        await self.host.wait()

    def _start_monitors(self) -> None:
        callbacks = [self._take_first_chip, *(chip.take for chip in self.chips[1:])]
        for chip in self.chips:
            chip.new_verilog_counts()  # Those so far belong to earlier tests.
        if isinstance(self._driver, FrameDriver):
            self._driver.monitor = FrameMonitor(self._dut, self.chain, callbacks)
            self._monitors.append(self._driver.monitor)
            return
        for chip, callback in zip(self.chips, callbacks, strict=True):
            self._monitors.append(PinMonitor(chip.scope.pins, callback))

    def _connect_loads(self, changed: list[BenchChip]) -> None:
        for chip in changed:
            chip.connect(self._loads)
        hot = layout.pack(self.chain, [chip.cut_by_heat for chip in self.chips])
        self.lane.reference.surround(Surroundings(now(), self._loads.good, self._loads.marginal, hot))

    def _must_read_faulty(self) -> list[Led]:
        """A load of the test's own counts only if it is outside the good and the marginal bands."""
        may_read_good = layout.leds_in(self.chain, self._loads.good | self._loads.marginal)
        faults = self._loads.faults.items()
        return [led for led, fault in faults if isinstance(fault, Fault) or led not in may_read_good]

    def _take_first_chip(self, block: Block) -> None:
        """The first chip's inputs are the host's pins, so they also give the glitches and the coverage."""
        monitor = self._monitors[0]
        self.chips[0].take(block, monitor.take_glitches() if isinstance(monitor, PinMonitor) else None)
        assert self.checker.latest is not None
        coverage.observe(self.chain, self.checker.latest, self._bins)

        changes = block.rows(block.level != delayed(self._last_level, block.level))
        # A PinMonitor dates the levels that it finds one picosecond before the start.
        since_start = np.maximum(changes.time - self._began_at, 0)
        table = np.column_stack((since_start, changes.level.astype(np.int64)))
        self._last_level, self._trace_crc = int(block.level[-1]), zlib.crc32(table.tobytes(), self._trace_crc)

    def _fill_record(self) -> Record:
        record = self.record
        record.take_findings(self.log)
        record.take_traffic(self.checker)
        record.checks += len(self._expect)
        record.setup["trace_crc"] = self._trace_crc
        record.frames, record.notes = record.frames[-_SAVED_FRAMES:], []
        return record

    def _problems(self, compared: int) -> list[str]:
        counts = {
            rule: count for rule, count in self.record.counts.items() if self._counts_against_test(rule)
        }
        as_expected = {
            rule: SOME if self._expect.get(rule) == SOME else count for rule, count in counts.items()
        }
        problems = []
        if as_expected != self._expect:
            heading = f"expected findings {self._expect}, got {counts}\n" if self._expect else ""
            problems.append(heading + failure_text(self.record, counts))
        for chip in self.chips:
            problems += chip.disagreements()
        if not compared and "no_activity" not in self._expect:
            problems.append("no output pin moved, so the test checked nothing")
        return problems

    def _counts_against_test(self, rule: str) -> bool:
        if self._hostile:
            return rule in _CHIP_RULES
        # A test of the chips may well leave its frames dark.
        return rule != "never_lit" or rule in self._expect

    def _forgive_expected(self) -> None:
        """Violations that a test provokes are its stimulus, and belong in no table of margins."""
        record = self.record
        self._bins.update(coverage.rule_bin(rule, fired=True) for rule in record.counts)
        passed = {rule.name for rule in self.log.passed} - set(record.counts)
        self._bins.update(coverage.rule_bin(rule, fired=False) for rule in passed)
        record.coverage = {name: hits for name, hits in self._bins.items() if hits}
        if record.counts:
            record.setup["provoked"] = record.counts
        record.counts, record.findings = {}, []
        record.margins = [margin for margin in record.margins if margin["margin_ps"] >= 0]
