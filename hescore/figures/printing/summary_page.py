"""Setting a summary on one A4 page, as a PDF."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from hescore.figures.blocks import Answer, KeyFigure
from hescore.figures.charts import Chart
from hescore.figures.printing.axes import DrawnPanels
from hescore.figures.printing.pictures import styled
from hescore.figures.printing.text import LAYOUT_DPI, SANS, SERIF, mathtext, wrap
from hescore.figures.sizes import Size
from hescore.figures.style import color
from hescore.figures.symbols import printable

_WIDTH_IN, _HEIGHT_IN, _MARGIN_IN = 8.27, 11.69, 0.65
_TEXT_IN = _WIDTH_IN - 2 * _MARGIN_IN
_CHART_IN = 2.9
_SIZE = Size(_TEXT_IN, _CHART_IN, font_pt=8.5, stroke=0.6)
_LEADING = 1.3  # from one line to the next, in ems
_SHRINK = 0.92  # how much smaller everything is set each time that it does not fit


def summary_pdf(
    title: str,
    answer: Answer,
    chart: Chart | None,
    assumptions: Sequence[tuple[str, str]],
    footer: str,
) -> bytes:
    """Return the page. Nothing is ever left out: a long summary is set in smaller type."""
    caveats = [caveat.text for caveat in answer.caveats]
    words = [answer.headline, *caveats, footer, *(value for _, value in assumptions)]
    with _without_serifs([*words, *(chart.words if chart else ())]):
        scale = 1.0
        while True:
            page = _Page(Figure((_WIDTH_IN, _HEIGHT_IN), LAYOUT_DPI), scale)
            page.paragraph(title, 10, color=color("muted"))
            page.paragraph(answer.headline, 15, weight="bold")
            page.paragraph(f"{answer.reason} {answer.detail}".strip(), 10)
            page.boxes(answer.figures)
            if chart is not None:
                page.heading(chart.title)
                page.chart(chart)
                page.paragraph(chart.caption, 8, color=color("muted"))
            page.heading("Assumptions")
            page.pairs(assumptions)
            page.heading("Caveats")
            for caveat in caveats:
                page.text("•", 8, _MARGIN_IN, 0.2)
                page.top_in -= (
                    page.text(caveat, 8, _MARGIN_IN + 0.14, _TEXT_IN - 0.14) + 0.05 * scale
                )
            page.top_in -= 0.1
            page.paragraph(footer, 8, color=color("muted"))
            if page.top_in >= _MARGIN_IN / 2 or scale < 0.3:
                break
            scale *= _SHRINK
        file, details = io.BytesIO(), {"Title": printable(title), "CreationDate": None}
        page.figure.savefig(file, format="pdf", metadata=details)
    return file.getvalue()


def chart_svg(chart: Chart) -> bytes:
    """Return the page's chart alone. Its letters are outlines, so it needs no installed font."""
    with _without_serifs(chart.words):
        matplotlib.rcParams["svg.fonttype"] = "path"
        page, file = _Page(Figure((_WIDTH_IN, _HEIGHT_IN), LAYOUT_DPI), 1.0), io.BytesIO()
        page.chart(chart)
        page.figure.savefig(file, format="svg", bbox_inches="tight", metadata={"Date": None})
    return file.getvalue()


@contextmanager
def _without_serifs(words: Sequence[str]) -> Iterator[None]:
    with styled(_SIZE, words):
        fallbacks = matplotlib.rcParams["font.family"][2:]
        matplotlib.rcParams["font.family"] = [SANS, SERIF, *fallbacks]
        matplotlib.rcParams["mathtext.fontset"] = "dejavusans"
        yield


@dataclass
class _Page:
    """A page that is filled from the top. ``top_in`` is where the next part starts."""

    figure: Figure
    scale: float
    top_in: float = _HEIGHT_IN - _MARGIN_IN

    def text(
        self, words: str, font_pt: float, left_in: float, room_in: float, **look: Any
    ) -> float:
        """Set wrapped text at the present height, and return its height."""
        font_pt *= self.scale
        room_in *= 0.86 if look.get("weight") else 1  # bold letters are wider than those measured
        lines, em_in = wrap(self.figure, words, room_in, font_pt).split("\n"), font_pt / 72
        look["transform"] = self.figure.dpi_scale_trans
        for index, line in enumerate(lines):  # each on its baseline, so that columns line up
            y_in = self.top_in - (0.8 + _LEADING * index) * em_in
            self.figure.text(left_in, y_in, line, size=font_pt, **look)
        return (1 + _LEADING * (len(lines) - 1)) * em_in

    def paragraph(self, words: str, font_pt: float, **look: Any) -> None:
        if words:
            self.top_in -= (
                self.text(words, font_pt, _MARGIN_IN, _TEXT_IN, **look) + 0.1 * self.scale
            )

    def heading(self, words: str) -> None:
        self.top_in -= 0.1 * self.scale
        self.paragraph(words, 9.5, weight="bold", color=color("muted"))

    def boxes(self, figures: Sequence[KeyFigure]) -> None:
        """Set key figures side by side, each in a frame."""
        top, lowest, gap = self.top_in - 0.05, self.top_in, 0.1
        width = (_TEXT_IN + gap) / max(len(figures), 1) - gap
        lefts = [_MARGIN_IN + index * (width + gap) for index in range(len(figures))]
        for left, each in zip(lefts, figures, strict=True):
            self.top_in, place = top - gap, (left + gap, width - 2 * gap)
            self.top_in -= self.text(each.label, 8.5, *place, color=color("muted")) + 0.06
            self.top_in -= self.text(each.value, 11.5, *place, weight="bold") + 0.06
            self.top_in -= self.text(each.meaning, 8, *place, color=color("muted")) + gap
            lowest = min(lowest, self.top_in)
        look: Any = {"fill": False, "linewidth": 0.6, "transform": self.figure.dpi_scale_trans}
        for left in lefts:
            frame = Rectangle((left, lowest), width, top - lowest, edgecolor=color("muted"), **look)
            self.figure.add_artist(frame)
        self.top_in = lowest - gap

    def chart(self, chart: Chart) -> None:
        """Draw a chart of one panel, with its legend below."""
        height, left = (_CHART_IN - 0.6) * self.scale, _MARGIN_IN + 0.6
        self.top_in -= height
        width = _WIDTH_IN - _MARGIN_IN - left
        place = left / _WIDTH_IN, self.top_in / _HEIGHT_IN, width / _WIDTH_IN, height / _HEIGHT_IN
        axes = self.figure.add_axes(place)
        entries = DrawnPanels(chart, [axes], _SIZE, narrow=False).legend_entries()
        axes.set_ylabel(mathtext(chart.panels[0].y.label))
        names, handles = [mathtext(name) for name, _ in entries], [each for _, each in entries]
        ticks = [label.get_text() for label in axes.get_xticklabels()]
        room_in = 0.95 * width / max(len(ticks), 1)
        axes.set_xticklabels([wrap(self.figure, each, room_in, _SIZE.font_pt) for each in ticks])
        under = 0.5, -0.4 / height
        axes.legend(handles, names, loc="upper center", bbox_to_anchor=under, ncols=4)
        self.top_in -= 0.7

    def pairs(self, pairs: Sequence[tuple[str, str]]) -> None:
        """Set labels and values in two columns."""
        top, lowest, half = self.top_in, self.top_in, -(-len(pairs) // 2)
        width, label_in = _TEXT_IN / 2, 1.15 * self.scale
        for column, part in enumerate((pairs[:half], pairs[half:])):
            self.top_in, left = top, _MARGIN_IN + column * width
            for label, value in part:
                heights = (
                    self.text(label, 8, left, label_in, color=color("muted")),
                    self.text(value, 8, left + label_in, width - label_in - 0.1),
                )
                self.top_in -= max(heights) + 0.05 * self.scale
            lowest = min(lowest, self.top_in)
        self.top_in = lowest
