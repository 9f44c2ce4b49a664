"""A small SVG waveform with one interval marked."""

from collections.abc import Mapping, Sequence
from html import escape

from stpdp05.units import show_time

_WIDTH, _ROW = 800, 28
_HEIGHTS = {"1": 5, "0": 19, "x": 12}
_CHARACTER_WIDTH, _SHORTEST_MARGIN, _LONGEST_LABEL = 7, 58, 40
#: The view reaches at most so many lengths of the marked interval to either side.
_CONTEXT = 8

Wave = Mapping[str, Sequence[Sequence[object]]]
Points = list[tuple[int, str]]


def draw(wave: Wave, start: int | None = None, end: int | None = None, reach: int = 0) -> str:
    """`wave` maps each label to its (time, level) points, and the time from `start` to `end` is marked.

    The view stays within a few times that interval, or `reach` if that is longer, so that a short interval
    is not lost in a long idle stretch. Nothing is drawn for a time that the points do not cover.
    """
    points = {name: [(int(str(time)), str(level)) for time, level in rows] for name, rows in wave.items()}
    times = [time for rows in points.values() for time, _ in rows]
    first, last = min(times), max(times)
    if start is not None and end is not None and (span := max(end - start, reach)):
        first = min(max(first, start - _CONTEXT * span), end - 1)
        last = max(min(last, end + _CONTEXT * span), end + span)
    labels = [name if len(name) <= _LONGEST_LABEL else f"…{name[1 - _LONGEST_LABEL :]}" for name in points]
    left = max(_SHORTEST_MARGIN, _CHARACTER_WIDTH * (max(map(len, labels)) + 1))

    def x(time: int) -> float:
        return round(left + _WIDTH * (min(max(time, first), last) - first) / max(last - first, 1), 1)

    height = _ROW * len(points)
    parts = []
    if start is not None and end is not None:
        parts.append(
            f'<rect x="{x(start) - 2:.1f}" width="{x(end) - x(start) + 4:.1f}" height="{height}"'
            ' fill="#e5484d" opacity=".3"/>'
        )
    for row, (label, rows) in enumerate(zip(labels, points.values(), strict=True)):
        top = row * _ROW
        parts.append(f'<text y="{top + 16}">{escape(label)}</text>')
        if shown := _within(rows, first, last):
            path = f"M{x(shown[0][0])} {top + _HEIGHTS[shown[0][1]]}"
            path += "".join(f"H{x(time)}V{top + _HEIGHTS[level]}" for time, level in shown[1:])
            parts.append(f'<path d="{path}" fill="none" stroke="#1f6feb" stroke-width="1.4"/>')
    parts.append(f'<text x="{left}" y="{height + 14}">{show_time(first)}</text>')
    parts.append(f'<text x="{left + _WIDTH}" y="{height + 14}" text-anchor="end">{show_time(last)}</text>')
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {left + _WIDTH + 2} {height + 20}"'
        f' width="{left + _WIDTH + 2}" role="img" aria-label="waveform" font-family="monospace"'
        f' font-size="11" fill="#6e7781">{"".join(parts)}</svg>'
    )


def _within(points: Points, first: int, last: int) -> Points:
    """The points in view. An edge outside it is dropped, and never moved to the view's border."""
    before = [(first, level) for time, level in points if time < first][-1:]
    shown = before + [(time, level) for time, level in points if first <= time <= last]
    if shown and points[-1][0] > last:
        shown.append((last, shown[-1][1]))
    return shown
