"""Laying out a whole figure: its panels, its title, its legend and the name of its signal.

Matplotlib's constrained layout is slow, because it measures every text eight times. Here the panels
are placed with guessed margins, measured once and then moved. They are measured again only if the
guessed margins were too small.
"""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from hescore.figures.charts import Chart
from hescore.figures.printing.axes import DrawnPanels
from hescore.figures.printing.slide_frame import SlideFrame
from hescore.figures.printing.text import LAYOUT_DPI, RULER, inches, wrap
from hescore.figures.printing.tick_labels import fit_bar_labels, fit_ticks
from hescore.figures.sizes import Size
from hescore.figures.style import color
from hescore.support.arrays import Floats

_LEFT, _BELOW, _RIGHT, _ABOVE = range(4)

# The spacing of the legend, in ems.
LEGEND = {
    "borderpad": 0.1,
    "borderaxespad": 0,
    "columnspacing": 1.1,
    "handlelength": 2.2,
    "handletextpad": 0.45,
    "labelspacing": 0.25,
}


class Layout:
    """Draws a chart on an empty figure. Lengths are in inches."""

    def __init__(self, figure: Figure, chart: Chart, size: Size) -> None:
        self.figure, self.chart, self.size = figure, chart, size
        count, is_pair = len(chart.panels), len(chart.sides) > 1
        self.across = count if is_pair and size.width_in > 5 else 1
        self.down = count // self.across
        share = 0.78 if is_pair else 0.42
        self.plot_in = max(size.panel_in, 0.45 + self.down * size.panel_in * share)
        figure.set_dpi(LAYOUT_DPI)
        figure.set_size_inches(size.width_in, size.height_in or self.plot_in, forward=False)
        self.axes: list[Axes] = [figure.add_axes((0.1, 0.1, 0.8, 0.8)) for _ in chart.panels]
        self.panels = DrawnPanels(chart, self.axes, size, narrow=size.width_in < 5 * self.across)

    def finish(self, source: str, *, synthetic: bool) -> None:
        """Label the panels, and position them with the title, the legend and the signal's name."""
        room = self._surround(source, synthetic)
        width, height = self._place(room, self._guessed_margins())
        for _ in range(3):
            self._label(width, height)
            labelled_width, labelled_height = width, height
            width, height = self._place(room, self._measured_margins())
            if width >= 0.99 * labelled_width and height >= 0.97 * labelled_height:
                break
        self._fix_labels()
        if " " in self.chart.legend:  # a corner, such as "upper right"
            self._legend(0.6 * width, self.axes[0], self.chart.legend, one_column=True)

    def _surround(self, source: str, synthetic: bool) -> Bbox:
        """Add the title, the legend and the signal's name. Return the room left for the panels."""
        figure, size, place = self.figure, self.size, self.chart.legend
        margin, em, title = 0.03, size.em_in, None
        left, right = margin, size.width_in - margin
        below = above = margin
        on_page: dict[str, Any] = {"transform": figure.dpi_scale_trans}
        if size.height_in:
            left, below, right, top = SlideFrame(figure, self.chart, source).room.extents
            above = size.height_in - top
        else:
            if source and synthetic:
                words = wrap(figure, f"Signal: {source}", right - left, size.small_pt)
                look: Any = on_page | {"ha": "right", "va": "bottom", "color": color("muted")}
                label = figure.text(right, below, words, size=size.small_pt, **look)
                below += inches(label)[1] + 0.2 * em
            if self.chart.title and self.chart.titled:
                font_pt = 1.15 * size.font_pt
                words = wrap(figure, self.chart.title, right - left, font_pt)
                title = figure.text(left, 0, words, va="top", size=font_pt, **on_page)
                above += inches(title)[1] + 0.7 * em
        legend, anchor = None, (size.width_in / 2, below)
        if place == "right":
            legend = self._legend(0.35 * (right - left), figure, "center right", one_column=True)
        elif " " not in place:
            edge = "upper" if place == "above" else "lower"
            legend = self._legend(right - left, figure, f"{edge} center")
        wide, high = np.add(inches(legend), 0.4 * em) if legend else (0.0, 0.0)
        plot_in = max(self.plot_in, high) if place == "right" else self.plot_in + high
        height = size.height_in or round(plot_in + below + above, 2)
        figure.set_size_inches(size.width_in, height, forward=False)
        top = height - above
        if title:
            title.set_y(height - margin)
        if place == "right":
            anchor, right = (right, (below + top) / 2), right - wide
        elif place == "above":
            anchor, top = (anchor[0], top), top - high
        else:
            below += high
        if legend:
            legend.set_bbox_to_anchor(anchor, **on_page)
        return Bbox.from_extents(left, below, right, top)

    def _legend(self, room: float, owner: Any, loc: str, *, one_column: bool = False) -> Any:
        """Add a legend with the fewest rows that fit into a width of ``room``."""
        entries = self.panels.legend_entries()
        names = [wrap(self.figure, name, room - 3.2 * self.size.em_in) for name, _ in entries]
        inside = {"frameon": True, "edgecolor": "none", "borderaxespad": 0.5, "borderpad": 0.3}
        # Try one row, then two and so on, each with the fewest columns that hold the entries.
        for columns in sorted({-(-len(names) // (n + 1)) for n in range(len(names))}, reverse=True):
            if columns > 1 and (one_column or self._row_width(names, columns) > room):
                continue
            handles = [handles for _, handles in entries]
            look = {} if owner is self.figure else inside
            return owner.legend(handles, names, loc=loc, ncols=columns, **look)
        return None

    def _row_width(self, names: list[str], columns: int) -> float:
        widths = [inches(Text(text=name, figure=self.figure))[0] for name in names]
        words = sum(part.max() for part in np.array_split(widths, columns))
        keys = (LEGEND["handlelength"] + LEGEND["handletextpad"]) * columns
        gaps = LEGEND["columnspacing"] * (columns - 1) + 2 * LEGEND["borderpad"]
        return float(words + (keys + gaps) * self.size.em_in)

    def _guessed_margins(self) -> Floats:
        """Return a generous guess of the four margins of each panel, by row and column."""
        ems = np.tile([4.8, 0.5, 1.2, 0.5], (self.down, self.across, 1))
        ems[-1 if self.panels.one_x else slice(None), :, _BELOW] = 3.2
        rule_labels = 1.5 if any(side.rules for side in self.chart.sides) else 0.0
        if self.panels.is_pair:  # each side has a title of its own
            ems[..., _ABOVE] += 2 + rule_labels
        else:
            ems[0, :, _ABOVE] += rule_labels
        if self.panels.painter.colorbars:
            ems[..., _RIGHT] += 5
        return np.asarray(ems * self.size.em_in, dtype=np.float64)

    def _measured_margins(self) -> Floats:
        """Return the four margins that each panel's labels need, by row and column."""
        margins = []
        for axes in self.axes:
            # Only a colour bar and the labels of rules can stick out of the panel.
            outside = [*axes.child_axes, *(t for t in axes.texts if t.get_in_layout())]
            box = axes.get_tightbbox(RULER, bbox_extra_artists=outside, for_layout_only=True)
            margins.append(np.abs(np.subtract((box or axes.bbox).extents, axes.bbox.extents)))
        pixels = np.reshape(margins, (self.down, self.across, 4))
        # The y labels will be lined up with the one that stands furthest out.
        xs = np.reshape([a.yaxis.label.get_position()[0] for a in self.axes], pixels.shape[:2])
        pixels[..., _LEFT] += xs - xs.min(axis=0)
        return np.asarray(pixels / LAYOUT_DPI + 0.25 * self.size.em_in, dtype=np.float64)

    def _place(self, room: Bbox, margins: Floats) -> tuple[float, float]:
        """Share the room among equal panels, and return their width and height."""
        left, right = (margins[..., side].max(axis=0) for side in (_LEFT, _RIGHT))
        below, above = (margins[..., side].max(axis=1) for side in (_BELOW, _ABOVE))
        right[:-1] += self.size.em_in  # keeps the last tick of (a) away from the first of (b)
        least = 2 * self.size.em_in
        width = max(least, (room.width - left.sum() - right.sum()) / self.across)
        height = max(least, (room.height - below.sum() - above.sum()) / self.down)
        xs = room.x0 + np.cumsum(left + width + right) - width - right
        ys = room.y1 - np.cumsum(above + height + below) + below
        page = np.tile(self.figure.get_size_inches(), 2)
        for index, axes in enumerate(self.axes):
            row, column = divmod(index, self.across)
            axes.set_position(tuple(np.array([xs[column], ys[row], width, height]) / page))
        self.panels.painter.fit_maps(width, height)
        return width, height

    def _label(self, width: float, height: float) -> None:
        """Add the axis labels and titles, wrapped to fit panels of this size."""
        figure, size, panels = self.figure, self.size, self.panels
        reach = height + (1.5 if self.down == 1 else 0.3) * size.em_in  # room for a y label
        for axes, labels in panels.painter.bar_labels.items():
            may_grow = self.chart.panels[self.axes.index(axes)].y.limits is None
            fit_bar_labels(axes, labels, may_grow=may_grow)
        for bar, label in panels.painter.colorbars:
            bar.set_ylabel(wrap(figure, label, reach))
        for side, column in panels.sides:
            for axes, panel in zip(column, side.panels, strict=True):
                if self.across > 1 and panels.one_y and axes is not self.axes[0]:
                    axes.tick_params(labelleft=False)
                else:
                    axes.set_ylabel(wrap(figure, panel.y.label, reach))
                if self.across == 1 and panels.one_x and axes is not self.axes[-1]:
                    axes.tick_params(labelbottom=False)
                    axes.xaxis.offsetText.set_visible(False)
                else:
                    # A short label shares its line with the date at the end of the axis.
                    dated = 14 * size.em_in if side.x.dates and len(side.x.label) < 12 else 0.0
                    axes.set_xlabel(wrap(figure, side.x.label, max(width - dated, width / 2)))
            if panels.is_pair:
                pad = size.font_pt * (1.9 if any(s.rules for s in self.chart.sides) else 0.5)
                words = wrap(figure, side.title, width)
                column[0].set_title(words, loc="left", size="medium", pad=pad)
            fit_ticks(figure, side.x, column, size.em_in)

    def _fix_labels(self) -> None:
        """Align the y labels. Their positions are then fixed, which also makes drawing faster."""
        for column in range(self.across):
            stack = self.axes[column :: self.across]
            for axes in stack:
                axes.yaxis.get_tightbbox(RULER)
            x = min(axes.yaxis.label.get_position()[0] for axes in stack)
            for axes in stack:
                axes.yaxis.set_label_coords((x - axes.bbox.x0) / axes.bbox.width, 0.5)
