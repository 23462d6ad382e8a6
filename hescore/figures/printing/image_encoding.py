"""Encoding a drawn figure: a fast PNG writer, and SVG whose text can be searched and edited."""

import struct
import zlib

import numpy as np
from numpy.typing import NDArray

from hescore.figures.printing.svg_fonts import with_fonts
from hescore.figures.printing.svg_math import with_flowing_math

_ROWS_AT_ONCE = 32
_UP_FILTER = 2


def png_bytes(rgba: NDArray[np.uint8], dpi: float, **notes: str) -> bytes:
    """Encode pixels as a PNG, with ``notes`` as its metadata.

    This uses one filter for every row. Pillow tries five, which takes ten times as long.
    """
    height, width, _ = rgba.shape
    rows, packer, packed = rgba.reshape(height, -1), zlib.compressobj(1), []
    lines = np.full((_ROWS_AT_ONCE, 4 * width + 1), _UP_FILTER, np.uint8)
    for start in range(0, height, _ROWS_AT_ONCE):
        some = rows[start : start + _ROWS_AT_ONCE]
        lines[0, 1:] = some[0] - rows[start - 1] if start else some[0]
        np.subtract(some[1:], some[:-1], out=lines[1 : len(some), 1:])
        packed.append(packer.compress(lines[: len(some)].data))
    per_metre = round(dpi / 0.0254)
    chunks = [
        (b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0)),
        (b"pHYs", struct.pack(">IIB", per_metre, per_metre, 1)),
        *((b"iTXt", key.encode() + bytes(5) + words.encode()) for key, words in notes.items()),
        (b"IDAT", b"".join(packed) + packer.flush()),
        (b"IEND", b""),
    ]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        for kind, data in chunks
    )


def with_whole_words(svg: str) -> str:
    """Join the letters of the SVG's labels into words, which stay apart in any viewer's fonts."""
    return with_fonts(with_flowing_math(svg))
