"""Giving an SVG the letters of its serif font, and other fonts to fall back on.

A figure is laid out in a narrow serif, so in a wider one its labels would run into each other.
Browsers use the embedded font. Editors ignore it, and take the first named font that they have.
"""

import base64
import html
import io
import re
import string
from functools import lru_cache
from typing import Literal

from fontTools import subset
from fontTools.ttLib import TTFont
from matplotlib import font_manager

from hescore.figures.printing.text import SANS, SERIF

_Slant = Literal["normal", "italic"]
_FAMILIES = re.compile(r"""(<(?:text|tspan) [^>]*?font-family: )([^;"]+)""")
_SERIF_TEXT = re.compile(rf"<(?:text|tspan) ([^>]*font-family: '{SERIF}'[^>]*)>([^<]*)")
# Fonts with similar widths, and last the narrowest that is common on Linux.
_STAND_INS = {
    SERIF: "'Times New Roman', Times, 'Liberation Serif', 'Nimbus Roman', 'TeX Gyre Termes', "
    "FreeSerif, 'DejaVu Serif Condensed'",
    SANS: "Verdana",
}
_UNHINTED = "text{text-rendering: geometricPrecision}"  # letters keep their widths at small sizes
# Most figures need no others, so they share one subset, which is slow to make.
_USUAL = {
    "normal": string.ascii_letters + string.digits + string.punctuation + " −±·≥≤∞€’ˉˆ",
    "italic": "CMWprxzβγσ",
}


def with_fonts(svg: str) -> str:
    letters: dict[_Slant, set[str]] = {}
    for attributes, text in _SERIF_TEXT.findall(svg):
        slant: _Slant = "italic" if "font-style" in attributes else "normal"
        letters.setdefault(slant, set(_USUAL[slant])).update(html.unescape(text))
    faces = "".join(_face(slant, frozenset(used)) for slant, used in letters.items())
    style = f"{_UNHINTED}{faces}</style>"
    return _FAMILIES.sub(_with_stand_ins, svg).replace("</style>", style, 1)


@lru_cache(32)
def _face(slant: _Slant, letters: frozenset[str]) -> str:
    """Return the CSS rule that embeds some letters of the serif font."""
    path = font_manager.findfont(font_manager.FontProperties(family=[SERIF], style=slant))
    options = subset.Options(hinting=False)
    options.drop_tables += ["FFTM"]  # FontForge's dates, of which the subsetter would warn
    cutter, file = subset.Subsetter(options), io.BytesIO()
    cutter.populate(unicodes=map(ord, letters))
    with TTFont(path, recalcTimestamp=False) as font:
        cutter.subset(font)
        font.flavor = "woff"
        font.save(file)
    source = f"url(data:font/woff;base64,{base64.b64encode(file.getvalue()).decode()})"
    return f"@font-face{{font-family: '{SERIF}'; font-style: {slant}; src: {source}}}"


def _with_stand_ins(found: re.Match[str]) -> str:
    first, *others = found[2].split(", ")
    family = SERIF if "STIX" in first else SANS
    generic = "serif" if family == SERIF else "sans-serif"
    return found[1] + ", ".join([first, _STAND_INS[family], *others, generic])
