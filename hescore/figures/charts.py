"""Descriptions of charts that do not depend on how the charts are drawn.

All text is plain, with symbols in Unicode. Every renderer escapes the text, so a name that a user
chose needs no special care. A colour is the name of a role in `style`.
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
    """Return changes to the URL's keys as a query string, in which ``!key`` restores a default."""
    pairs = [(f"!{key}", "") if value is None else (key, value) for key, value in changes.items()]
    return urlencode(pairs)


@dataclass(frozen=True)
class Line:
    """A curve, with a break at each NaN. Marks with the same name share one entry in the legend.

    With ``steps``, each y holds until the next x, and ``x`` may have one extra value that ends the
    last step. ``markers`` draws the ``symbol`` on every point. ``rings`` draws a hollow symbol on a
    few points, which tells lines apart in greyscale.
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
    """A horizontal line across its panel, named in the legend."""

    name: str
    y: float
    color: str
    _: KW_ONLY
    dash: Dash = "dash"
    width: float = 1.2


@dataclass(frozen=True)
class Band:
    """The shaded area between two curves. ``steps`` works as it does for a `Line`."""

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
    """A shaded and outlined polygon with corners at ``x`` and ``y``."""

    name: str
    x: Values
    y: Values
    color: str
    _: KW_ONLY
    opacity: float = 0.2
    dash: Dash = "solid"
    hatch: Hatch = ""


@dataclass(frozen=True)
class Points:
    """Markers. Clicking one applies its entry of ``links``, which is a query string.

    Markers that are ``screen_only``, such as the mark on a clicked point, are left out of files.
    ``owners`` names the series on which each marker lies, so that hiding a series hides its marker.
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
    """A grid of cells coloured by ``z``, which has a row for each y. A NaN cell is blank.

    Clicking a cell applies its entry of ``links``. ``limits`` is the range of the colour scale.
    """

    name: str
    x: Values
    y: Values
    z: NDArray[Any]
    _: KW_ONLY
    links: Sequence[Sequence[str]] = ()
    limits: tuple[float, float] | None = None


Mark = Line | Level | Band | Area | Points | Bars | Heatmap


def vertices(mark: Line | Band, y: Values) -> tuple[Values, Values]:
    """Return the points that draw the curve ``y`` of a mark when joined by straight lines.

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
    """An axis. Its label includes the unit, and ``ticks`` gives names to chosen positions."""

    label: str
    limits: tuple[Any, Any] | None = None
    _: KW_ONLY
    dates: bool = False
    ticks: Mapping[float, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Panel:
    """Marks that share a y axis.

    In a chart made by `paired`, ``half`` holds this side's own title, x axis, rules and regions.
    """

    y: Axis
    marks: Sequence[Mark]
    half: "Chart | None" = None


@dataclass(frozen=True, kw_only=True)
class Exhibit:
    """The words that go wherever a chart or a table goes.

    Attributes
    ----------
    finding
        What the chart or table shows, in a sentence or two that are read off its own data. A slide
        has it under the title. So has a page, unless the page's opening has just said it.
    caption
        How to read it, with its caveats. This is printed in papers, so it names no control.
    stands_alone
        Whether the caption has all its caveats. Otherwise a slide adds the report's warnings.
    tip
        Advice on using the screen, which only the live page shows.
    signal, synthetic
        The name of the signal or signals that it rests on, and whether any is synthetic. The report
        fills these in.
    """

    finding: str = ""
    caption: str = ""
    stands_alone: bool = False
    tip: str = ""
    signal: str = ""
    synthetic: bool = False


@dataclass(frozen=True)
class Chart(Exhibit):
    """Panels stacked over one x axis, or side by side if the chart was made by `paired`.

    Zooming writes the ends of the x range to the two URL keys in ``zoom_keys``. In print, an
    automatic ``legend`` goes below the panels. The title is printed only on slides and on
    ``titled`` charts, because a journal puts it in the caption. Where the user can choose what a
    chart's axes measure, ``subject`` names the choice, and each subject has its own edits.
    """

    title: str
    x: Axis
    panels: Sequence[Panel]
    _: KW_ONLY
    subject: str = ""
    rules: Sequence[Rule] = ()
    regions: Sequence[Region] = ()
    zoom_keys: tuple[str, str] | None = None
    legend: LegendPlace = "auto"
    titled: bool = False

    def with_marks(self, marks: Sequence[Mark], caption: str = "") -> Self:
        """Return the chart with more marks on its first panel, and ``caption`` added to its own."""
        first, *others = self.panels
        panels = [replace(first, marks=[*first.marks, *marks]), *others]
        return replace(self, panels=panels, caption=f"{self.caption} {caption}".strip())

    def with_each_mark(self, change: Callable[[Mark], Mark | None]) -> Self:
        """Return the chart with ``change`` applied to each mark. None drops the mark."""
        panels = [replace(p, marks=list(filter(None, map(change, p.marks)))) for p in self.panels]
        return replace(self, panels=panels)

    @property
    def marks(self) -> list[Mark]:
        """The marks of all panels."""
        return [mark for panel in self.panels for mark in panel.marks]

    @property
    def words(self) -> list[str]:
        """Every text that a picture of the chart may show, apart from numbers."""
        sides = self.sides
        axes = [*(side.x for side in sides), *(panel.y for panel in self.panels)]
        return [
            self.finding,
            self.caption,
            *(chart.title for chart in (self, *sides)),
            *(word for axis in axes for word in (axis.label, *axis.ticks.values())),
            *(rule.label for side in sides for rule in side.rules),
            *(region.label for side in sides for region in side.regions),
            *(word for m in self.marks for word in (m.name, *getattr(m, "labels", ()))),
        ]

    @property
    def sides(self) -> list["Chart"]:
        """Each side of a pair as a chart of its own, or only this chart if it is not a pair."""
        sides = [replace(p.half, panels=[replace(p, half=None)]) for p in self.panels if p.half]
        return sides or [self]


def paired(title: str, *charts: Chart, finding: str = "", caption: str = "") -> Chart:
    """Put charts of one panel each side by side as (a) and (b), with one legend and one caption.

    Axes with the same label are shared: they span the limits of both charts, and zoom together.
    """
    xs, ys = _shared([c.x for c in charts]), _shared([c.panels[0].y for c in charts])
    panels = []
    for letter, chart, x, y in zip("abcd", charts, xs, ys, strict=False):
        (panel,) = chart.panels
        half = replace(chart, title=f"({letter}) {chart.title}".strip(), x=x, panels=())
        panels.append(Panel(y, panel.marks, half))
    return Chart(title, xs[0], panels, finding=finding, caption=caption)


def _shared(axes: Sequence[Axis]) -> Sequence[Axis]:
    """Give axes that have the same label the widest of their limits."""
    if len({axis.label for axis in axes}) > 1:
        return axes
    limits = [axis.limits for axis in axes if axis.limits is not None]
    if len(limits) < len(axes):
        return [replace(axis, limits=None) for axis in axes]
    widest = min(low for low, _ in limits), max(high for _, high in limits)
    return [replace(axis, limits=widest) for axis in axes]
