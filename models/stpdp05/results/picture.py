"""A panel's picture and figures, as a record holds them."""

from base64 import b64encode
from collections.abc import Iterator

from .. import pins
from ..display import png
from ..display.comparison import ImageComparison
from ..display.exposure import Image, View
from ..display.film import Movie
from ..display.mistakes import difference
from ..display.placement import Placement
from ..rules.checker import Checker
from ..rules.timing.cascade_limits import T_HOLD_D
from ..rules.timing.enable_width import T_WEN
from ..rules.timing.minimums import T_SETUP_D
from ..scan.refreshes import BARELY_LIT
from ..units import counted, show_numbers, show_rate, show_time
from .record import Record


def add_to(
    record: Record, placement: Placement, view: View, comparison: ImageComparison | None, checker: Checker
) -> None:
    about_the_bits = list(_doubts_about_the_bits(checker))
    doubts = [*view.flaws, *view.doubts, *about_the_bits]
    if about_the_bits and not view.image.any():
        view = view._replace(refresh_hz=None)  # Words that were all misread as zeros repeat at any rate.
    saved = {
        "name": str(placement.panel),
        "width": placement.panel.width,
        "height": placement.panel.height,
        "refresh_hz": view.refresh_hz,
        "lit_share": view.lit_share,
        "longest_dark_ps": view.longest_dark_ps,
        "doubts": doubts,
        "seen": _as_text(view.image),
    }
    if comparison and comparison.mismatch:
        saved["expected"] = _as_text(comparison.expected)
        saved["difference"] = _as_text(difference(comparison.expected, view.image))
    record.setup["panel"] = saved

    rate = f"refreshed at {show_rate(view.refresh_hz)}" if view.refresh_hz else "with no regular refresh seen"
    state = "lit" if any(checker.lit_lanes) else "with nothing lit and OE low"
    share = f"under {BARELY_LIT:.1%}" if 0 < view.lit_share < BARELY_LIT else f"{view.lit_share:.1%}"
    record.notes.append(f"Panel: {placement.panel}, {rate}, {state} for {share} of the time.")
    record.notes += [f"The picture is in doubt: {doubt}." for doubt in doubts]
    record.notes += view.remarks
    if 0 < len(view.dark_rows) < placement.rows:
        record.notes.append(f"These rows were never enabled: {show_numbers(view.dark_rows)}.")
    record.notes += _remark_on_delays(checker)


def add_movie(record: Record, movie: Movie) -> None:
    stills, step_ps, played_ps = movie
    record.setup["panel"]["movie"] = b64encode(png.encode_gif(stills, played_ps // 10**9)).decode()
    pace = f", played {played_ps / step_ps:.3g} times as slowly" if played_ps != step_ps else ""
    apart = f", {show_time(step_ps)} apart{pace}" if stills[1:] else ", since the span is too short for more"
    record.notes.append(f"Movie: {counted(len(stills), 'picture')}{apart}.")


def _doubts_about_the_bits(checker: Checker) -> Iterator[str]:
    """The model takes SDI from before the edge, whatever the timing. A chip may take either level."""
    if any(lane.log.at_pins[1, rule.name] for lane in checker.lanes for rule in (T_SETUP_D, T_HOLD_D)):
        yield "SDI moves with CLK, so a chip may take each bit or its neighbour"


def _remark_on_delays(checker: Checker) -> Iterator[str]:
    pulses = [margin for margin in checker.log.margins.values() if margin.parameter == T_WEN.name]
    is_gradual = checker.latest is not None and not checker.latest.edges.level[-1] & pins.DG_N
    if pulses and (lost := checker.chain.enable_loss_ps(is_gradual)):
        shortest = pulses[0].worst_ps
        yield (
            f"The outputs' delays take up to {show_time(min(lost, shortest))} of the shortest OE pulse,"
            f" which is {min(lost / shortest, 1):.1%} of {show_time(shortest)}. "
            "The levels leave that out."
        )


def _as_text(image: Image) -> str:
    return b64encode(png.encode(image)).decode()
