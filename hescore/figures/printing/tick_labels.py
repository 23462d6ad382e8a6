"""Writing the labels of ticks and bars, and wrapping, rotating and thinning them until they fit."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import ScalarFormatter

from hescore.figures.charts import Axis
from hescore.figures.printing.text import LAYOUT_DPI, RULER, collide, wrap
from hescore.figures.short_numbers import LARGE, in_one_unit

_MOST_WRAPPED_TICKS = 12


class ShortNumbers(ScalarFormatter):
    """Writes the ticks of a large scale as the screen does, such as 3.5M."""

    def format_ticks(self, values: list[float]) -> list[str]:
        plain = super().format_ticks(values)
        return in_one_unit(values, self._largest()) if self._largest() >= LARGE else plain

    def get_offset(self) -> str:
        return "" if self._largest() >= LARGE else super().get_offset()

    def _largest(self) -> float:
        return float(np.abs(self.axis.get_view_interval()).max()) if self.axis else 0.0


def fit_ticks(figure: Figure, x: Axis, column: Sequence[Axes], em_in: float) -> None:
    """Fit the tick labels of a column of panels that share one x axis."""
    bottom, named = column[-1], x.ticks
    gap = 0.15 * em_in * LAYOUT_DPI
    if 1 < len(named) <= _MOST_WRAPPED_TICKS and collide(_tick_labels(bottom.xaxis), gap):
        places = bottom.transData.transform([(at, 0) for at in sorted(named)])[:, 0]
        room = 0.9 * np.abs(np.diff(places)).min() / LAYOUT_DPI
        wrapped = [wrap(figure, name, room, whole=True) for name in named.values()]
        bottom.set_xticks(list(named), wrapped)
        if collide(_tick_labels(bottom.xaxis), gap):
            names = [wrap(figure, name, 8 * em_in) for name in named.values()]
            bottom.set_xticks(list(named), names, rotation=90)
    scales: list[Any] = [(bottom.xaxis, gap), *((axes.yaxis, 0.0) for axes in column)]
    for scale, space in scales:
        labels = _tick_labels(scale)
        step = next((n for n in range(1, len(labels) + 1) if not collide(labels[::n], space)), 1)
        if step > 1:
            which = int(scale.axis_name == "y")
            kept = {text.get_position()[which]: text.get_text() for text in labels[::step]}
            offset = scale.get_major_formatter().get_offset()
            scale.set_ticks(list(kept), list(kept.values()))
            scale.get_major_formatter().get_offset = lambda offset=offset: offset


def _tick_labels(scale: Any) -> list[Text]:
    low, high = sorted(scale.get_view_interval())
    pairs = zip(scale.get_majorticklocs(), scale.get_majorticklabels(), strict=False)
    return [label for place, label in pairs if low <= place <= high]


def fit_bar_labels(axes: Axes, labels: Sequence[Text], *, may_grow: bool) -> None:
    """Make room for the numbers on bars, and hide the numbers that still overlap."""
    if collide(labels):
        for label in labels:
            label.set_rotation(90)
    for _ in range(3 if may_grow else 0):  # extending the axis moves the labels, by less each time
        boxes = [
            label.get_window_extent(RULER).padded(3) for label in labels if label.get_visible()
        ]
        ends = [(0, y) for box in (axes.bbox, *boxes) for y in (box.y0, box.y1)]
        heights = axes.transData.inverted().transform(ends)[:, 1]
        axes.set_ylim(np.nanmin(heights), np.nanmax(heights))
    shown: list[Text] = []
    for label in labels:
        label.set_visible(not any(collide([label, other]) for other in shown))
        if label.get_visible():
            shown.append(label)
