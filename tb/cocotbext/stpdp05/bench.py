"""The bench: a host, a chain of timed chips, and every check between them."""

import zlib
from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any, Self

import numpy as np

from stpdp05 import Board, Chain, Fault, InputError, Led, Load, pins
from stpdp05.circuit.board import Loads
from stpdp05.model.activity import Surroundings
from stpdp05.parts import layout
from stpdp05.parts.datasheet import CORNERS, RESUME_KEY, SETTLE_PS
from stpdp05.results import coverage
from stpdp05.results.record import FAILED, PASSED, Record
from stpdp05.rules import diagnosis
from stpdp05.rules.checker import Checker
from stpdp05.rules.findings import Log
from stpdp05.rules.recording import Recording
from stpdp05.rules.schema import detection
from stpdp05.traffic.stimulus import HostTiming, Program
from stpdp05.traffic.trace import Block, preceded

from . import cocotb_test, records
from .bus import LedBus
from .chip_socket import Socket
from .frame_player import FramePlayer
from .host import Detection, Host
from .monitor import PinMonitor, probe_on_vector
from .player import Player
from .simtime import now, sleep
from .tap import Tap

#: In `expect`: the rule must fire, any number of times.
SOME = -1
_KEPT_FRAMES = 1000
_CHIP_RULES = ("sdo_mismatch", "output_mismatch", "propagation")


class Bench:
    """`async with Bench(dut, chain) as bench`. On the way out it fails unless the findings are exactly those
    in `expect`, Python and Verilog agree on them, no expected change is left over, and some were compared.
    A `hostile` host may break any rule; the chips must still match the reference."""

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
        self._player = FramePlayer(dut, wires, chain) if frame_level else Player(wires, chain)
        self.host = Host(self.bus, chain, _player=self._player)
        self._timing = timing or self.host.timing
        self.log = Log(chain.profile)
        self.checker = Checker(chain, Recording(chain.profile.pin_names), self.log, keep=_KEPT_FRAMES)
        self._loads = Loads(chain, self._board)
        self.sockets = [Socket(dut.stage[at], chain, at + 1, self.checker) for at in range(chain.chips)]
        self._monitors: list[PinMonitor | Tap] = []
        self._bins = Counter[str]()
        #: The time at the end of a test for every change that is on its way to reach the pins.
        self.closing_idle_ps = 2 * SETTLE_PS + chain.wake_ps + chain.flight_ps
        self._started_at, self._last_level, self._digest = 0, 2**63, 0

    async def __aenter__(self) -> Self:
        dut, chain = self._dut, self.chain
        used = now() > 0
        await sleep(SETTLE_PS)
        dut.vdd_mv.value, dut.corner.value = round(1000 * chain.vdd), CORNERS.index(chain.corner)
        dut.skew_ps.value, dut.wake_ps.value = 0, chain.wake_ps
        dut.set_ua.value = sum(current << 20 * bank for bank, current in enumerate(self._loads.set_ua))
        for socket in self.sockets:
            socket.heat(25)
        if used:
            await self._imitate_power_on()
        dut.skew_ps.value = chain.skew_ps
        self.host.timing, self._started_at = self._timing, now()
        self._connect(self.sockets)
        self.checker.review(self._board)
        self._watch()
        await self.idle(chain.profile.minimums.t_wen)
        return self

    async def __aexit__(self, kind: type[BaseException] | None, *_: object) -> None:
        record = self.record
        if kind is None:
            await self.idle(self.closing_idle_ps)
        for monitor in self._monitors:
            monitor.close()
        if kind is not GeneratorExit:
            self._dut.tapping.value = 0
        if self.checker.latest:
            self.checker.finish()
        compared = sum(socket.scoreboard.finish(self._bins) for socket in self.sockets) if kind is None else 0
        record.take_findings(self.log)
        record.take_traffic(self.checker)
        record.checks += len(self._expect)
        record.setup["trace_crc"] = self._digest
        record.frames, record.notes = record.frames[-20:], []
        problems = self._problems(compared) if kind is None else ["the test stopped early"]
        record.verdict, record.message = FAILED if problems else PASSED, "\n".join(problems)
        if not problems:
            self._forgive_expected()
        records.deliver(record)
        if problems and kind is None:
            raise AssertionError("\n".join(problems))

    def program(self) -> Program:
        """The host's next program, for traffic that its methods do not make. `host.wait()` plays it."""
        return self._player.program(self.host.timing)

    async def idle(self, ps: int = SETTLE_PS // 2) -> None:
        """Play what is queued, and let `ps` pass."""
        self.program().wait(ps)
        await self.host.wait()

    async def samples(self) -> int:
        """Play what is queued. Returns its SDO samples, the last in bit 0."""
        return await self._player.drain()

    def catch_up(self) -> None:
        """Bring the checks up to the last completed instant."""
        for monitor in self._monitors:
            monitor.flush()

    @property
    def sinking(self) -> int:
        """The channels that are on at the pins now."""
        return layout.pack(self.chain, [socket.sinking for socket in self.sockets])

    def inject(self, faults: Mapping[Led, Fault | Load]) -> None:
        """From now on these are the only faults."""
        changed = {**dict.fromkeys(self._loads.faults), **faults}
        for led, fault in changed.items():
            self._loads.set(led, fault)
        self._connect([self.sockets[chip - 1] for chip in {led.chip for led in changed}])

    def heat(self, celsius: int, chip: int = 1) -> None:
        self.sockets[chip - 1].heat(celsius)
        self._connect([self.sockets[chip - 1]])

    async def detect(self, by_pin: bool = False) -> Detection:
        """The host's detection, scored against the reference and against the injected faults."""
        chain, loads = self.chain, self._loads
        result = await self.host.detect(by_pin)
        self._monitors[0].flush()
        wanted = self.checker.windows[-1]
        marginal = layout.leds_in(chain, wanted.either)
        injected = [
            led
            for led, fault in loads.faults.items()
            if isinstance(fault, Fault) or not (loads.good | loads.marginal) >> layout.bit_of(chain, led) & 1
        ]
        self.record.detections.append(detection(result.time_ps, result.faults, injected, marginal))
        if (result.status ^ wanted.status) & ~wanted.either:
            explanation = diagnosis.explain(
                chain, wanted.status, result.status, wanted.either, is_status=True
            )
            raise AssertionError(f"the status word differs from the reference:\n{explanation}")
        assert set(result.faults) - set(marginal) == set(injected), (
            f"injected {injected}, detected {result.faults}"
        )
        for led in injected:
            if isinstance(fault := loads.faults[led], Fault):
                self._bins[coverage.fault_bin(chain.profile, fault, led.channel)] += 1
        return result

    async def _imitate_power_on(self) -> None:
        """The chip has no reset. Unwatched, leave it as it powers up: normal mode, zeros, no key begun."""
        program = self.program()
        program.samples(RESUME_KEY)
        program.shift(0, self.chain.bits)
        program.samples([(1, 1)] * 4)
        program.set(pins.LE, 0, SETTLE_PS)
        await self.host.wait()

    def _watch(self) -> None:
        takers = [self._take_first, *(socket.take for socket in self.sockets[1:])]
        for socket in self.sockets:
            socket.verilog_counts()
        if isinstance(self._player, FramePlayer):
            self._player.tap = Tap(self._dut, self.chain, takers)
            self._monitors.append(self._player.tap)
            return
        for socket, take in zip(self.sockets, takers, strict=True):
            monitor = PinMonitor([probe_on_vector(socket.scope.pins)])
            monitor.add_callback(take)
            self._monitors.append(monitor)

    def _connect(self, sockets: list[Socket]) -> None:
        for socket in sockets:
            socket.connect(self._loads)
        hot = layout.pack(
            self.chain, [((1 << self.chain.profile.channels) - 1) * socket.hot for socket in self.sockets]
        )
        self.checker.reference.surround(Surroundings(now(), self._loads.good, self._loads.marginal, hot))

    def _take_first(self, block: Block) -> None:
        """The first chip's pins also give the coverage, and the digest that compares runs."""
        self.sockets[0].take(block)
        if isinstance(monitor := self._monitors[0], PinMonitor):
            self.checker.note_glitches(monitor.glitches.take(until=int(block.time[-1])), block)
        assert self.checker.latest is not None
        coverage.observe(self.chain, self.checker.latest, self._bins)
        moved = block.rows(block.level != preceded(self._last_level, block.level[:-1]))
        # A PinMonitor dates the levels that it finds one picosecond before the start.
        since_start = np.maximum(moved.time - self._started_at, 0)
        rows = np.column_stack((since_start, moved.level.astype(np.int64)))
        self._last_level, self._digest = int(block.level[-1]), zlib.crc32(rows.tobytes(), self._digest)

    def _problems(self, compared: int) -> list[str]:
        counts = {
            rule: count for rule, count in self.record.counts.items() if self._counts_against_test(rule)
        }
        problems = [line for socket in self.sockets for line in socket.disagreements()]
        if {
            rule: SOME if self._expect.get(rule) == SOME else count for rule, count in counts.items()
        } != self._expect:
            wanted = f"expected findings {self._expect}, got {counts}\n" if self._expect else ""
            problems.insert(0, wanted + records.failure_text(self.record, counts))
        if not compared and "no_activity" not in self._expect:
            problems.append("no output pin moved, so the test checked nothing")
        return problems

    def _counts_against_test(self, rule: str) -> bool:
        if self._hostile:
            return rule in _CHIP_RULES
        # A test of the chips may well leave its frames dark.
        return rule != "never_lit" or rule in self._expect

    def _forgive_expected(self) -> None:
        """Violations that a test provokes are its stimulus: they belong in no table of margins."""
        record = self.record
        self._bins.update(coverage.rule_bin(rule, fired=True) for rule in record.counts)
        self._bins.update(
            coverage.rule_bin(rule, fired=False) for rule in self.log.passed - set(record.counts)
        )
        record.coverage = dict(+self._bins)
        if record.counts:
            record.setup["provoked"] = record.counts
        record.counts, record.findings = {}, []
        record.margins = [margin for margin in record.margins if margin["margin_ps"] >= 0]
