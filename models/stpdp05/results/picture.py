"""A panel's picture and figures, as a record holds them."""

from base64 import b64encode

from ..display import png
from ..display.comparison import Comparison
from ..display.exposure import Image, View
from ..display.mistakes import difference
from ..display.panel import Placement
from ..units import show_rate
from .record import Record

#: Rows look uneven if one is enabled for so many times as long as another.
_UNEVEN = 1.1


def add_to(record: Record, placement: Placement, view: View, comparison: Comparison | None) -> None:
    saved = {
        "name": str(placement.panel),
        "width": placement.panel.width,
        "height": placement.panel.height,
        "refresh_hz": view.refresh_hz,
        "lit_share": view.lit_share,
        "seen": _as_text(view.image),
    }
    if comparison and comparison.mismatch:
        saved["expected"] = _as_text(comparison.expected)
        saved["difference"] = _as_text(difference(comparison.expected, view.image))
    record.setup["panel"] = saved

    rate = f"refreshed at {show_rate(view.refresh_hz)}" if view.refresh_hz else "with no regular refresh seen"
    record.notes.append(f"Panel: {placement.panel}, {rate}, lit for {view.lit_share:.1%} of the time.")
    record.notes += [f"The picture is in doubt: {flaw}." for flaw in view.flaws]
    record.notes += _remarks_on_rows(view)


def _remarks_on_rows(view: View) -> list[str]:
    """The picture cannot show these, since each row is scaled by its own time."""
    if dark := [str(row) for row, ps in enumerate(view.enabled_ps) if not ps]:
        return (
            []
            if len(dark) == len(view.enabled_ps)
            else [f"These rows were never enabled: {', '.join(dark)}."]
        )
    times = view.enabled_in_a_refresh_ps
    if min(times) > 0 and (ratio := max(times) / min(times)) > _UNEVEN:
        longest, shortest = times.index(max(times)), times.index(min(times))
        return [
            f"Row {longest} is enabled {ratio:.2g} times as long as row {shortest}, and so looks brighter."
        ]
    return []


def _as_text(image: Image) -> str:
    return b64encode(png.encode(image)).decode()
