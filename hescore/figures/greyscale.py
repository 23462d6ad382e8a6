"""Giving a marker or a hatch to series that would look alike in greyscale."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import cycle
from typing import Any, get_args

from hescore.figures.charts import Area, Bars, Chart, Hatch, Line, Mark, Points
from hescore.figures.style import Symbol, lightness

_CLEAR_GREY_STEP = 25  # in L*, which runs from 0 to 100
_CLEAR_WIDTH_RATIO = 1.6
_SPARE_SYMBOLS: tuple[Symbol, ...] = ("square", "triangle", "circle", "triangle-down", "diamond")


def distinct(chart: Chart) -> Chart:
    """Return the chart changed so that no two named series of a panel differ only in hue."""
    symbols = {m.symbol for m in chart.marks if isinstance(m, Points | Line) and _has_markers(m)}
    spare = {
        "rings": cycle(_SPARE_SYMBOLS),
        "symbol": cycle([s for s in get_args(Symbol) if s not in symbols] or get_args(Symbol)),
        "hatch": cycle(get_args(Hatch)[1:]),
    }
    changes: dict[tuple[type, str], dict[str, Any]] = {}

    def changed(mark: Mark) -> Mark:
        return replace(mark, **changes.get((type(mark), mark.name), {}))

    for panel in chart.panels:
        seen: list[Mark] = []
        for mark in _named_series(panel.marks):
            if any(_alike(changed(mark), changed(other)) for other in seen):
                feature = _feature(mark)
                changes.setdefault((type(mark), mark.name), {feature: next(spare[feature])})
            seen.append(mark)
    return chart.with_each_mark(changed)


def _has_markers(mark: Mark) -> bool:
    return isinstance(mark, Points) or (isinstance(mark, Line) and mark.markers)


def _feature(mark: Mark) -> str:
    """Return the name of the field that can set this mark apart without colour."""
    if isinstance(mark, Bars | Area):
        return "hatch"
    return "symbol" if _has_markers(mark) else "rings"


def _named_series(marks: Iterable[Mark]) -> list[Mark]:
    """Return the first mark of each name, which is the mark that identifies its series."""
    first: dict[str, Mark] = {}
    for mark in marks:
        if mark.name and isinstance(mark, Line | Points | Bars | Area):
            first.setdefault(mark.name, mark)
    return list(first.values())


def _alike(one: Mark, other: Mark) -> bool:
    match one, other:
        case Line(), Line():
            thin, thick = sorted((one.width, other.width))
            looks = {(m.dash, m.markers and m.symbol, m.rings) for m in (one, other)}
            same = len(looks) == 1 and thick < _CLEAR_WIDTH_RATIO * thin
            return same and _same_grey(one.color, other.color)
        case Points(), Points():
            return one.symbol == other.symbol and _same_grey(one.color, other.color)
        case Bars(), Bars():
            # Labelled bars, such as a waterfall's, can be read without the legend.
            same = one.hatch == other.hatch and not len(one.labels)
            return same and _same_grey(one.color, other.color)
        case Area(), Area():  # areas are so pale that all their greys look alike
            return (one.hatch, one.dash) == (other.hatch, other.dash)
    return False


def _same_grey(one: str, other: str) -> bool:
    return abs(lightness(one) - lightness(other)) < _CLEAR_GREY_STEP
