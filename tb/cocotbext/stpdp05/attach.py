"""A chain of chips that stands in front of a user's controller."""

import logging
from asyncio import CancelledError
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Any

import cocotb
from cocotb.triggers import Event, First, NullTrigger

from stpdp05 import Board, Chain, Fault, InputError, Led, Load, pins
from stpdp05.errors import not_one_of
from stpdp05.parts import layout
from stpdp05.parts.layout import Picture
from stpdp05.results.record import FAILED, group
from stpdp05.rules.catalog import ERROR, RULES
from stpdp05.rules.findings import Finding
from stpdp05.rules.frames import Frame
from stpdp05.units import show_time

from . import records
from .bus import LedBus, Signal
from .lane import Lane
from .simtime import now, sleep


class LedChain:
    """Binds to a design's pins, acts as the chips, and fails the test at its end if a rule was broken.

    Pins are found by `prefix`, or named by keyword, such as `le="lat"`; `sdo=None` leaves one out. `order`
    gives STP24DP05's colour order where the DF pins are strapped on the board. What the object reports is
    as of the last completed instant.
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
        **signals: Signal,
    ) -> None:
        self._chain = chain = Chain(part, chips, vdd, corner, skew_ps)
        for name in signals:
            if name not in chain.profile.pin_names:
                raise not_one_of("pin", name, chain.profile.pin_names)
        absent = {name: None for name in pins.BY_NAME if name not in chain.profile.pin_names}
        self._bus = LedBus(dut, prefix, **absent, **signals)
        self._strict, self._save_as, self._name = strict, save_as, records.test_name()
        self._log = logging.getLogger(f"cocotb.{dut._name}.{prefix or 'leds'}")
        waive = [waive] if isinstance(waive, str) else list(waive)
        straps = None if order is None else layout.order_pins(chain.profile, order)
        sdo_text: dict[Any, list[str]] = {}
        self._lanes = [
            Lane(chain, board or Board(), self._bus.lane(at), straps, waive, self._log, sdo_text)
            for at in range(self._bus.lanes)
        ]
        self._log.info(
            "%s on %s",
            chain,
            ", ".join(f"{pin}={wires[0].handle._name}" for pin, wires in self._bus.wires.items()),
        )
        # Begun by hand, so that it also runs if the test ends before it has awaited anything.
        guard = self._guard()
        guard.send(None)
        cocotb.start_soon(guard)

    def inject(
        self, chip: int, channel: int | str, fault: Fault | Load | str | None = Fault.OPEN, lane: int = 0
    ) -> None:
        """Give an LED a fault from now on; None mends it. Chip 1 is nearest to the host."""
        self._lane(lane).inject(Led(chip, channel), fault)

    def frames(self, lane: int = 0) -> list[Frame]:
        """The latest 10,000 frames, oldest first."""
        return list(self._lane(lane).checker.frames)

    async def next_frame(self, lane: int = 0, timeout_ps: int = 10**10) -> Frame:
        """Wait until LE falls on a new frame."""
        checker, deadline = self._lane(lane).checker, now() + timeout_ps
        count, le = checker.frame_count, self._bus.wires["le"][0].handle
        while checker.frame_count == count:
            assert now() < deadline, f"no frame was latched within {show_time(timeout_ps)}"
            await First(le.falling_edge, sleep(deadline - now()))
            await sleep(1)
            self._lane(lane)
        return checker.frames[-1]

    def duty(self, lane: int = 0) -> dict[Led, float]:
        """The share of time for which each LED was on, since the start or `restart_duty`."""
        meter, leds = self._lane(lane).meter, layout.leds_in(self._chain, (1 << self._chain.bits) - 1)
        return {led: meter.duty(bit) for bit, led in enumerate(leds)}

    def restart_duty(self) -> None:
        for at in range(len(self._lanes)):
            self._lane(at).meter.restart()

    def findings(self, lane: int = 0) -> list[Finding]:
        """The first few of each rule so far."""
        return list(self._lane(lane).checker.log.findings)

    def expect_frame(self, picture: Picture, lane: int = 0) -> None:
        """Fail, naming the likely mistake, unless the last frame lights this picture."""
        self._lane(lane).expect_frame(layout.pack(self._chain, picture))

    def expect_faults(self, faults: Picture, lane: int = 0, wire_order: bool = False) -> None:
        """Compare the design's fault map, where 1 is faulty, with what the last detection loaded."""
        self._lane(lane).expect_faults(layout.pack(self._chain, faults), wire_order)

    def _lane(self, index: int) -> Lane:
        if index not in range(len(self._lanes)):
            raise InputError(f"there is no lane {index}; valid: 0 to {len(self._lanes) - 1}")
        self._lanes[index].monitor.flush()
        return self._lanes[index]

    async def _guard(self) -> None:
        try:
            while True:
                await Event().wait()
        except CancelledError:
            # cocotb cancels every task as a test ends. An error raised here would lose its message. One
            # from a new task becomes the test's failure, provided that another task outlives that one.
            if failure := self._finish():
                cocotb.start_soon(_fail(failure))
                cocotb.start_soon(NullTrigger())
            raise

    def _finish(self) -> str:
        results = [lane.finish(f"lane {at}", self._strict) for at, lane in enumerate(self._lanes)]
        for result in results:
            result.setup |= asdict(self._chain)
            if result.counts:
                self._log.warning(
                    "findings: %s", ", ".join(f"{count} x {rule}" for rule, count in result.counts.items())
                )
        record = results[0] if len(results) == 1 else group("", results)
        record.name = self._name
        records.deliver(record)
        if self._save_as:
            record.save(Path(self._save_as))
        return "\n".join(
            f"{result.name}: " * (len(results) > 1)
            + records.failure_text(
                result, [rule for rule in result.counts if self._strict or RULES[rule].severity == ERROR]
            )
            for result in results
            if result.verdict == FAILED
        )


async def _fail(message: str) -> None:
    raise AssertionError(message)
