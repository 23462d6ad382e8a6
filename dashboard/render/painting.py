"""The marks of a chart, drawn on Matplotlib's axes."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from dashboard.figures.placing import cell_labels
from dashboard.figures.spec import Axis, Band, Heatmap, Line, Mark, Points, Values
from dashboard.figures.style import color
from dashboard.render.tabular import split_math
from hescore.support.arrays import Floats

DASHES: dict[str, Any] = {"solid": "-", "dash": (0, (4, 2.5)), "dot": (0, (1, 1.8))}
_SYMBOLS = {"circle": "o", "diamond": "D", "triangle": "^"}
_MS_A_DAY = 86_400_000


def mathtext(text: str) -> str:
    """Text for Matplotlib, in which our symbols are math and nothing else is."""
    typeset = ""
    for plain, math in split_math(text):
        if math:  # a backslash would escape the dollar that opens the math
            kept = plain.rstrip("\\")
            plain, math = kept, "$" + r"\backslash " * (len(plain) - len(kept)) + math + "$"
        typeset += plain.replace("$", r"\$") + math
    return typeset


def positions(values: Values, axis: Axis) -> Floats:
    if axis.dates:
        return np.asarray(dates.date2num(np.asarray(values, "datetime64[ms]")))  # type: ignore[no-untyped-call]
    return np.asarray(values, dtype=float)


def _edges(centres: Floats) -> Floats:
    if len(centres) == 1:
        return np.linspace(centres[0] - 0.5, centres[0] + 0.5, 2, dtype=np.float64)
    middles = (centres[1:] + centres[:-1]) / 2
    return np.concatenate([[2 * centres[0] - middles[0]], middles, [2 * centres[-1] - middles[-1]]])


@dataclass
class Painter:
    """Draws marks, and keeps the labels that the layout must fit afterwards."""

    figure: Figure
    x_axis: Axis
    stroke: float
    label_pt: float
    bar_labels: list[tuple[Axes, list[Text]]] = field(default_factory=list)
    colorbars: list[tuple[Any, str]] = field(default_factory=list)

    def paint(self, axes: Axes, mark: Mark, y_axis: Axis) -> Any:
        """Draw one mark, and return its handle for the legend."""
        x, stroke = positions(mark.x, self.x_axis), self.stroke
        if isinstance(mark, Heatmap):
            return self._heatmap(axes, mark, x, positions(mark.y, y_axis))
        ink = color(mark.color)
        if isinstance(mark, Band):
            low, high = positions(mark.low, y_axis), positions(mark.high, y_axis)
            return axes.fill_between(x, low, high, color=ink, alpha=mark.opacity, linewidth=0)
        y = positions(mark.y, y_axis)
        if isinstance(mark, Line):
            (line,) = axes.plot(
                x, y, color=ink, linewidth=mark.width * stroke, linestyle=DASHES[mark.dash],
                marker="o" if mark.markers else "", markersize=5 * stroke,
            )  # fmt: skip
            return self._unclip(line, y_axis) if mark.markers else line
        if isinstance(mark, Points):
            (points,) = axes.plot(
                x, y, linestyle="", marker=_SYMBOLS[mark.symbol], color=ink, zorder=4,
                markersize=mark.size * stroke * (0.8 if mark.symbol == "diamond" else 1),
                markeredgecolor="white", markeredgewidth=stroke * (mark.size > 7),
            )  # fmt: skip
            return self._unclip(points, y_axis)
        base = None if mark.base is None else positions(mark.base, y_axis)
        width = mark.width / (_MS_A_DAY if self.x_axis.dates else 1)
        bars = axes.bar(x, y, width, bottom=base, color=ink, linewidth=0, zorder=1.5)
        axes.grid(visible=False, axis="x")
        if base is not None:  # else the axis would end at the foot of a floating bar
            for bar in bars:
                bar.sticky_edges.y[:] = [0]
        if len(mark.labels):
            words = [mathtext(label) for label in mark.labels]
            labels = axes.bar_label(bars, words, padding=3 * stroke, fontsize=self.label_pt)
            self.bar_labels.append((axes, list(labels)))
        return bars[0] if len(bars) else None

    def _unclip(self, line: Any, y_axis: Axis) -> Any:
        """Draw a marker on the frame whole, unless others lie beyond it."""
        inside = all(
            axis.limits is None
            or np.allclose(at, np.clip(at, *np.sort(positions(axis.limits, axis))), equal_nan=True)
            for at, axis in zip(line.get_data(), (self.x_axis, y_axis), strict=True)
        )
        line.set(clip_on=not inside, in_layout=False)
        return line

    def _heatmap(self, axes: Axes, mark: Heatmap, x: Floats, y: Floats) -> None:
        if not mark.z.size:
            return
        low, high = mark.limits or (None, None)
        # Edges in the cells' own colour close the seams that PDF viewers show between them.
        mesh = axes.pcolormesh(
            _edges(x), _edges(y), np.ma.masked_invalid(mark.z), cmap="viridis", vmin=low,
            vmax=high, edgecolors="face", linewidth=0.15,
        )  # fmt: skip
        axes.grid(visible=False)
        self._label_cells(axes, mark, x, y, mesh)
        bar: Any = self.figure.colorbar(mesh, ax=axes, pad=0.02, aspect=24, use_gridspec=False)
        bar.solids.set(rasterized=False, edgecolor="face")
        bar.outline.set_visible(False)
        self.colorbars.append((bar.ax, mark.name))

    def _label_cells(self, axes: Axes, mark: Heatmap, x: Floats, y: Floats, mesh: Any) -> None:
        labels = cell_labels(mark)
        longest = max((len(label) for row in labels for label in row), default=0)
        # The axes are not laid out yet, but will get about this much of the figure.
        width_pt, height_pt = 72 * 0.65 * self.figure.get_size_inches() / (len(x), len(y))
        if 0.55 * longest * self.label_pt > width_pt or 1.2 * self.label_pt > height_pt:
            return
        for up, words, values in zip(y, labels, mark.z, strict=False):
            for across, label, value in zip(x, words, values, strict=True):
                ink = "black" if mesh.norm(value) > 0.5 else "white"
                style: Any = {"color": ink, "fontsize": self.label_pt, "in_layout": False}
                axes.text(across, up, label, ha="center", va="center", **style)
