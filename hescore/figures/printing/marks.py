"""Drawing each kind of mark on Matplotlib's axes."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any, get_args

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from hescore.figures import style
from hescore.figures.charts import (
    Area,
    Axis,
    Band,
    Heatmap,
    Level,
    Line,
    Mark,
    Points,
    Values,
    vertices,
)
from hescore.figures.label_layout import cell_labels, ring_places
from hescore.figures.printing.text import LAYOUT_DPI, RULER, mathtext
from hescore.figures.printing.tick_labels import ShortNumbers
from hescore.figures.style import color
from hescore.support.arrays import Floats

DASHES: dict[str, Any] = {name: (0, ink) if ink else "-" for name, ink in style.DASHES.items()}
_SYMBOLS = dict(zip(get_args(style.Symbol), "os^DvPX*", strict=True))
_SYMBOL_SCALES = {"diamond": 0.8, "square": 0.88, "star": 1.4, "cross": 1.1, "x": 1.1}
_MS_PER_DAY = 86_400_000
_SMALLEST_PT = 6.0  # the least that journals accept
_SMALLEST_SHARE = 0.75  # of the usual type, which is the limit on a slide
_CELL_FILL = 0.88  # leaves a gap between the numbers of two cells


def positions(values: Values, axis: Axis) -> Floats:
    """Convert values on an axis, which may be dates, to Matplotlib's coordinates."""
    if axis.dates:
        return np.asarray(dates.date2num(np.asarray(values, "datetime64[ms]")))  # type: ignore[no-untyped-call]
    return np.asarray(values, dtype=float)


def _edges(centres: Floats) -> Floats:
    """Return the edges of the heatmap cells that have these centres."""
    if len(centres) == 1:
        return np.linspace(centres[0] - 0.5, centres[0] + 0.5, 2, dtype=np.float64)
    middles = (centres[1:] + centres[:-1]) / 2
    return np.concatenate([[2 * centres[0] - middles[0]], middles, [2 * centres[-1] - middles[-1]]])


def _beside(axes: Axes, bounds: tuple[float, float, float, float], *_: object) -> Bbox:
    """Convert bounds from shares of a panel to shares of its figure, at any resolution."""
    return Bbox.from_bounds(*bounds).transformed(axes.transAxes - axes.figure.transSubfigure)


@dataclass(frozen=True)
class _Map:
    """A drawn heatmap. ``cell`` is the width and height of its smallest cell, on its axes."""

    mark: Heatmap
    axes: Axes
    bar: Axes
    labels: list[Text]
    cell: Floats

    def fit_labels(self, panel_in: tuple[float, float], usual_pt: float) -> None:
        """Fit the numbers to their cells, with smaller type and then with fewer digits."""
        if not self.labels:
            return
        spans = np.ptp([self.axes.get_xlim(), self.axes.get_ylim()], axis=1)
        wide_pt, high_pt = _CELL_FILL * 72 * self.cell / spans * panel_in
        least_pt = min(usual_pt, max(_SMALLEST_PT, _SMALLEST_SHARE * usual_pt))
        font = self.labels[0].get_fontproperties().copy()
        font.set_size(72)
        for digits in (3, 2):
            words = [word for row in cell_labels(self.mark, digits) for word in row]
            pixels = (RULER.get_text_width_height_descent(w, font, False)[0] for w in set(words))
            font_pt = min(usual_pt, high_pt, wide_pt * LAYOUT_DPI / max(1, *pixels))
            if font_pt >= least_pt:
                break
        for label, word in zip(self.labels, words, strict=True):
            label.set(text=word, fontsize=max(font_pt, least_pt), visible=font_pt >= least_pt)


@dataclass
class Painter:
    """Draws marks, and keeps the labels that the layout must fit in afterwards."""

    stroke: float
    label_pt: float
    bar_labels: dict[Axes, list[Text]] = field(default_factory=dict)
    colorbars: list[tuple[Any, str]] = field(default_factory=list)
    _maps: list[_Map] = field(default_factory=list)

    def paint(self, axes: Axes, mark: Mark, x_axis: Axis, y_axis: Axis) -> Any:
        """Draw one mark, and return its handle for the legend."""
        stroke = self.stroke
        if isinstance(mark, Level):
            pen = {"linewidth": mark.width * stroke, "linestyle": DASHES[mark.dash]}
            return axes.axhline(mark.y, color=color(mark.color), **pen)
        if isinstance(mark, Line):
            return self._line(axes, mark, x_axis, y_axis)
        x = positions(mark.x, x_axis)
        if isinstance(mark, Heatmap):
            return self._heatmap(axes, mark, x, positions(mark.y, y_axis))
        ink = color(mark.color)
        if isinstance(mark, Band):
            x = positions(vertices(mark, mark.low)[0], x_axis)
            low, high = (positions(vertices(mark, y)[1], y_axis) for y in (mark.low, mark.high))
            return axes.fill_between(x, low, high, color=ink, alpha=mark.opacity, linewidth=0)
        y = positions(mark.y, y_axis)
        if isinstance(mark, Area):
            (area,) = axes.fill(
                x,
                y,
                facecolor=(ink, mark.opacity),
                edgecolor=ink,
                linewidth=1.5 * stroke,
                linestyle=DASHES[mark.dash],
                hatch=3 * mark.hatch,
                hatchcolor=(ink, 0.6),
                hatch_linewidth=0.8 * stroke,
            )
            return area
        if isinstance(mark, Points):
            (points,) = axes.plot(
                x,
                y,
                linestyle="",
                marker=_SYMBOLS[mark.symbol],
                color=ink,
                zorder=4,
                markersize=mark.size * stroke * _SYMBOL_SCALES.get(mark.symbol, 1),
                markeredgecolor="white",
                markeredgewidth=stroke * (mark.size > 7),
            )
            return self._unclip(points, x_axis, y_axis)
        base = None if mark.base is None else positions(mark.base, y_axis)
        width = mark.width / (_MS_PER_DAY if x_axis.dates else 1)
        bars = axes.bar(x, y, width, bottom=base, color=ink, linewidth=0, zorder=1.5)
        for bar in bars:
            if mark.hatch:
                bar.set(hatch=4 * mark.hatch, hatchcolor="white", hatch_linewidth=stroke)
            if base is not None:  # without this, the axis would end at the foot of a floating bar
                bar.sticky_edges.y[:] = [0]
        axes.grid(visible=False, axis="x")
        if len(mark.labels):
            words = [mathtext(label) for label in mark.labels]
            labels = axes.bar_label(bars, words, padding=3 * stroke, fontsize=self.label_pt)
            self.bar_labels.setdefault(axes, []).extend(labels)
        return bars[0] if len(bars) else None

    def _line(self, axes: Axes, mark: Line, x_axis: Axis, y_axis: Axis) -> Any:
        (x, y), ink, stroke = vertices(mark, mark.y), color(mark.color), self.stroke
        pen: Any = {"linewidth": mark.width * stroke, "linestyle": DASHES[mark.dash]}
        (line,) = axes.plot(positions(x, x_axis), positions(y, y_axis), color=ink, **pen)
        if symbol := mark.symbol if mark.markers else mark.rings:
            line.set(marker=_SYMBOLS[symbol], markeredgewidth=stroke)
            line.set_markersize(5.5 * stroke * _SYMBOL_SCALES.get(symbol, 1))
        if mark.markers:
            return self._unclip(line, x_axis, y_axis)
        if mark.rings:
            line.set(markerfacecolor="white", markevery=ring_places(mark, x_axis))
        return line

    def _unclip(self, line: Any, x_axis: Axis, y_axis: Axis) -> Any:
        """Draw markers on the frame whole, unless some markers lie outside the axis limits."""
        inside = all(
            axis.limits is None
            or np.allclose(at, np.clip(at, *np.sort(positions(axis.limits, axis))), equal_nan=True)
            for at, axis in zip(line.get_data(), (x_axis, y_axis), strict=True)
        )
        line.set(clip_on=not inside, in_layout=False)
        return line

    def _heatmap(self, axes: Axes, mark: Heatmap, x: Floats, y: Floats) -> None:
        if not mark.z.size:
            return
        low, high = mark.limits or (None, None)
        # Edges in the cells' own colour close the seams that PDF viewers show between them.
        mesh = axes.pcolormesh(
            _edges(x),
            _edges(y),
            np.ma.masked_invalid(mark.z),
            cmap="viridis",
            vmin=low,
            vmax=high,
            edgecolors="face",
            linewidth=0.15,
        )
        axes.grid(visible=False)
        beside = axes.inset_axes((1.03, 0, 0.04, 1))
        bar: Any = axes.figure.colorbar(mesh, cax=beside, format=ShortNumbers())
        bar.solids.set(rasterized=False, edgecolor="face")
        bar.outline.set_visible(False)
        bar.ax.grid(visible=False)
        self.colorbars.append((bar.ax, mark.name))
        labels = []
        for up, words, values in zip(y, cell_labels(mark), mark.z, strict=False):
            for across, label, value in zip(x, words, values, strict=True):
                ink = "black" if np.asarray(mesh.norm(value)) > 0.5 else "white"
                font: Any = {"color": ink, "fontsize": self.label_pt, "in_layout": False}
                place: Any = {"ha": "center", "va": "center", "clip_on": True}
                labels.append(axes.text(across, up, label, **place, **font))
        cell = np.array([np.abs(np.diff(_edges(centres))).min() for centres in (x, y)])
        self._maps.append(_Map(mark, axes, bar.ax, labels, cell))

    def fit_maps(self, width_in: float, height_in: float) -> None:
        """Size each heatmap's colour bar, and show the numbers in its cells if they can all fit."""
        em = self.label_pt / 72 / width_in
        for drawn in self._maps:
            drawn.bar.set_axes_locator(partial(_beside, drawn.axes, (1 + 0.7 * em, 0, 1.1 * em, 1)))
            drawn.fit_labels((width_in, height_in), self.label_pt)
