"""Drawing a chart's marks, scales, rules and regions on Matplotlib's axes."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC
from typing import Any

from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from hescore.figures.charts import Axis, Bars, Chart, Heatmap, Line, Mark, Points
from hescore.figures.label_layout import (
    legend_entries,
    region_label_x,
    rule_labels,
    shared_axes,
    visible_regions,
    visible_rules,
)
from hescore.figures.printing.marks import DASHES, Painter, positions
from hescore.figures.printing.text import mathtext
from hescore.figures.printing.tick_labels import ShortNumbers
from hescore.figures.sizes import Size
from hescore.figures.style import color

_DATE_OFFSETS = ["", "%Y", "%b %Y", "%d %b %Y", "%d %b %Y", "%d %b %Y, %H:%M"]


class DrawnPanels:
    """Draws each panel of a chart on one of ``axes``. The caller adds the labels and legend."""

    def __init__(self, chart: Chart, axes: Sequence[Axes], size: Size, *, narrow: bool) -> None:
        self.chart, self.axes, self.size = chart, list(axes), size
        self.is_pair = len(chart.sides) > 1
        self.one_x, self.one_y = shared_axes(chart)
        columns = [[one] for one in axes] if self.is_pair else [self.axes]
        self.sides = list(zip(chart.sides, columns, strict=True))
        self.painter = Painter(size.stroke, size.small_pt)
        self._handles: dict[int, Any] = {}
        for other in self.axes[1:]:
            if self.one_x and not other.get_shared_x_axes().get_siblings(other)[1:]:
                other.sharex(self.axes[0])
            if self.one_y and not other.get_shared_y_axes().get_siblings(other)[1:]:
                other.sharey(self.axes[0])
        for side, column in self.sides:
            for one, panel in zip(column, side.panels, strict=True):
                for mark in panel.marks:
                    self._handles[id(mark)] = self.painter.paint(one, mark, side.x, panel.y)
        for side, column in self.sides:
            for one, panel in zip(column, side.panels, strict=True):
                _scale(one.yaxis, panel.y, one.set_ylim, 6)
            column[-1].set_xmargin(0.03 if any(map(_needs_margin, chart.marks)) else 0.0)
            _scale(column[-1].xaxis, side.x, column[-1].set_xlim, 6 if narrow else 10)
            self._rules_and_regions(side, column)

    def legend_entries(self) -> list[tuple[str, Any]]:
        """Return each legend entry's name, and the artists that the entry shows."""
        if self.chart.legend == "none":
            return []
        groups = legend_entries(self.chart)
        if not groups and any(isinstance(mark, Heatmap) for mark in self.chart.marks):
            # No axis names a marker on a heatmap, so even a single one needs the legend.
            groups = [[mark] for mark in self.chart.marks if mark.name]
        entries = []
        for marks in groups:
            if handles := tuple(filter(None, (self._handles[id(mark)] for mark in marks[:3]))):
                entries.append((marks[0].name, handles))
        return entries

    def _rules_and_regions(self, chart: Chart, column: list[Axes]) -> None:
        top, size = column[0], self.size
        if not (chart.rules or chart.regions):
            return
        limits = top.get_xlim()
        if chart.x.limits is None:
            xs = [*limits, *(rule.x for rule in chart.rules)]
            limits = min(xs), max(xs)
        chart = replace(chart, x=replace(chart.x, limits=limits))
        for axes in column:
            for region in visible_regions(chart):
                ink = color(region.color)
                axes.axvspan(region.start, region.end, color=ink, alpha=0.08, lw=0, zorder=0)
            for rule in visible_rules(chart):
                style = {"linestyle": DASHES[rule.dash], "linewidth": 1.3 * size.stroke}
                axes.axvline(rule.x, color=color(rule.color), **style)
        top.set_xlim(limits)
        notes = [(top, n.text, n.x, 1, n.color, size.font_pt) for n in rule_labels(chart)] + [
            (column[-1], r.label, region_label_x(chart, r), 0, "muted", size.small_pt)
            for r in visible_regions(chart)
        ]
        for axes, text, x, y, role, font_pt in notes:
            axes.annotate(
                mathtext(text),
                (x, y),
                (0, 0.45 * font_pt),
                xycoords=("data", "axes fraction"),
                textcoords="offset points",
                ha="center",
                color=color(role),
                fontsize=font_pt,
                annotation_clip=False,
            )


def _needs_margin(mark: Mark) -> bool:
    """Return whether the mark has markers or bars, which the end of the x axis would cut."""
    return mark.markers if isinstance(mark, Line) else isinstance(mark, Bars | Points)


def _scale(scale: Any, axis: Axis, set_limits: Any, most_dates: int) -> None:
    """Set the ticks and the limits of one of Matplotlib's axes."""
    if axis.dates:
        calendar: Any = dates
        locator = calendar.AutoDateLocator(minticks=3, maxticks=most_dates + 1, tz=UTC)
        scale.set_major_locator(locator)
        words = calendar.ConciseDateFormatter(locator, tz=UTC, offset_formats=_DATE_OFFSETS)
        scale.set_major_formatter(words)
    else:
        scale.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], min_n_ticks=3))
        scale.set_major_formatter(ShortNumbers())
    limits = scale.get_view_interval().copy()
    if axis.limits is not None:
        limits = positions(axis.limits, axis)
    if axis.ticks:
        scale.set_ticks(list(axis.ticks), [mathtext(name) for name in axis.ticks.values()])
    if (axis.ticks or axis.limits is not None) and limits[0] != limits[1]:
        set_limits(*limits)
