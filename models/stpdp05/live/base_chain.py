"""The methods and the verdict that `LedChain` and `VirtualChain` share."""

import logging
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from ..circuit.board import Board
from ..circuit.loads import Fault, Load
from ..display import png
from ..display.exposure import Image
from ..errors import InputError
from ..model.frames import Frame
from ..parts import layout
from ..parts.layout import Led, Picture
from ..results.inspection import describe_wiring
from ..results.record import Record
from ..results.verdict import failure_text
from ..rules import expectations
from ..rules.catalog import RULES
from ..rules.plumbing.findings import Finding
from ..rules.plumbing.recording import Recording
from ..rules.plumbing.rule import ERROR
from ..traffic.samples import Glitch, Samples
from ..traffic.wiring import Wiring
from ..units import show_time
from .chips import Chips
from .lane_leds import KEPT
from .narrator import Narrator
from .options import Options


class BaseChain(ABC):
    """A subclass says what time it is, and passes the wires' samples to `_feed`.

    `names` has the user's name for each wire of a pin, SDO's among them.
    """

    def __init__(
        self,
        options: Options,
        wiring: Wiring,
        recording: Recording,
        names: Mapping[str, Sequence[str]],
        logger: logging.Logger,
        now: int,
    ) -> None:
        self._options, self._chain, self._names = options, options.chain, names
        profile = self._chain.profile
        # A look-alike has no ratings, so a board that is given for one is refused.
        board = options.board or (Board() if profile.has_detection else None)
        self._chips = Chips(options, wiring, replace(recording, board=board), now, measures_duty=True)
        self._checker = self._chips.checker
        self._narrator = Narrator(logger)
        #: Whether the host's fault map has been compared, and whether with a status of both levels.
        self._has_compared_faults = self._has_compared_a_pattern = False
        logger.info("%s on %s", self._chain, describe_wiring(names))

    def inject(
        self, chip: int, channel: int | str, fault: Fault | Load | str | None = Fault.OPEN, lane: int = 0
    ) -> None:
        """Give an LED a fault from now on.

        Args:
            chip: It counts from 1, nearest the host.
            channel: 0 to 15, or "R1" to "B8" on STP24DP05.
            fault: A `Fault` or its name, a `Load(millivolts, microamps)`, or None to mend the LED.
            lane: The data lane.
        """
        self._catch_up(lane)
        self._chips.leds[lane].inject(Led(chip, channel), fault, self._now())

    def frames(self, lane: int = 0) -> list[Frame]:
        """The latest 10,000 frames of a `lane`, oldest first."""
        self._catch_up(lane)
        return self._checker.latest_frames(lane, KEPT)

    def duty(self, lane: int = 0) -> dict[Led, float]:
        """The share of time for which each LED of a `lane` was on, since the start or `restart_duty`."""
        self._catch_up(lane)
        meter, leds = self._chips.leds[lane].meter, layout.leds_in(self._chain, self._chain.all_channels)
        return {led: meter.duty(bit) for bit, led in enumerate(leds)}

    def restart_duty(self) -> None:
        """Let `duty` count from now."""
        self._catch_up()
        for leds in self._chips.leds:
            leds.meter.restart()

    def image(self) -> Image:
        """What the eye sees on the panel, since the start or `restart_image`.

        It is a numpy array of [y, x], or of [y, x, colour] on an RGB panel. An LED's level is its
        on-time in the latest whole refreshes, and 255 is all the time that a row has.
        """
        self._catch_up()
        return self._chips.exposure.view().image

    def save_image(self, path: str | Path) -> None:
        """Write `image` to a PNG file at `path`, with one pixel for each LED."""
        png.save(self.image(), Path(path))

    def refresh_rate(self) -> float | None:
        """The panel's refreshes per second, over the span of `image`. It is None if that cannot tell."""
        self._catch_up()
        return self._chips.exposure.view().refresh_hz

    def lit_share(self) -> float:
        """The share of the span of `image` for which OE was low, from 0 to 1."""
        self._catch_up()
        return self._chips.exposure.view().lit_share

    def restart_image(self) -> None:
        """Let the span of `image` begin now, as when the host has been given a new picture."""
        self._catch_up()
        self._chips.exposure.restart()

    def findings(self, lane: int = 0) -> list[Finding]:
        """The first five findings of each rule so far: those of a `lane`, and those on the shared pins."""
        self._catch_up(lane)
        return self._checker.findings(lane)

    def start_checking(self) -> None:
        """Drop the findings so far, and judge from now on as `stpdp05 check --from` does.

        The chips keep their state, and `frames` keeps its frames. The verdict says that this was called.
        """
        self._catch_up()
        self._chips.start_checking("anything before start_checking()")

    def expect_frame(self, picture: Picture, lane: int = 0) -> None:
        """Fail, and name the likely mistake, unless the last frame is this picture with no unknown bit.

        Args:
            picture: One integer with chip 1 in its low bits, or a list with chip 1 first, of integers or
                of `Colours`.
            lane: The data lane.
        """
        self._catch_up(lane)
        if mismatch := expectations.frame_mismatch(self._checker, layout.pack(self._chain, picture), lane):
            raise AssertionError(self._checker.lanes[lane].log.label + mismatch)

    def expect_image(self, picture: Any, tolerance: float = 0) -> None:
        """Fail, and name the likely mistake, unless `image` is this picture. The report shows both.

        Args:
            picture: An array of the shape of `image`, with levels from 0 to 255, or a Pillow image.
            tolerance: By how many levels an LED may differ.
        """
        self._catch_up()
        if mismatch := self._chips.image_mismatch(picture, tolerance):
            raise AssertionError(mismatch)

    def expect_faults(self, faults: Picture, lane: int = 0, wire_order: bool = False) -> None:
        """Fail unless the host's fault map is what the last detection loaded.

        Args:
            faults: The map that the host has read, and not the one that you expect. It has the form of a
                picture, with 1 for faulty. Marginal channels may be either, and dark ones may all be 0.
            lane: The data lane.
            wire_order: Whether STP24DP05's bits are as they left SDO, and not by colour.
        """
        self._catch_up(lane)
        chosen, reported = self._checker.lanes[lane], layout.pack(self._chain, faults)
        self._has_compared_faults = True
        if chosen.windows and wire_order:
            reported = layout.to_channels(self._chain, chosen.windows[-1].order, reported)
        mismatch = expectations.fault_map_mismatch(self._checker, reported, lane, self._sdo_is_unsure)
        if chosen.windows:
            self._chips.leds[lane].note_fault_map(reported, is_right=not mismatch)
            self._has_compared_a_pattern |= chosen.windows[-1].status not in (0, self._chain.all_channels)
        if mismatch:
            unbound = "" if "sdo" in self._names else '\nNo signal is bound to SDO: pass sdo="<name>".'
            raise AssertionError(chosen.log.label + mismatch + unbound)

    @abstractmethod
    def _now(self) -> int: ...

    @abstractmethod
    def _flush(self) -> None:
        """Feed everything up to the last completed instant. Refuse that once the chain has stopped."""

    def _catch_up(self, lane: int = 0) -> None:
        self._flush()
        if lane not in range(len(self._chips.leds)):
            raise InputError(f"there is no lane {lane}; valid: 0 to {len(self._chips.leds) - 1}")

    def _feed(self, samples: Samples, glitches: Iterable[Glitch]) -> None:
        self._chips.feed(samples, glitches)
        self._narrator.tell(self._checker)

    @property
    def _sdo_is_unsure(self) -> bool:
        return self._options.tries_both_ends and "sdo" in self._names

    def _conclude(self, name: str, unchecked: Iterable[str], cut_short: bool = False) -> tuple[Record, str]:
        """Returns the result, and the findings that fail it. All samples must have been fed."""
        self._checker.finish(cut_short)
        for what in (*unchecked, *self._gaps_in_the_detection()):
            self._checker.log.leave_unchecked(what)
        self._narrator.tell(self._checker)
        record = self._chips.record(self._names, self._options.strict)
        record.name = name
        for each in record.walk():
            each.setup = asdict(self._chain) | each.setup
        if "oe_n" not in self._names:
            record.notes.append(
                'OE is not bound: it is taken as low, and its rules are not checked. Pass oe_n="<name>".'
            )
        rules = {rule for each in record.walk() for rule in each.counts}
        failing = {rule for rule in rules if self._options.strict or RULES[rule].severity == ERROR}
        return record, failure_text(record, failing)

    def _gaps_in_the_detection(self) -> Iterator[str]:
        if not self._chips.has_detected:
            return
        if "sdo" not in self._names:
            yield "when the design takes SDO (no signal is bound to it)"
        elif not self._has_compared_faults:
            yield "the status that the design read (expect_faults was not called)"
        elif not self._has_compared_a_pattern:
            yield "the places of the status bits (they were all alike, so inject a fault)"

    def _note_misleading_sdo(self, record: Record) -> None:
        """For a test that has failed by its own assertion, which cannot know why a status was read wrong."""
        if self._sdo_is_unsure and self._chips.has_detected and not self._has_compared_faults:
            first, last = map(show_time, self._chain.sdo_unsure_ps)
            record.notes.append(
                f"In the read-out, SDO had a misleading level from {first} to {last} after CLK, since a real"
                " chip may move at any time in between. A design that takes it then reads wrong bits."
            )
