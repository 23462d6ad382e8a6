"""Series that would look alike without colour get a marker or a hatch of their own."""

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
    """The chart, with no two named series of a panel that differ in hue alone."""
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
    if isinstance(mark, Bars | Area):
        return "hatch"
    return "symbol" if _has_markers(mark) else "rings"


def _named_series(marks: Iterable[Mark]) -> list[Mark]:
    """Each name's first mark, which is the one that tells its series apart."""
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
            # Bars that carry their own numbers, as a waterfall's do, are read without the legend.
            same = one.hatch == other.hatch and not len(one.labels)
            return same and _same_grey(one.color, other.color)
        case Area(), Area():  # so pale that no two greys differ
            return (one.hatch, one.dash) == (other.hatch, other.dash)
    return False


def _same_grey(one: str, other: str) -> bool:
    return abs(lightness(one) - lightness(other)) < _CLEAR_GREY_STEP
