"""Drawing a chart as a Matplotlib figure that the user can go on working with."""

import io
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hescore.errors import InputError
from hescore.figures.charts import Chart
from hescore.figures.printing.axes import DrawnPanels
from hescore.figures.printing.layout import Layout
from hescore.figures.printing.pictures import styled
from hescore.figures.printing.text import fallback_fonts, mathtext
from hescore.figures.sizes import Size
from hescore.figures.style import color


class StyledFigure(Figure):
    """A figure that keeps the style it was laid out with, and displays itself without pyplot."""

    style: tuple[Size, list[str]]

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with styled(*self.style):
            super().savefig(*arguments, **options)

    def draw(self, renderer: Any) -> None:
        with styled(*self.style):
            super().draw(renderer)

    def _repr_png_(self) -> bytes:
        file = io.BytesIO()
        self.savefig(file, format="png", dpi=120)
        return file.getvalue()


def new_figure(chart: Chart, size: Size, source: str, *, synthetic: bool) -> Figure:
    """Return the chart as a new figure, laid out as it is in an export."""
    words = [*chart.words, source]
    with styled(size, words):
        figure = StyledFigure()
        figure.style = size, words
        Layout(figure, chart, size).finish(source, synthetic=synthetic)
    return figure


def draw_on(given: Any, chart: Chart, source: str) -> Figure:
    """Draw a chart on the user's axes, in the user's style.

    ``source`` is the name of a synthetic signal, to print under the chart, or else is empty.
    """
    axes = _one_for_each_panel(given, chart)
    figure: Any = axes[0].get_figure(root=True)
    width, height = axes[0].bbox.size / figure.dpi
    size = Size(width, height, matplotlib.rcParams["font.size"], 0.7)
    families = [*matplotlib.rcParams["font.family"], *fallback_fonts([*chart.words, source])[0]]
    with matplotlib.rc_context({"font.family": families}):
        panels = DrawnPanels(chart, axes, size, narrow=width < 4)
        panels.painter.fit_maps(width, height)
        for bar, label in panels.painter.colorbars:
            bar.set_ylabel(mathtext(label))
        for side, column in panels.sides:
            for one, panel in zip(column, side.panels, strict=True):
                one.set_ylabel(mathtext(panel.y.label))
                one.tick_params(labelbottom=one is column[-1])
            column[-1].set_xlabel(mathtext(side.x.label))
            if side.title and (panels.is_pair or chart.titled):
                pad = size.font_pt * (1.9 if side.rules else 0.6)
                column[0].set_title(mathtext(side.title), loc="left", pad=pad)
        if entries := panels.legend_entries():
            names, handles = [mathtext(name) for name, _ in entries], [h for _, h in entries]
            place: Any = chart.legend if " " in chart.legend else "best"
            axes[0].legend(handles, names, loc=place, fontsize="small")
        if source:
            look: Any = {"color": color("muted"), "size": "x-small", "ha": "right", "va": "top"}
            corner: Any = {"xycoords": ("axes fraction", axes[-1].xaxis.label)}
            axes[-1].annotate(mathtext(f"Signal: {source}"), (1, 0), **corner, **look)
    return figure  # type: ignore[no-any-return]


def _one_for_each_panel(given: Any, chart: Chart) -> list[Axes]:
    """Return an Axes for each panel. A single subplot is divided among several panels."""
    axes, count = list(np.ravel(given)), len(chart.panels)
    if axes and all(isinstance(one, Axes) for one in axes):
        if len(axes) == count:
            return axes
        if len(axes) == 1 and (cell := axes[0].get_subplotspec()):
            rows, columns = (1, count) if len(chart.sides) > 1 else (count, 1)
            first, *others = cell.subgridspec(rows, columns)
            axes[0].set_subplotspec(first)
            return [axes[0], *(axes[0].figure.add_subplot(other) for other in others)]
    raise InputError(f"ax must be one subplot, or one Matplotlib Axes per panel ({count} here).")
