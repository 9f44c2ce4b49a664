"""The JSON that users may have saved: its version, and the pieces that several writers share."""

from typing import Any

from ...parts.layout import Led

#: Raising it needs a migration in `Record.load`.
SCHEMA = 1

Json = dict[str, Any]


def frame(time_ps: int, clocks: int, data: str, unknown_bits: int) -> Json:
    """One frame for `Record.frames`."""
    return {"time_ps": time_ps, "clocks": clocks, "data": data, "unknown_bits": unknown_bits}


def detection(
    time_ps: int,
    detected: list[Led] | None,
    injected: list[Led] | None = None,
    marginal: list[Led] | None = None,
    dark: list[Led] | None = None,
) -> Json:
    """One detection for `Record.detections`. None is "not known". The `dark` channels were not tested."""
    lists = {"detected": detected, "injected": injected, "marginal": marginal or [], "dark": dark or []}
    return {"time_ps": time_ps} | {
        name: None if leds is None else [led._asdict() for led in leds] for name, leds in lists.items()
    }
