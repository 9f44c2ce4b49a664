"""A chain of chips that stands in front of a user's controller."""

import logging
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

import cocotb
from cocotb.triggers import select

from stpdp05 import Board, Chain, Fault, InputError, Led, Load, pins
from stpdp05.errors import not_one_of
from stpdp05.model.frames import Frame
from stpdp05.parts import layout
from stpdp05.parts.layout import Picture
from stpdp05.results.record import FAILED, Record, group
from stpdp05.rules import expectations
from stpdp05.rules.catalog import ERROR, RULES
from stpdp05.rules.findings import Finding, merge_logs
from stpdp05.units import show_time

from . import cocotb_test, records
from .bus import LedBus, Signal, Wire
from .lane import Lane, LaneSetup
from .narrator import Narrator
from .simtime import now, sleep


class LedChain:
    """Binds to a design's pins, acts as the chips, and fails the test at its end if a rule was broken.

    Make one in each test: it stops watching when that test ends. What it reports is as of the last
    completed instant.

    Args:
        dut: The module that has the pins.
        prefix: What the pins' names begin with: "led" finds `led_clk`, `led_sdi`, `led_le` and `led_oe_n`.
        part: A profile such as "stp16dp05", or an order code.
        chips: The length of the chain, from 1 to 256.
        vdd: The chips' supply in volts.
        corner: Which of SDO's delays to drive it with: "max", "typ" or "min".
        skew_ps: How much later CLK reaches each chip than the one before it.
        board: The current, LEDs, supplies and package. The default is `Board()`.
        order: STP24DP05's colour order, such as "RGB", if its DF pins are strapped on the board.
        waive: The names of rules that may fire without failing the test.
        strict: Whether a warning fails the test too.
        save_as: A JSON file for the result, which `stpdp05 report` can show.
        reset: The design's active-high reset, by name or handle. It excuses the word or the detection
            that it breaks off, and an OE that was still low from before it.
        reset_n: The same for an active-low reset.
        **signals: The pins that have other names, such as `le="strobe"`, `le="gpio[2]"` or
            `le=dut.strobe`. `None` leaves a pin out. A vector or a list for `sdi` and `sdo` gives several
            lanes on one CLK, LE and OE; the methods then take a `lane`, from 0.
    """

    def __init__(
        self,
        dut: Any,
        prefix: str | None = None,
        *,
        part: str = "stp16dp05",
        chips: int = 1,
        vdd: float = 3.3,
        corner: str = "max",
        skew_ps: int = 0,
        board: Board | None = None,
        order: str | None = None,
        waive: Iterable[str] = (),
        strict: bool = False,
        save_as: str | Path | None = None,
        reset: Signal = None,
        reset_n: Signal = None,
        **signals: Signal,
    ) -> None:
        self._chain = chain = Chain(part, chips, vdd, corner, skew_ps)
        self._bus = _bus_for(chain, dut, prefix, signals)
        self._strict, self._test_name = strict, cocotb_test.name()
        self._reset = _Reset.find(self._bus, reset, reset_n)
        logger = logging.getLogger(f"cocotb.{dut._name}.{prefix or 'leds'}")
        self._narrator = Narrator(logger)
        in_reset = self._reset is not None and self._reset.is_asserted()
        setup = LaneSetup(
            chain=chain,
            board=board or Board(),
            straps=None if order is None else layout.order_pins(chain.profile, order),
            waive=[waive] if isinstance(waive, str) else list(waive),
            unseen_ps=0 if in_reset else now() - cocotb_test.start_ps(),
            narrator=self._narrator,
        )
        self._lanes = [
            Lane(setup, self._bus.lane(index), label=f"lane {index}: " if self._bus.lanes > 1 else "")
            for index in range(self._bus.lanes)
        ]
        self._names = [
            {pin: wire.name for pin, wire in self._bus.lane(index).items()}
            for index in range(self._bus.lanes)
        ]
        self._wiring = ", ".join(
            f"{pin}={' '.join(wire.name for wire in wires)}" for pin, wires in self._bus.wires.items()
        )
        logger.info("%s on %s", chain, self._wiring)

        #: It stands for the result until there is one, so that a crash cannot leave an old pass in the file.
        self._unfinished = Record(self._test_name, FAILED, "the test did not finish")
        self._save_as = Path(save_as).resolve() if save_as else None
        if self._save_as:
            records.save(self._unfinished, self._save_as)
        self._result: Record | None = None
        if self._reset:
            cocotb.start_soon(self._follow_reset(self._reset))
        cocotb_test.at_end(self._judge, self._publish)

    def inject(
        self, chip: int, channel: int | str, fault: Fault | Load | str | None = Fault.OPEN, lane: int = 0
    ) -> None:
        """Give an LED a fault from now on.

        Args:
            chip: It counts from 1, nearest the host.
            channel: 0 to 15, or "R1" to "B8" on STP24DP05.
            fault: A `Fault` or its name, a `Load` of your own, or None to mend the LED.
            lane: The data lane.
        """
        self._lane(lane).inject(Led(chip, channel), fault)

    def frames(self, lane: int = 0) -> list[Frame]:
        """The latest 10,000 frames of a `lane`, oldest first."""
        return list(self._lane(lane).checker.frames)

    async def next_frame(self, lane: int = 0, timeout_ps: int = 10**10) -> Frame:
        """Wait until LE falls on a new frame of a `lane`. Fail if that takes longer than `timeout_ps`."""
        checker, deadline = self._lane(lane).checker, now() + timeout_ps
        known_frames, le = checker.frame_count, self._bus.wires["le"][0]
        while checker.frame_count == known_frames:
            if now() >= deadline:
                raise AssertionError(f"no frame was latched within {show_time(timeout_ps)}")
            await select(le.edge(rising=False), sleep(deadline - now()))
            await sleep(1)  # The frame is known once its instant is over.
            self._lane(lane)
        return checker.frames[-1]

    def duty(self, lane: int = 0) -> dict[Led, float]:
        """The share of time for which each LED of a `lane` was on, since the start or `restart_duty`."""
        meter, leds = self._lane(lane).meter, layout.leds_in(self._chain, self._chain.all_channels)
        return {led: meter.duty(bit) for bit, led in enumerate(leds)}

    def restart_duty(self) -> None:
        """Let `duty` count from now."""
        for lane in self._every_lane():
            lane.meter.restart()

    def findings(self, lane: int = 0) -> list[Finding]:
        """The first five findings of each rule so far: those of a `lane`, and those on the shared pins."""
        return self._lane(lane).checker.findings

    def start_checking(self) -> None:
        """Drop the findings so far, and judge from now on as `stpdp05 check --from` does.

        The chips keep their state, and `frames` keeps its frames. The verdict says that this was called.
        """
        for lane in self._every_lane():
            lane.start_checking()

    def expect_frame(self, picture: Picture, lane: int = 0) -> None:
        """Fail, and name the likely mistake, unless the last frame is this picture with no unknown bit.

        Args:
            picture: One integer with chip 1 in its low bits, or a list with chip 1 first, of integers or
                of `Colours`.
            lane: The data lane.
        """
        chosen = self._lane(lane)
        if mismatch := expectations.frame_mismatch(chosen.checker, layout.pack(self._chain, picture)):
            raise AssertionError(chosen.label + mismatch)

    def expect_faults(self, faults: Picture, lane: int = 0, wire_order: bool = False) -> None:
        """Fail unless the design's fault map is what the last detection loaded.

        Args:
            faults: The map, in the form of a picture with 1 for faulty. Marginal channels may be either.
            lane: The data lane.
            wire_order: Whether STP24DP05's bits are as they left SDO, and not by colour.
        """
        chosen = self._lane(lane)
        if mismatch := chosen.fault_map_mismatch(layout.pack(self._chain, faults), wire_order):
            raise AssertionError(chosen.label + mismatch)

    def _lane(self, index: int) -> Lane:
        """A lane, brought up to the last completed instant."""
        if self._result is not None:
            raise InputError(
                f"this LedChain stopped watching when the test {self._test_name} ended; make a new one in"
                " each test"
            )
        if index not in range(len(self._lanes)):
            raise InputError(f"there is no lane {index}; valid: 0 to {len(self._lanes) - 1}")
        self._lanes[index].monitor.flush()
        return self._lanes[index]

    def _every_lane(self) -> list[Lane]:
        return [self._lane(index) for index in range(len(self._lanes))]

    async def _follow_reset(self, reset: "_Reset") -> None:
        asserted = False
        while True:
            if reset.is_asserted() != asserted:
                asserted = not asserted
                for lane in self._every_lane():
                    lane.checker.note_reset(now(), asserted)
            await reset.wire.handle.value_change

    def _judge(self) -> str:
        """Make the result. Returns the findings that fail the test."""
        results = [lane.finish(f"lane {index}", self._strict) for index, lane in enumerate(self._lanes)]
        for result, names in zip(results, self._names, strict=True):
            result.setup |= {**asdict(self._chain), "pins": names}
        record = results[0]
        if len(results) > 1:
            record = group("", results, {**asdict(self._chain), "pins": self._names[0]})
            record.take_findings(merge_logs([lane.checker.log for lane in self._lanes]), self._strict)
        record.notes.append(f"Pins: {self._wiring}")
        if "oe_n" not in self._bus.wires:
            record.notes.append(
                'OE is not bound: it is taken as low, and its rules are not checked. Pass oe_n="<name>".'
            )
        record.name, self._result = self._test_name, record
        return "\n".join(filter(None, map(self._failure_text, record.walk())))

    def _failure_text(self, record: Record) -> str:
        failing = [rule for rule in record.counts if self._strict or RULES[rule].severity == ERROR]
        return records.failure_text(record, failing)

    def _publish(self, outcome: cocotb_test.Outcome) -> None:
        record = self._result
        assert record is not None
        record.verdict, record.message = outcome
        self._narrator.tell_verdict(record)
        records.deliver(record)
        if self._save_as:
            records.save(record, self._save_as, instead_of=self._unfinished)


class _Reset(NamedTuple):
    wire: Wire
    active_level: str

    @staticmethod
    def find(bus: LedBus, active_high: Signal, active_low: Signal) -> "_Reset | None":
        if active_high is not None and active_low is not None:
            raise InputError("give reset or reset_n, not both")
        if active_high is not None:
            return _Reset(bus.single_wire("reset", active_high), "1")
        if active_low is not None:
            return _Reset(bus.single_wire("reset_n", active_low), "0")
        return None

    def is_asserted(self) -> bool:
        return self.wire.read() == self.active_level


def _bus_for(chain: Chain, dut: Any, prefix: str | None, signals: dict[str, Signal]) -> LedBus:
    for name in signals:
        if name not in chain.profile.pin_names:
            raise not_one_of("pin", name, chain.profile.pin_names)
    absent = {name: None for name in pins.BY_NAME if name not in chain.profile.pin_names}
    return LedBus(dut, prefix, **absent, **signals)
