"""Encoding a drawn figure: a fast PNG writer, and SVG whose text can be searched and edited."""

import re
import struct
import zlib
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hescore.figures.printing.text import SANS, SERIF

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


_MATH = re.compile(r"<text>\s*(<tspan.*?</tspan>)\s*</text>", re.DOTALL)
_GLYPH = re.compile(r'<tspan x="([^"]+)" y="([^"]+)" style="([^"]*)">([^<]*)</tspan>')
_FAMILIES = re.compile(r"""(<(?:text|tspan) [^>]*?font-family: )([^;"]+)""")
# Fonts with similar widths, for a reader who does not have Matplotlib's fonts.
_STAND_INS = {SERIF: "'Times New Roman', Times, 'Liberation Serif'", SANS: "Verdana"}


@dataclass
class _TextRun:
    x: float
    y: str
    style: str
    text: str


def with_whole_words(svg: str) -> str:
    """Join the letters of the SVG's labels into words, and name fonts to fall back on.

    Matplotlib writes a label that contains math one letter at a time, and out of reading order.
    """
    return _FAMILIES.sub(_with_stand_ins, _MATH.sub(_joined, svg))


def _joined(label: re.Match[str]) -> str:
    glyphs = [_TextRun(float(x), *rest) for x, *rest in _GLYPH.findall(label[1])]
    runs: list[_TextRun] = []
    for glyph in sorted(glyphs, key=lambda glyph: glyph.x):
        glyph.text = glyph.text.replace("\xa0", " ")
        if runs and (runs[-1].y, runs[-1].style) == (glyph.y, glyph.style):
            runs[-1].text += glyph.text
        else:
            runs.append(glyph)
    spans = (f'<tspan x="{r.x:g}" y="{r.y}" style="{r.style}">{r.text}</tspan>' for r in runs)
    return f'<text xml:space="preserve">{"".join(spans)}</text>'


def _with_stand_ins(found: re.Match[str]) -> str:
    first, *others = found[2].split(", ")
    family = SERIF if "STIX" in first else SANS
    generic = "serif" if family == SERIF else "sans-serif"
    return found[1] + ", ".join([first, _STAND_INS[family], *others, generic])
