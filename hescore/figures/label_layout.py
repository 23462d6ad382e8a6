"""Placing a chart's labels so that they do not overlap, and choosing its legend's entries."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import get_args

import numpy as np

from hescore.figures.charts import (
    Axis,
    Chart,
    Heatmap,
    Level,
    Line,
    Mark,
    Points,
    Region,
    Rule,
    vertices,
)
from hescore.figures.short_numbers import LARGE, rounded
from hescore.figures.style import Symbol

# A character's width as a share of the axis, in the narrowest chart that we draw.
_CHARACTER = 0.024
_MOST_LABELLED_CELLS = 100
_RINGS = 8


@dataclass(frozen=True)
class Label:
    """The names of one or more rules that stand close together."""

    rules: tuple[Rule, ...]
    limits: tuple[float, float]

    @property
    def half_width(self) -> float:
        return len(self.text) / 2 * _character_width(self.limits)

    @property
    def x(self) -> float:
        """The label's position: between its rules, but moved in if it would pass the margin."""
        inset = 0.7 * self.half_width if len(self.rules) > 1 else 0.0
        middle = (self.rules[0].x + self.rules[-1].x) / 2
        return min(max(middle, self.limits[0] + inset), self.limits[1] - inset)

    @property
    def text(self) -> str:
        words = self.rules[0].label
        for before, rule in pairwise(self.rules):
            words += f" {'=' if math.isclose(before.x, rule.x) else '<'} {rule.label}"
        return words

    @property
    def color(self) -> str:
        colors = {rule.color for rule in self.rules}
        return colors.pop() if len(colors) == 1 else "ink"


def visible_rules(chart: Chart) -> list[Rule]:
    """Return the rules that lie within the x axis, from left to right."""
    low, high = chart.x.limits or (-math.inf, math.inf)
    return sorted((rule for rule in chart.rules if low <= rule.x <= high), key=lambda r: r.x)


def rule_labels(chart: Chart) -> list[Label]:
    """Return the labels of the rules. Labels that would touch are merged into one."""
    labels: list[Label] = []
    for rule in visible_rules(chart):
        labels.append(Label((rule,), _limits(chart)))
        while len(labels) > 1 and _touch(labels[-2], labels[-1]):
            labels[-2:] = [Label(labels[-2].rules + labels[-1].rules, _limits(chart))]
    return labels


def visible_regions(chart: Chart) -> list[Region]:
    """Return the regions cut to the x axis. A region too narrow for its label loses the label."""
    if not chart.regions:
        return []
    low, high = chart.x.limits or (-math.inf, math.inf)
    character = _character_width(_limits(chart))
    cut = [replace(r, start=max(r.start, low), end=min(r.end, high)) for r in chart.regions]
    return [
        r if r.end - r.start >= len(r.label) * character else replace(r, label="")
        for r in cut
        if r.end > r.start
    ]


def region_label_x(chart: Chart, region: Region) -> float:
    """Return where a region's label goes: in its widest part that no rule crosses, if it fits."""
    inside = [rule.x for rule in visible_rules(chart) if region.start < rule.x < region.end]
    start, end = max(pairwise([region.start, *inside, region.end]), key=lambda s: s[1] - s[0])
    half = len(region.label) / 2 * _character_width(_limits(chart))
    return min(max((start + end) / 2, region.start + half), region.end - half)


def cell_labels(heatmap: Heatmap, digits: int = 3) -> list[list[str]]:
    """Return each cell's value as short text, or an empty list if there are too many cells."""
    if heatmap.z.size > _MOST_LABELLED_CELLS:
        return []
    largest = np.abs(heatmap.z[np.isfinite(heatmap.z)]).max(initial=0)
    suffixed = largest >= LARGE or digits < 3
    return [[rounded(value, digits, suffixed=suffixed) for value in row] for row in heatmap.z]


def legend_entries(chart: Chart) -> list[list[Mark]]:
    """Return the marks of each legend entry. A single series gets none, as its axis names it."""
    entries: dict[str, list[Mark]] = {}
    for mark in chart.marks:
        if mark.name and not isinstance(mark, Heatmap):
            entries.setdefault(mark.name, []).append(mark)
    # Reference lines and markers that appear on several panels go last, so that related curves
    # stay together in the legend.
    ordered = sorted(
        entries.values(), key=lambda m: (_is_level(m[0]), isinstance(m[0], Points) and len(m) > 1)
    )
    return ordered if len(entries) > 1 or chart.legend != "auto" else []


def ring_places(line: Line, axis: Axis) -> list[int]:
    """Return the vertices of a line that get a hollow marker.

    They are spread along the axis, and shifted by symbol so that lines do not share places.
    """
    kind = "datetime64[s]" if axis.dates else float
    x = np.asarray(vertices(line, line.y)[0], kind).astype(float)
    if not (line.rings and np.isfinite(x).any()):
        return []
    low, high = np.asarray(axis.limits, kind).astype(float) if axis.limits else (-np.inf, np.inf)
    low, high = max(low, np.nanmin(x)), min(high, np.nanmax(x))
    shift = (0.3 + 0.19 * get_args(Symbol).index(line.rings)) % 1
    wanted = low + (high - low) * (np.arange(_RINGS) + shift) / _RINGS
    return sorted({int(np.nanargmin(np.abs(x - place))) for place in wanted})


def shared_axes(chart: Chart) -> tuple[bool, bool]:
    """Return whether all panels share one x axis, and whether they share one y axis."""
    sides = chart.sides
    one_y = len(sides) > 1 and len({panel.y.label for panel in chart.panels}) == 1
    return len({side.x.label for side in sides}) == 1, one_y


def axis_id(letter: str, place: int) -> str:
    """Return the name of an axis as Plotly and edits write it: x, x2, x3 and so on."""
    return f"{letter}{place + 1 if place else ''}"


def _is_level(mark: Mark) -> bool:
    return isinstance(mark, Level) or (
        isinstance(mark, Line) and not mark.markers and len(mark.y) == 2 and mark.y[0] == mark.y[1]
    )


def _limits(chart: Chart) -> tuple[float, float]:
    xs = chart.x.limits or [rule.x for rule in chart.rules] or [0.0]
    return float(min(xs)), float(max(xs))


def _character_width(limits: tuple[float, float]) -> float:
    return _CHARACTER * (limits[1] - limits[0])


def _touch(left: Label, right: Label) -> bool:
    space = _character_width(left.limits)
    return right.x - left.x <= left.half_width + right.half_width + space
