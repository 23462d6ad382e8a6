"""A user's edits to a figure, and how they are applied to its chart.

The URL key ``edits`` holds a JSON object with one `Edit` for each figure's name, or for each
``name/subject`` where the user can choose what a figure shows. An edit names a series by its
original name, and an axis by its position: x, x2, … and y, y2, …. An edit to something that the
figure no longer has is ignored, because moving a slider can rename a series.
"""

import json
import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self, TypeVar, get_args

import numpy as np

from hescore.errors import InputError
from hescore.figures.charts import Axis, Chart, Heatmap, LegendPlace, Mark, Points, Region, Rule
from hescore.figures.greyscale import distinct
from hescore.figures.label_layout import axis_id, shared_axes
from hescore.support.name_matching import joined

EDITS_KEY = "edits"
MOST_CHARACTERS = 20_000
LONGEST_TEXT = 200
_LARGEST_END = 1e15

_Guide = TypeVar("_Guide", Rule, Region)


@dataclass(frozen=True)
class Edit:
    """The changes to one figure.

    ``labels`` and ``ranges`` are keyed by axis. ``labels`` also takes a, b, … for the titles of a
    pair's sides. ``hidden``, ``names`` and ``colors`` (#rrggbb) apply to series, bands, rules and
    regions.
    """

    title: str = ""
    titled: bool | None = None  # whether the title is printed; by default, only if it was edited
    legend: LegendPlace = "auto"
    labels: Mapping[str, str] = field(default_factory=dict)
    ranges: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    hidden: Sequence[str] = ()
    names: Mapping[str, str] = field(default_factory=dict)
    colors: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def checked(cls, given: object) -> Self:
        """Build an edit from a mapping, or raise an error that says what is wrong with it."""
        known = ", ".join(each.name for each in fields(cls))
        if not isinstance(given, Mapping):
            raise InputError(f"A figure's edit must be an object with some of: {known}.")
        for name, value in given.items():
            if name not in _RULES:
                raise InputError(f"A figure has no edit “{str(name)[:40]}”. It has: {known}.")
            holds, words = _RULES[name]
            if not holds(value):
                raise InputError(f"In a figure's edit, “{name}” must be {words}.")
        return cls(**given)

    def refuse_unknown(self, chart: Chart) -> None:
        """Refuse an edit that names a series or an axis that the chart does not have.

        This is for a notebook, where no slider renames a series, so an unknown name is a mistake.
        """
        axes = axes_of(chart)
        for what, wanted, known in (
            ("series", [*self.hidden, *self.names, *self.colors], list(parts_of(chart))),
            ("axis", self.ranges, list(axes)),
            ("label", self.labels, [*axes, *side_titles(chart)]),
        ):
            for name in wanted:
                if name not in known:
                    listed = ", ".join(f"“{each}”" for each in known)
                    raise InputError(f"This figure has no {what} “{name}”. It has: {listed}.")
        for name, ends in self.ranges.items():
            if _is_number(ends[0]) == axes[name].dates:
                kind = "dates" if axes[name].dates else "numbers"
                raise InputError(f"The range of {name} must be two {kind}.")

    def for_page(self, chart: Chart) -> Chart:
        """Return the edited chart. Hidden marks stay, so that the legend can show them again."""
        chart = distinct(chart.with_each_mark(self._recolored).with_each_mark(self._with_owners))
        chart = chart.with_each_mark(lambda mark: replace(mark, name=self._renamed(mark.name)))
        one_x, one_y = shared_axes(chart)
        panels = []
        for place, panel in enumerate(chart.panels):
            half = panel.half and self._side(panel.half, 0 if one_x else place)
            if half and (title := self.labels.get(_letter(place))):
                half = replace(half, title=title)
            y = self._axis(panel.y, axis_id("y", 0 if one_y else place))
            panels.append(replace(panel, y=y, half=half))
        return replace(
            self._side(chart, 0),
            title=self.title or chart.title,
            finding=self._finding(chart.finding),
            titled=bool(self.title or chart.titled) if self.titled is None else self.titled,
            legend=chart.legend if self.legend == "auto" else self.legend,
            panels=panels,
        )

    def for_files(self, chart: Chart) -> Chart:
        """Return the edited chart, without hidden marks and without the parts for the live page."""
        chart = chart.with_each_mark(
            lambda mark: None if isinstance(mark, Points) and mark.screen_only else mark
        )
        page = replace(self.for_page(chart), tip="", zoom_keys=None)
        panels = []
        for old, new in zip(chart.panels, page.panels, strict=True):
            pairs = zip(old.marks, new.marks, strict=True)
            marks = [mark for original, mark in pairs if original.name not in self.hidden]
            panels.append(replace(new, marks=marks))
        # A single series normally has no legend, because its axis names it. Once a series has been
        # hidden or renamed that may no longer be true, so the legend is always printed.
        series_edited = bool(parts_of(chart).keys() & {*self.hidden, *self.names})
        legend = "below" if page.legend == "auto" and series_edited else page.legend
        return replace(page, panels=[p for p in panels if p.marks] or panels, legend=legend)

    def _renamed(self, original: str) -> str:
        return self.names.get(original) or original

    def _finding(self, words: str) -> str:
        """Keep a finding that quotes the names of series true of the edited chart."""
        if unseen := [f"“{name}”" for name in self.hidden if f"“{name}”" in words]:
            words += f" The chart leaves out {joined(unseen)}."
        return re.sub("(?<=“)[^“”]+(?=”)", lambda name: self._renamed(name[0]), words)

    def _with_owners(self, mark: Mark) -> Mark:
        """Blank the markers that lie on a hidden series."""
        if not (isinstance(mark, Points) and mark.owners):
            return mark
        hidden = [owner in self.hidden for owner in mark.owners]
        return replace(mark, y=np.where(hidden, np.nan, mark.y))

    def _recolored(self, mark: Mark) -> Mark:
        if isinstance(mark, Heatmap) or mark.name not in self.colors:
            return mark
        return replace(mark, color=self.colors[mark.name])

    def _side(self, chart: Chart, place: int) -> Chart:
        x = self._axis(chart.x, axis_id("x", place))
        return replace(
            chart, x=x, rules=self._guides(chart.rules), regions=self._guides(chart.regions)
        )

    def _guides(self, guides: Sequence[_Guide]) -> list[_Guide]:
        return [
            replace(g, label=self._renamed(g.label), color=self.colors.get(g.label, g.color))
            for g in guides
            if g.label not in self.hidden
        ]

    def _axis(self, axis: Axis, name: str) -> Axis:
        axis, ends = replace(axis, label=self.labels.get(name) or axis.label), self.ranges.get(name)
        if ends is None or _is_number(ends[0]) == axis.dates:  # another signal may have no dates
            return axis
        low, high = map(_instant if axis.dates else float, ends)
        return replace(axis, limits=(low, high))


@dataclass(frozen=True)
class Edits:
    """The edits of all figures, as the JSON text that the URL holds."""

    text: str = ""

    def of(self, name: str, chart: Chart | None = None) -> Edit:
        """Return the edit of the figure with this name, or else the edit of its chart's subject."""
        edits = self._by_name()
        if chart is not None and name not in edits:
            name = f"{name}/{chart.subject}"
        return Edit.checked(edits.get(name, {}))

    def check(self) -> None:
        """Raise an `InputError` if the edit of any figure is invalid."""
        for name in self._by_name():
            try:
                self.of(name)
            except InputError as error:
                raise InputError(f"The edits of “{name[:40]}” are wrong. {error}") from None

    def _by_name(self) -> dict[str, object]:
        if len(self.text) > MOST_CHARACTERS:
            raise InputError(
                f"The figures' edits are over {MOST_CHARACTERS:,} characters. Reset some figures."
            )
        try:
            edits = json.loads(self.text or "{}")
        except (ValueError, RecursionError):
            edits = None
        if not isinstance(edits, dict):
            raise InputError(
                f"“{EDITS_KEY}” is not a JSON object, perhaps because the link was cut short. "
                "Copy the link again, or edit a figure to start afresh."
            )
        return edits


def axes_of(chart: Chart) -> dict[str, Axis]:
    """Return the axes that can be edited, by name. A shared axis appears once."""
    one_x, one_y = shared_axes(chart)
    xs = [side.x for side in chart.sides][: 1 if one_x else None]
    ys = [panel.y for panel in chart.panels][: 1 if one_y else None]
    return {
        axis_id(letter, place): axis
        for letter, axes in (("x", xs), ("y", ys))
        for place, axis in enumerate(axes)
    }


def side_titles(chart: Chart) -> dict[str, str]:
    """Return the titles of a pair's sides, by letter."""
    return {_letter(place): p.half.title for place, p in enumerate(chart.panels) if p.half}


def parts_of(chart: Chart) -> dict[str, str | None]:
    """Return the colour of each named series, band, rule and region. A heatmap's is None."""
    named = [(m.name, None if isinstance(m, Heatmap) else m.color) for m in chart.marks]
    for side in chart.sides:
        named += [(rule.label, rule.color) for rule in side.rules]
        named += [(region.label, region.color) for region in side.regions]
    colors: dict[str, str | None] = {}
    for name, color in named:
        if name:
            colors.setdefault(name, color)
    return colors


def _letter(place: int) -> str:
    return chr(ord("a") + place)


def _is_text(value: object) -> bool:
    return isinstance(value, str) and len(value) <= LONGEST_TEXT


def _is_color(value: object) -> bool:
    return isinstance(value, str) and bool(re.fullmatch("#[0-9a-fA-F]{6}", value))


def _is_number(value: object) -> bool:
    return isinstance(value, int | float | np.integer | np.floating) and not isinstance(value, bool)


def _instant(value: object) -> Any:
    """Parse a local time such as 2020-07-16 08:30. Return NaT for anything else."""
    spelt = re.fullmatch(r"[12]\d{3}-\d\d-\d\d([ T]\d\d(:\d\d(:\d\d(\.\d{1,9})?)?)?)?", str(value))
    try:
        return np.datetime64(spelt[0] if spelt else "NaT", "ms")
    except ValueError:
        return np.datetime64("NaT", "ms")


def _is_range(ends: Any) -> bool:
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        return False
    if not all(map(_is_number, ends)):
        return bool(_instant(ends[0]) < _instant(ends[1]))
    return bool(-_LARGEST_END < ends[0] < ends[1] < _LARGEST_END) and not math.isclose(*ends)


def _each(holds: Callable[[Any], bool]) -> Callable[[Any], bool]:
    return lambda given: isinstance(given, Mapping) and all(map(holds, given.values()))


_TEXT = f"text of at most {LONGEST_TEXT} characters"
# For each field of an edit: the test that a value must pass, and the words that describe the test.
_RULES: dict[str, tuple[Callable[[Any], bool], str]] = {
    "title": (_is_text, _TEXT),
    "titled": (lambda value: isinstance(value, bool), "true or false"),
    "legend": (get_args(LegendPlace).__contains__, f"one of {', '.join(get_args(LegendPlace))}"),
    "labels": (_each(_is_text), f"{_TEXT} for each axis"),
    "ranges": (_each(_is_range), "two numbers or two dates for each axis, the lower one first"),
    "hidden": (
        lambda value: isinstance(value, list | tuple) and all(isinstance(v, str) for v in value),
        "a list of names",
    ),
    "names": (_each(_is_text), f"{_TEXT} for each series"),
    "colors": (_each(_is_color), "a colour such as #0072b2 for each series"),
}
