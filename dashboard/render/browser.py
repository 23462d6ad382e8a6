"""Converting a chart to a Plotly figure.

The figure is built from plain dictionaries, because Plotly's graph objects are slow to validate.
"""

import html
from itertools import groupby
from typing import Any

import numpy as np

from hescore.figures.charts import (
    Area,
    Axis,
    Band,
    Bars,
    Chart,
    Heatmap,
    Level,
    Line,
    Points,
    Rule,
    Values,
    vertices,
)
from hescore.figures.label_layout import (
    axis_id,
    cell_labels,
    region_label_x,
    ring_places,
    rule_labels,
    shared_axes,
    visible_regions,
    visible_rules,
)
from hescore.figures.style import DASHES, Symbol, Theme, color

Json = dict[str, Any]

_FONT = 'system-ui, -apple-system, "Segoe UI", Roboto, "DejaVu Sans", sans-serif'

_Traced = Line | Band | Area | Points | Bars | Heatmap


def to_plotly(chart: Chart, theme: Theme = "light") -> Json:
    """Return the figure's data and layout, without a legend.

    The page draws the legend as HTML beside the figure, so that it wraps on any screen.
    """
    sides, count = chart.sides, len(chart.panels)
    is_pair, has_rules = len(sides) > 1, any(side.rules for side in sides)
    layout: Json = {
        "font": {"family": _FONT, "size": 12, "color": color("ink", theme)},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "margin": {
            "l": 76 if count > 3 else 62,
            "r": 18,
            "t": (24 if has_rules else 10) + (18 if is_pair else 0),
            "b": 58 if chart.x.dates else 46,
        },
        "showlegend": False,
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": color("paper", theme), "font": {"color": color("ink", theme)}},
        "barmode": "overlay",
        "shapes": [],
        "annotations": [],
    }
    data: list[Json] = []
    for place, side in enumerate(sides):
        x, ys = axis_id("x", place), [axis_id("y", place + n) for n in range(len(side.panels))]
        layout[_layout_key(x)] = _axis(side.x, theme) | {"anchor": ys[-1]}
        if any(isinstance(mark, Bars) for mark in side.marks):
            layout[_layout_key(x)] |= {"showgrid": False, "zeroline": False}
            layout["uniformtext"] = {"mode": "show", "minsize": 8}
        spans_from_top = reversed(_spans(len(ys), 0.14 / count))
        for y, panel, span in zip(ys, side.panels, spans_from_top, strict=True):
            layout[_layout_key(y)] = _axis(panel.y, theme) | {"domain": span, "anchor": x}
            if count > 3:  # short panels have no room for a label on one line
                title = layout[_layout_key(y)]["title"]
                title["text"] = title["text"].replace(" (", "<br>(")
            # Shaded marks are drawn first, so that they lie behind the others.
            for mark in sorted(panel.marks, key=lambda mark: not isinstance(mark, Band | Area)):
                if isinstance(mark, Level):
                    layout["shapes"].append(_level(mark, x, y, theme))
                    continue
                on = {"name": _escaped(mark.name), "xaxis": x, "yaxis": y}
                data += [trace | on for trace in _traces(mark, side.x, panel.y, theme)]
        refs = {"xref": x, "yref": f"{ys[0]} domain" if is_pair else "paper"}
        layout["shapes"] += [refs | shape for shape in _shapes(side, theme)]
        layout["annotations"] += [refs | note for note in _annotations(side, theme)]
        if is_pair:
            title = _note(side.title, 0, 1, color("ink", theme), 13) | {"xref": f"{x} domain"}
            layout["annotations"].append(
                refs | title | {"xanchor": "left", "yshift": 20 if has_rules else 2}
            )
    if is_pair:
        _set_side_by_side(chart, layout, data)
    return {"data": data, "layout": layout, "zoomKeys": chart.zoom_keys}


def _outline(band: Band) -> Json:
    """Return a closed shape for each stretch of a band between gaps, for Plotly to fill."""
    (along, low), (_, high) = vertices(band, band.low), vertices(band, band.high)
    xs: list[object] = []
    ys: list[object] = []
    points = zip(_json_list(along), _json_list(low), _json_list(high), strict=True)
    for is_gap, stretch in groupby(points, key=lambda point: None in point):
        if not is_gap:
            x, lows, highs = zip(*stretch, strict=True)
            xs += [None, *x, *x[::-1]]
            ys += [None, *lows, *highs[::-1]]
    return {"x": xs[1:], "y": ys[1:]}


def _layout_key(name: str) -> str:
    """Return an axis's key in the layout, such as "xaxis2" for "x2"."""
    return f"{name[0]}axis{name[1:]}"


def _spans(count: int, gap: float) -> list[list[float]]:
    """Divide the range from 0 to 1 into equal spans with gaps between them."""
    pitch = (1 + gap) / count
    return [[n * pitch, min(1.0, (n + 1) * pitch - gap)] for n in range(count)]


def _set_side_by_side(chart: Chart, layout: Json, data: list[Json]) -> None:
    one_x, one_y = shared_axes(chart)
    has_scales = any(isinstance(mark, Heatmap) for mark in chart.marks)
    spans = _spans(len(chart.panels), 0.16 if has_scales else 0.04 if one_y else 0.1)
    for place, span in enumerate(spans):
        x, y = (layout[_layout_key(axis_id(letter, place))] for letter in "xy")
        x["domain"] = span
        if place and one_x:
            x["matches"] = "x"
        if place and one_y:
            y |= {"matches": "y", "showticklabels": False}
            y["title"]["text"] = ""
    for trace in data:
        if "colorbar" in trace:
            trace["colorbar"]["x"] = layout[_layout_key(trace["xaxis"])]["domain"][1]


def _escaped(words: str) -> str:
    # Plotly renders some HTML in text, and fills in %{...} in hover templates.
    return html.escape(words, quote=False).replace("%{", "%&#123;")


def _json_list(values: Values) -> list[Any]:
    """Convert values to a list that JSON can hold: dates become text, and NaN becomes None."""
    array = np.asarray(values)
    if array.dtype.kind == "M":
        return list(np.datetime_as_string(array, unit="s").tolist())
    array = array.astype(float).round(9)
    missing = ~np.isfinite(array)
    return list((np.where(missing, np.array(None), array) if missing.any() else array).tolist())


def _rgba(role: str, theme: Theme, opacity: float) -> str:
    red, green, blue = bytes.fromhex(color(role, theme)[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def _axis(axis: Axis, theme: Theme) -> Json:
    drawn: Json = {
        "title": {"text": _escaped(axis.label), "standoff": 8, "font": {"size": 12}},
        "type": "date" if axis.dates else "linear",
        "gridcolor": color("grid", theme),
        "zerolinecolor": _rgba("muted", theme, 0.5),
        "linecolor": color("muted", theme),
        "showline": True,
        "ticks": "outside",
        "ticklen": 3,
        "tickcolor": color("muted", theme),
    }
    if axis.limits is not None:
        drawn["range"] = _json_list(axis.limits)
    if axis.ticks:
        drawn |= {
            "tickvals": _json_list(list(axis.ticks)),
            "ticktext": [_escaped(label) for label in axis.ticks.values()],
            "automargin": True,
        }
    return drawn


def _hover(name: str, x: Axis, y: Axis, extra: str = "") -> str:
    def line(axis: Axis, letter: str) -> str:
        return (
            f"{_escaped(axis.label)}: %{{{letter}{'' if axis.dates or axis.ticks else ':,.4~r'}}}"
        )

    lines = [f"<b>{name}</b>" if name else "", line(x, "x"), line(y, "y"), extra]
    return "<br>".join(filter(None, lines)) + "<extra></extra>"


def _pen(mark: Line | Level | Rule | Area, theme: Theme) -> Json:
    width = mark.width if isinstance(mark, Line | Level) else 1.3
    lengths = ",".join(f"{n * max(width, 1.5):.3g}px" for n in DASHES[mark.dash])
    return {"color": color(mark.color, theme), "width": width, "dash": lengths or "solid"}


def _symbol(symbol: Symbol) -> str:
    return "triangle-up" if symbol == "triangle" else symbol


def _traces(mark: _Traced, x: Axis, y: Axis, theme: Theme) -> list[Json]:
    """Return a mark's trace, and a second trace for a line's hollow markers if it has any."""
    trace = _trace(mark, x, y, theme)
    if not (isinstance(mark, Line) and mark.rings):
        return [trace]
    places = ring_places(mark, x)
    marker = {"symbol": _symbol(mark.rings), "size": 7, "color": color("paper", theme)}
    rings = {"type": "scatter", "mode": "markers", "hoverinfo": "skip"}
    edge = {"line": {"color": color(mark.color, theme), "width": 1.3}}
    at = {letter: [trace[letter][place] for place in places] for letter in "xy"}
    return [trace, rings | at | {"marker": marker | edge}]


def _trace(mark: _Traced, x: Axis, y: Axis, theme: Theme) -> Json:
    trace: Json = {"type": "scatter", "x": _json_list(mark.x)}
    trace["hovertemplate"] = _hover(_escaped(mark.name), x, y)
    if isinstance(mark, Band):
        return {
            "type": "scatter",
            **_outline(mark),
            "mode": "none",
            "fill": "toself",
            "fillcolor": _rgba(mark.color, theme, mark.opacity),
            "hoverinfo": "skip",
        }
    trace["y"] = _json_list(mark.y)
    match mark:
        case Line():
            trace["mode"] = "lines+markers" if mark.markers else "lines"
            trace |= {"line": _pen(mark, theme), "marker": {"symbol": _symbol(mark.symbol)}}
            if mark.steps:
                trace["x"], trace["y"] = map(_json_list, vertices(mark, mark.y))
        case Area():
            trace |= {letter: trace[letter] + trace[letter][:1] for letter in "xy"}
            trace |= {"mode": "lines", "line": _pen(mark, theme), "hoveron": "points"}
            trace |= {"fill": "toself", "fillcolor": _rgba(mark.color, theme, mark.opacity)}
            if mark.hatch:
                inks = {"fgcolor": color(mark.color, theme), "bgcolor": trace["fillcolor"]}
                trace["fillpattern"] = inks | {"shape": mark.hatch, "solidity": 0.1}
        case Points():
            trace["mode"] = "markers"
            trace["cliponaxis"] = False
            trace["marker"] = {
                "color": color(mark.color, theme),
                "size": mark.size,
                "symbol": _symbol(mark.symbol),
                "line": {"color": color("paper", theme), "width": 1 if mark.size > 7 else 0},
            }
            if mark.labels:
                trace["text"] = [_escaped(label) for label in mark.labels]
                trace["hovertemplate"] = _hover("%{text}", x, y)
            if mark.links:
                trace["customdata"] = list(mark.links)
        case Bars():
            trace |= {"type": "bar", "marker": {"color": color(mark.color, theme)}}
            trace["width"] = mark.width
            if mark.hatch:
                ink = {"fgcolor": color("paper", theme), "fillmode": "overlay", "fgopacity": 0.8}
                trace["marker"]["pattern"] = ink | {"shape": mark.hatch, "size": 6, "solidity": 0.2}
            if mark.base is not None:
                trace["base"] = _json_list(mark.base)
            if mark.labels:
                trace |= {"text": [_escaped(label) for label in mark.labels], "cliponaxis": False}
                trace |= {"textposition": "outside", "constraintext": "outside"}
                trace["hovertemplate"] = "%{x}: %{text}<extra></extra>"
        case Heatmap():
            trace |= {"type": "heatmap", "z": _json_list(mark.z), "colorscale": "Viridis"}
            trace["hoverongaps"] = False
            trace["hovertemplate"] = _hover("", x, y, f"<b>{_escaped(mark.name)}: %{{z:,.4~r}}</b>")
            title = {"text": _escaped(mark.name), "side": "right"}
            trace["colorbar"] = {"title": title, "thickness": 12, "outlinewidth": 0, "ypad": 0}
            if labels := cell_labels(mark):
                trace |= {"text": labels, "texttemplate": "%{text}"}
            if mark.limits is not None:
                trace["zmin"], trace["zmax"] = mark.limits
            if mark.links:
                trace["customdata"] = [list(row) for row in mark.links]
    return trace


def _level(level: Level, x: str, y: str, theme: Theme) -> Json:
    across = {"type": "line", "xref": f"{x} domain", "x0": 0, "x1": 1, "name": _escaped(level.name)}
    return across | {"yref": y, "y0": level.y, "y1": level.y, "line": _pen(level, theme)}


def _shapes(chart: Chart, theme: Theme) -> list[Json]:
    """Return the shapes of a chart's regions and rules."""
    upright = {"y0": 0, "y1": 1}
    regions = [
        upright
        | {"type": "rect", "x0": region.start, "x1": region.end, "layer": "below"}
        | {"fillcolor": _rgba(region.color, theme, 0.08), "line": {"width": 0}}
        for region in visible_regions(chart)
    ]
    return regions + [
        upright | {"type": "line", "x0": rule.x, "x1": rule.x, "line": _pen(rule, theme)}
        for rule in visible_rules(chart)
    ]


def _note(text: str, x: float, y: float, ink: str, size: int) -> Json:
    place = {"x": x, "y": y, "yanchor": "bottom", "showarrow": False}
    return place | {"text": _escaped(text), "font": {"color": ink, "size": size}}


def _annotations(chart: Chart, theme: Theme) -> list[Json]:
    """Return the labels of a chart's rules and regions."""
    rules = [_note(n.text, n.x, 1, color(n.color, theme), 13) for n in rule_labels(chart)]
    return rules + [
        _note(region.label, region_label_x(chart, region), 0.01, color("muted", theme), 12)
        for region in visible_regions(chart)
        if region.label
    ]
