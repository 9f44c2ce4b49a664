"""What `check` and `run` are asked about a board: its chips, its pins and its picture."""

import re
from argparse import Namespace
from base64 import b64decode
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from stpdp05 import Chain, Led, units
from stpdp05.binding.candidates import Needs
from stpdp05.errors import InputError
from stpdp05.live.options import Options
from stpdp05.parts import layout
from stpdp05.parts.sharing import MAX_EXTRA_BITS
from stpdp05.results.inspection import Inspection
from stpdp05.results.record import Record
from stpdp05.traffic.row_register import RowsOnExtra, rows_on_extra
from stpdp05.traffic.wiring import Lead, Wiring

from . import options
from .capture import binding
from .capture.base import Source
from .report import refuse_to_overwrite


class Pins(NamedTuple):
    """The wires of each pin."""

    sources: dict[str, list[Source]]
    leads: dict[str, list[Lead]]
    on_extra: RowsOnExtra | None

    @property
    def without_sdo(self) -> "Pins":
        """The leads that the host drives."""
        return self._replace(leads={pin: own for pin, own in self.leads.items() if pin != "sdo"})


class Question(Options):
    """No report may take the place of one of the `inputs`."""

    def __init__(self, args: Namespace, inputs: Sequence[Path]) -> None:
        if (row_settle_ps := options.time_ps(args.row_settle)) < 0:
            raise InputError("--row-settle must not be negative")
        super().__init__(
            part=args.part,
            chips=None if args.chips is None else options.chips(args.chips),
            vdd=options.volts(args.vdd),
            skew_ps=units.parse_ps(args.skew),
            order=args.order,
            waive=[rule.strip() for given in args.waive for rule in given.split(",")],
            strict=args.strict,
            panel=args.panel,
            row_settle_ps=row_settle_ps,
            extra_bits=options.whole(args.extra_bits, "number of extra bits", 0, MAX_EXTRA_BITS),
            extra_at=args.extra_at,
            shared_bus=args.shared_bus,
        )
        if self.placement is None and (args.png or args.expect or args.movie):
            raise InputError("a picture needs a panel, such as --panel hub75:64x32")
        refuse_to_overwrite([args.png, args.movie, args.html, args.junit], [*inputs, args.expect])
        #: The text of `--pins`.
        self.pins: str | None = args.pins
        #: A Pillow image, or None.
        self.expected = args.expect and _picture(args.expect)
        self.tolerance = options.whole(args.tolerance, "tolerance", 0, 254)
        self.wants_a_movie = args.movie is not None

    def find_pins(self, binder: binding.Binder) -> Pins:
        given = binding.given_pins(self.pins, self.chain.profile)
        on_extra = None if binder.has("extra") else rows_on_extra(given, self.chain, self.sharing)
        if on_extra:
            del given[on_extra.pin]
        needs = Needs(self.placement.lanes if self.placement else 0, 0 if on_extra else self.rows)
        sources = binder.bind(self.chain.profile, given, needs)
        leads = {
            pin: [Lead(binding.label(binder.signals, each), each.is_inverted) for each in own]
            for pin, own in sources.items()
        }
        return Pins(sources, leads, on_extra)

    def wiring(self, pins: Pins) -> Wiring:
        return Wiring(pins.leads, self.straps, self.rows, pins.on_extra)

    def labels(self, pins: Pins) -> dict[str, list[str]]:
        of_leads = {pin: [lead.label for lead in own] for pin, own in pins.leads.items()}
        return of_leads | self.wiring(pins.without_sdo).labels

    def refuse_a_misfit(self, pins: Pins, binder: binding.Binder) -> None:
        try:
            if self.placement:
                wiring = self.wiring(pins)
                self.placement.refuse_misfit(wiring.lanes, wiring.row_pins)
        except InputError as error:
            raise InputError(f"{error}. See --panel and --pins; {binder.contents()}") from None

    def faults(self, texts: Sequence[str], pins: Pins, binder: binding.Binder) -> list[tuple[int, Led]]:
        """Each LED that `--fault` opens, with its lane."""
        if texts and "sdo" not in pins.leads:
            raise InputError(f"--fault needs an SDO input, as in --pins sdo=NAME; {binder.contents()}")
        return [_fault(text, self.chain, len(pins.leads["sdo"])) for text in texts]

    def mismatch(self, inspection: Inspection) -> str:
        """Why the panel does not show the expected picture. It is empty if it does, or none is expected."""
        return "" if self.expected is None else inspection.image_mismatch(self.expected, self.tolerance)


def save_pictures(record: Record, args: Namespace) -> None:
    for path, name in ((args.png, "seen"), (args.movie, "movie")):
        if path and name in record.setup.get("panel", ()):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(b64decode(record.setup["panel"][name]))


def _fault(text: str, chain: Chain, lanes: int) -> tuple[int, Led]:
    if not (match := re.fullmatch(r"(?:([0-9]{1,3}):)??([0-9]{1,3}):([0-9]{1,3}|[RGBrgb][0-9])", text)):
        raise InputError(f"cannot read --fault {text!r}: write it like 1:5, or with its lane like 0:1:5")
    led = Led(int(match[2]), int(match[3]) if match[3].isdigit() else match[3].upper())
    layout.bit_of(chain, led)  # It refuses an LED that the chain lacks.
    return options.whole(match[1] or "0", "lane", 0, lanes - 1), led


def _picture(path: Path) -> Any:
    from PIL import Image

    try:
        with Image.open(path) as picture:
            return picture.copy()
    except (OSError, ValueError, Image.DecompressionBombError) as error:
        raise InputError(
            f"{path}: {getattr(error, 'strerror', None) or 'it cannot be read as a picture'}"
        ) from None
