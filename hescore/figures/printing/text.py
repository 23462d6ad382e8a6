"""Text for Matplotlib: choosing fonts, typesetting symbols, and wrapping lines to fit."""

import itertools
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cache
from typing import Any

from matplotlib import font_manager
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from hescore.figures.symbols import printable, split_math

SERIF, SANS = "STIXGeneral", "DejaVu Sans"  # both come with Matplotlib
LAYOUT_DPI = 144

# Matplotlib caches text sizes for each renderer, so all figures measure with this one renderer.
RULER: Any = RendererAgg(1, 1, LAYOUT_DPI)  # type: ignore[no-untyped-call]

_LIKELY_CJK = re.compile(r"CJK|Han|Hei|Gothic|Song|Sun|Ming|Mincho|PingFang|Hiragino|Meiryo", re.I)


def mathtext(text: str) -> str:
    """Escape text for Matplotlib, so that hescore's symbols are set as math and nothing else is."""
    pairs = list(split_math(text))
    if not all(_has(SERIF, character) for plain, _ in pairs for character in plain):
        return printable(text).replace("$", r"\$")  # math cannot fall back on another font
    typeset = ""
    for plain, math in pairs:
        if math:  # a backslash would escape the dollar that opens the math
            kept = plain.rstrip("\\")
            plain, math = kept, "$" + r"\backslash " * (len(plain) - len(kept)) + math + "$"
        typeset += plain.replace("$", r"\$") + math
    return typeset


@cache
def _characters(family: str) -> frozenset[int]:
    path = font_manager.findfont(font_manager.FontProperties(family=[family]))
    return frozenset(font_manager.get_font(path).get_charmap())


def _has(family: str, character: str) -> bool:
    return character.isascii() or ord(character) in _characters(family)


def built_in_fonts_have(words: Iterable[str]) -> bool:
    """Return whether each of the two built-in fonts has every character that is not math."""
    letters = {c for word in words for plain, _ in split_math(word) for c in plain}
    return all(_has(SERIF, c) and _has(SANS, c) for c in letters)


def fallback_fonts(words: Iterable[str]) -> tuple[list[str], str]:
    """Return system fonts for characters that the built-in fonts lack, and those no font has."""
    lacking = sorted(
        c for c in set(printable("".join(words))) if not (_has(SERIF, c) or _has(SANS, c))
    )
    families: list[str] = []
    missing = ""
    for character in lacking:
        if not any(_has(family, character) for family in families):
            if family := _family_with(character):
                families.append(family)
            else:
                missing += character
    return families, missing


@cache
def _family_with(character: str) -> str | None:
    for name, path in _system_fonts():
        with suppress(OSError, RuntimeError):  # the font has been removed, or cannot be drawn
            if FT2Font(path).get_char_index(ord(character)) and _has(name, character):
                return name
    return None


@cache
def _system_fonts() -> list[tuple[str, str]]:
    """Return each upright font family and its file, in the order in which to try them.

    Likely Chinese and Japanese fonts come first, and then TrueType, which a PDF embeds best.
    """
    manager = font_manager.fontManager
    # Matplotlib lists the fonts only once, so it misses those that were installed since.
    for path in sorted(set(font_manager.findSystemFonts()) - {f.fname for f in manager.ttflist}):
        with suppress(OSError, RuntimeError):
            manager.addfont(path)
    upright = (f for f in manager.ttflist if f.style == "normal" and "Last Resort" not in f.name)
    return sorted(
        {f.name: f.fname for f in upright}.items(),
        key=lambda font: (not _LIKELY_CJK.search(font[0]), not _is_truetype(font[1]), font[0]),
    )


def all_truetype(families: Iterable[str]) -> bool:
    """Return whether all the fonts have TrueType outlines, and so can be embedded as TrueType."""
    paths = (font_manager.findfont(font_manager.FontProperties(family=[f])) for f in families)
    return all(map(_is_truetype, paths))


def _is_truetype(path: str) -> bool:
    try:
        with open(path, "rb") as file:  # noqa: PTH123 (Matplotlib's paths are a kind of str)
            return b"glyf" in file.read(4096)  # the table of outlines is listed in the header
    except OSError:
        return False


def inches(artist: Any) -> tuple[float, float]:
    """Return the width and height of a text or a legend, in inches."""
    box = artist.get_window_extent(RULER)
    return box.width / LAYOUT_DPI, box.height / LAYOUT_DPI


def collide(texts: Sequence[Text], gap_px: float = 1.0) -> bool:
    """Return whether any two texts come within twice ``gap_px`` of each other."""
    boxes = [text.get_window_extent(RULER).padded(gap_px) for text in texts if text.get_text()]
    return any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))


def wrap(
    figure: Figure, text: str, room_in: float, font_pt: float | None = None, *, whole: bool = False
) -> str:
    """Wrap text to a width of ``room_in`` inches. Unless ``whole``, a long word is split too."""

    def fits(line: str) -> bool:
        probe = Text(text=mathtext(line), fontsize=font_pt, figure=figure)
        return inches(probe)[0] <= room_in

    if fits(text):
        return mathtext(text)
    lines: list[str] = []
    for word in re.findall(r"\([^()]{1,12}\)\S*|\S+", text):  # a short unit stays whole
        if lines and fits(f"{lines[-1]} {word}"):
            lines[-1] += f" {word}"
            continue
        shortest = 16 if word.isascii() else 6  # Chinese and Japanese have no spaces to break at
        while not whole and len(word) > shortest and not fits(word):
            cuts = range(len(word) - 1, shortest // 2, -shortest // 4)
            cut = next((n for n in cuts if fits(word[:n])), shortest // 2)
            lines.append(word[:cut])
            word = word[cut:]
        lines.append(word)
    return "\n".join(map(mathtext, lines))
