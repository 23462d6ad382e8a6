"""Fitting a table into a slide, and drawing it there."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from hescore.figures.blocks import Table
from hescore.figures.printing.text import inches, mathtext, wrap
from hescore.figures.style import color
from hescore.support.arrays import Floats

PADDING_EM = 0.5  # on each side of a cell's text
HIGHLIGHT = "#e2f4ed"
_LARGEST_PT, _SHRINK = 17.0, 0.92
_LINE_EM, _BETWEEN_EM = 1.2, 0.5


@dataclass(frozen=True)
class FittedTable:
    """A table's headings and cells, wrapped for Matplotlib, with their sizes in inches."""

    lines: list[list[str]]
    font_pt: float
    widths: Floats
    heights: Floats


def fit_table(figure: Figure, table: Table, room: Bbox) -> FittedTable:
    """Find the largest type in which the table fits. Headings wrap first, and then long text."""
    rows = [[str(heading) for heading in table.frame.columns], *table.cells()]

    def ems(text: str) -> float:
        return inches(Text(text=mathtext(text), fontsize=72, figure=figure))[0]

    whole = np.array([[ems(cell) for cell in row] for row in rows])
    words = [[max(map(ems, cell.split()), default=0.0) for cell in row] for row in rows]
    least = np.max(words, axis=0)
    # From the widest layout to the narrowest. A column is never narrower than its longest word.
    cells = np.maximum(whole[1:].max(axis=0, initial=0), least)
    layouts = [whole.max(axis=0), np.maximum(cells, np.minimum(whole[0], 9)), cells]
    layouts += [np.maximum(np.minimum(cells, most), least) for most in (32, 24, 18, 12)]
    font_pt = _LARGEST_PT
    while True:
        em = font_pt / 72
        spans = ((layout + 0.1 + 2 * PADDING_EM) * em for layout in layouts)
        widths = next((span for span in spans if span.sum() <= room.width), None)
        if widths is not None:
            inner = widths - 2 * PADDING_EM * em
            lines = [
                [wrap(figure, *cell, font_pt, whole=True) for cell in zip(row, inner, strict=True)]
                for row in rows
            ]
            counts = np.array([max(cell.count("\n") + 1 for cell in row) for row in lines])
            if (heights := (_LINE_EM * counts + _BETWEEN_EM) * em).sum() <= room.height:
                return FittedTable(lines, font_pt, widths, heights)
        font_pt *= _SHRINK


def draw_table(figure: Figure, table: Table, room: Bbox) -> None:
    """Draw the table at the top of the room, in its middle."""
    fitted, on_page = fit_table(figure, table, room), figure.dpi_scale_trans
    width, padding = float(fitted.widths.sum()), PADDING_EM * fitted.font_pt / 72
    left = room.x0 + (room.width - width) / 2
    ends, feet = left + np.cumsum(fitted.widths), room.y1 - np.cumsum(fitted.heights)

    def shade(foot: float, height: float, ink: str) -> None:
        figure.add_artist(Rectangle((left, foot), width, height, fc=ink, lw=0, transform=on_page))

    for index, row in enumerate(fitted.lines):
        if index - 1 in table.highlight:
            shade(feet[index], fitted.heights[index], HIGHLIGHT)
        shade(feet[index], 0.012, color("grid" if index else "muted"))
        for cell, end, span, right in zip(row, ends, fitted.widths, table.numeric, strict=True):
            look: Any = {"ha": "right" if right else "left", "transform": on_page}
            look |= {"color": color("ink" if index else "muted"), "size": fitted.font_pt}
            x = end - padding if right else end - span + padding
            for above, line in enumerate(reversed(cell.split("\n"))):  # each on its baseline
                figure.text(
                    x, feet[index] + (0.5 + _LINE_EM * above) * fitted.font_pt / 72, line, **look
                )
