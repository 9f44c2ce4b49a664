"""Writing images as a PNG, or as a GIF that plays them. Pillow is loaded only when it is needed."""

from collections.abc import Sequence
from io import BytesIO
from pathlib import Path

from .exposure import Image


def save(image: Image, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(encode(image))


def encode(image: Image) -> bytes:
    from PIL.Image import fromarray

    file = BytesIO()
    fromarray(image).save(file, "PNG")
    return file.getvalue()


def encode_gif(images: Sequence[Image], frame_ms: int) -> bytes:
    from PIL.Image import fromarray

    file, (first, *later) = BytesIO(), map(fromarray, images)
    first.save(file, "GIF", save_all=True, append_images=later, duration=frame_ms, loop=0)
    return file.getvalue()
