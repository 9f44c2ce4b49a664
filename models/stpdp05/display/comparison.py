"""Holding what was seen against the picture that the user expects."""

from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..units import counted
from .exposure import FULL, Exposure, Image, View
from .mistakes import difference, likely_mistakes
from .placement import Placement


class ImageComparison(NamedTuple):
    expected: Image
    view: View
    #: It is empty if the pictures match.
    mismatch: str


def compare(exposure: Exposure, picture: Any, tolerance: float) -> ImageComparison:
    """`picture` is an array or a Pillow image. Where the panel has no LED, it may have anything."""
    if not 0 <= tolerance < FULL:
        raise InputError(f"the tolerance is {tolerance!r}; valid: 0 to {FULL - 1}")
    placement, view = exposure.placement, exposure.view()
    has_led = np.array([place is not None for place in placement.places]).reshape(placement.shape)
    expected = _as_image(picture, placement) * has_led
    if view.flaws:
        return ImageComparison(expected, view, f"the panel matches no picture: {'; '.join(view.flaws)}")
    if view.may_be_dimmer and 0 < expected.max() < view.levels.max():
        view = view._replace(levels=view.levels * (expected.max() / view.levels.max()))
    errors = difference(expected, view.image)
    if errors.max() <= tolerance:
        return ImageComparison(expected, view, "")

    y, x, *_colour = np.unravel_index(errors.argmax(), errors.shape)
    lines = [
        f"the picture is wrong: {np.count_nonzero(errors > tolerance)} of {np.count_nonzero(has_led)} LEDs"
        f" are off by more than {tolerance:g}. At x = {x}, y = {y}, {expected[y, x].tolist()} is expected and"
        f" {view.image[y, x].tolist()} is seen."
    ]
    if errors.max() < FULL:
        lines[0] += f" A tolerance of {errors.max()} would pass."
    meant_rows = {
        place.row for place, level in zip(placement.places, expected.flat, strict=True) if place and level
    }
    if dark_rows := meant_rows.intersection(view.dark_rows):
        advice = (
            "the scan repeats without them"
            if view.rows_repeat
            else "the scan is stuck, or the span ends too soon"
        )
        lines.append(f"{counted(len(dark_rows), 'row')} of {placement.rows} never had OE low: {advice}.")
    lines += view.remarks
    lines += [f"The picture is in doubt: {doubt}." for doubt in view.doubts]
    if not view.image.any():
        lines.append("No LED was on.")
    if len(dark_rows) < placement.rows / 2 and (view.image.any() or expected.min() < FULL):
        lines += likely_mistakes(expected, view.image, int(tolerance), placement, exposure.scanning.row_pins)
    return ImageComparison(expected, view, "\n".join(lines))


def _as_image(picture: Any, placement: Placement) -> Image:
    if hasattr(picture, "convert"):
        picture = picture.convert("RGB" if placement.panel.rgb else "L")
    try:
        array = np.asarray(picture)
        levels = np.rint(array * FULL if array.dtype == bool else array.astype(float))
    except (TypeError, ValueError):
        raise InputError("a picture is an array of numbers, or a Pillow image") from None
    if levels.shape != placement.shape:
        raise InputError(
            f"the picture has the shape {levels.shape}, and the {placement.panel} has {placement.shape}: the"
            " height comes first"
        )
    if not ((levels >= 0) & (levels <= FULL)).all():
        raise InputError(
            f"the picture has levels from {levels.min():g} to {levels.max():g}; valid: 0 to {FULL}"
        )
    return np.asarray(levels, np.uint8)
