"""A chart as SVG, PDF or PNG, drawn by Matplotlib at the size at which it will be printed."""

import io
import itertools
import re
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import UTC
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from dashboard.figures.placing import (
    legend_entries,
    region_label_x,
    rule_labels,
    visible_regions,
    visible_rules,
)
from dashboard.figures.spec import Axis, Bars, Chart, Heatmap, Points
from dashboard.figures.style import color
from dashboard.render.painting import DASHES, Painter, mathtext, positions

DPI = 300


@dataclass(frozen=True)
class Size:
    """A printed size. ``stroke`` is the points that stand for one pixel of the screen."""

    width_in: float
    panel_in: float  # the height of a lone panel with its axis
    font_pt: float
    stroke: float
    height_in: float | None = None  # a slide's is fixed, and it has no caption to carry the title


SIZES = {
    "column": Size(3.5, 2.2, 8, 0.5),
    "double": Size(7.16, 2.9, 9, 0.6),
    "slide": Size(40 / 3, 6.0, 17, 1.3, height_in=7.5),
}

_DATE_OFFSETS = ["", "%Y", "%b %Y", "%d %b %Y", "%d %b %Y", "%d %b %Y, %H:%M"]

# Matplotlib's settings, its font cache and its parser of math all belong to the whole process.
_drawing = threading.RLock()


def to_files(
    chart: Chart, size: str, formats: Sequence[str], source: str, *, synthetic: bool
) -> list[bytes]:
    """The chart in each format. ``source`` names the signal, in the picture if it is synthetic."""
    about = _printable(f"{chart.caption} Signal: {source}.".strip())
    details: dict[str, dict[str, Any]] = {  # without a date, the same figure gives the same bytes
        "svg": {"Description": about, "Date": None},
        "pdf": {"Subject": about, "CreationDate": None},
        "png": {"Description": about},
    }
    files = []
    with drawn(chart, size, source, synthetic=synthetic) as figure:
        for suffix in formats:
            file = io.BytesIO()
            metadata = {"Title": _printable(chart.title)} | details[suffix]
            figure.savefig(file, format=suffix, dpi=DPI, metadata=metadata)
            files.append(file.getvalue())
    return files


@contextmanager
def drawn(chart: Chart, size: str, source: str, *, synthetic: bool) -> Iterator[Figure]:
    """The finished figure, to use while its settings hold."""
    settings = _settings(SIZES[size])
    with _drawing, matplotlib.style.context(["default", settings]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # it is drawn as a box
        yield _Drawing(chart, SIZES[size]).finish(source, synthetic)


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def _settings(size: Size) -> dict[str, Any]:
    ink, muted, thin = color("ink"), color("muted"), size.stroke
    slide = size.height_in is not None
    settings = {
        "font.family": ["DejaVu Sans", "STIXGeneral"] if slide else ["STIXGeneral", "DejaVu Sans"],
        "mathtext.fontset": "dejavusans" if slide else "stix",
        "font.size": size.font_pt, "pdf.fonttype": 42, "svg.hashsalt": "hescore",
        "text.color": ink, "axes.labelcolor": ink, "axes.edgecolor": muted, "axes.linewidth": thin,
        "axes.spines.top": False, "axes.spines.right": False, "axes.axisbelow": True,
        "axes.grid": True, "grid.color": color("grid"), "grid.linewidth": thin,
        "axes.xmargin": 0.0, "axes.labelpad": 0.35 * size.font_pt,
        "axes.formatter.useoffset": False, "axes.formatter.limits": (-5, 8),
        "legend.frameon": False, "legend.borderpad": 0.1, "legend.borderaxespad": 0,
        "legend.columnspacing": 1.1, "legend.handlelength": 1.7, "legend.handletextpad": 0.45,
        "legend.labelspacing": 0.25, "agg.path.chunksize": 10_000,
    }  # fmt: skip
    for tick in ("xtick", "ytick"):
        settings |= {f"{tick}.color": muted, f"{tick}.labelcolor": ink}
        settings |= {f"{tick}.major.width": thin, f"{tick}.major.size": 4 * thin}
        settings[f"{tick}.major.pad"] = 0.3 * size.font_pt
    return settings


def _collide(texts: Sequence[Text], gap_px: float = 1.0) -> bool:
    boxes = [text.get_window_extent().padded(gap_px) for text in texts if text.get_text()]
    return any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))


class _Drawing:
    """One figure as it is put together. Text is measured, and wrapped or thinned to fit."""

    def __init__(self, chart: Chart, size: Size) -> None:
        self.chart, self.size = chart, size
        count = len(chart.panels)
        self.plot_in = max(size.panel_in, 0.45 + count * size.panel_in * 0.42)
        self.figure = Figure((size.width_in, size.height_in or self.plot_in), dpi=144)
        FigureCanvasAgg(self.figure)
        self.axes: list[Axes] = list(self.figure.subplots(count, sharex=True, squeeze=False)[:, 0])
        self.marks = [mark for panel in chart.panels for mark in panel.marks]
        self.em_in = size.font_pt / 72
        self.handles: dict[int, Any] = {}
        self.painter = Painter(self.figure, chart.x, size.stroke, self._small_pt)
        self.labelled: list[tuple[Any, str]] = []  # upright axis labels, wrapped once laid out

    def finish(self, source: str, synthetic: bool) -> Figure:
        chart = self.chart
        for axes, panel in zip(self.axes, chart.panels, strict=True):
            for mark in panel.marks:
                self.handles[id(mark)] = self.painter.paint(axes, mark, panel.y)
            self._scale(axes.yaxis, panel.y, axes.set_ylim)
            self.labelled.append((axes, panel.y.label))
        bottom = self.axes[-1]
        if any(isinstance(m, Bars | Points) or getattr(m, "markers", False) for m in self.marks):
            bottom.set_xmargin(0.03)
        self._scale(bottom.xaxis, chart.x, bottom.set_xlim)
        bottom.set_xlabel(self._wrap(chart.x.label, 0.8 * self.size.width_in))
        self._rules_and_regions()
        engine = self._surround(source, synthetic)
        panel_in = engine.get()["rect"][3] * self.figure.get_figheight() - 4 * self.em_in
        self._label_upright(panel_in / len(self.axes))
        self._lay_out(engine)
        self._fit_ticks()
        self._fit_bar_labels()
        self.figure.align_ylabels(self.axes)
        self._lay_out(engine)
        return self.figure

    def _lay_out(self, engine: ConstrainedLayoutEngine) -> None:
        engine.execute(self.figure)
        # The solver's last bit depends on where its variables lie in memory, and an SVG's ids are
        # hashes of these positions. Rounded, the same chart gives the same bytes.
        for axes in self.figure.axes:
            axes.set_position(Bbox(axes.get_position(original=True).get_points().round(9)))
            axes.set_in_layout(True)

    def _scale(self, scale: Any, axis: Axis, set_limits: Any) -> None:
        if axis.dates:
            most = 6 if self.size.width_in < 5 or scale.axis_name == "y" else 10
            calendar: Any = dates
            locator = calendar.AutoDateLocator(minticks=3, maxticks=most + 1, tz=UTC)
            scale.set_major_locator(locator)
            words = calendar.ConciseDateFormatter(locator, tz=UTC, offset_formats=_DATE_OFFSETS)
            scale.set_major_formatter(words)
        else:
            scale.get_major_locator().set_params(steps=[1, 2, 5, 10], min_n_ticks=3)
        limits = scale.get_view_interval().copy()
        if axis.limits is not None:
            limits = positions(axis.limits, axis)
        if axis.ticks:
            scale.set_ticks(list(axis.ticks), [mathtext(name) for name in axis.ticks.values()])
        if (axis.ticks or axis.limits is not None) and limits[0] != limits[1]:
            set_limits(*limits)

    def _rules_and_regions(self) -> None:
        chart, top = self.chart, self.axes[0]
        if not (chart.rules or chart.regions):
            return
        limits = top.get_xlim()
        if chart.x.limits is None:
            xs = [*limits, *(rule.x for rule in chart.rules)]
            limits = min(xs), max(xs)
        chart = replace(chart, x=replace(chart.x, limits=limits))
        for axes in self.axes:
            for region in visible_regions(chart):
                ink = color(region.color)
                axes.axvspan(region.start, region.end, color=ink, alpha=0.08, lw=0, zorder=0)
            for rule in visible_rules(chart):
                style = {"linestyle": DASHES[rule.dash], "linewidth": 1.3 * self.size.stroke}
                axes.axvline(rule.x, color=color(rule.color), **style)
        top.set_xlim(limits)
        notes = [(top, n.text, n.x, 1, n.color, self.size.font_pt) for n in rule_labels(chart)] + [
            (self.axes[-1], r.label, region_label_x(chart, r), 0, "muted", self._small_pt)
            for r in visible_regions(chart)
        ]
        for axes, text, x, y, role, font_pt in notes:
            axes.annotate(
                mathtext(text), (x, y), (0, 0.45 * font_pt), xycoords=("data", "axes fraction"),
                textcoords="offset points", ha="center", color=color(role), fontsize=font_pt,
                annotation_clip=False,
            )  # fmt: skip

    def _surround(self, source: str, synthetic: bool) -> Any:
        """Add the title, the legend and the signal's name, and leave the rest to the panels."""
        figure, size = self.figure, self.size
        margin = 0.35 if size.height_in else 0.03
        room, inches = size.width_in - 2 * margin, figure.dpi_scale_trans
        below = above = margin
        if synthetic or size.height_in:
            words = self._wrap(f"Signal: {source}", room, self._small_pt)
            note = figure.text(
                size.width_in - margin, below, words, transform=inches, ha="right", va="bottom",
                color=color("muted"), fontsize=self._small_pt,
            )  # fmt: skip
            below += self._inches(note)[1] + 0.2 * self.em_in
        if legend := self._legend(room):
            legend.set_bbox_to_anchor((size.width_in / 2, below), transform=inches)
            below += self._inches(legend)[1] + 0.3 * self.em_in
        if size.height_in:
            font_pt = 1.45 * size.font_pt
            words = self._wrap(self.chart.title, room, font_pt)
            title = figure.text(
                margin, size.height_in - margin, words, transform=inches, va="top", size=font_pt
            )
            above += self._inches(title)[1] + 0.7 * self.em_in
        height = size.height_in or round(self.plot_in + below + above, 2)
        figure.set_figheight(height)
        left = margin / size.width_in
        rect = (left, below / height, 1 - 2 * left, 1 - (below + above) / height)
        pad = 0.2 * self.em_in
        return ConstrainedLayoutEngine(rect=rect, w_pad=pad, h_pad=pad, hspace=0.04)

    def _legend(self, room_in: float) -> Any:
        named = legend_entries(self.chart)
        if not named and any(isinstance(mark, Heatmap) for mark in self.marks):
            named = [[mark] for mark in self.marks if mark.name]  # no axis names a marker on a map
        entries = [
            (marks[0].name, handles)
            for marks in named
            if (handles := tuple(filter(None, (self.handles[id(mark)] for mark in marks[:3]))))
        ]
        names = [self._wrap(name, room_in - 3 * self.em_in) for name, _ in entries]
        # Each number of rows in turn, in the fewest columns that hold the entries.
        for columns in sorted({-(-len(names) // (n + 1)) for n in range(len(names))}, reverse=True):
            handles_: list[Any] = [handles for _, handles in entries]
            legend = self.figure.legend(handles_, names, loc="lower center", ncols=columns)
            if columns == 1 or self._inches(legend)[0] <= room_in:
                return legend
            legend.remove()
        return None

    def _label_upright(self, panel_in: float) -> None:
        for axes, label in (*self.labelled, *self.painter.colorbars):
            axes.set_ylabel(self._wrap(label, 0.9 * panel_in))

    def _fit_ticks(self) -> None:
        bottom, named = self.axes[-1], self.chart.x.ticks
        gap = 0.15 * self.em_in * self.figure.dpi
        if 1 < len(named) <= 12 and _collide(self._tick_labels(bottom.xaxis), gap):
            places = bottom.transData.transform([(x, 0) for x in sorted(named)])[:, 0]
            room = 0.9 * np.abs(np.diff(places)).min() / self.figure.dpi
            bottom.set_xticklabels([self._wrap(name, room, whole=True) for name in named.values()])
            if _collide(self._tick_labels(bottom.xaxis), gap):
                names = [self._wrap(name, 8 * self.em_in) for name in named.values()]
                bottom.set_xticklabels(names, rotation=90)
        scales: list[Any] = [(bottom.xaxis, gap), *((axes.yaxis, 0.0) for axes in self.axes)]
        for scale, space in scales:
            labels = self._tick_labels(scale)
            steps = range(1, len(labels) + 1)
            step = next((n for n in steps if not _collide(labels[::n], space)), 1)
            if step > 1:
                which = int(scale.axis_name == "y")
                kept = {t.get_position()[which]: t.get_text() for t in labels[::step]}
                offset = scale.get_major_formatter().get_offset()
                scale.set_ticks(list(kept), list(kept.values()))
                scale.get_major_formatter().get_offset = lambda offset=offset: offset

    @staticmethod
    def _tick_labels(scale: Any) -> list[Text]:
        low, high = sorted(scale.get_view_interval())
        pairs = zip(scale.get_majorticklocs(), scale.get_majorticklabels(), strict=False)
        return [label for place, label in pairs if low <= place <= high]

    def _fit_bar_labels(self) -> None:
        for axes in self.axes:
            labels = [
                text for owner, texts in self.painter.bar_labels if owner is axes for text in texts
            ]
            if _collide(labels):
                for label in labels:
                    label.set_rotation(90)
            for _ in range(3 if labels else 0):  # more room moves the labels, by less each time
                boxes = [label.get_window_extent().padded(3) for label in labels]
                ends = [(0, y) for box in (axes.bbox, *boxes) for y in (box.y0, box.y1)]
                heights = axes.transData.inverted().transform(ends)[:, 1]
                axes.set_ylim(np.nanmin(heights), np.nanmax(heights))
            shown: list[Text] = []
            for label in labels:
                if any(_collide([label, other]) for other in shown):
                    label.remove()
                else:
                    shown.append(label)

    @property
    def _small_pt(self) -> float:
        return max(7.0, 0.82 * self.size.font_pt)

    def _inches(self, artist: Any) -> tuple[float, float]:
        box = artist.get_window_extent()
        return box.width / self.figure.dpi, box.height / self.figure.dpi

    def _wrap(
        self, text: str, room_in: float, font_pt: float | None = None, *, whole: bool = False
    ) -> str:
        """Typeset text in lines that fit. A word that is too long is split, unless ``whole``."""

        def fits(line: str) -> bool:
            probe = Text(text=mathtext(line), fontsize=font_pt, figure=self.figure)
            return self._inches(probe)[0] <= room_in

        if fits(text):
            return mathtext(text)
        lines: list[str] = []
        for word in re.findall(r"\([^()]{1,12}\)\S*|\S+", text):  # a short unit stays whole
            if lines and fits(f"{lines[-1]} {word}"):
                lines[-1] += f" {word}"
                continue
            while not whole and len(word) > 16 and not fits(word):
                cut = next((n for n in range(len(word) - 1, 8, -4) if fits(word[:n])), 8)
                lines.append(word[:cut])
                word = word[cut:]
            lines.append(word)
        return "\n".join(map(mathtext, lines))
