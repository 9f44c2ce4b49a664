"""Writing an image as a PNG. That takes so few lines that Pillow is not worth depending on."""

import struct
import zlib
from pathlib import Path

from .exposure import Image

_GREY, _RGB = 0, 2


def save(image: Image, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(encode(image))


def encode(image: Image) -> bytes:
    height, width = image.shape[:2]
    header = struct.pack(">IIBBBBB", width, height, 8, _RGB if image.ndim == 3 else _GREY, 0, 0, 0)
    unfiltered_lines = b"".join(b"\0" + line.tobytes() for line in image)
    chunks = ((b"IHDR", header), (b"IDAT", zlib.compress(unfiltered_lines)), (b"IEND", b""))
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        for kind, data in chunks
    )
