"""Charts and tables as CSV, and tables as LaTeX."""

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from hescore.figures.blocks import Table
from hescore.figures.charts import Axis, Band, Bars, Chart, Heatmap, Level, Mark, Points, Values
from hescore.figures.latex_table import typeset
from hescore.support.spreadsheet import csv_text


def to_csv(block: Chart | Table, source: str) -> str:
    """Return a chart's or table's data as CSV. The last column names the signal, ``source``."""
    frame = block.frame.copy() if isinstance(block, Table) else chart_frame(block)
    heading = "Signal" if "Signal" not in frame.columns else "Source signal"
    if not len(frame):  # with no rows, only the heading can name the signal
        heading += f": {source}"
    frame.insert(len(frame.columns), heading, source, allow_duplicates=True)
    return csv_text(frame)


def chart_frame(chart: Chart) -> pd.DataFrame:
    """Return a chart's data with a row for each point.

    The column ``Part`` tells apart marks that have the same name, such as nested bands.
    """
    if len(sides := chart.sides) > 1:
        by_side = {side.title: chart_frame(side) for side in sides}
        return pd.concat(by_side, names=["Panel"]).reset_index(0).reset_index(drop=True)
    parts: list[dict[str, Any]] = []
    for panel in chart.panels:
        seen: Counter[tuple[type, str]] = Counter()
        for mark in panel.marks:
            seen[type(mark), mark.name] += 1
            names = {"Series": mark.name or panel.y.label, "Mark": type(mark).__name__.lower()}
            part = {"Part": seen[type(mark), mark.name]}
            parts.append(names | part | _columns(mark, chart.x, panel.y))
    parts += [{"Series": r.label, "Mark": "rule", "x": [r.x]} for r in chart.rules]
    for region in chart.regions:
        ends = [end if np.isfinite(end) else np.nan for end in (region.start, region.end)]
        parts.append({"Series": region.label, "Mark": "region", "x": ends, "Label": ["from", "to"]})
    frames = [pd.DataFrame(part).dropna(axis=1, how="all") for part in parts if len(part["x"])]
    frame = pd.concat(frames, ignore_index=True) if frames else pd.DataFrame({"x": []})
    if "Part" in frame:
        numbers = frame.pop("Part").astype("Int64")
        frame = frame.assign(Part=numbers) if numbers.max() > 1 else frame
    order = ["Series", "Mark", "Part", "x", "x_name", "y", "y_name"]
    order += ["Quantity", "Value", "Low", "High", "Label"]
    maps = (p.y.label for p in chart.panels if any(isinstance(m, Heatmap) for m in p.marks))
    x, y = chart.x.label or "x", next(maps, "") or "y"
    headings = {"x": x, "x_name": f"{x}, as labelled", "y": y, "y_name": f"{y}, as labelled"}
    return frame[[name for name in order if name in frame]].rename(columns=headings)


def _columns(mark: Mark, x: Axis, y: Axis) -> dict[str, Any]:
    """Return the columns of `chart_frame` that one mark fills."""
    if isinstance(mark, Heatmap):
        across, down = np.meshgrid(np.asarray(mark.x), np.asarray(mark.y))
        place = _positions("x", across.ravel(), x) | _positions("y", down.ravel(), y)
        return place | {"Quantity": mark.name, "Value": mark.z.ravel()}
    if isinstance(mark, Level):
        return {"x": [None], "Quantity": y.label, "Value": [mark.y]}
    columns = _positions("x", mark.x, x) | {"Quantity": y.label}

    def padded(values: Values) -> Values:  # the x that closes the last step has no value
        return np.append(values, np.nan) if len(values) < len(mark.x) else np.asarray(values)

    if isinstance(mark, Band):
        return columns | {"Low": padded(mark.low), "High": padded(mark.high)}
    columns["Value"] = padded(mark.y)
    if isinstance(mark, Bars) and mark.base is not None:
        columns |= {"Low": np.asarray(mark.base), "High": np.add(mark.base, mark.y)}
    if isinstance(mark, Bars | Points) and len(mark.labels):
        columns["Label"] = list(mark.labels)
    return columns


def _positions(name: str, values: Values, axis: Axis) -> dict[str, Any]:
    """Return a column of positions, and a column of their names if the axis has named ticks."""
    array = np.asarray(values)
    if not (axis.ticks and any(value in axis.ticks for value in array)):
        return {name: array}
    return {name: array, f"{name}_name": [axis.ticks.get(value) for value in array]}


def to_latex(table: Table, source: str, name: str) -> str:
    """Return a booktabs table in plain ASCII, whose caption is the table's `description`."""
    return typeset(table, description(table, source), f"tab:{name}")


def description(table: Table, source: str) -> str:
    """Return the words that go with a table in a file. Advice about the screen is left out.

    They name the table's own signal, or else ``source``.
    """
    parts = [table.title, table.finding, table.caption, f"Signal: {table.signal or source}"]
    return " ".join(
        part if part.rstrip("”)").endswith((".", "?", "!")) else f"{part}."
        for part in map(str.strip, parts)
        if part
    )
