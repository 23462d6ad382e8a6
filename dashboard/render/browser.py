"""A chart as a Plotly figure. Plain dictionaries, since graph objects are slow to validate."""

import html
from typing import Any

import numpy as np

from dashboard.figures.placing import (
    cell_labels,
    region_label_x,
    rule_labels,
    visible_regions,
    visible_rules,
)
from dashboard.figures.spec import Axis, Band, Bars, Chart, Heatmap, Line, Mark, Points, Values
from dashboard.figures.style import Theme, color

Json = dict[str, Any]

_FONT = 'system-ui, -apple-system, "Segoe UI", Roboto, "DejaVu Sans", sans-serif'
_SYMBOLS = {"circle": "circle", "diamond": "diamond", "triangle": "triangle-up"}


def to_plotly(chart: Chart, theme: Theme = "light") -> Json:
    """The figure's data and layout. The legend is HTML beside it, which wraps on any screen."""
    count = len(chart.panels)
    gap = 0.14 / count
    layout: Json = {
        "font": {"family": _FONT, "size": 12, "color": color("ink", theme)},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "margin": {
            "l": 76 if count > 3 else 62,
            "r": 18,
            "t": 24 if chart.rules else 10,
            "b": 58 if chart.x.dates else 46,
        },
        "showlegend": False,
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": color("paper", theme), "font": {"color": color("ink", theme)}},
        "barmode": "overlay",
        "xaxis": _axis(chart.x, theme) | {"anchor": f"y{count if count > 1 else ''}"},
        "shapes": _shapes(chart, theme),
        "annotations": _annotations(chart, theme),
    }
    if any(isinstance(mark, Bars) for panel in chart.panels for mark in panel.marks):
        layout["xaxis"] |= {"showgrid": False, "zeroline": False}
        layout["uniformtext"] = {"mode": "show", "minsize": 8}
    data = []
    for index, panel in enumerate(chart.panels):
        number = str(index + 1) if index else ""
        top = 1 - index * (1 + gap) / count
        domain = [max(0.0, top - (1 + gap) / count + gap), top]
        layout[f"yaxis{number}"] = _axis(panel.y, theme) | {"domain": domain, "anchor": "x"}
        if count > 3:  # low panels have no room for a label on one line
            title = layout[f"yaxis{number}"]["title"]
            title["text"] = title["text"].replace(" (", "<br>(")
        for mark in sorted(panel.marks, key=lambda mark: not isinstance(mark, Band)):
            trace = _trace(mark, chart.x, panel.y, theme)
            data.append(trace | {"name": _text(mark.name), "yaxis": f"y{number}"})
    return {"data": data, "layout": layout, "zoomKeys": chart.zoom_keys}


def _text(words: str) -> str:
    # Plotly renders some HTML in text, and fills in %{...} in hover templates.
    return html.escape(words, quote=False).replace("%{", "%&#123;")


def _list(values: Values) -> list[Any]:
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
        "title": {"text": _text(axis.label), "standoff": 8, "font": {"size": 12}},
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
        drawn["range"] = _list(axis.limits)
    if axis.ticks:
        drawn |= {
            "tickvals": _list(list(axis.ticks)),
            "ticktext": [_text(label) for label in axis.ticks.values()],
            "automargin": True,
        }
    return drawn


def _hover(name: str, x: Axis, y: Axis, extra: str = "") -> str:
    def line(axis: Axis, letter: str) -> str:
        return f"{_text(axis.label)}: %{{{letter}{'' if axis.dates or axis.ticks else ':,.4~r'}}}"

    lines = [f"<b>{name}</b>" if name else "", line(x, "x"), line(y, "y"), extra]
    return "<br>".join(filter(None, lines)) + "<extra></extra>"


def _trace(mark: Mark, x: Axis, y: Axis, theme: Theme) -> Json:
    trace: Json = {"type": "scatter", "x": _list(mark.x)}
    trace["hovertemplate"] = _hover(_text(mark.name), x, y)
    if isinstance(mark, Band):
        return {
            "type": "scatter",
            "x": trace["x"] + trace["x"][::-1],
            "y": _list(mark.low) + _list(mark.high)[::-1],
            "mode": "none",
            "fill": "toself",
            "fillcolor": _rgba(mark.color, theme, mark.opacity),
            "hoverinfo": "skip",
        }
    trace["y"] = _list(mark.y)
    match mark:
        case Line():
            trace["mode"] = "lines+markers" if mark.markers else "lines"
            trace["line"] = {"color": color(mark.color, theme), "width": mark.width}
            trace["line"]["dash"] = {"solid": "solid", "dash": "6px,4px", "dot": "2px,3px"}[
                mark.dash
            ]
        case Points():
            trace["mode"] = "markers"
            trace["cliponaxis"] = False
            trace["marker"] = {
                "color": color(mark.color, theme),
                "size": mark.size,
                "symbol": _SYMBOLS[mark.symbol],
                "line": {"color": color("paper", theme), "width": 1 if mark.size > 7 else 0},
            }
            if mark.labels:
                trace["text"] = [_text(label) for label in mark.labels]
                trace["hovertemplate"] = _hover("%{text}", x, y)
            if mark.links:
                trace["customdata"] = list(mark.links)
        case Bars():
            trace |= {"type": "bar", "marker": {"color": color(mark.color, theme)}}
            trace["width"] = mark.width
            if mark.base is not None:
                trace["base"] = _list(mark.base)
            if mark.labels:
                trace |= {"text": [_text(label) for label in mark.labels], "cliponaxis": False}
                trace |= {"textposition": "outside", "constraintext": "outside"}
                trace["hovertemplate"] = "%{x}: %{text}<extra></extra>"
        case Heatmap():
            trace |= {"type": "heatmap", "z": _list(mark.z), "colorscale": "Viridis"}
            trace["hoverongaps"] = False
            trace["hovertemplate"] = _hover("", x, y, f"<b>{_text(mark.name)}: %{{z:,.4~r}}</b>")
            title = {"text": _text(mark.name), "side": "right"}
            trace["colorbar"] = {"title": title, "thickness": 12, "outlinewidth": 0, "ypad": 0}
            if labels := cell_labels(mark):
                trace |= {"text": labels, "texttemplate": "%{text}"}
            if mark.limits is not None:
                trace["zmin"], trace["zmax"] = mark.limits
            if mark.links:
                trace["customdata"] = [list(row) for row in mark.links]
    return trace


def _shapes(chart: Chart, theme: Theme) -> list[Json]:
    upright = {"yref": "paper", "y0": 0, "y1": 1}
    regions = [
        upright
        | {"type": "rect", "x0": region.start, "x1": region.end, "layer": "below"}
        | {"fillcolor": _rgba(region.color, theme, 0.08), "line": {"width": 0}}
        for region in visible_regions(chart)
    ]
    return regions + [
        upright
        | {"type": "line", "x0": rule.x, "x1": rule.x}
        | {"line": {"color": color(rule.color, theme), "width": 1.3, "dash": rule.dash}}
        for rule in visible_rules(chart)
    ]


def _annotations(chart: Chart, theme: Theme) -> list[Json]:
    def note(text: str, x: float, y: float, role: str, size: int) -> Json:
        font = {"color": color(role, theme), "size": size}
        place = {"x": x, "y": y, "yref": "paper", "yanchor": "bottom", "showarrow": False}
        return place | {"text": _text(text), "font": font}

    return [note(label.text, label.x, 1, label.color, 13) for label in rule_labels(chart)] + [
        note(region.label, region_label_x(chart, region), 0.01, "muted", 12)
        for region in visible_regions(chart)
        if region.label
    ]
