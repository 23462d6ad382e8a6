"""The words around a slide's chart or table: title and finding above, caption and signal below."""

from dataclasses import dataclass
from typing import Any

from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from hescore.figures.blocks import Table
from hescore.figures.charts import Chart
from hescore.figures.printing.text import inches, wrap
from hescore.figures.sizes import SIZES
from hescore.figures.style import color

WIDTH_IN, HEIGHT_IN = SIZES["slide"].width_in, SIZES["slide"].height_in or 0.0
_SIDE_IN, _END_IN, _GAP_IN = 0.45, 0.28, 0.1
_SMALLEST_PT = 7


@dataclass(frozen=True)
class Paragraph:
    """One block of a slide's text: its plain words, its box in inches, and its Matplotlib text."""

    words: str
    box: Bbox
    drawn: Text


class SlideFrame:
    """Writes a slide's words on a figure. ``room`` is what they leave, in inches."""

    def __init__(self, figure: Figure, block: Chart | Table, source: str) -> None:
        figure.set_size_inches(WIDTH_IN, HEIGHT_IN, forward=False)
        self._figure = figure
        self.room = Bbox.from_extents(_SIDE_IN, _END_IN, WIDTH_IN - _SIDE_IN, HEIGHT_IN - _END_IN)
        self.title = self._write(block.title, 24, 0.85, "ink", above=True)
        self.others = [
            paragraph
            for paragraph in (
                self._write(block.finding, 16, 0.85, "primary", above=True),
                self._write(source and f"Signal: {source}", 10, 0.35, "muted"),
                self._write(block.caption, 10.5, 0.75, "ink"),
            )
            if paragraph.words
        ]

    def _write(
        self, words: str, font_pt: float, most_in: float, role: str, *, above: bool = False
    ) -> Paragraph:
        """Write at the top or the bottom of the room. Long words are set smaller, and never cut."""
        figure, (left, low, right, high) = self._figure, self.room.extents
        look: Any = {"color": color(role), "va": "top", "transform": figure.dpi_scale_trans}
        text = figure.text(left, high, "", linespacing=1.25, **look)
        while words:
            text.set(text=wrap(figure, words, right - left, font_pt), size=font_pt)
            if inches(text)[1] <= most_in or font_pt <= _SMALLEST_PT:
                break
            font_pt *= 0.92
        height = inches(text)[1] if words else 0.0
        taken, top = (height + _GAP_IN if words else 0.0), (high if above else low + height)
        low, high = (low, high - taken) if above else (low + taken, high)
        self.room = Bbox.from_extents(left, low, right, high)
        text.set_y(top)
        return Paragraph(words, Bbox.from_extents(left, top - height, right, top), text)
