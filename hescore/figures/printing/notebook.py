"""A chart as a Matplotlib figure that its user goes on with."""

import io
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hescore.errors import InputError
from hescore.figures.charts import Chart
from hescore.figures.printing.axes import Frames
from hescore.figures.printing.layout import Layout
from hescore.figures.printing.pictures import styled
from hescore.figures.printing.text import fallback_fonts, mathtext
from hescore.figures.sizes import Size
from hescore.figures.style import color


class StyledFigure(Figure):
    """Saves with the settings that it was laid out with, and shows itself without pyplot."""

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
    """The figure that an export would hold."""
    words = [*chart.words, source]
    with styled(size, words):
        figure = StyledFigure()
        figure.style = size, words
        Layout(figure, chart, size).finish(source, synthetic=synthetic)
    return figure


def draw_on(given: Any, chart: Chart, source: str) -> Figure:
    """Draw on the user's axes, in their style. ``source`` names a synthetic signal."""
    axes = _one_for_each_panel(given, chart)
    figure: Any = axes[0].get_figure(root=True)
    width, height = axes[0].bbox.size / figure.dpi
    size = Size(width, height, matplotlib.rcParams["font.size"], 0.7)
    families = [*matplotlib.rcParams["font.family"], *fallback_fonts([*chart.words, source])[0]]
    with matplotlib.rc_context({"font.family": families}):
        frames = Frames(chart, axes, size, narrow=width < 4)
        frames.painter.fit_maps(width, height)
        for bar, label in frames.painter.colorbars:
            bar.set_ylabel(mathtext(label))
        for side, column in frames.sides:
            for one, panel in zip(column, side.panels, strict=True):
                one.set_ylabel(mathtext(panel.y.label))
                one.tick_params(labelbottom=one is column[-1])
            column[-1].set_xlabel(mathtext(side.x.label))
            if side.title and (frames.is_pair or chart.titled):
                pad = size.font_pt * (1.9 if side.rules else 0.6)
                column[0].set_title(mathtext(side.title), loc="left", pad=pad)
        if entries := frames.legend_entries():
            names, handles = [mathtext(name) for name, _ in entries], [h for _, h in entries]
            place: Any = chart.legend if " " in chart.legend else "best"
            axes[0].legend(handles, names, loc=place, fontsize="small")
        if source:
            look: Any = {"color": color("muted"), "size": "x-small", "ha": "right", "va": "top"}
            corner: Any = {"xycoords": ("axes fraction", axes[-1].xaxis.label)}
            axes[-1].annotate(mathtext(f"Signal: {source}"), (1, 0), **corner, **look)
    return figure  # type: ignore[no-any-return]


def _one_for_each_panel(given: Any, chart: Chart) -> list[Axes]:
    axes, count = list(np.ravel(given)), len(chart.panels)
    if axes and all(isinstance(one, Axes) for one in axes):
        if len(axes) == count:
            return axes
        if len(axes) == 1 and (cell := axes[0].get_subplotspec()):
            first, *others = cell.subgridspec(*((1, count) if chart.sides[1:] else (count, 1)))
            axes[0].set_subplotspec(first)
            return [axes[0], *(axes[0].figure.add_subplot(other) for other in others)]
    raise InputError(f"ax must be one subplot of Matplotlib, or one Axes a panel ({count} here).")
