"""Descriptions of what a page shows, independent of how it is drawn.

All text is plain, with symbols in Unicode, and every renderer escapes it. So a name that a user
chose needs no special care. Colours are roles from `style`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Literal, Self
from urllib.parse import urlencode

import pandas as pd
from numpy.typing import NDArray

Values = NDArray[Any] | Sequence[Any]
Changes = Mapping[str, object]  # URL keys to set; None restores the default
Dash = Literal["solid", "dash", "dot"]


def query(changes: Changes) -> str:
    """Changes to the URL's keys as a query string, in which ``!key`` restores a default."""
    return urlencode(
        {(f"!{k}" if v is None else k): "" if v is None else v for k, v in changes.items()}
    )


@dataclass(frozen=True)
class Line:
    """A curve, broken at NaN. Marks that share a name share an entry in the legend."""

    name: str
    x: Values
    y: Values
    color: str
    _: KW_ONLY
    dash: Dash = "solid"
    width: float = 2.0
    markers: bool = False


@dataclass(frozen=True)
class Band:
    """The area between two curves."""

    name: str
    x: Values
    low: Values
    high: Values
    color: str
    opacity: float = 0.15


@dataclass(frozen=True)
class Points:
    """Markers. A click on one applies its entry of ``links``, a query string."""

    name: str
    x: Values
    y: Values
    color: str
    _: KW_ONLY
    symbol: Literal["circle", "diamond", "triangle"] = "circle"
    size: float = 10.0
    labels: Sequence[str] = ()
    links: Sequence[str] = ()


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


Mark = Line | Band | Points | Bars | Heatmap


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


@dataclass(frozen=True)
class Chart:
    """Panels stacked over one x axis.

    ``tip`` is a caption for the live page alone. A zoom sets ``zoom_keys`` in the URL to its range.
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

    def with_marks(self, marks: Sequence[Mark], caption: str = "") -> Self:
        """The same chart with more marks on its first panel, and a word on them."""
        first, *others = self.panels
        panels = [replace(first, marks=[*first.marks, *marks]), *others]
        return replace(self, panels=panels, caption=f"{self.caption} {caption}".strip())


@dataclass(frozen=True)
class Table:
    """A frame whose column names are its headings. ``formats`` holds format specs by heading."""

    title: str
    frame: pd.DataFrame
    _: KW_ONLY
    formats: Mapping[str, str] = field(default_factory=dict)
    highlight: Sequence[int] = ()
    row_buttons: Sequence[Sequence["Choice"]] = ()
    caption: str = ""

    def cells(self, limit: int | None = None) -> list[list[str]]:
        """The first rows, as text."""
        specs = [self.formats.get(heading, "") for heading in self.frame.columns]
        return [
            [_cell(value, spec) for value, spec in zip(row, specs, strict=True)]
            for row in self.frame.iloc[:limit].itertuples(index=False)
        ]

    @property
    def numeric(self) -> list[bool]:
        """Which columns hold numbers, and so align right."""
        return [heading in self.formats for heading in self.frame.columns]


def _cell(value: Any, spec: str) -> str:
    if isinstance(value, str):
        return value
    return "–" if pd.isna(value) else format(value, spec).replace("-", "−")


Tone = Literal["info", "warning"]


@dataclass(frozen=True)
class Note:
    """A line to heed, with a button that applies ``changes``."""

    text: str
    tone: Tone = "info"
    action: str = ""
    changes: Changes = field(default_factory=dict)


@dataclass(frozen=True)
class KeyFigure:
    """One headline number, explained in plain words."""

    label: str
    value: str
    meaning: str


@dataclass(frozen=True)
class Choice:
    """A button, or an entry of a `Chooser`, that applies ``changes``.

    With an ``action``, that function of the page's scripts gets them instead.
    """

    label: str
    changes: Changes
    chosen: bool = False
    action: str = ""


@dataclass(frozen=True)
class Chooser:
    """A drop-down list whose entries depend on the data."""

    label: str
    choices: Sequence[Choice]


@dataclass(frozen=True)
class Answer:
    """What a page opens with. ``hints`` says, by URL key, what an empty box stands for."""

    headline: str
    reason: str = ""
    _: KW_ONLY
    detail: str = ""
    figures: Sequence[KeyFigure] = ()
    notes: Sequence[Note] = ()
    choosers: Sequence[Chooser] = ()
    buttons: Sequence[Choice] = ()
    hints: Mapping[str, str] = field(default_factory=dict)


Block = Chart | Table | Answer
Content = dict[str, Block]
