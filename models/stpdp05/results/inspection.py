"""From the samples of a board's wires to a result. `LedChain` and `stpdp05 check` both go this way."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..display.comparison import ImageComparison, compare
from ..display.exposure import Exposure, View
from ..display.film import Film
from ..display.placement import Placement
from ..errors import InputError
from ..parts.chain import Chain
from ..rules.checker import Checker
from ..rules.plumbing.findings import Log
from ..rules.plumbing.recording import Recording
from ..rules.plumbing.rule import INCONCLUSIVE
from ..traffic.samples import Glitch, Samples
from ..traffic.trace import FOREVER
from ..traffic.wiring import LANE_PINS, Wiring
from . import picture
from .record import FAILED, PASSED, Record

#: GHDL shows an integer as an ascending vector of so many bits.
_INTEGER_BITS = 32


class Inspection:
    """The rules, and with a `placement` the picture. Of the frames, the last `keep` are kept."""

    def __init__(
        self,
        chain: Chain,
        wiring: Wiring,
        recording: Recording,
        log: Log,
        placement: Placement | None = None,
        keep: int | None = None,
    ) -> None:
        self.chain, self._wiring = chain, wiring
        self.checker = Checker(chain, recording, log, keep)
        self._exposure: Exposure | None = None
        if placement:
            self._exposure = Exposure(
                placement, chain, wiring.lanes, wiring.row_pins, self.checker.scan_finder
            )
        self._film: Film | None = None
        #: The first comparison that failed, or else the first in doubt, or else the latest.
        self._comparison: ImageComparison | None = None

    def feed(self, samples: Samples, glitches: Iterable[Glitch] = ()) -> None:
        samples = self._wiring.at_the_pins(samples)
        blocks = self._wiring.blocks(samples)
        row_codes, glitched = self._wiring.row_codes(samples), self._wiring.glitched_pins(glitches)
        self.checker.feed(*blocks, row_codes=row_codes, glitches=glitched)
        if self._exposure and self.checker.display:
            self._exposure.follow(self.checker.display, self.checker.slots)
        if self._film:
            self._film.follow(self.checker.slots)

    def start_filming(self) -> None:
        """The record then has a movie, from now on."""
        self._film = Film(self.exposure)

    def start_checking(self, unchecked: str) -> None:
        """Drop the findings so far, and judge as if the trace began now. The chips keep their state."""
        log = Log(self.chain.profile, self.checker.log.waivers)
        self.checker.begin_rules(replace(self.checker.recording, unseen_ps=FOREVER), log)
        log.leave_unchecked(unchecked)

    @property
    def exposure(self) -> Exposure:
        if self._exposure is None:
            raise InputError('a picture needs a panel, such as panel="hub75:64x32"')
        return self._exposure

    def image_mismatch(self, expected: Any, tolerance: float) -> str:
        """Say why the panel does not show a picture. It is empty if it does."""
        latest, kept = compare(self.exposure, expected, tolerance), self._comparison
        if latest.mismatch and not latest.view.flaws:
            latest = latest._replace(
                mismatch="\n".join([latest.mismatch, *_reversed_vectors(self._wiring.labels)])
            )
        if kept is None or not (kept.mismatch or (kept.view.doubts and not latest.mismatch)):
            self._comparison = latest
        return latest.mismatch

    def record(self, names: Mapping[str, Sequence[str]], strict: bool) -> Record:
        """The result, once the checker has finished. `names` has the user's name for each wire of a pin.

        With several lanes it has a child for each, and keeps only the findings on the pins that they share.
        """
        checker = self.checker
        lanes = [Record(f"lane {number}") for number in range(len(checker.lanes))]
        for number, (record, lane) in enumerate(zip(lanes, checker.lanes, strict=True)):
            record.take_findings(lane.log, strict)
            record.take_traffic(checker, number)
            record.setup["pins"] = {
                pin: wires[number] if pin in LANE_PINS else _as_one(wires) for pin, wires in names.items()
            }
        whole = lanes[0] if len(lanes) == 1 else self._joined(lanes, strict)
        whole.notes.append(f"Pins: {describe_wiring(names)}")
        if self._exposure:
            view: View = self._comparison.view if self._comparison else self._exposure.view()
            picture.add_to(whole, self._exposure.placement, view, self._comparison, checker)
        if self._film:
            picture.add_movie(whole, self._film.finish())
        return whole

    def _joined(self, lanes: list[Record], strict: bool) -> Record:
        setup = lanes[0].setup | {"lanes": len(lanes)}
        if self.checker.sees_frames:
            setup["lit"] = any(self.checker.lit_lanes)
        whole = Record("", setup=setup, children=lanes)
        whole.take_findings(self.checker.log, strict)
        whole.notes += _notes_of_every_lane(lanes)
        verdicts = {each.verdict for each in whole.walk()}
        whole.verdict = next((worst for worst in (FAILED, INCONCLUSIVE) if worst in verdicts), PASSED)
        return whole


def _reversed_vectors(labels: Mapping[str, Sequence[str]]) -> Iterator[str]:
    """Bit 0 is a vector's rightmost bit, which surprises whoever has declared it as (0 to 7)."""
    for pin, wires in labels.items():
        bits = [re.fullmatch(r"(.+)\[([0-9]+)\]", wire) for wire in wires]
        indices = [int(bit[2]) for bit in bits if bit and bits[0] and bit[1] == bits[0][1]]
        if (
            bits[0]
            and 1 < len(wires) != _INTEGER_BITS
            and indices == list(range(indices[0], indices[0] - len(wires), -1))
        ):
            vector, right, left = bits[0][1], indices[0], indices[-1]
            yield (
                f"{vector} has the ascending range {left} to {right}, and bits count from the right, so bit 0"
                f' of {pin} is {wires[0]}. To turn it round, give {pin}="{vector}[{right}:{left}]".'
            )


def _notes_of_every_lane(lanes: list[Record]) -> list[str]:
    """Take from the lanes the notes that they all have."""
    texts = [[note.removeprefix(f"{lane.name}: ") for note in lane.notes] for lane in lanes]
    common = [text for text in texts[0] if all(text in own for own in texts)]
    for lane, own in zip(lanes, texts, strict=True):
        lane.notes = [note for note, text in zip(lane.notes, own, strict=True) if text not in common]
    return [f"every lane: {text}" for text in common]


def describe_wiring(names: Mapping[str, Sequence[str]]) -> str:
    return ", ".join(f"{pin}={_as_one(wires)}" for pin, wires in names.items())


def _as_one(wires: Sequence[str]) -> str:
    """`rgb[0] rgb[1] rgb[2]` becomes `rgb[2:0]`."""
    vector = wires[0].removesuffix("[0]")
    if len(wires) > 1 and list(wires) == [f"{vector}[{bit}]" for bit in range(len(wires))]:
        return f"{vector}[{len(wires) - 1}:0]"
    return " ".join(wires)
