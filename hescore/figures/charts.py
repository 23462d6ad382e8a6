"""Descriptions of charts, independent of how they are drawn.

All text is plain, with symbols in Unicode, and every renderer escapes it. So a name that a user
chose needs no special care. Colours are roles from `style`.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Literal, Self
from urllib.parse import urlencode

import numpy as np
from numpy.typing import NDArray

from hescore.figures.style import Dash, Symbol

Values = NDArray[Any] | Sequence[Any]
Changes = Mapping[str, object]  # URL keys to set; None restores the default
LegendPlace = Literal[
    "auto",
    "below",
    "above",
    "right",
    "upper left",
    "upper right",
    "lower left",
    "lower right",
    "none",
]
Hatch = Literal["", "/", "\\", "x", ".", "-", "|"]


def query(changes: Changes) -> str:
    """Changes to the URL's keys as a query string, in which ``!key`` restores a default."""
    return urlencode(
        {(f"!{k}" if v is None else k): "" if v is None else v for k, v in changes.items()}
    )


@dataclass(frozen=True)
class Line:
    """A curve, broken at NaN. Marks that share a name share an entry in the legend.

    With ``steps``, each y holds until the next x, and ``x`` may end with one more value to close
    the last step. ``markers`` puts a ``symbol`` on every point; ``rings`` a hollow one on a few.
    """

    name: str
    x: Values
    y: Values
    color: str
    _: KW_ONLY
    dash: Dash = "solid"
    width: float = 2.0
    markers: bool = False
    symbol: Symbol = "circle"
    rings: Symbol | None = None
    steps: bool = False


@dataclass(frozen=True)
class Level:
    """A horizontal rule across its panel, named in the legend."""

    name: str
    y: float
    color: str
    _: KW_ONLY
    dash: Dash = "dash"
    width: float = 1.2


@dataclass(frozen=True)
class Band:
    """The area between two curves. ``steps`` is as for a `Line`."""

    name: str
    x: Values
    low: Values
    high: Values
    color: str
    opacity: float = 0.15
    _: KW_ONLY
    steps: bool = False


@dataclass(frozen=True)
class Area:
    """A shaded polygon through its corners, outlined unless ``dash`` is None."""

    name: str
    x: Values
    y: Values
    color: str
    _: KW_ONLY
    opacity: float = 0.2
    dash: Dash | None = "solid"
    hatch: Hatch = ""


@dataclass(frozen=True)
class Points:
    """Markers. A click on one applies its entry of ``links``, a query string.

    One that is ``screen_only``, such as a mark of what was clicked, is left out of files. Where
    each lies on a series, ``owners`` names those, and a marker is hidden with its series.
    """

    name: str
    x: Values
    y: Values
    color: str
    _: KW_ONLY
    symbol: Symbol = "circle"
    size: float = 10.0
    labels: Sequence[str] = ()
    links: Sequence[str] = ()
    owners: Sequence[str] = ()
    screen_only: bool = False


@dataclass(frozen=True)
class Bars:
    """Bars of height ``y`` that stand on ``base``."""

    name: str
    x: Values
    y: Values
    color: str
    _: KW_ONLY
    width: float = 0.8
    base: Values | None = None
    labels: Sequence[str] = ()
    hatch: Hatch = ""


@dataclass(frozen=True)
class Heatmap:
    """Cells of ``z`` (rows along y), blank at NaN. A click applies its entry of ``links``."""

    name: str
    x: Values
    y: Values
    z: NDArray[Any]
    _: KW_ONLY
    links: Sequence[Sequence[str]] = ()
    limits: tuple[float, float] | None = None


Mark = Line | Level | Band | Area | Points | Bars | Heatmap


def vertices(mark: Line | Band, y: Values) -> tuple[Values, Values]:
    """The points that straight strokes join to draw one of the mark's curves.

    >>> [v.tolist() for v in vertices(Line("", [0, 1, 2], [5, 7], "ink", steps=True), [5, 7])]
    [[0, 1, 1, 2], [5, 5, 7, 7]]
    """
    if not mark.steps:
        return mark.x, y
    x = np.repeat(np.asarray(mark.x), 2)[1 : 2 * len(y) + 1]
    return x, np.repeat(np.asarray(y), 2)[: len(x)]


@dataclass(frozen=True)
class Rule:
    """A labelled vertical line."""

    label: str
    x: float
    color: str
    dash: Dash = "dot"


@dataclass(frozen=True)
class Region:
    """A shaded stretch of the x axis."""

    label: str
    start: float
    end: float
    color: str


@dataclass(frozen=True)
class Axis:
    """An axis. Its label carries the unit; ``ticks`` names chosen positions."""

    label: str
    limits: tuple[Any, Any] | None = None
    _: KW_ONLY
    dates: bool = False
    ticks: Mapping[float, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Panel:
    """Marks that share a y axis."""

    y: Axis
    marks: Sequence[Mark]
    half: "Chart | None" = None  # in a pair: this side's own title, x axis, rules and regions


@dataclass(frozen=True)
class Chart:
    """Panels stacked over one x axis, or side by side if made by `paired`.

    ``tip`` is a caption for the live page alone. A zoom sets ``zoom_keys`` in the URL to its range.
    In print, an automatic ``legend`` stands below, and only slides and charts that are ``titled``
    show the title, since a journal sets it in the caption.
    """

    title: str
    x: Axis
    panels: Sequence[Panel]
    _: KW_ONLY
    caption: str = ""
    tip: str = ""
    rules: Sequence[Rule] = ()
    regions: Sequence[Region] = ()
    zoom_keys: tuple[str, str] | None = None
    legend: LegendPlace = "auto"
    titled: bool = False

    def with_marks(self, marks: Sequence[Mark], caption: str = "") -> Self:
        """The same chart with more marks on its first panel, and a word on them."""
        first, *others = self.panels
        panels = [replace(first, marks=[*first.marks, *marks]), *others]
        return replace(self, panels=panels, caption=f"{self.caption} {caption}".strip())

    def with_each_mark(self, change: Callable[[Mark], Mark | None]) -> Self:
        """The same chart with each mark changed, or left out where ``change`` gives None."""
        panels = [replace(p, marks=list(filter(None, map(change, p.marks)))) for p in self.panels]
        return replace(self, panels=panels)

    @property
    def marks(self) -> list[Mark]:
        """The marks of all panels."""
        return [mark for panel in self.panels for mark in panel.marks]

    @property
    def words(self) -> list[str]:
        """All that a picture of it may spell, apart from numbers."""
        sides = self.sides
        axes = [*(side.x for side in sides), *(panel.y for panel in self.panels)]
        return [
            *(chart.title for chart in (self, *sides)),
            *(word for axis in axes for word in (axis.label, *axis.ticks.values())),
            *(rule.label for side in sides for rule in side.rules),
            *(region.label for side in sides for region in side.regions),
            *(word for m in self.marks for word in (m.name, *getattr(m, "labels", ()))),
        ]

    @property
    def sides(self) -> list["Chart"]:
        """Each side of a pair as a chart of its own, or else this chart alone."""
        sides = [replace(p.half, panels=[replace(p, half=None)]) for p in self.panels if p.half]
        return sides or [self]


def for_files(chart: Chart) -> Chart:
    """The chart without what only makes sense on the live page."""
    kept = chart.with_each_mark(lambda m: None if isinstance(m, Points) and m.screen_only else m)
    return replace(kept, tip="", zoom_keys=None)


def paired(title: str, *charts: Chart, caption: str = "", tip: str = "") -> Chart:
    """Charts of one panel each, side by side as (a) and (b), with one legend and one caption.

    Axes with the same label are shared: they span the limits of both, and zoom together.
    """
    xs, ys = _shared([c.x for c in charts]), _shared([c.panels[0].y for c in charts])
    panels = []
    for letter, chart, x, y in zip("abcd", charts, xs, ys, strict=False):
        (panel,) = chart.panels
        half = replace(chart, title=f"({letter}) {chart.title}".strip(), x=x, panels=())
        panels.append(Panel(y, panel.marks, half))
    return Chart(title, xs[0], panels, caption=caption, tip=tip)


def _shared(axes: Sequence[Axis]) -> Sequence[Axis]:
    if len({axis.label for axis in axes}) > 1:
        return axes
    limits = [axis.limits for axis in axes if axis.limits is not None]
    if len(limits) < len(axes):
        return [replace(axis, limits=None) for axis in axes]
    widest = min(low for low, _ in limits), max(high for _, high in limits)
    return [replace(axis, limits=widest) for axis in axes]
