"""Rewriting an SVG's labels that contain math as running text.

Matplotlib writes such a label one letter at a time, out of reading order, and at places that suit
only its own font. Here each run of letters starts where the last one ended, whatever the font.
"""

import html
import re
import unicodedata
from dataclasses import dataclass, replace
from functools import lru_cache

from matplotlib import font_manager
from matplotlib.ft2font import LoadFlags

_LABEL = re.compile(r"<text>\s*(<tspan.*?</tspan>)\s*</text>", re.DOTALL)
_GLYPH = re.compile(r'<tspan x="([^"]+)" y="([^"]+)" style="([^"]*)">([^<]*)</tspan>')
_FONT = re.compile(r"font-size: ([\d.]+)px; font-family: '([^']+)'")
# A viewer places a combining accent as it sees fit, so each becomes a character of its own.
_SPACING_ACCENTS = {"\u0304": "\u02c9", "\u0302": "\u02c6"}
_MEASURING_PT = 100
_KERNING = 0.2  # in ems, the most that two letters of one word are moved together


@dataclass(frozen=True)
class _Glyph:
    x: float
    y: float
    style: str
    character: str

    @property
    def size(self) -> float:
        return float(_FONT.findall(self.style)[0][0])

    @property
    def measures(self) -> tuple[float, float, float]:
        """Where the next glyph would start, and the x and y of the middle of this one's ink."""
        family = _FONT.findall(self.style)[0][1]
        advance, right, up = _measures(family, "font-style" in self.style, self.character)
        return self.x + advance * self.size, self.x + right * self.size, self.y - up * self.size


@lru_cache(1024)
def _measures(family: str, slanted: bool, character: str) -> tuple[float, float, float]:
    """Return a glyph's advance and the middle of its ink, in ems."""
    face = font_manager.FontProperties(family=[family], style="italic" if slanted else "normal")
    font = font_manager.get_font(font_manager.findfont(face))
    font.set_size(_MEASURING_PT, 72)
    glyph = font.load_char(ord(character), LoadFlags.NO_HINTING)
    left, low, right, high = (edge / 64 / _MEASURING_PT for edge in glyph.bbox)  # fixed point
    return glyph.linearHoriAdvance / 65536 / _MEASURING_PT, (left + right) / 2, (low + high) / 2


def with_flowing_math(svg: str) -> str:
    return _LABEL.sub(_flowing, svg)


def _flowing(label: re.Match[str]) -> str:
    glyphs = [
        _Glyph(float(x), float(y), style, html.unescape(text).replace("\xa0", " "))
        for x, y, style, text in _GLYPH.findall(label[1])
    ]
    runs: list[list[str]] = []
    last, pen = _Glyph(0, 0, "", ""), 0.0
    for glyph in _in_reading_order(glyphs):
        dx, dy = glyph.x - pen, glyph.y - last.y
        if dy or glyph.style != last.style or abs(dx) > _KERNING * glyph.size:
            runs.append([f'<tspan dx="{dx:.2f}" dy="{dy:.2f}" style="{glyph.style}">'])
        runs[-1].append(html.escape(glyph.character, quote=False))
        last, pen = glyph, glyph.measures[0]
    spans = "".join("".join(run) + "</tspan>" for run in runs)
    return f'<text xml:space="preserve">{spans}</text>'


def _in_reading_order(glyphs: list[_Glyph]) -> list[_Glyph]:
    """Sort glyphs from left to right, with each accent after the letter that it stands on."""

    def place(glyph: _Glyph) -> tuple[float, bool]:
        if unicodedata.combining(glyph.character):
            return glyph.measures[1], True
        return glyph.x, False

    return [_spacing(glyph) for glyph in sorted(glyphs, key=place)]


def _spacing(glyph: _Glyph) -> _Glyph:
    """Replace a combining accent by one that takes space, with its ink in the same place."""
    if glyph.character not in _SPACING_ACCENTS:
        return glyph
    accent = replace(glyph, character=_SPACING_ACCENTS[glyph.character])
    (_, x, y), (_, new_x, new_y) = glyph.measures, accent.measures
    return replace(accent, x=glyph.x + x - new_x, y=glyph.y + y - new_y)
