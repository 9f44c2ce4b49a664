"""What `check` and `run` are asked about a board: its chips, its pins and its picture."""

from argparse import Namespace
from base64 import b64decode
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from stpdp05 import Chain
from stpdp05.binding.candidates import Needs
from stpdp05.display.panel_names import find_panel
from stpdp05.display.placement import Placement
from stpdp05.errors import InputError
from stpdp05.parts import layout
from stpdp05.parts.sharing import MAX_EXTRA_BITS, Sharing
from stpdp05.results.inspection import Inspection
from stpdp05.results.record import Record
from stpdp05.rules import catalog
from stpdp05.rules.plumbing.recording import Recording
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


class Question(NamedTuple):
    chain: Chain
    #: The text of `--pins`.
    pins: str | None
    straps: int | None
    sharing: Sharing
    placement: Placement | None
    row_settle_ps: int
    waivers: list[str]
    strict: bool
    #: A Pillow image, or None.
    expected: Any
    tolerance: int
    wants_a_movie: bool

    @staticmethod
    def read(args: Namespace, inputs: Sequence[Path]) -> "Question":
        """No report may take the place of one of the `inputs`."""
        profile = Chain(args.part).profile
        placement = None if args.panel is None else Placement(find_panel(args.panel), profile)
        chips = None if args.chips is None else options.chips(args.chips)
        if (row_settle_ps := options.time_ps(args.row_settle)) < 0:
            raise InputError("--row-settle must not be negative")
        if placement is None and (args.png or args.expect or args.movie):
            raise InputError("a picture needs a panel, such as --panel hub75:64x32")
        refuse_to_overwrite([args.png, args.movie, args.html, args.junit], [*inputs, args.expect])
        extra_bits = options.whole(args.extra_bits, "number of extra bits", 0, MAX_EXTRA_BITS)
        return Question(
            chain=options.chain(args, placement.chips(chips) if placement else chips),
            pins=args.pins,
            straps=None if args.order is None else layout.order_pins(profile, args.order),
            sharing=Sharing(extra_bits, args.extra_at, args.shared_bus),
            placement=placement,
            row_settle_ps=row_settle_ps,
            waivers=catalog.waivers(rule.strip() for given in args.waive for rule in given.split(",")),
            strict=args.strict,
            expected=args.expect and _picture(args.expect),
            tolerance=options.whole(args.tolerance, "tolerance", 0, 254),
            wants_a_movie=args.movie is not None,
        )

    @property
    def rows(self) -> int:
        """Those that the panel scans, or 0."""
        return self.placement.rows if self.placement else 0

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

    def recording(self, wiring: Wiring) -> Recording:
        """That of an exact trace from power-on."""
        return Recording(
            wiring.pin_names,
            lanes=wiring.lanes,
            row_pins=wiring.row_pins,
            panel_rows=self.rows,
            row_settle_ps=self.row_settle_ps,
            sharing=self.sharing,
        )

    def mismatch(self, inspection: Inspection) -> str:
        """Why the panel does not show the expected picture. It is empty if it does, or none is expected."""
        return "" if self.expected is None else inspection.image_mismatch(self.expected, self.tolerance)


def save_pictures(record: Record, args: Namespace) -> None:
    for path, name in ((args.png, "seen"), (args.movie, "movie")):
        if path and name in record.setup.get("panel", ()):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(b64decode(record.setup["panel"][name]))


def _picture(path: Path) -> Any:
    from PIL import Image

    try:
        with Image.open(path) as picture:
            return picture.copy()
    except (OSError, ValueError, Image.DecompressionBombError) as error:
        raise InputError(
            f"{path}: {getattr(error, 'strerror', None) or 'it cannot be read as a picture'}"
        ) from None
