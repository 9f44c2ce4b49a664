"""A small SVG waveform with one interval marked."""

from collections.abc import Mapping, Sequence
from html import escape

from stpdp05.units import show_time

_LEFT, _WIDTH, _ROW = 58, 800, 28
_HEIGHTS = {"1": 5, "0": 19, "x": 12}

Wave = Mapping[str, Sequence[Sequence[object]]]


def draw(wave: Wave, start: int | None = None, end: int | None = None, reach: int = 0) -> str:
    """`wave` maps names to (time, level) points. The view stays within a few times the marked interval,
    or `reach` if that is longer, so that a short interval is not lost in a long idle stretch."""
    points = {name: [(int(str(time)), str(level)) for time, level in rows] for name, rows in wave.items()}
    times = [time for rows in points.values() for time, _ in rows]
    first, last = min(times), max(times)
    if start is not None and end is not None and (span := max(end - start, reach)):
        first, last = max(first, start - 8 * span), min(last, end + 8 * span)
        first, last = min(first, end - 1), max(last, end + span)

    def x(time: int) -> float:
        return round(_LEFT + _WIDTH * (min(max(time, first), last) - first) / max(last - first, 1), 1)

    height = _ROW * len(points)
    parts = []
    if start is not None and end is not None:
        parts.append(
            f'<rect x="{x(start) - 2:.1f}" width="{x(end) - x(start) + 4:.1f}" height="{height}"'
            ' fill="#e5484d" opacity=".3"/>'
        )
    for row, (name, rows) in enumerate(points.items()):
        top = row * _ROW
        path = f"M{_LEFT} {top + _HEIGHTS[rows[0][1]]}" + "".join(
            f"H{x(time)}V{top + _HEIGHTS[level]}" for time, level in rows if time <= last
        )
        parts.append(f'<text y="{top + 16}">{escape(name)}</text>')
        parts.append(f'<path d="{path}H{_LEFT + _WIDTH}" fill="none" stroke="#1f6feb" stroke-width="1.4"/>')
    parts.append(f'<text x="{_LEFT}" y="{height + 14}">{show_time(first)}</text>')
    parts.append(f'<text x="{_LEFT + _WIDTH}" y="{height + 14}" text-anchor="end">{show_time(last)}</text>')
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_LEFT + _WIDTH + 2} {height + 20}"'
        f' width="{_LEFT + _WIDTH + 2}" role="img" aria-label="waveform" font-family="monospace"'
        f' font-size="11" fill="#6e7781">{"".join(parts)}</svg>'
    )
