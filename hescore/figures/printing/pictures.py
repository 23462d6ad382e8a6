"""A chart as SVG, PDF or PNG."""

import io
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from numpy.typing import NDArray

from hescore.figures.charts import Chart
from hescore.figures.greyscale import distinct
from hescore.figures.printing.image_encoding import png_bytes, with_whole_words
from hescore.figures.printing.layout import LEGEND, Layout
from hescore.figures.printing.text import (
    SANS,
    SERIF,
    all_truetype,
    built_in_fonts_have,
    fallback_fonts,
)
from hescore.figures.sizes import SIZES, Size
from hescore.figures.style import color
from hescore.figures.symbols import printable

DPI = 300

# Matplotlib's settings, font cache and math parser are global, so one thread draws at a time.
_drawing = threading.RLock()


def to_files(
    chart: Chart, size: str, formats: Sequence[str], source: str, *, synthetic: bool
) -> list[bytes]:
    """Return the chart as a file in each format.

    ``source`` names the signal in the file's metadata. It is also printed on a slide, and on every
    picture of a synthetic signal.
    """
    title, about = printable(chart.title), printable(f"{chart.caption} Signal: {source}.".strip())
    with drawn(chart, size, source, synthetic=synthetic) as figure:
        return [_ENCODERS[suffix](figure, title, about) for suffix in formats]


@contextmanager
def drawn(chart: Chart, size: str, source: str, *, synthetic: bool) -> Iterator[Figure]:
    """Yield the finished figure. Use it inside the ``with`` block, where its style applies."""
    words = [*chart.words, source]
    with styled(SIZES[size], words):
        # Matplotlib looks up every font family for each text, so list only one if one is enough.
        if built_in_fonts_have(words):
            matplotlib.rcParams["font.family"] = matplotlib.rcParams["font.family"][:1]
        figure = Figure()
        Layout(figure, distinct(chart), SIZES[size]).finish(source, synthetic=synthetic)
        yield figure


@contextmanager
def styled(size: Size, words: Sequence[str]) -> Iterator[None]:
    """Replace the user's Matplotlib settings with hescore's, with fonts for all the ``words``."""
    with _drawing, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # see `unprintable`
        with matplotlib.style.context(["default", _settings(size, fallback_fonts(words)[0])]):
            yield


def unprintable(words: Sequence[str]) -> str:
    """Return the characters that no installed font has. PDF and PNG show a box for each."""
    with _drawing:
        return fallback_fonts(words)[1]


# The files carry no date, so that the same figure always gives the same bytes.


def _svg(figure: Figure, title: str, about: str) -> bytes:
    file = io.StringIO()
    figure.savefig(
        file, format="svg", metadata={"Title": title, "Description": about, "Date": None}
    )
    return with_whole_words(file.getvalue()).encode()


def _pdf(figure: Figure, title: str, about: str) -> bytes:
    file, details = io.BytesIO(), {"Title": title, "Subject": about, "CreationDate": None}
    figure.savefig(file, format="pdf", metadata=details)
    return file.getvalue()


def _png(figure: Figure, title: str, about: str) -> bytes:
    return png_bytes(pixels(figure, DPI), DPI, Title=title, Description=about)


def pixels(figure: Figure, dpi: int) -> NDArray[np.uint8]:
    """Draw a figure, and return its rows of RGBA pixels from the top down."""
    canvas: Any = FigureCanvasAgg(figure)
    usual, figure.dpi = figure.dpi, dpi
    canvas.draw()
    figure.dpi = usual
    return np.asarray(canvas.renderer.buffer_rgba())


_ENCODERS = {"svg": _svg, "pdf": _pdf, "png": _png}


def _settings(size: Size, fallbacks: Sequence[str]) -> dict[str, Any]:
    ink, muted, thin = color("ink"), color("muted"), size.stroke
    slide = size.height_in is not None
    settings = {
        "font.family": [*([SANS, SERIF] if slide else [SERIF, SANS]), *fallbacks],
        "mathtext.fontset": "dejavusans" if slide else "stix",
        "font.size": size.font_pt,
        "text.hinting": "no_hinting",  # text keeps its measured width in every format
        # Journals refuse Type 3 fonts, so use that type only for a font with PostScript outlines,
        # which Matplotlib cannot embed in any other way.
        "pdf.fonttype": 42 if all_truetype(fallbacks) else 3,
        "svg.fonttype": "none",
        "svg.hashsalt": "hescore",
        "text.color": ink,
        "axes.labelcolor": ink,
        "axes.edgecolor": muted,
        "axes.linewidth": thin,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.axisbelow": True,
        "axes.grid": True,
        "axes.titley": 1.0,
        "grid.color": color("grid"),
        "grid.linewidth": thin,
        "axes.xmargin": 0.0,
        "axes.labelpad": 0.35 * size.font_pt,
        "axes.formatter.useoffset": False,
        "axes.formatter.limits": (-5, 8),
        "legend.frameon": False,
        "agg.path.chunksize": 10_000,
    } | {f"legend.{name}": ems for name, ems in LEGEND.items()}
    for tick in ("xtick", "ytick"):
        settings |= {f"{tick}.color": muted, f"{tick}.labelcolor": ink}
        settings |= {f"{tick}.major.width": thin, f"{tick}.major.size": 4 * thin}
        settings[f"{tick}.major.pad"] = 0.3 * size.font_pt
    return settings
