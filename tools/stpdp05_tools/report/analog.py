"""An oscilloscope's traces as SVG, with the input thresholds."""

from html import escape

from stpdp05.rules.plumbing.schema import Json
from stpdp05.units import show_time

_LEFT, _WIDTH, _HEIGHT, _GAP = 90, 800, 120, 22


def draw(volts: Json, start: int | None = None, end: int | None = None) -> str:
    """`volts` has the `traces` by label, and the `thresholds`. From `start` to `end` is marked."""
    low, high = map(float, volts["thresholds"])
    traces = {
        label: [(int(time), float(value)) for time, value in points]
        for label, points in volts["traces"].items()
    }
    times = [time for points in traces.values() for time, _ in points]
    values = [0.0, low + high, *(value for points in traces.values() for _, value in points)]
    first, last, bottom, top = min(times), max(times), min(values), max(values)

    def x(time: int) -> float:
        return round(_LEFT + _WIDTH * (time - first) / max(last - first, 1), 1)

    def y(value: float, row: int) -> float:
        return round(row * (_HEIGHT + _GAP) + _GAP + _HEIGHT * (top - value) / (top - bottom), 1)

    height = len(traces) * (_HEIGHT + _GAP)
    parts = []
    if start is not None and end is not None:
        parts.append(
            f'<rect x="{x(start) - 2:.1f}" y="{_GAP}" width="{x(end) - x(start) + 4:.1f}"'
            f' height="{height - _GAP}" fill="#e5484d" opacity=".2"/>'
        )
    for row, (label, points) in enumerate(traces.items()):
        parts.append(f'<text x="{_LEFT}" y="{y(top, row) - 6}">{escape(label)}</text>')
        for name, level, colour in (
            ("V_IH", high, "#bc4c00"),
            ("V_IL", low, "#bc4c00"),
            ("", 0.0, "#d0d7de"),
        ):
            parts.append(
                f'<path d="M{_LEFT} {y(level, row)}h{_WIDTH}" stroke="{colour}" stroke-dasharray="4 3"/>'
            )
            parts.append(
                f'<text x="{_LEFT - 4}" y="{y(level, row) + 4}" text-anchor="end">{name} {level:.3g} V</text>'
            )
        line = " ".join(f"{x(time)},{y(value, row)}" for time, value in points)
        parts.append(f'<polyline points="{line}" fill="none" stroke="#1f6feb" stroke-width="1.2"/>')
    parts.append(f'<text x="{_LEFT}" y="{height + 16}">{show_time(first)}</text>')
    parts.append(f'<text x="{_LEFT + _WIDTH}" y="{height + 16}" text-anchor="end">{show_time(last)}</text>')
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_LEFT + _WIDTH + 2} {height + 22}"'
        f' width="{_LEFT + _WIDTH + 2}" role="img" aria-label="analog trace" font-family="monospace"'
        f' font-size="11" fill="#6e7781">{"".join(parts)}</svg>'
    )
